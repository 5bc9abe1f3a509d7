"""Who is where once a run's outcome is amended by the agreements made after it."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import Connection, select

from app.db.queries import select_as
from app.db.tables import agreements, loads, placements
from app.engine.outcome import Move
from app.services.runs.report import moves_of

STANDS = agreements.c.ended_at.is_(None)


class Place(NamedTuple):
    """A resident's hospital, and that of their first year if it is another."""

    hospital: str | None
    supplemental: str | None


class Amendment(NamedTuple):
    """A standing agreement, with the place that the run gave."""

    resident: str
    name: str | None
    size: int
    hospital: str | None
    supplemental: str | None
    run_hospital: str | None
    run_supplemental: str | None

    @property
    def agreed(self) -> Place:
        return Place(self.hospital, self.supplemental)

    @property
    def by_run(self) -> Place:
        return Place(self.run_hospital, self.run_supplemental)


class Seats(NamedTuple):
    """`capacity` is the final one, of which `received` came by reversion; less if it gave."""

    capacity: int
    received: int
    load: int

    @property
    def free(self) -> int:
        return self.capacity - self.load


AMENDMENTS = select_as(
    Amendment,
    agreements.join(
        placements,
        (placements.c.run == agreements.c.run) & (placements.c.resident == agreements.c.resident),
    ),
    run_hospital=placements.c.hospital,
    run_supplemental=placements.c.supplemental,
).where(STANDS)


def amendments(connection: Connection, run: int) -> list[Amendment]:
    return AMENDMENTS.where(agreements.c.run == run).all(connection)


def load_changes(amended: Iterable[Amendment]) -> dict[str, int]:
    """By how much agreements have changed each hospital's load."""
    change: Counter[str | None] = Counter()
    for each in amended:
        for sign, place in ((1, each.agreed), (-1, each.by_run)):
            for hospital in place:
                change[hospital] += sign * each.size
    return {hospital: seats for hospital, seats in change.items() if hospital and seats}


def settled_places(connection: Connection, run: int) -> dict[str, Place]:
    """The place of each resident of the run."""
    query = select(*placements.c["resident", "hospital", "supplemental"]).filter_by(run=run)
    places = {id: Place(hospital, first) for id, hospital, first in connection.execute(query)}
    return places | {each.resident: each.agreed for each in amendments(connection, run)}


def settled_seats(connection: Connection, run: int) -> dict[str, Seats]:
    """The seats of each hospital of the run."""
    change = load_changes(amendments(connection, run))
    query = select(*loads.c["hospital", "capacity", "load", "reversions"]).filter_by(run=run)
    return {
        id: Seats(capacity, received(id, moves_of(moved)), load + change.get(id, 0))
        for id, capacity, load, moved in connection.execute(query)
    }


def received(hospital: str, moves: Iterable[Move]) -> int:
    """The seats that reverted to a hospital, less those that reverted from it."""
    return sum(each.seats if each.receiver == hospital else -each.seats for each in moves)
