"""What an administrator can read of a finished run."""

from dataclasses import dataclass
from typing import Literal

import msgspec
from sqlalchemy import func, select

from app.db.queries import containing, select_as
from app.db.records import (
    LoadRecord,
)
from app.db.tables import loads, placements
from app.engine.analysis import HospitalLoad, OvercapacityCause
from app.services.context import Context, Page, Paging, page_of
from app.services.runs.control import find_succeeded, read_document

Fullness = Literal["overfilled", "unfilled", "full"]

AT_HOSPITAL = (loads.c.run == placements.c.run) & (loads.c.hospital == placements.c.hospital)
_LOADS = select_as(LoadRecord, loads)
_EXCESS = loads.c.load - loads.c.capacity
_FULLNESS = {"overfilled": _EXCESS > 0, "unfilled": _EXCESS < 0, "full": _EXCESS == 0}


@dataclass(frozen=True)
class PlacementEntry:
    """`choice` is the rank, from 1, of the row obtained on the list that was used."""

    resident: str
    name: str | None
    hospital: str | None
    hospital_name: str | None
    choice: int | None
    couple: str | None


@dataclass(frozen=True)
class Overcapacity:
    """`hospitals` are the overfilled ones, and `total` is the sum of their extra seats."""

    total: int
    hospitals: list[HospitalLoad]


def get_document(context: Context, run_id: str, name: Literal["result", "audit"]) -> bytes:
    with context.db.read() as connection:
        return read_document(connection, find_succeeded(connection, context, run_id).number, name)


def list_placements(
    context: Context,
    run_id: str,
    paging: Paging,
    *,
    search: str | None = None,
    hospital: str | None = None,
    matched: bool | None = None,
) -> Page[PlacementEntry]:
    """In the order of the residents' ids."""
    own = placements.c
    at = select(loads.c.name).where(AT_HOSPITAL).scalar_subquery()
    query = select_as(PlacementEntry, placements, hospital_name=at).where(
        containing(search, own.resident, own.name, own.hospital)
    )
    if hospital is not None:
        query = query.where(own.hospital == hospital)
    if matched is not None:
        query = query.where(own.hospital.is_not(None) if matched else own.hospital.is_(None))
    with context.db.read() as connection:
        query = query.where(own.run == find_succeeded(connection, context, run_id).number)
        return page_of(connection, query.order_by(own.resident), paging)


def list_loads(
    context: Context,
    run_id: str,
    paging: Paging,
    *,
    search: str | None = None,
    only: Fullness | None = None,
) -> Page[HospitalLoad]:
    """The overfilled first, then the unfilled, each with the furthest from its capacity first."""
    query = _LOADS.where(containing(search, *loads.c["hospital", "name", "location"]))
    query = query.order_by((_EXCESS > 0).desc(), func.abs(_EXCESS).desc(), loads.c.hospital)
    if only:
        query = query.where(_FULLNESS[only])
    with context.db.read() as connection:
        run = find_succeeded(connection, context, run_id).number
        return page_of(connection, query.where(loads.c.run == run), paging).map(_load)


def get_overcapacity(context: Context, run_id: str) -> Overcapacity:
    with context.db.read() as connection:
        run = find_succeeded(connection, context, run_id)
        query = _LOADS.where(loads.c.run == run.number, _FULLNESS["overfilled"])
        rows = query.order_by(loads.c.hospital).all(connection)
        return Overcapacity(run.extra_seats or 0, [_load(row) for row in rows])


def _load(row: LoadRecord) -> HospitalLoad:
    excess = row.load - row.capacity
    cause = msgspec.json.decode(row.caused_by, type=OvercapacityCause) if row.caused_by else None
    return HospitalLoad(
        row.hospital, row.name, row.capacity, row.load, max(0, excess), max(0, -excess), cause
    )
