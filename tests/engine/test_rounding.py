from itertools import combinations
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings

from app.engine.allocation import Share, allocate, round_allocation
from app.engine.auditing import audit
from app.engine.errors import InputError
from app.engine.market import Hospital, Market, Resident
from app.engine.numbering import number
from app.engine.solvers.fractional import stable_allocation
from app.engine.solvers.rotations import Pointers, rotations
from app.engine.solvers.rounding import round_amounts
from app.engine.solvers.units import build_graph, by_id
from tests.engine.allocations import Definition, as_shares, contested
from tests.engine.oracle import all_relaxed_stable
from tests.engine.strategies import relaxed_markets
from tests.markets import RELAXED_CASES, expected, load_market


def way_through(market):
    numbered = number(market)
    graph, order = build_graph(numbered), by_id(numbered.hospital_ids)
    return graph, rotations(graph, stable_allocation(graph, "hospitals"), order)


@settings(max_examples=120)
@given(relaxed_markets())
def test_every_stable_allocation_rounds_to_a_relaxed_stable_outcome(market):
    outcomes = all_relaxed_stable(market)
    for amounts in Definition(market).all_stable():
        assert round_allocation(market, as_shares(amounts)) in outcomes


@pytest.mark.parametrize("name", RELAXED_CASES)
def test_every_stable_allocation_of_a_case_rounds_to_one_of_its_outcomes(name):
    market = load_market(name)
    rounded = [round_allocation(market, as_shares(x)) for x in Definition(market).all_stable()]
    assert rounded
    assert all(each in expected(name)["all_relaxed_stable"] for each in rounded)


def test_rounding_does_not_overfill_a_hospital_that_is_exactly_full():
    market = load_market("rounding-full-hospital")
    placements = round_allocation(market, [Share("couple", "ben-cai", "north", 2)])
    assert placements == {"ana": None, "ben": "north", "cai": "north"}


def test_an_allocation_that_splits_nobody_is_kept():
    market = load_market("three-step-ladder")
    for outcome in expected("three-step-ladder")["all_relaxed_stable"]:
        shares = [Share("resident", *placement, 1) for placement in outcome.items()]
        assert round_allocation(market, shares) == outcome


def test_an_allocation_that_is_not_stable_is_refused_with_the_reasons():
    market = load_market("rounding-full-hospital")
    with pytest.raises(InputError) as error:
        round_allocation(market, [Share("resident", "ana", "north", 2)])
    assert [each.id for each in error.value.problems] == ["ana", "ben-cai"]


def test_larger_markets_round_stably_from_anywhere_on_the_way_and_in_any_order():
    for seed in range(40):
        random = Random(seed)
        market = number(contested(random, 8, random.randint(6, 20), random.choice([2, 5, 10**8])))
        graph, way = way_through(market)
        amounts = way.through(range(random.randint(0, len(way))))
        chosen = round_amounts(graph, amounts, np.array(random.sample(range(8), 8)))
        assert audit(market, market.placements(graph.hospitals_of(chosen))).stable


def test_rounding_takes_no_more_steps_for_larger_sizes(monkeypatch):
    steps, shift = [], Pointers.shift

    def counted(self, path, moved):
        steps[-1] += len(path)
        shift(self, path, moved)

    monkeypatch.setattr(Pointers, "shift", counted)
    for size in (2, 1_000_000):
        steps.append(0)
        market = Market(
            hospitals=[Hospital(id=each, capacity=size // 2, ranking=["r"]) for each in "xy"],
            residents=[Resident(id="r", size=size, ranking=["x", "y"])],
        )
        assert round_allocation(market, allocate(market).shares) == {"r": "x"}
    assert 0 < steps[1] == steps[0]


def test_the_rotations_lead_from_the_hospitals_optimum_to_the_residents():
    for seed in range(60):
        random = Random(seed)
        graph, way = way_through(contested(random, 8, 16, random.choice([1, 3, 10**8])))
        assert np.array_equal(way.through(range(len(way))), stable_allocation(graph, "residents"))


def test_a_selection_of_rotations_is_stable_just_if_it_holds_what_they_come_after():
    verdicts = set()
    for seed in range(40):
        market = contested(Random(seed), 5, 6, 1 + seed % 2)
        _, way = way_through(market)
        rules = Definition(market)
        for count in range(4):
            for chosen in combinations(range(min(len(way), 7)), count):
                amounts = way.through(chosen)
                by_id = dict(zip(rules.rank, amounts.tolist(), strict=True))
                stable = amounts.min() >= 0 and not rules.blocking(by_id)
                closed = all(way.after[each] <= set(chosen) for each in chosen)
                assert stable == closed
                verdicts.add(closed)
    assert verdicts == {True, False}
