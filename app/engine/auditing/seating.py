"""Placements laid against the lists: where everybody is, and how each side ranks that.

A *line* is an index into all the hospitals' lists end to end, so of two lines at one hospital
the lower number is the better rank.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.engine.numbering import NO_MATCH, Ints, Lists, Numbered
from app.engine.outcome import Stability

Bools = NDArray[np.bool_]

UNLISTED = 2**62
"""The line or rank of whatever a list leaves out, which is worse than any real one."""


@dataclass(frozen=True)
class Seating:
    market: Numbered
    relaxed: bool
    capacity: Ints
    """With any added seats."""
    hospital: Ints
    """Each resident's hospital, or NO_MATCH."""
    single: Bools
    own_rank: Ints
    """The rank, from 1, of each resident's hospital on their own list."""
    couple_rank: Ints
    """The rank, from 1, of each couple's placement on its list."""
    line: Ints
    """Each resident's line at their hospital."""
    standing: Ints
    """The line at which a resident counts: in the relaxed model, a couple's lower one."""
    _filled: Ints
    """The total size that stands on the lines before each line."""
    _lines_by_resident: Ints
    """`resident << 32 | line` for the lines that `lines` can find, sorted, and then UNLISTED."""

    def lines(self, hospital: Ints, resident: Ints) -> Ints:
        """The line on which each hospital lists each resident, or UNLISTED.

        It is UNLISTED too for a single who cannot block there: one who has their first choice,
        or one above whom the hospital is full.
        """
        start, keys = self.market.hospital_lists.start, self._lines_by_resident
        base = resident << 32
        line = keys[np.searchsorted(keys, base + start[hospital])] - base
        return np.where((hospital != NO_MATCH) & (line < start[hospital + 1]), line, UNLISTED)

    def filled_above(self, hospital: Ints, line: Ints) -> Ints:
        """The seats at each hospital that go to those above a line; UNLISTED for no line."""
        listed = line != UNLISTED
        top = self._filled[self.market.hospital_lists.start[hospital]]
        return np.where(listed, self._filled[np.where(listed, line, 0)] - top, UNLISTED)

    def rank_at(self, hospital: Ints, line: Ints) -> Ints:
        """Lines as ranks from 1 on their hospitals' lists."""
        return line - self.market.hospital_lists.start[hospital] + 1


def seat(
    market: Numbered,
    hospital: Ints,
    stability: Stability,
    added_seats: Mapping[str, int],
) -> Seating:
    """`hospital` holds each resident's hospital number or NO_MATCH."""
    capacity = market.capacity.copy()
    for each, seats in added_seats.items():
        capacity[market.hospital_number[each]] += seats
    single = np.ones(len(hospital), bool)
    single[market.members] = False

    listed = market.hospital_lists.items
    held = np.flatnonzero(hospital[listed] == market.hospital_lists.owners())
    line = np.full(len(hospital), UNLISTED)
    line[listed[held]] = held
    standing = line.copy()
    if stability == "relaxed":
        first, second = hospital[market.members].T
        together = market.members[first == second]
        standing[together] = line[together].max(axis=1, keepdims=True)

    counts = standing != UNLISTED
    filled = np.zeros(len(listed) + 1, np.int64)
    np.add.at(filled, standing[counts] + 1, market.size[counts])
    np.cumsum(filled, out=filled)
    own_rank = _ranks_of(hospital, market.resident_lists)

    # Sorting is the dearest step, so it leaves out the lines on which nobody could block.
    start = market.hospital_lists.start
    has_room = filled[:-1] < np.repeat(filled[start[:-1]] + capacity, np.diff(start))
    live = np.flatnonzero(~single[listed] | (has_room & (own_rank > 1)[listed]))
    keys = np.append(listed[live] << 32 | live, UNLISTED)
    keys.sort()
    return Seating(
        market=market,
        relaxed=stability == "relaxed",
        capacity=capacity,
        hospital=hospital,
        single=single,
        own_rank=own_rank,
        couple_rank=_ranks_of(hospital[market.members], market.couple_lists),
        line=line,
        standing=standing,
        _filled=filled,
        _lines_by_resident=keys,
    )


def _ranks_of(placed: Ints, lists: Lists) -> Ints:
    """The rank at which each list holds its owner's placement, or UNLISTED."""
    owner = lists.owners()
    same = lists.items == placed[owner]
    found = np.flatnonzero(same if same.ndim == 1 else same.all(axis=1))
    rank = np.full(len(placed), UNLISTED)
    rank[owner[found]] = found - lists.start[owner[found]] + 1
    return rank
