"""How unfair a relaxed stable outcome is: the sum over seats of both sides' squared regrets.

Regret is counted on *shortlists*, so that ranks that could never matter tip no scale. An edge is
on them if it lies between the unit's two extreme placements, and the resident-optimal outcome does
not fill the hospital with better units. Units whose two extremes are the same are left out.

- A unit's regret is the number of edges on its shortlist that it prefers to its placement.
- A hospital's regret for a unit is the number of units ahead on its shortlist, divided by the
  number that it has in the hospital-optimal outcome and rounded down. This puts a large hospital
  on the scale of a small one. A seat that it fills there and not here comes after its whole list.

Squaring makes two second choices fairer than a first and a third.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.numbering import Ints
from app.engine.solvers.units import NO_EDGE, Graph


class Score(NamedTuple):
    """`tilt` is the units' part of `unfairness` less the hospitals' part."""

    unfairness: int
    overcapacity: int
    tilt: int


class Fairness:
    """The measure for one market, given each unit's `worst` and `best` edge or NO_EDGE."""

    def __init__(self, graph: Graph, worst: Ints, best: Ints) -> None:
        self.graph = graph
        moves = worst != best
        self.shortlisted = moves[graph.edge_unit] & _possible(graph, worst, best)
        self.edge_regret, self.unmatched_regret = _ahead(self.shortlisted, graph.unit_start)
        ahead, listed = _ahead(self.shortlisted[graph.hospital_edges], graph.hospital_start)
        held = graph.edge_hospital[worst[moves & (worst != NO_EDGE)]]
        places = np.maximum(np.bincount(held, minlength=len(graph.capacity)), 1)
        self.seat_regret = np.empty_like(ahead)
        self.seat_regret[graph.hospital_edges] = ahead
        self.seat_regret //= places[graph.edge_hospital]
        self.empty_regret = listed // places
        self.filled = np.minimum(_loads(graph, worst), graph.capacity)

    def cost(self, edges: Ints) -> int:
        """The unfairness of one seat on each of these edges."""
        return sum((self.edge_regret[edges] ** 2 + self.seat_regret[edges] ** 2).tolist())

    def fairest(self, outcomes: Sequence[Ints], order: Ints) -> Ints:
        """For each independent part of the market, the fairest of some relaxed stable outcomes.

        Ties go to fewer seats over capacity, and then to whichever side has had less so far, with
        the parts taken in the `order` of their hospitals.
        """
        part_of_unit, part_of_hospital = self._parts(order)
        scores = [self._scores(each, part_of_unit, part_of_hospital) for each in outcomes]
        choice = np.zeros(len(order) + 1, np.int64)
        tilt = 0
        for part in sorted(scores[0]):
            options = [each[part] for each in scores]
            keys = [(each.unfairness, each.overcapacity, abs(tilt + each.tilt)) for each in options]
            choice[part] = index = keys.index(min(keys))
            tilt += options[index].tilt
        return np.array(outcomes)[choice[part_of_unit], np.arange(len(part_of_unit))]

    def _parts(self, order: Ints) -> tuple[Ints, Ints]:
        """The connected part of the shortlists that each unit and hospital is in, or -1.

        No other edge can block, so stable outcomes of different parts combine freely. A part is
        named by the earliest position in `order` of any of its hospitals.
        """
        graph, position = self.graph, np.argsort(order)
        units = graph.edge_unit[self.shortlisted]
        hospitals = graph.edge_hospital[self.shortlisted]
        linked = np.flatnonzero(units[1:] == units[:-1])
        links = np.unique(position[hospitals[linked]] << 32 | position[hospitals[linked + 1]])
        parent = list(range(len(order)))

        def root(node: int) -> int:
            while parent[node] != node:
                parent[node] = parent[parent[node]]
                node = parent[node]
            return node

        for first, second in zip((links >> 32).tolist(), (links % 2**32).tolist(), strict=True):
            first, second = root(first), root(second)
            parent[max(first, second)] = min(first, second)
        parts = np.array([root(each) for each in position.tolist()], np.int64)[hospitals]
        of_unit, of_hospital = np.full(len(graph.size), -1), np.full(len(order), -1)
        of_unit[units] = of_hospital[hospitals] = parts
        return of_unit, of_hospital

    def _scores(self, chosen: Ints, part_of_unit: Ints, part_of_hospital: Ints) -> dict[int, Score]:
        """Each part's score, in Python's integers: sizes times squares can pass 64 bits."""
        graph = self.graph
        totals: defaultdict[int, list[int]] = defaultdict(lambda: [0, 0, 0])
        units = np.flatnonzero(part_of_unit >= 0)
        edges = chosen[units]
        own = np.where(edges == NO_EDGE, self.unmatched_regret[units], self.edge_regret[edges])
        theirs = np.where(edges == NO_EDGE, 0, self.seat_regret[edges])
        columns = np.column_stack([part_of_unit[units], graph.size[units], own, theirs])
        for part, size, unit_regret, hospital_regret in columns.tolist():
            totals[part][0] += size * unit_regret**2
            totals[part][1] += size * hospital_regret**2
        load = _loads(graph, chosen)
        lost, over = np.maximum(self.filled - load, 0), np.maximum(load - graph.capacity, 0)
        columns = np.column_stack([part_of_hospital, lost, self.empty_regret, over])
        for part, seats, regret, extra in columns[part_of_hospital >= 0].tolist():
            totals[part][1] += seats * regret**2
            totals[part][2] += extra
        return {part: Score(a + b, extra, a - b) for part, (a, b, extra) in totals.items()}


def _possible(graph: Graph, worst: Ints, best: Ints) -> NDArray[np.bool_]:
    """The edges that the two extremes do not rule out."""
    held = best[best != NO_EDGE]
    cutoff = np.full(len(graph.capacity), -1)
    np.maximum.at(cutoff, graph.edge_hospital[held], graph.edge_rank[held])
    cutoff[_loads(graph, best) < graph.capacity] = np.iinfo(np.int64).max
    edges = np.arange(len(graph.edge_unit))
    last = np.where(worst == NO_EDGE, len(edges), worst)
    return (edges <= last[graph.edge_unit]) & (graph.edge_rank <= cutoff[graph.edge_hospital])


def _ahead(marked: NDArray[np.bool_], start: Ints) -> tuple[Ints, Ints]:
    """For lists end to end: the marked items before each item of its list, and in each list."""
    before = np.concatenate([[0], np.cumsum(marked)])
    return before[:-1] - np.repeat(before[start[:-1]], np.diff(start)), np.diff(before[start])


def _loads(graph: Graph, chosen: Ints) -> Ints:
    load = np.zeros_like(graph.capacity)
    placed = chosen != NO_EDGE
    np.add.at(load, graph.edge_hospital[chosen[placed]], graph.size[placed])
    return load
