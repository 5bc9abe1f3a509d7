"""What importing a market into a match would add, change and leave alone."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from app.db.records import (
    ParticipantRecord,
)
from app.engine.changes import names_only
from app.engine.errors import InputError, Problem, quote
from app.engine.market import Couple, Hospital, Market, Resident, Row, shortest_row
from app.services.context import Kind
from app.services.lists.reading import MAX_LIST_LENGTH, decode_ranking, ranked_side
from app.services.lists.reused_ids import still_meant
from app.services.participants.entries import has_uncertified_changes

FileEntry = Hospital | Resident | Couple

_FIELDS: dict[Kind, tuple[str, ...]] = {
    "hospital": ("name", "capacity", "location"),
    "resident": ("name", "size"),
    "couple": ("name",),
}


class CertifiedList(NamedTuple):
    owner: int
    ranking: str
    saved_at: datetime
    certified_by: str


Stored = dict[Kind, dict[str, ParticipantRecord]]


@dataclass(frozen=True)
class Revision:
    """What changes in a stored participant. `ranking` is None where the list stays."""

    row: ParticipantRecord
    fields: dict[str, Any]
    ranking: Sequence[Row] | None


@dataclass
class Plan:
    added: dict[Kind, list[Any]] = field(default_factory=lambda: {kind: [] for kind in _FIELDS})
    revised: list[Revision] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)


def entries_of(market: Market) -> dict[Kind, Sequence[FileEntry]]:
    return {"hospital": market.hospitals, "resident": market.residents, "couple": market.couples}


def plan_import(market: Market, stored: Stored, lists: Mapping[int, CertifiedList]) -> Plan:
    """Merge by id. What the file leaves out, be it an entry, a name or a list, stays as it is.

    `lists` are the certified ones, by their owners' numbers. Raises InputError if the file's
    couples contradict the stored ones, or a list is too long.
    """
    if problems := [*_couple_conflicts(market, stored), *_long_lists(market)]:
        raise InputError(problems)
    plan = Plan()
    active = {
        kind: {id for id, row in rows.items() if not row.withdrawn} for kind, rows in stored.items()
    }
    reused = {
        kind: {id: row.reused_at for id, row in rows.items() if row.reused_at}
        for kind, rows in stored.items()
    }
    for kind, entries in entries_of(market).items():
        side = ranked_side(kind)
        for entry in entries:
            row = stored[kind].get(entry.id)
            if row is None:
                plan.added[kind].append(entry)
                continue
            fields = {
                name: value
                for name in _FIELDS[kind]
                if (value := getattr(entry, name)) not in (None, getattr(row, name))
            }
            certified = lists.get(row.number)
            ranking = _new_ranking(entry, certified, stored[side], active[side], reused[side])
            if fields or ranking is not None:
                plan.revised.append(Revision(row, fields, ranking))
            plan.warnings += _warnings(entry, row, certified, replaced=ranking is not None)
    plan.warnings += [
        Problem(_place("couple", each.id), "has an empty list, so neither is matched", each.id)
        for each in plan.added["couple"]
        if not each.ranking
    ]
    plan.warnings += _couples_left_out(market, stored["couple"])
    return plan


def _new_ranking(
    entry: FileEntry,
    stored: CertifiedList | None,
    present: Collection[str],
    active: Collection[str],
    reused: Mapping[str, datetime],
) -> Sequence[Row] | None:
    """The file's list, unless it is empty or is the one in force, with or without the withdrawn.

    A stored row that names somebody removed is not the file's row with the same id.
    """
    ranking = [shortest_row(each) for each in entry.ranking]
    certified = decode_ranking(stored.ranking) if stored else []
    if stored and reused:
        certified = still_meant(certified, stored.saved_at, reused)
    as_stored = ([each for each in certified if names_only(each, ids)] for ids in (present, active))
    return None if not ranking or ranking in as_stored else ranking


def _warnings(
    entry: FileEntry, row: ParticipantRecord, certified: CertifiedList | None, *, replaced: bool
) -> Iterator[Problem]:
    def warning(message: str) -> Problem:
        return Problem(_place(row.kind, row.id), message, row.id)

    if row.withdrawn:
        yield warning("has withdrawn, and stays withdrawn")
    if isinstance(entry, Resident) and entry.size == 1 != row.size:
        yield warning(f"goes from size {row.size} to 1, which is also what no size in a file means")
    if replaced and has_uncertified_changes(row):
        yield warning("has uncertified changes, which the file's list supersedes; they are kept")
    elif replaced and certified and certified.certified_by != "admin":
        yield warning("certified a list themselves, which the file's list supersedes; it is kept")
    elif not entry.ranking and certified and certified.ranking != "[]":
        yield warning("has no list in the file, so the stored one stays in force")


def _couple_conflicts(market: Market, stored: Stored) -> Iterator[Problem]:
    for couple in market.couples:
        place, row = _place("couple", couple.id), stored["couple"].get(couple.id)
        if row is not None and row.members != tuple(couple.members):
            members = " and ".join(map(quote, row.members)) + ", in that order"
            yield Problem(place, f"is stored as {members}; remove that couple first", couple.id)
        for member in couple.members:
            resident = stored["resident"].get(member)
            if resident is not None and resident.couple and resident.couple != couple.id:
                message = f"{quote(member)} is already in couple {quote(resident.couple)}"
                yield Problem(place, f"{message}; remove that couple first", member)


def _couples_left_out(market: Market, couples: dict[str, ParticipantRecord]) -> Iterator[Problem]:
    listed = {couple.id for couple in market.couples}
    residents = {resident.id for resident in market.residents} if couples else set()
    for id, row in couples.items():
        if id not in listed and not residents.isdisjoint(row.members):
            yield Problem(_place("couple", id), "is not in the file, and stays a couple", id)


def _long_lists(market: Market) -> Iterator[Problem]:
    for kind, entries in entries_of(market).items():
        for entry in entries:
            if len(entry.ranking) > MAX_LIST_LENGTH:
                message = f"has {len(entry.ranking):,} ranks; the limit is {MAX_LIST_LENGTH:,}"
                yield Problem(_place(kind, entry.id), message, entry.id)


def _place(kind: str, id: str) -> str:
    return f"{kind} {quote(id)}"
