"""Phrases that the audit's reasons are made of."""

from collections.abc import Iterator, Sequence
from typing import Any

from app.engine.auditing.seating import UNLISTED
from app.engine.errors import quote
from app.engine.market import shortest_row
from app.engine.numbering import NO_MATCH, Ints, Numbered
from app.engine.validation import row_words


def records(*columns: Ints) -> Iterator[tuple[Any, ...]]:
    """Parallel arrays as rows of Python numbers."""
    return zip(*(column.tolist() for column in columns), strict=True)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def hospital_names(market: Numbered, hospitals: Sequence[int]) -> list[str | None]:
    return [None if each == NO_MATCH else market.hospital_ids[each] for each in hospitals]


def place_words(hospitals: Sequence[str | None]) -> str:
    """One resident's hospital, or a couple's two."""
    return row_words(shortest_row((hospitals[0], hospitals[-1])))


def present_words(hospitals: Sequence[str | None], rank: int) -> str:
    """What a single or a couple has now, to follow "prefers ... to"."""
    if not any(hospitals):
        return "being unmatched"
    return f"{place_words(hospitals)} ({'not ranked' if rank == UNLISTED else f'rank {rank}'})"


def room_words(hospital: str, whom: str, rank: int, filled: int, capacity: int) -> str:
    """Why a hospital would take `whom`."""
    return (
        f"{quote(hospital)} has {whom} at rank {rank} and fills {filled:,} of its "
        f"{counted(capacity, 'seat')} with residents that it ranks higher"
    )
