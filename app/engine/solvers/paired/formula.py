"""Classical stability as clauses for a SAT solver.

Each row has a variable for "its unit has this row or a better one", and each hospital a
sequential counter (Sinz) of the slots that are held, from the top of its list down. A row does
not block if its unit does as well, or a counter shows that one of its hospitals would refuse.
"""

from collections.abc import Callable, Sequence
from itertools import count, pairwise

import numpy as np

from app.engine.numbering import Ints
from app.engine.solvers.paired.rows import Rows

TRUE = 1
"""A variable that is always true; its negation stands for false."""


def formula_size(rows: Rows, spare: Ints) -> int:
    """About how many variables the formula for a market has, without building it."""
    listed = np.diff(rows.slot_start)
    width = np.minimum(rows.capacity, np.maximum(listed - rows.capacity, 0)) + spare + 2
    return int((listed * np.minimum(width, listed)).sum()) + 3 * len(rows.upper)


class Counter:
    """Literals for "at least `j` of the first `i` inputs are true", for `j` in `least..most`."""

    def __init__(self, formula: "Formula", inputs: Sequence[int], least: int, most: int) -> None:
        self._cells: dict[tuple[int, int], int] = {}
        self.length = len(inputs)
        for i, literal in enumerate(inputs, 1):
            for j in range(max(1, least - (len(inputs) - i)), min(i, most) + 1):
                already, one_short = self.at_least(j, i - 1), self.at_least(j - 1, i - 1)
                self._cells[i, j] = cell = formula.variable()
                formula.add(-already, cell)
                formula.add(-one_short, -literal, cell)
                formula.add(-cell, already, literal)
                formula.add(-cell, one_short)

    def at_least(self, j: int, i: int | None = None) -> int:
        i = self.length if i is None else i
        return TRUE if j <= 0 else -TRUE if j > i else self._cells[i, j]


class Formula:
    """True of just the outcomes that are stable once each hospital has added the seats it fills.

    A hospital may add up to `spare` seats. The clauses go to `emit` as they are made.
    """

    def __init__(self, rows: Rows, spare: Ints, emit: Callable[[list[int]], object]) -> None:
        self._rows, self._emit = rows, emit
        self._capacity: list[int] = rows.capacity.tolist()
        self._spare: list[int] = spare.tolist()
        self._start: list[int] = rows.slot_start.tolist()
        self._hospital: list[int] = rows.slot_hospital.tolist()
        self.variable = count(TRUE + 1).__next__
        emit([TRUE])

        self.as_good: list[int] = []
        """For each row: its unit has this row or a better one."""
        self._held = self._hold_slots(self._choose_rows())
        self.added_seats: list[int] = []
        """For each spare seat: it is filled."""
        self._counters = [self._limit_load(each) for each in range(len(self._capacity) - 1)]
        self._forbid_blocking()

    def add(self, *clause: int) -> None:
        if TRUE not in clause:
            self._emit([literal for literal in clause if literal != -TRUE] or [-TRUE])

    def outcome(self, model: Sequence[int]) -> Ints:
        """The outcome that a solver's model, a signed literal for each variable, stands for."""
        worse = np.array(model)[np.array(self.as_good, np.int64) - 1] < 0
        rows = self._rows
        return rows.row_start[:-1] + np.bincount(rows.row_unit[worse], minlength=rows.units)

    def _choose_rows(self) -> list[int]:
        """For each row, a literal for its unit having exactly that row."""
        chosen = []
        for start, end in pairwise(self._rows.row_start.tolist()):
            better = -TRUE
            for row in range(start, end):
                as_good = self.variable() if row < end - 1 else TRUE
                exactly = as_good if row == start else self.variable()
                if row > start:
                    self.add(-better, as_good)
                    self.add(-exactly, as_good)
                    self.add(-exactly, -better)
                    self.add(exactly, -as_good, better)
                self.as_good.append(as_good)
                chosen.append(exactly)
                better = as_good
        return chosen

    def _hold_slots(self, chosen: list[int]) -> list[int]:
        """For each slot, a literal for its resident being placed there."""
        held, askers = [], self._rows.askers.items.tolist()
        for start, end in pairwise(self._rows.askers.start[:-1].tolist()):
            ways = [chosen[row] for row in askers[start:end]]
            if len(ways) == 1:
                held.append(ways[0])
                continue
            held.append(self.variable())
            self.add(-held[-1], *ways)
            for way in ways:
                self.add(-way, held[-1])
        return held

    def _limit_load(self, hospital: int) -> Counter:
        capacity, spare = self._capacity[hospital], self._spare[hospital]
        held = self._held[self._start[hospital] : self._start[hospital + 1]]
        counter = Counter(self, held, capacity - 1, capacity + spare + 1)
        self.add(-counter.at_least(capacity + spare + 1))
        seats = (counter.at_least(capacity + seat) for seat in range(1, spare + 1))
        self.added_seats += [seat for seat in seats if seat != -TRUE]
        return counter

    def _forbid_blocking(self) -> None:
        rows = self._rows
        refused = [self._refusal(slot) for slot in range(rows.nowhere)] + [-TRUE]
        columns = self.as_good, rows.upper.tolist(), rows.lower.tolist(), rows.together.tolist()
        for as_good, upper, lower, together in zip(*columns, strict=True):
            if together:
                self.add(as_good, self._refusal(lower, partner=upper))
            else:
                self.add(as_good, refused[upper], refused[lower])

    def _refusal(self, slot: int, partner: int | None = None) -> int:
        """A literal that holds only if the hospital would not take a slot, or both of two."""
        hospital = self._hospital[slot]
        counter, capacity = self._counters[hospital], self._capacity[hospital]
        above = slot - self._start[hospital]
        if partner is None and not self._spare[hospital]:
            return counter.at_least(capacity, above)
        refusal = self.variable()
        for seats in range(capacity, capacity + self._spare[hospital] + 1):
            has_seats = TRUE if seats == capacity else counter.at_least(seats)
            full = counter.at_least(seats, above)
            if partner is None:
                self.add(-refusal, -has_seats, full)
            else:
                self.add(-refusal, -has_seats, counter.at_least(seats - 1, above))
                self.add(-refusal, -has_seats, -self._held[partner], full)
        return refusal
