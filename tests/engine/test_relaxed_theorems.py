"""Cseh and Dean's theorems, against every relaxed stable outcome of small synthetic markets."""

from random import Random

import pytest
from hypothesis import given

from app.engine.auditing import audit
from app.engine.solving import solve
from tests.engine import oracle
from tests.engine.strategies import couple_markets, relaxed_markets, small_market
from tests.markets import PAIRED_CASES, RELAXED_CASES, expected, load_market


def extremes(market):
    """The hospital-optimal and the resident-optimal placements."""
    return solve(market).placements, solve(market, "resident-optimal").placements


def lexicographic(hospital, market, placements):
    """A hospital's view of an outcome. Greater is better: the best unit that differs decides."""
    held = {standing for standing, _, _ in oracle.units_at(market, placements, hospital)}
    return [position in held for position in range(len(hospital.ranking))]


def total_size(market, placements):
    return sum(oracle.loads(market, placements).values())


def in_any_order(outcomes):
    return sorted(str(sorted(each.items())) for each in outcomes)


@pytest.mark.parametrize("name", RELAXED_CASES)
def test_the_oracle_finds_each_cases_relaxed_stable_outcomes(name):
    found = oracle.all_relaxed_stable(load_market(name))
    assert in_any_order(found) == in_any_order(expected(name)["all_relaxed_stable"])


@pytest.mark.parametrize("name", PAIRED_CASES)
def test_the_oracle_finds_each_cases_classically_stable_outcomes(name):
    found = oracle.all_classically_stable(load_market(name))
    assert in_any_order(found) == in_any_order(expected(name)["all_classically_stable"])


@pytest.mark.parametrize("max_size", [1, 4])
def test_many_synthetic_markets_leave_a_choice_of_outcomes_and_of_sizes(max_size):
    markets = [small_market(Random(seed), max_size=max_size) for seed in range(200)]
    solved = [(market, *extremes(market)) for market in markets]
    assert sum(low != high for _, low, high in solved) >= 40
    assert sum(total_size(m, low) != total_size(m, high) for m, low, high in solved) >= 3


@given(relaxed_markets())
def test_the_extremes_are_each_units_worst_and_best_stable_outcomes(market):
    outcomes = oracle.all_relaxed_stable(market)
    worst, best = extremes(market)
    assert worst in outcomes
    assert best in outcomes
    for unit in oracle.units(market):
        positions = [unit.position(each) for each in outcomes]
        assert (unit.position(best), unit.position(worst)) == (min(positions), max(positions))


@given(relaxed_markets())
def test_the_extremes_are_each_hospitals_lexicographic_best_and_worst(market):
    outcomes = oracle.all_relaxed_stable(market)
    best, worst = extremes(market)
    for hospital in market.hospitals:
        views = [lexicographic(hospital, market, each) for each in outcomes]
        assert lexicographic(hospital, market, best) == max(views)
        assert lexicographic(hospital, market, worst) == min(views)


@given(relaxed_markets())
def test_the_extremes_place_the_least_and_the_greatest_total_size(market):
    sizes = [total_size(market, each) for each in oracle.all_relaxed_stable(market)]
    assert [total_size(market, each) for each in extremes(market)] == [min(sizes), max(sizes)]


@given(relaxed_markets())
def test_the_hospital_optimal_outcome_has_the_least_overcapacity(market):
    outcomes = oracle.all_relaxed_stable(market)
    least = min(sum(oracle.overcapacity(market, each).values()) for each in outcomes)
    assert sum(solve(market).overcapacity.values()) == least


@given(relaxed_markets())
def test_an_underfilled_hospital_never_gains_and_an_overfilled_one_is_always_full(market):
    hospitals_best, residents_best = (oracle.loads(market, each) for each in extremes(market))
    for outcome in oracle.all_relaxed_stable(market):
        load = oracle.loads(market, outcome)
        for hospital in market.hospitals:
            if hospitals_best[hospital.id] < hospital.capacity:
                assert load[hospital.id] <= hospitals_best[hospital.id]
            if residents_best[hospital.id] > hospital.capacity:
                assert load[hospital.id] >= hospital.capacity


@given(couple_markets())
def test_couples_put_a_hospital_at_most_one_seat_over(market):
    for outcome in [*extremes(market), *oracle.all_relaxed_stable(market)]:
        assert set(oracle.overcapacity(market, outcome).values()) <= {1}


@given(couple_markets())
def test_a_relaxed_stable_outcome_is_classically_stable_once_its_extra_seats_are_added(market):
    for outcome in oracle.all_relaxed_stable(market):
        added = oracle.overcapacity(market, outcome)
        assert oracle.is_classically_stable(market, outcome, added)
        assert audit(market, outcome, stability="classical", added_seats=added).stable
