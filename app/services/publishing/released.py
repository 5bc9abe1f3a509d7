"""What participants read of the standing publication, and from when."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, Table, bindparam, select

from app.db.database import Database
from app.db.queries import containing, select_as
from app.db.records import (
    ReleaseRecord,
)
from app.db.tables import list_versions, loads, placements, publications
from app.engine.errors import quote
from app.runtime.errors import ConflictError, NotFoundError
from app.services.context import Context, Page, Paging, now, page_of
from app.services.runs.report import AT_HOSPITAL


def _list_used(table: Table) -> ColumnElement[bool]:
    return (
        (list_versions.c.match_id == bindparam("match_id"))
        & (list_versions.c.owner == table.c.list_owner)
        & (list_versions.c.version == table.c.list_version)
    )


class _Placed(NamedTuple):
    resident: str
    hospital: str | None
    hospital_name: str | None
    choice: int | None
    couple: str | None
    list_version: int | None
    fingerprint: str
    partner: str | None
    partners_hospital: str | None
    partners_hospital_name: str | None


class _Filled(NamedTuple):
    name: str | None
    capacity: int
    load: int
    list_version: int | None
    fingerprint: str


_STANDING = select_as(ReleaseRecord, publications).where(
    publications.c.match_id == bindparam("match_id"), publications.c.ended_at.is_(None)
)
_partners, _partners_hospitals = placements.alias(), loads.alias()
_RESULTS = select_as(
    _Placed,
    placements.outerjoin(loads, AT_HOSPITAL)
    .outerjoin(list_versions, _list_used(placements))
    .outerjoin(
        _partners,
        (_partners.c.run == placements.c.run) & (_partners.c.resident == placements.c.partner),
    )
    .outerjoin(
        _partners_hospitals,
        (_partners_hospitals.c.run == _partners.c.run)
        & (_partners_hospitals.c.hospital == _partners.c.hospital),
    ),
    hospital_name=loads.c.name,
    partners_hospital=_partners.c.hospital,
    partners_hospital_name=_partners_hospitals.c.name,
).where(
    placements.c.run == bindparam("run"),
    placements.c.resident.in_(bindparam("ids", expanding=True)),
)
_FILLED = select_as(_Filled, loads.outerjoin(list_versions, _list_used(loads))).where(
    loads.c.run == bindparam("run"), loads.c.hospital == bindparam("id")
)


@dataclass(frozen=True)
class ListUsed:
    """The list that the run went by. `fingerprint` is the one on the receipt for certifying it."""

    version: int
    fingerprint: str


@dataclass(frozen=True)
class ResidentListUsed(ListUsed):
    """`couple` is set where the list was a couple's, and not the resident's own."""

    couple: str | None


@dataclass(frozen=True)
class PartnerPlacement:
    id: str
    matched: bool
    hospital: str | None
    hospital_name: str | None


@dataclass(frozen=True)
class MatchStatus:
    """The first stage: whether, but not where. `list_used` is null for whoever had none."""

    matched: bool
    placements_at: datetime
    list_used: ResidentListUsed | None


@dataclass(frozen=True)
class Placement(MatchStatus):
    """The second stage. `choice` is the rank of the row obtained, not counting skipped rows."""

    hospital: str | None
    hospital_name: str | None
    choice: int | None
    partner: PartnerPlacement | None


@dataclass(frozen=True)
class RosterEntry:
    id: str
    name: str | None


@dataclass(frozen=True)
class Roster:
    """A hospital's residents, in the order of their ids."""

    id: str
    name: str | None
    capacity: int
    load: int
    overcapacity: int
    residents: list[RosterEntry]
    list_used: ListUsed | None


@dataclass(frozen=True)
class UnfilledHospital:
    id: str
    name: str | None
    location: str | None
    capacity: int
    unfilled: int


def get_results(
    db: Database, asked: Sequence[tuple[str, str]]
) -> dict[tuple[str, str], MatchStatus | Exception]:
    """For each match and resident asked about, the result as far as it is released, or the refusal.

    On Match Day everybody asks at once, so they are answered together.
    """
    by_match: dict[str, list[str]] = {}
    for match_id, id in asked:
        by_match.setdefault(match_id, []).append(id)
    answers: dict[tuple[str, str], MatchStatus | Exception] = {}
    with db.read() as connection:
        for match_id, ids in by_match.items():
            try:
                publication = _released(connection, match_id, "status_at")
            except ConflictError as refusal:
                answers |= {(match_id, id): refusal for id in ids}
                continue
            rows = _RESULTS.all(connection, match_id=match_id, run=publication.run, ids=ids)
            found = {row.resident: _result(row, publication.placements_at) for row in rows}
            answers |= {(match_id, id): found.get(id) or _absent("resident", id) for id in ids}
    return answers


def get_roster(context: Context, id: str) -> Roster:
    with context.db.read() as connection:
        run = _released(connection, context.match_id, "placements_at").run
        row = _FILLED.first(connection, match_id=context.match_id, run=run, id=id)
        if row is None:
            raise _absent("hospital", id)
        query = select(*placements.c["resident", "name"]).filter_by(run=run, hospital=id)
        residents = [RosterEntry(*each) for each in sorted(connection.execute(query))]
    over = max(0, row.load - row.capacity)
    used = ListUsed(row.list_version, row.fingerprint) if row.list_version else None
    return Roster(id, row.name, row.capacity, row.load, over, residents, used)


def list_unfilled(
    context: Context, paging: Paging, *, search: str | None = None
) -> Page[UnfilledHospital]:
    """The hospitals with free seats, which everybody in the match can see from the first stage."""
    named = loads.c["hospital", "name", "location"]
    free = loads.c.capacity - loads.c.load
    query = select_as(UnfilledHospital, loads, id=loads.c.hospital, unfilled=free).where(
        free > 0, containing(search, *named)
    )
    with context.db.read() as connection:
        query = query.where(loads.c.run == _released(connection, context.match_id, "status_at").run)
        return page_of(connection, query.order_by(loads.c.hospital), paging)


def _released(
    connection: Connection, match_id: str, stage: Literal["status_at", "placements_at"]
) -> ReleaseRecord:
    publication = _STANDING.first(connection, match_id=match_id)
    if publication is None:
        raise ConflictError("not-published", "No results are published.")
    if now() < (moment := getattr(publication, stage)):
        raise ConflictError("not-released", f"This is released at {moment.isoformat()}.")
    return publication


def _result(row: _Placed, placements_at: datetime) -> MatchStatus:
    used = None
    if row.list_version:
        used = ResidentListUsed(row.list_version, row.fingerprint, row.couple)
    status = (row.hospital is not None, placements_at, used)
    if now() < placements_at:
        return MatchStatus(*status)
    partner = None
    if row.partner:
        there, name = row.partners_hospital, row.partners_hospital_name
        partner = PartnerPlacement(row.partner, there is not None, there, name)
    return Placement(*status, row.hospital, row.hospital_name, row.choice, partner)


def _absent(kind: str, id: str) -> NotFoundError:
    return NotFoundError("not-in-run", f"The {kind} {quote(id)} took no part in the published run.")
