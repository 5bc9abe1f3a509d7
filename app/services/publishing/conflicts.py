"""The rule that holds over all the rounds of a match: no person and no seat is placed twice."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import Connection

from app.db.queries import select_as
from app.db.records import MatchRecord
from app.db.tables import participants
from app.services.publishing.settled import Seats, settled_places, settled_seats

_NAMED = 5


class _Offer(NamedTuple):
    """A hospital in a later round. It has `carried_seats` of its capacity from the one before."""

    id: str
    name: str | None
    capacity: int
    carried_seats: int | None


def placed_twice(connection: Connection, rounds: Sequence[MatchRecord]) -> str | None:
    """What would be placed twice if each round's `run` stood, in words; or None."""
    if sum(each.run is not None for each in rounds) < 2:
        return None
    faults = [*_people(connection, rounds), *_seats(connection, rounds)]
    more = f"; and {len(faults) - _NAMED:,} more" if len(faults) > _NAMED else ""
    return "; ".join(faults[:_NAMED]) + more or None


def _people(connection: Connection, rounds: Sequence[MatchRecord]) -> Iterator[str]:
    placed_in: dict[str, str] = {}
    for match in rounds:
        if match.run is None:
            continue
        for id, place in settled_places(connection, match.run).items():
            if place.hospital is not None and id in placed_in:
                yield f"{id} would have a place in both “{placed_in[id]}” and “{match.name}”"
            elif place.hospital is not None:
                placed_in[id] = match.name


def _seats(connection: Connection, rounds: Sequence[MatchRecord]) -> Iterator[str]:
    """Follow each hospital's free seats from round to round.

    A seat that an admin added in a later round is a new one, and owes nothing to an earlier round.
    """
    free: dict[str, int] | None = None
    for match in rounds:
        seats = {} if match.run is None else settled_seats(connection, match.run)
        if free is None:
            free = None if match.run is None else {id: each.free for id, each in seats.items()}
            continue
        for offer in _offers(connection, match.id):
            here = seats.get(offer.id) or Seats(offer.capacity, 0, 0)
            own, carried = here.capacity - here.received, offer.carried_seats or 0
            spare = max(0, free.get(offer.id, 0)) - min(own, carried)
            free[offer.id] = here.free + spare
            if spare < 0 and free[offer.id] < 0:
                hospital = offer.name or offer.id
                yield f"“{match.name}” would fill a seat at {hospital} that is not free"


def _offers(connection: Connection, match_id: str) -> list[_Offer]:
    query = select_as(_Offer, participants).where(
        participants.c.match_id == match_id,
        participants.c.kind == "hospital",
        participants.c.removed_at.is_(None),
    )
    return query.all(connection)
