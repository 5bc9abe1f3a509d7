"""What `roth-peranson` promises, from the outside."""

from collections import Counter
from itertools import combinations_with_replacement, count
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from app.engine.errors import InputError
from app.engine.generator import generate
from app.engine.market import Hospital, Market
from app.engine.solvers.paired import search
from app.engine.solving import solve
from tests.engine.crowded import (
    crowded_market,
    impossible_markets,
    side_by_side,
    two_cycles_with_one_remedy,
)
from tests.engine.oracle import all_classically_stable, is_classically_stable
from tests.engine.strategies import couple_markets, paired_markets, shuffled
from tests.markets import PAIRED_CASES, expected, load_market

small_markets = paired_markets() | couple_markets() | st.integers(0, 10**6).map(crowded_market)


def match(market, seed=0):
    result = solve(market, "roth-peranson", seed=seed)
    assert result.stable
    assert (result.capacity_verdict == "within-capacity") == (not result.overcapacity)
    return result


def seats(result):
    return sum(result.overcapacity.values())


def fewest_seats(market):
    open_ones = [hospital.id for hospital in market.hospitals if hospital.capacity]
    ways = (way for total in count() for way in combinations_with_replacement(open_ones, total))
    return next(len(way) for way in ways if all_classically_stable(market, Counter(way)))


@pytest.mark.parametrize("name", PAIRED_CASES)
def test_each_case_gets_a_known_answer_or_one_added_seat(name):
    result, stable = match(load_market(name)), expected(name)["all_classically_stable"]
    if stable:
        assert result.placements in stable
    else:
        assert (result.capacity_verdict, seats(result)) == ("proved-impossible", 1)


def test_a_published_market_gets_its_authors_answer(public):
    result = match(load_market("suite-try2", public))
    assert result.placements == expected("suite-try2", public)["one_classically_stable"]


@given(small_markets, st.integers(0, 5))
def test_no_seat_is_added_whenever_a_stable_outcome_exists(market, seed):
    result, stable = match(market, seed), all_classically_stable(market)
    assert result.capacity_verdict == ("within-capacity" if stable else "proved-impossible")
    assert not stable or result.placements in stable


def test_an_impossible_small_market_gets_the_fewest_seats_that_would_do():
    for market in impossible_markets():
        result = match(market)
        assert result.capacity_verdict == "proved-impossible"
        assert is_classically_stable(market, result.placements, result.overcapacity)
        assert seats(result) == fewest_seats(market)


def test_separate_cycles_get_a_seat_each():
    markets = impossible_markets()[:4]
    assert seats(match(side_by_side(*markets))) == sum(map(fewest_seats, markets))


def test_one_seat_is_found_that_ends_two_cycles_from_outside_both():
    market = two_cycles_with_one_remedy()
    assert seats(match(market)) == fewest_seats(market) == 1


def test_a_closed_hospital_never_gets_a_seat():
    market = two_cycles_with_one_remedy()
    market.hospitals[-1] = Hospital(id="hub", capacity=0, ranking=["x"])
    assert "hub" not in match(market).placements.values()


@pytest.mark.parametrize(
    "market",
    [
        Market(hospitals=[], residents=[]),
        generate(residents=3_000, couples=0),
        *(crowded_market(n, hospitals=60, singles=60, couples=0, seats=[1]) for n in range(3)),
    ],
)
def test_without_couples_the_match_is_resident_optimal(market):
    assert match(market).placements == solve(market, "resident-optimal").placements


@given(st.data(), small_markets)
def test_the_order_of_a_small_market_changes_nothing(data, market):
    assert match(data.draw(shuffled(market))) == match(market)


def test_the_order_changes_nothing_where_chance_and_added_seats_come_in():
    crowded = [crowded_market(n, hospitals=12, singles=4, couples=6, rows=20) for n in range(12)]
    for market in [*crowded, side_by_side(*impossible_markets()[:3])]:
        tables = market.hospitals, market.residents, market.couples
        hospitals, residents, couples = (Random(1).sample(each, len(each)) for each in tables)
        other = Market(hospitals=hospitals, residents=residents, couples=couples)
        assert match(other, seed=7) == match(market, seed=7)


@pytest.mark.parametrize(("seed", "verdict"), [(11, "proved-impossible"), (24, "within-capacity")])
def test_two_hundred_residents_with_complete_lists_are_decided_exactly(seed, verdict, monkeypatch):
    monkeypatch.setattr(search, "OTHER_ORDERS", 0)
    market = crowded_market(seed, hospitals=100, singles=188, couples=6, rows=100, seats=[2])
    assert match(market).capacity_verdict == verdict


def test_a_cycle_inside_a_large_market_is_proved_and_costs_one_seat():
    large = generate(residents=4_000, paired=True, seed=2)
    assert seats(match(large)) == 0
    result = match(side_by_side(large, load_market("pairs-none-stable")))
    assert (result.capacity_verdict, seats(result)) == ("proved-impossible", 1)


def test_a_large_tangled_market_is_solved_without_the_sat_solver(monkeypatch):
    monkeypatch.setattr(search, "OTHER_ORDERS", 0)
    monkeypatch.setattr(search, "CONFLICTS_TO_DECIDE", 0)
    market = crowded_market(3, hospitals=60, singles=320, couples=40, rows=100, seats=[6, 7])
    assert match(market).capacity_verdict == "within-capacity"


def test_with_no_budget_the_verdict_is_not_found_and_there_is_still_an_answer(monkeypatch):
    monkeypatch.setattr(search, "CONFLICTS_TO_DECIDE", 0)
    monkeypatch.setattr(search, "CONFLICTS_TO_MINIMISE", 0)
    for market in impossible_markets():
        assert match(market).capacity_verdict == "not-found"


def test_a_capacity_far_above_the_number_of_residents_is_ordinary():
    market = load_market("pairs-none-stable")
    market.hospitals.append(Hospital(id="vast", capacity=10**9, ranking=["ana"]))
    market.residents[0].ranking.append("vast")
    assert seats(match(market)) == 1


def test_sizes_other_than_one_are_refused_by_name():
    market = load_market("pairs-vacated-seat")
    market.residents[0] = replace(market.residents[0], size=2)
    with pytest.raises(InputError) as refusal:
        solve(market, "roth-peranson")
    assert [problem.id for problem in refusal.value.problems] == ["ana"]
