"""A relaxed stable outcome between the two extremes, by rounding (Cseh and Dean, section 4)."""

import numpy as np

from app.engine.numbering import Ints
from app.engine.solvers.closure import cheapest_closure
from app.engine.solvers.fairness import Fairness
from app.engine.solvers.fractional import stable_allocation
from app.engine.solvers.relaxed import hospital_optimal, resident_optimal
from app.engine.solvers.rotations import Rotation, rotate, rotations
from app.engine.solvers.rounding import round_amounts
from app.engine.solvers.units import Graph

STAGES = 4
"""Into how many equal stretches the way from one fractional optimum to the other is cut."""


def balanced(graph: Graph, order: Ints) -> Ints:
    """Each unit's edge or NO_EDGE: the fairest of some rounded allocations and the two extremes.

    `Fairness` states the measure. Where every size is 1 no stable outcome is fairer; otherwise
    this is a heuristic, though never less fair than either extreme. The hospitals' `order` settles
    every free choice.
    """
    worst, best = hospital_optimal(graph), resident_optimal(graph)
    if np.array_equal(worst, best):
        return worst
    fairness = Fairness(graph, worst, best)
    start = stable_allocation(graph, "hospitals")
    way = rotations(graph, start, order)
    rounded = [
        round_amounts(graph, rotate(start, (way[each] for each in stop)), order)
        for stop in _stops(way, fairness)
    ]
    return fairness.fairest([*rounded, worst, best], order)


def _stops(way: list[Rotation], fairness: Fairness) -> list[tuple[int, ...]]:
    """The rotations that lead to each allocation that is worth rounding.

    First come the fairest allocations, the one nearest to either side. Rounding can undo their
    lead, so evenly spaced ones follow.
    """
    costs = [
        each.amount * (fairness.cost(each.gaining) - fairness.cost(each.losing)) for each in way
    ]
    needs = [each.after for each in way]
    # Scaled so that a reward for each rotation decides nothing but ties.
    eager = [cost * (len(way) + 1) - 1 for cost in costs]
    stops = [tuple(cheapest_closure(each, needs)) for each in (costs, eager)]
    stops += [tuple(range(len(way) * stage // STAGES)) for stage in range(STAGES + 1)]
    return list(dict.fromkeys(stops))
