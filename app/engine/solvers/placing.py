"""One algorithm on one strict market."""

from typing import NamedTuple

import numpy as np

from app.engine.numbering import NO_MATCH, Ints, Numbered
from app.engine.outcome import Algorithm, CapacityVerdict
from app.engine.solvers.relaxed import hospital_optimal, resident_optimal
from app.engine.solvers.units import build_graph, by_id


class Placed(NamedTuple):
    """Each resident's hospital and first year, or NO_MATCH, and each hospital's load."""

    hospital_of: Ints
    first_year_of: Ints
    load: Ints
    verdict: CapacityVerdict | None


def place(market: Numbered, algorithm: Algorithm, seed: int) -> Placed:
    verdict, first_year_of = None, np.full_like(market.size, NO_MATCH)
    if algorithm == "roth-peranson":
        from app.engine.solvers.paired import roth_peranson

        hospital_of, first_year_of, verdict = roth_peranson(market, seed)
    else:
        hospital_of = _relaxed(market, algorithm)
    load = np.zeros(len(market.capacity) + 1, np.int64)
    for column in (hospital_of, first_year_of):
        np.add.at(load, column, market.size)
    return Placed(hospital_of, first_year_of, load[:-1], verdict)


def _relaxed(market: Numbered, algorithm: Algorithm) -> Ints:
    graph = build_graph(market)
    if algorithm == "balanced":
        from app.engine.solvers.balanced import balanced

        return graph.hospitals_of(balanced(graph, by_id(market.hospital_ids)))
    extreme = hospital_optimal if algorithm == "hospital-optimal" else resident_optimal
    return graph.hospitals_of(extreme(graph))
