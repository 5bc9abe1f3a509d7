"""A validated market with numbers for ids, in flat arrays.

This is a transcript and nothing more: every list is kept whole and in order. It is all that the
solvers and the audit have in common.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from app.engine.errors import InputError
from app.engine.lookup import look_up
from app.engine.market import Market, Placements, as_pair
from app.engine.validation import entry_problems, market_problems

Ints = NDArray[np.int64]
NO_MATCH = -1


@dataclass(frozen=True)
class Lists:
    """Many lists end to end: list `i` is `items[start[i]:start[i + 1]]`, best first."""

    start: Ints
    items: Ints

    def owners(self) -> Ints:
        """For each item, the list that it is on."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))


@dataclass(frozen=True)
class Numbered:
    """Hospitals, residents and couples are numbered by their position in `market`.

    `members` and `couple_lists.items` have two columns, one for each partner, and the latter
    holds NO_MATCH where a row leaves a partner unmatched.
    """

    market: Market
    hospital_ids: list[str]
    resident_ids: list[str]
    hospital_number: dict[str, int]
    resident_number: dict[str, int]
    capacity: Ints
    size: Ints
    members: Ints
    hospital_lists: Lists
    resident_lists: Lists
    couple_lists: Lists

    def placements(self, hospital_of: Ints) -> Placements:
        """Placements by id, from each resident's hospital number or NO_MATCH."""
        names: list[str | None] = [*self.hospital_ids, None]
        hospitals = map(names.__getitem__, hospital_of.tolist())
        return dict(zip(self.resident_ids, hospitals, strict=True))


def number(market: Market | Numbered) -> Numbered:
    """Validate and number a market. Raises InputError with every problem in it."""
    if isinstance(market, Numbered):
        return market
    try:
        if not any(entry_problems(market)):
            numbered = _transcribe(market)
            if not _has_bad_row(numbered):
                return numbered
    except (KeyError, IndexError):
        if not market_problems(market):
            raise
    raise InputError(market_problems(market))


def _transcribe(market: Market) -> Numbered:
    hospital_ids = [hospital.id for hospital in market.hospitals]
    resident_ids = [resident.id for resident in market.residents]
    hospital_number = {each: index for index, each in enumerate(hospital_ids)}
    resident_number = {each: index for index, each in enumerate(resident_ids)}
    rows = [couple.ranking for couple in market.couples]
    if any(not isinstance(row, str) and len(row) != 2 for row in chain.from_iterable(rows)):
        raise IndexError("a pair has two places")
    cells = chain.from_iterable(map(as_pair, chain.from_iterable(rows)))
    pairs = [NO_MATCH if cell is None else hospital_number[cell] for cell in cells]
    members = [resident_number[each] for couple in market.couples for each in couple.members]
    return Numbered(
        market=market,
        hospital_ids=hospital_ids,
        resident_ids=resident_ids,
        hospital_number=hospital_number,
        resident_number=resident_number,
        capacity=np.array([hospital.capacity for hospital in market.hospitals], np.int64),
        size=np.array([resident.size for resident in market.residents], np.int64),
        members=np.array(members, np.int64).reshape(-1, 2),
        hospital_lists=_lists([each.ranking for each in market.hospitals], resident_number),
        resident_lists=_lists([each.ranking for each in market.residents], hospital_number),
        couple_lists=Lists(_starts(rows), np.array(pairs, np.int64).reshape(-1, 2)),
    )


def _starts(rankings: Sequence[Sequence[object]]) -> Ints:
    start = np.zeros(len(rankings) + 1, np.int64)
    np.cumsum(np.fromiter(map(len, rankings), np.int64, len(rankings)), out=start[1:])
    return start


def _lists(rankings: list[list[str]], numbers: dict[str, int]) -> Lists:
    start = _starts(rankings)
    return Lists(start, look_up(chain.from_iterable(rankings), int(start[-1]), numbers))


def _has_bad_row(numbered: Numbered) -> bool:
    """Whether a list holds an entry twice, or a couple's row matches neither partner."""
    pairs = numbered.couple_lists.items + 1
    codes = pairs[:, 0] * (len(numbered.hospital_ids) + 1) + pairs[:, 1]
    if (codes == 0).any():
        return True
    dense = np.unique(codes, return_inverse=True)[1]
    coded = Lists(numbered.couple_lists.start, dense)
    return any(map(_repeats, (numbered.hospital_lists, numbered.resident_lists, coded)))


def _repeats(lists: Lists) -> bool:
    """Equal items on one list get equal keys. Short keys, in blocks, sort fastest."""
    kind = "uint32" if lists.items.max(initial=0) < 2**21 else "uint64"
    for first in range(0, len(lists.start) - 1, 2**11):
        start = lists.start[first : first + 2**11 + 1]
        keys = lists.items[start[0] : start[-1]].astype(kind) << 11
        keys |= np.repeat(np.arange(len(start) - 1, dtype=kind), np.diff(start))
        keys.sort()
        if (keys[1:] == keys[:-1]).any():
            return True
    return False
