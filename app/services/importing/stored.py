"""A match as an import finds it."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from sqlalchemy import Connection

from app.db.queries import select_as
from app.db.records import ParticipantRecord
from app.db.tables import participants
from app.engine.changes import names_only
from app.engine.rankings import keep
from app.services.context import Context, Kind
from app.services.importing.earlier import earlier_imports
from app.services.importing.memory import Key, Traces, last_imports, remembered_layout
from app.services.lists.content import decode_ranking, decode_supplemental, ranked_side
from app.services.lists.reused_ids import still_meant, supplemental_still_meant
from app.services.market.in_force import CERTIFIED
from app.services.participants.columns import read_reversions
from app.services.participants.entries import PARTICIPANTS, in_match

LISTS = ("ranking", "supplemental")


class CertifiedList(NamedTuple):
    owner: int
    ranking: str
    supplemental: str | None
    saved_at: datetime
    certified_by: str


@dataclass(frozen=True)
class Stored:
    """`lists` are by their owners' numbers. `last` is `written`, unless that had to be made out."""

    rows: dict[Kind, dict[str, ParticipantRecord]]
    lists: dict[int, CertifiedList]
    layout: str
    written: dict[Key, Traces]
    last: dict[Key, Traces]

    @cached_property
    def active(self) -> dict[Kind, set[str]]:
        return {
            kind: {id for id, row in rows.items() if not row.withdrawn}
            for kind, rows in self.rows.items()
        }

    @cached_property
    def _reused(self) -> dict[Kind, dict[str, datetime]]:
        return {
            kind: {id: row.reused_at for id, row in rows.items() if row.reused_at}
            for kind, rows in self.rows.items()
        }

    def value(self, row: ParticipantRecord, field: str) -> Any:
        """A field as a file would give it. A list is without those who were removed."""
        if field not in LISTS:
            return read_reversions(row.reverts_to) if field == "reverts_to" else getattr(row, field)
        certified, side = self.lists.get(row.number), ranked_side(row.kind)
        if certified is None:
            return [] if field == "ranking" else {}
        value: Any
        if field == "supplemental":
            value = decode_supplemental(certified.supplemental)
            value = supplemental_still_meant(value, certified.saved_at, self._reused[side])
        else:
            value = decode_ranking(certified.ranking)
            if self._reused[side]:
                value = still_meant(value, certified.saved_at, self._reused[side])
        return among(field, value, self.rows[side])


def among(field: str, value: Any, ids: Collection[str]) -> Any:
    """A field without whomever it names outside `ids`."""
    if field == "ranking":
        return keep(value, lambda row: row in ids if isinstance(row, str) else names_only(row, ids))
    if field == "supplemental":
        return {id: among("ranking", each, ids) for id, each in value.items() if id in ids}
    return [rule for rule in value if rule.hospital in ids] if field == "reverts_to" else value


def load_stored(connection: Connection, context: Context) -> Stored:
    rows: dict[Kind, dict[str, ParticipantRecord]] = {"hospital": {}, "resident": {}, "couple": {}}
    for row in PARTICIPANTS.where(in_match(context)).all(connection):
        rows[row.kind][row.id] = row
    certified = participants.c.certified_version.is_not(None)
    lists = select_as(CertifiedList, CERTIFIED).where(in_match(context), certified).all(connection)
    layout, written = remembered_layout(connection, context), last_imports(connection, context)
    last = earlier_imports(connection, context) if layout is None else written
    return Stored(rows, {each.owner: each for each in lists}, layout or "", written, last)
