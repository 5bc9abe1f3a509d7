"""An id that is used again after a removal. Lists saved before then meant somebody else."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, select

from app.db.tables import list_versions, participants
from app.engine.market import Market, Row, as_pair
from app.services.context import Context
from app.services.participants.entries import in_match


def reused_ids(connection: Connection, context: Context, kind: str) -> dict[str, datetime]:
    """Each such id of one kind, with the moment at which its present holder was added."""
    query = select(*participants.c["id", "reused_at"]).where(
        in_match(context), participants.c.kind == kind, participants.c.reused_at.is_not(None)
    )
    return {row.id: row.reused_at for row in connection.execute(query)}


def changed_hands(reused_at: datetime | None, saved_at: datetime) -> bool:
    """Whether an id's present holder came after a list that names it was saved."""
    return reused_at is not None and reused_at > saved_at


def still_meant(
    ranking: Sequence[Row], saved_at: datetime, reused: Mapping[Any, datetime | None]
) -> list[Any]:
    """The rows that name nobody who took over an id after `saved_at`."""
    return [
        row
        for row in ranking
        if not any(changed_hands(reused.get(id), saved_at) for id in as_pair(row))
    ]


def skip_former_holders(connection: Connection, context: Context, market: Market) -> None:
    """Take such rows off the lists of a market that was made of the certified versions."""
    hospitals = reused_ids(connection, context, "hospital")
    residents = reused_ids(connection, context, "resident")
    if not (hospitals or residents):
        return
    query = select(*participants.c["kind", "id"], list_versions.c.saved_at).where(
        in_match(context),
        list_versions.c.match_id == participants.c.match_id,
        list_versions.c.owner == participants.c.number,
        list_versions.c.version == participants.c.certified_version,
    )
    saved_at = {(row.kind, row.id): row.saved_at for row in connection.execute(query)}
    for kind, entries, reused in (
        ("hospital", market.hospitals, residents),
        ("resident", market.residents, hospitals),
        ("couple", market.couples, hospitals),
    ):
        for entry in entries:
            if reused and entry.ranking:
                entry.ranking = still_meant(entry.ranking, saved_at[kind, entry.id], reused)
