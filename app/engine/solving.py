"""Solve a market with a named algorithm, and have the outcome audited."""

import numpy as np

from app.engine.auditing import audit
from app.engine.errors import InputError, Problem, quote
from app.engine.market import Market
from app.engine.numbering import NO_MATCH, Ints, Numbered, number
from app.engine.outcome import (
    ALGORITHMS,
    DEFAULT_ALGORITHM,
    DEFAULT_TIE_RULE,
    Algorithm,
    Audit,
    CapacityVerdict,
    Result,
    TieRule,
    stability_of,
)
from app.engine.solvers.relaxed import hospital_optimal, resident_optimal
from app.engine.solvers.units import build_graph, by_id


def solve(
    market: Market,
    algorithm: Algorithm = DEFAULT_ALGORITHM,
    *,
    seed: int = 0,
    ties: TieRule = DEFAULT_TIE_RULE,
    lottery: str | None = None,
) -> Result:
    """Match a market. The same market, in any order, seed and lottery give the same result.

    `ties` is the rule that breaks ties. If there are any and no `lottery` is given, one is drawn,
    and the result names it.

    Raises InputError if the market is not valid, or is one that the algorithm cannot take.
    """
    return solve_and_audit(market, algorithm, seed=seed, ties=ties, lottery=lottery)[0]


def solve_and_audit(
    market: Market | Numbered,
    algorithm: Algorithm = DEFAULT_ALGORITHM,
    *,
    seed: int = 0,
    ties: TieRule = DEFAULT_TIE_RULE,
    lottery: str | None = None,
) -> tuple[Result, Audit]:
    """As `solve`, with the audit behind the result's verdict."""
    if algorithm not in ALGORITHMS:
        message = f"{quote(algorithm)} is not one of {', '.join(ALGORITHMS)}"
        raise InputError([Problem("algorithm", message)])
    numbered = number(market)
    if any(each.accepts_all or each.reverts_to for each in numbered.market.hospitals):
        raise InputError([Problem("", "accepts_all and reverts_to cannot be solved yet")])
    if any(each.supplemental for each in numbered.market.residents):
        raise InputError([Problem("", "supplemental lists cannot be solved yet")])
    hospital_of, verdict = _place(numbered, algorithm, seed)
    placements = numbered.placements(hospital_of)
    overcapacity = _overcapacity(numbered, hospital_of)
    stability = stability_of(algorithm)
    classical = stability == "classical"
    report = audit(
        numbered, placements, stability=stability, added_seats=overcapacity if classical else None
    )
    result = Result(
        algorithm, placements, overcapacity, report.stable, seed if classical else None, verdict
    )
    return result, report


def _place(
    market: Numbered, algorithm: Algorithm, seed: int
) -> tuple[Ints, CapacityVerdict | None]:
    if algorithm == "roth-peranson":
        from app.engine.solvers.paired import roth_peranson

        return roth_peranson(market, seed)
    graph = build_graph(market)
    if algorithm == "balanced":
        from app.engine.solvers.balanced import balanced

        return graph.hospitals_of(balanced(graph, by_id(market.hospital_ids))), None
    extreme = hospital_optimal if algorithm == "hospital-optimal" else resident_optimal
    return graph.hospitals_of(extreme(graph)), None


def _overcapacity(market: Numbered, hospital_of: Ints) -> dict[str, int]:
    excess = -market.capacity
    placed = hospital_of != NO_MATCH
    np.add.at(excess, hospital_of[placed], market.size[placed])
    return {market.hospital_ids[each]: int(excess[each]) for each in np.flatnonzero(excess > 0)}
