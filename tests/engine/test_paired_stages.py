"""Each stage of `roth-peranson` on its own, against enumeration."""

from itertools import product
from random import Random

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Cadical195

from app.engine.numbering import number
from app.engine.solvers.paired.exact import SMALL_MARKET, Budget, decide, fewer_seats
from app.engine.solvers.paired.formula import Formula
from app.engine.solvers.paired.proposals import propose
from app.engine.solvers.paired.reduction import reduce
from app.engine.solvers.paired.seats import add_seats
from app.engine.solvers.paired.translation import translate
from tests.engine import oracle
from tests.engine.crowded import crowded_market, impossible_markets, side_by_side
from tests.engine.strategies import couple_markets, paired_markets

small_markets = paired_markets() | couple_markets() | st.integers(0, 10**6).map(crowded_market)
AMPLE = 10**6


def prepare(market):
    """A market's rows, and a function from an outcome to placements."""
    numbered = number(market)
    translation = translate(numbered)
    return translation.rows, lambda outcome: numbered.placements(translation.hospitals_of(outcome))


def as_set(outcomes):
    return {frozenset(placements.items()) for placements in outcomes}


def every_model(rows, spare):
    with Cadical195() as solver:
        formula = Formula(rows, spare, solver.add_clause)
        while solver.solve():
            yield (outcome := formula.outcome(solver.get_model()))
            as_good = np.array(formula.as_good, np.int64)
            better = outcome[outcome > rows.row_start[:-1]] - 1
            formula.add(*(-as_good[outcome]).tolist(), *as_good[better].tolist())


def stable_with_up_to(spare, market):
    open_ones = [hospital.id for hospital in market.hospitals if hospital.capacity]
    return as_set(
        placements
        for seats in product(range(spare + 1), repeat=len(open_ones))
        for placements in oracle.all_classically_stable(
            market, dict(zip(open_ones, seats, strict=True))
        )
    )


@given(small_markets, st.sampled_from([0, 0, 1]))
def test_the_formula_has_just_the_stable_outcomes_and_the_reduction_keeps_them(market, spare):
    rows, placements = prepare(market)
    stable, spares = stable_with_up_to(spare, market), np.full_like(rows.capacity, spare)
    assert as_set(map(placements, every_model(rows, spares))) == stable

    outcome, undecided = reduce(rows, spares)
    completed = []
    for rest in every_model(undecided.rows, spares[undecided.hospitals]):
        undecided.write(outcome, rest)
        completed.append(placements(outcome))
    assert as_set(completed) == stable


@given(small_markets, st.none() | st.integers(0, 9).map(Random))
def test_proposals_that_settle_are_stable(market, random):
    rows, placements = prepare(market)
    proposals = propose(rows, 200, random)
    assert proposals.waiting or oracle.is_classically_stable(
        market, placements(proposals.outcome())
    )


def test_proposals_stop_unsettled_where_nothing_is_stable():
    assert all(propose(prepare(market)[0], 200).waiting for market in impossible_markets())


def test_proposals_mostly_settle_and_other_orders_mend_some_of_the_rest():
    seeds = range(100)
    markets = (crowded_market(seed, hospitals=6, couples=4, rows=12) for seed in seeds)
    cycling = [rows for rows, _ in map(prepare, markets) if propose(rows, 300).waiting]
    assert len(cycling) < len(seeds) / 2
    assert any(not propose(rows, 300, Random(n)).waiting for rows in cycling for n in range(5))


@given(small_markets)
def test_the_sat_solver_gives_a_stable_outcome_that_no_other_betters_for_every_unit(market):
    rows, placements = prepare(market)
    outcome, verdict = decide(rows, Budget(AMPLE))
    stable = oracle.all_classically_stable(market)
    assert verdict == ("within-capacity" if stable else "proved-impossible")
    if stable:
        found = placements(outcome)
        assert [found] == [
            other
            for other in stable
            if all(unit.position(other) <= unit.position(found) for unit in oracle.units(market))
        ]


def test_the_sat_solver_proves_impossibility_only_within_its_budget():
    for market in impossible_markets():
        assert decide(prepare(market)[0], Budget(AMPLE)) == (None, "proved-impossible")
    tangled = crowded_market(0, hospitals=60, singles=0, couples=30, rows=60, seats=[1])
    assert decide(prepare(tangled)[0], Budget(2)) == (None, "not-found")


def test_a_large_market_gets_a_formula_only_if_the_budget_allows_a_search():
    rows, _ = prepare(side_by_side(*impossible_markets() * 10))
    assert rows.units > SMALL_MARKET
    scant = Budget(99)
    assert (decide(rows, scant), scant) == ((None, "not-found"), Budget(99))
    assert decide(rows, Budget(AMPLE)) == (None, "proved-impossible")


@given(small_markets | st.integers(0, 7).map(lambda n: impossible_markets()[n]), st.integers(0, 99))
def test_the_last_resort_reaches_a_stable_outcome_from_any_start(market, seed):
    rows, placements = prepare(market)
    start = np.random.default_rng(seed).integers(rows.row_start[:-1], rows.row_start[1:])
    outcome, _ = add_seats(rows, start, least=0, steps=0, random=Random(seed))
    found = placements(outcome)
    assert oracle.is_classically_stable(market, found, oracle.overcapacity(market, found))


def test_the_sat_solver_comes_down_to_the_fewest_seats_and_no_further():
    market = side_by_side(*impossible_markets()[:3])
    rows, placements = prepare(market)
    spare = np.full_like(rows.capacity, 2)
    found = placements(fewer_seats(rows, spare, than=9, least=0, budget=Budget(AMPLE)))
    added = oracle.overcapacity(market, found)
    assert sum(added.values()) == 3
    assert oracle.is_classically_stable(market, found, added)
    assert fewer_seats(rows, spare, than=3, least=0, budget=Budget(AMPLE)) is None
