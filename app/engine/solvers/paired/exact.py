"""Exact answers from a SAT solver, within a budget that no clock has a part in."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from app.engine.numbering import Ints
from app.engine.outcome import CapacityVerdict
from app.engine.solvers.paired.formula import TRUE, Counter, Formula, formula_size
from app.engine.solvers.paired.rows import Rows

SMALL_MARKET = 250
"""With no more units than this, a formula is built whatever its size."""

MAX_FORMULA_SIZE = 1_000_000

_LEAST_COST = 20_000
"""A conflict costs the formula's size, as it takes longer in a large one, but at least this."""


@dataclass
class Budget:
    """The work that is left for the solver, in conflicts times the size of the formula."""

    work: int


def decide(rows: Rows, budget: Budget) -> tuple[Ints | None, CapacityVerdict]:
    """A stable outcome within the capacities, or None and whether it is proved that none exists.

    Budget allowing, no other stable outcome is as good for every unit and better for one.
    """
    with _search(rows, np.zeros_like(rows.capacity), budget) as search:
        if search is None:
            return None, "not-found"
        answer = search.solve([])
        if answer:
            return search.best_for_residents([]), "within-capacity"
        return None, "not-found" if answer is None else "proved-impossible"


def fewer_seats(rows: Rows, spare: Ints, *, than: int, least: int, budget: Budget) -> Ints | None:
    """A stable outcome that adds fewer seats `than` a known one, and the fewest that is found.

    Each hospital may add its `spare` seats, and it is known that `least` are needed.
    """
    with _search(rows, spare, budget) as search:
        if search is None:
            return None
        added = Counter(search.formula, search.formula.added_seats, 1, than)
        fewest = than
        while fewest > least and search.solve([-added.at_least(fewest)]):
            fewest = int(rows.excess(search.found).sum())
        if fewest == than:
            return None
        return search.best_for_residents([-added.at_least(fewest + 1)])


class _Search:
    def __init__(self, solver: Any, rows: Rows, spare: Ints, budget: Budget) -> None:
        self.formula = Formula(rows, spare, solver.add_clause)
        self.found = rows.nobody_placed()
        """The outcome of the last call that had one."""
        self._solver, self._rows, self._budget = solver, rows, budget
        self._cost = max(formula_size(rows, spare), _LEAST_COST)
        self._conflicts = 0

    def solve(self, assumptions: list[int]) -> bool | None:
        """Whether some stable outcome meets the assumptions, or None if the budget ran out."""
        allowed = self._budget.work // self._cost
        if allowed < 1:
            return None
        self._solver.conf_budget(allowed)
        answer: bool | None = self._solver.solve_limited(assumptions)
        before, self._conflicts = self._conflicts, self._solver.accum_stats()["conflicts"]
        self._budget.work -= (self._conflicts - before + _CALL) * self._cost
        if answer:
            self.found = self.formula.outcome(self._solver.get_model())
        return answer

    def best_for_residents(self, assumptions: list[int]) -> Ints:
        """Improve on `found` for as long as some unit can gain with none losing."""
        as_good = np.array(self.formula.as_good, np.int64)
        while True:
            can_gain = self.found[self.found > self._rows.row_start[:-1]]
            self.formula.add(*as_good[can_gain - 1].tolist())
            if not self.solve([TRUE, *assumptions, *as_good[self.found].tolist()]):
                return self.found


_CALL = 20
"""The conflicts that a call counts for in itself, so that the number of calls is bounded too."""


@contextmanager
def _search(rows: Rows, spare: Ints, budget: Budget) -> Iterator[_Search | None]:
    """A solver loaded with the market's formula, or None if that is too much work."""
    too_large = rows.units > SMALL_MARKET and formula_size(rows, spare) > MAX_FORMULA_SIZE
    if too_large or budget.work <= 0:
        yield None
        return
    from pysat.solvers import Cadical195

    with Cadical195() as solver:
        yield _Search(solver, rows, spare, budget)
