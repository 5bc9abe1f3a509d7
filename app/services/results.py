"""What participants read of the standing publication, and from when."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, Table, bindparam, select

from app.db.queries import AnyRow, containing
from app.db.tables import list_versions, loads, placements, publications
from app.engine.errors import quote
from app.services.context import Context, Page, Paging, now, page_of
from app.services.errors import ConflictError, NotFoundError
from app.services.outcomes import AT_HOSPITAL


def _list_used(table: Table) -> ColumnElement[bool]:
    return (
        (list_versions.c.match_id == publications.c.match_id)
        & (list_versions.c.owner == table.c.list_owner)
        & (list_versions.c.version == table.c.list_version)
    )


_STANDING = select(*publications.c["run", "status_at", "placements_at"]).where(
    publications.c.match_id == bindparam("match_id"), publications.c.ended_at.is_(None)
)
_RESULT = (
    _STANDING.add_columns(
        *placements.c["resident", "hospital", "choice", "couple", "partner", "list_version"],
        loads.c.name,
        list_versions.c.fingerprint,
    )
    .select_from(publications)
    .outerjoin(
        placements,
        (placements.c.run == publications.c.run) & (placements.c.resident == bindparam("id")),
    )
    .outerjoin(loads, AT_HOSPITAL)
    .outerjoin(list_versions, _list_used(placements))
)
_ROSTER = (
    _STANDING.add_columns(
        *loads.c["hospital", "name", "capacity", "load", "list_version"],
        list_versions.c.fingerprint,
    )
    .select_from(publications)
    .outerjoin(loads, (loads.c.run == publications.c.run) & (loads.c.hospital == bindparam("id")))
    .outerjoin(list_versions, _list_used(loads))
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


def get_result(context: Context, id: str) -> Placement | MatchStatus:
    with context.db.read() as connection:
        row = connection.execute(_RESULT, {"match_id": context.match_id, "id": id}).first()
        row = _released(row, "status_at")
        if row.resident is None:
            raise _absent("resident", id)
        used = row.list_version and ResidentListUsed(row.list_version, row.fingerprint, row.couple)
        status = (row.hospital is not None, row.placements_at, used)
        if now() < row.placements_at:
            return MatchStatus(*status)
        partner = row.partner and _partner(connection, row.run, row.partner)
        return Placement(*status, row.hospital, row.name, row.choice, partner)


def get_roster(context: Context, id: str) -> Roster:
    with context.db.read() as connection:
        row = connection.execute(_ROSTER, {"match_id": context.match_id, "id": id}).first()
        row = _released(row, "placements_at")
        if row.hospital is None:
            raise _absent("hospital", id)
        query = select(*placements.c["resident", "name"]).filter_by(run=row.run, hospital=id)
        residents = [RosterEntry(*each) for each in sorted(connection.execute(query))]
    over = max(0, row.load - row.capacity)
    used = row.list_version and ListUsed(row.list_version, row.fingerprint)
    return Roster(id, row.name, row.capacity, row.load, over, residents, used)


def list_unfilled(
    context: Context, paging: Paging, *, search: str | None = None
) -> Page[UnfilledHospital]:
    """The hospitals with free seats, which everybody in the match can see from the first stage."""
    named = loads.c["hospital", "name", "location"]
    free = loads.c.capacity - loads.c.load
    query = select(*named, loads.c.capacity, free).where(free > 0, containing(search, *named))
    with context.db.read() as connection:
        standing = connection.execute(_STANDING, {"match_id": context.match_id}).first()
        query = query.where(loads.c.run == _released(standing, "status_at").run)
        return page_of(
            connection, query.order_by(loads.c.hospital), paging, lambda row: UnfilledHospital(*row)
        )


def _released(publication: AnyRow | None, stage: str) -> AnyRow:
    if publication is None:
        raise ConflictError("not-published", "No results are published.")
    if now() < (moment := getattr(publication, stage)):
        raise ConflictError("not-released", f"This is released at {moment.isoformat()}.")
    return publication


def _partner(connection: Connection, run: int, id: str) -> PartnerPlacement:
    query = select(placements.c.hospital, loads.c.name).outerjoin(loads, AT_HOSPITAL)
    query = query.where(placements.c.run == run, placements.c.resident == id)
    hospital, name = connection.execute(query).one()
    return PartnerPlacement(id, hospital is not None, hospital, name)


def _absent(kind: str, id: str) -> NotFoundError:
    return NotFoundError("not-in-run", f"The {kind} {quote(id)} took no part in the published run.")
