from itertools import combinations
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from app.engine.generator import generate
from app.engine.market import Hospital, Market, Resident
from app.engine.solvers.closure import cheapest_closure
from app.engine.solving import solve
from tests.engine import oracle
from tests.engine.allocations import Definition, contested, ladder, side_by_side
from tests.engine.strategies import relaxed_markets, shuffled
from tests.markets import RELAXED_CASES, expected, load_market


def choices(market, placements):
    """The positions, from 0, that the residents get on their own lists."""
    return {each.ranking.index(placements[each.id]) for each in market.residents}


def in_the_middle(market, placements):
    length = len(market.hospitals)
    return choices(market, placements) in ({(length - 1) // 2}, {length // 2})


def measure(market):
    """The documented measure of unfairness, written out on ids."""
    rules, hospitals = Definition(market), market.hospitals
    members = {("couple", each.id): each.members for each in market.couples}
    worst, best = (solve(market, f"{side}-optimal").placements for side in ("hospital", "resident"))

    def edge_of(unit, placements):
        return (*unit, placements[members.get(unit, unit[1:])[0]])

    held = {e: size for u, size in rules.size.items() if (e := edge_of(u, best))[2]}
    shortlists = {
        unit: [
            edge
            for index, edge in enumerate(edges)
            if index <= oracle.position(edges, edge_of(unit, worst))
            and rules.held_by_hospital(held, edge) - held.get(edge, 0) < rules.capacity[edge[2]]
        ]
        for unit, edges in rules.edges.items()
        if edge_of(unit, worst) != edge_of(unit, best)
    }

    def regret(hospital, rank):
        ahead = [e for edges in shortlists.values() for e in edges if e[2] == hospital]
        places = sum(edge_of(unit, worst)[2] == hospital for unit in shortlists)
        return sum(rules.rank[edge] < rank for edge in ahead) // max(places, 1)

    def unfairness(placements):
        total = 0
        for unit, edges in shortlists.items():
            edge = edge_of(unit, placements)
            own = edges.index(edge) if edge[2] else len(edges)
            theirs = regret(edge[2], rules.rank[edge]) if edge[2] else 0
            total += rules.size[unit] * (own**2 + theirs**2)
        before, now = oracle.loads(market, worst), oracle.loads(market, placements)
        for each in hospitals:
            lost = max(min(each.capacity, before[each.id]) - now[each.id], 0)
            total += lost * regret(each.id, len(each.ranking)) ** 2
        return total

    return unfairness, worst, best


@pytest.mark.parametrize("name", RELAXED_CASES)
def test_each_case_gets_its_balanced_answer_or_else_a_stable_one(name):
    answers = expected(name)
    allowed = [answers["balanced"]] if "balanced" in answers else answers["all_relaxed_stable"]
    assert solve(load_market(name), "balanced").placements in allowed


@settings(max_examples=150)
@given(relaxed_markets(), st.data())
def test_the_outcome_is_stable_in_any_order_and_as_fair_as_either_extreme(market, data):
    placements = solve(market, "balanced").placements
    unfairness, worst, best = measure(market)
    assert oracle.is_relaxed_stable(market, placements)
    assert unfairness(placements) <= min(unfairness(worst), unfairness(best))
    assert solve(data.draw(shuffled(market)), "balanced").placements == placements


def test_with_singles_alone_no_stable_outcome_is_fairer():
    between = 0
    for seed in range(25):
        market = contested(Random(seed), *[(5, 5), (3, 6)][seed % 2])
        unfairness, worst, best = measure(market)
        placements = solve(market, "balanced").placements
        stable = [
            {resident: hospital for _, resident, hospital in amounts}
            for amounts in Definition(market).all_stable()
        ]
        assert unfairness(placements) == min(map(unfairness, stable))
        between += unfairness(placements) < min(unfairness(worst), unfairness(best))
    assert between >= 5


def test_larger_markets_are_stable_and_do_not_depend_on_the_order():
    for seed in range(40):
        random = Random(seed)
        market = contested(random, 10, random.randint(8, 25), random.choice([1, 2, 4, 10**8]))
        result = solve(market, "balanced")
        assert result.stable
        random.shuffle(market.hospitals)
        random.shuffle(market.residents)
        assert solve(market, "balanced") == result


@pytest.mark.parametrize("length", [*range(1, 13), 37, 200, 301])
def test_a_ladder_of_any_length_lands_in_the_middle(length):
    market = ladder(length)
    assert in_the_middle(market, solve(market, "balanced").placements)


@pytest.mark.parametrize("length", [3, 6, 23])
@pytest.mark.parametrize("capacity", [1, 2])
def test_a_ladder_of_couples_lands_in_the_middle_even_over_capacity(length, capacity):
    market = ladder(length, couples=True)
    for hospital in market.hospitals:
        hospital.capacity = capacity
    assert in_the_middle(market, solve(market, "balanced").placements)


@pytest.mark.parametrize(("length", "middle"), [(3, {1}), (6, {2, 3}), (23, {11})])
def test_a_ladder_of_large_hospitals_lands_in_the_middle_even_between_two_steps(length, middle):
    market = ladder(length, seats=4)
    assert choices(market, solve(market, "balanced").placements) == middle


@pytest.mark.parametrize("length", [3, 8, 41])
def test_a_ladder_with_one_large_unit_lands_in_the_middle(length):
    market = ladder(length)
    market.residents[0].size = 2
    assert in_the_middle(market, solve(market, "balanced").placements)


def test_a_ladder_of_the_largest_sizes_lands_in_the_middle():
    market = ladder(15)
    for hospital, resident in zip(market.hospitals, market.residents, strict=True):
        hospital.capacity = resident.size = 10**9
    assert in_the_middle(market, solve(market, "balanced").placements)


def test_ladders_beside_a_synthetic_market_each_land_in_their_own_middle():
    ladders = [ladder(n, f"L{n}", couples=n % 3 == 0) for n in (2, 3, 4, 5, 9, 14, 27, 61)]
    result = solve(side_by_side(generate(residents=1000, seed=1), *ladders), "balanced")
    assert result.stable
    assert all(in_the_middle(each, result.placements) for each in ladders)


def test_ranks_that_cannot_matter_do_not_move_the_middle():
    plain = ladder(7)
    stars = [Resident(id=f"star{n}", ranking=["top", "h0", "h1"]) for n in range(20)]
    names = [each.id for each in stars]
    market = Market(
        hospitals=[
            Hospital(id="top", capacity=20, ranking=names),
            *(replace(each, ranking=names + each.ranking) for each in plain.hospitals),
        ],
        residents=stars + plain.residents,
    )
    assert in_the_middle(plain, solve(market, "balanced").placements)


def test_the_outcome_is_relaxed_stable_where_seats_are_short():
    for seed in range(150):
        random = Random(seed)
        market = contested(random, 4, random.randint(5, 9), 3)
        for hospital in market.hospitals:
            hospital.capacity = max(1, hospital.capacity - random.randint(0, 2))
        assert oracle.is_relaxed_stable(market, solve(market, "balanced").placements)


def test_ties_are_shared_between_the_two_sides():
    ladders = [ladder(2, f"L{n}") for n in range(6)]
    placements = solve(side_by_side(*ladders), "balanced").placements
    assert sum(choices(each, placements) == {0} for each in ladders) == 3


def test_the_cheapest_closure_is_the_smallest_of_least_cost():
    for seed in range(300):
        random = Random(seed)
        items = range(random.randint(0, 9))
        cost = [random.randint(-6, 6) for _ in items]
        needs = [{other for other in range(item) if random.random() < 0.3} for item in items]
        closed = [
            list(chosen)
            for count in range(len(items) + 1)
            for chosen in combinations(items, count)
            if all(needs[item] <= set(chosen) for item in chosen)
        ]
        assert cheapest_closure(cost, needs) == min(closed, key=lambda c: sum(cost[i] for i in c))
