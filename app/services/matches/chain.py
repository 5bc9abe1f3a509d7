"""The rounds of a match. Each is a match of its own, which names the one before it."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, select

from app.db.database import lock
from app.db.records import MatchRecord
from app.db.tables import matches
from app.services.context import Context
from app.services.matches.lifecycle import find_match


def first_round(connection: Connection, match_id: str) -> MatchRecord:
    match = find_match(connection, match_id)
    while match.previous_round is not None:
        match = find_match(connection, match.previous_round)
    return match


def rounds_of(connection: Connection, match_id: str) -> list[MatchRecord]:
    """All the rounds that the match is one of, from the first."""
    rounds = [first_round(connection, match_id)]
    while later := connection.scalar(select(matches.c.id).filter_by(previous_round=rounds[-1].id)):
        rounds.append(find_match(connection, later))
    return rounds


@contextmanager
def changing_rounds(context: Context) -> Iterator[tuple[Connection, MatchRecord]]:
    """As `lifecycle.changing`, for whatever gives or takes a place.

    Such changes come one after another over all the rounds, or two could each give the same seat.
    """
    with context.db.write() as connection:
        lock(connection, f"\0rounds {first_round(connection, context.match_id).id}")
        lock(connection, context.match_id)
        yield connection, find_match(connection, context.match_id)
