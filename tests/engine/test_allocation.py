from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.engine.allocation import Share, allocate, check_allocation
from app.engine.errors import InputError
from app.engine.generator import generate
from app.engine.market import Hospital, Market, Resident
from app.engine.solvers.fractional import Proposals
from tests.engine.allocations import Definition, as_dict, as_shares, contested
from tests.engine.strategies import relaxed_markets, shuffled
from tests.markets import load_market

SIDES = ["hospitals", "residents"]


def some_edge_capacities(market, random):
    rules, share = Definition(market), random.choice([0, 0.3, 0.8])
    return [
        Share(*edge, random.randint(0, rules.size[edge[:2]] + 1))
        for edge in rules.rank
        if random.random() < share
    ]


def test_the_papers_first_figure_splits_its_large_job():
    allocation = allocate(load_market("paper-fig1"))
    assert allocation.optimal_for == "hospitals"
    assert allocation.shares == [Share("resident", "j2", "m1", 1), Share("resident", "j2", "m2", 1)]
    assert allocation.stable


@settings(max_examples=120)
@given(relaxed_markets(), st.integers(0, 2**32))
def test_each_side_gets_its_best_of_all_stable_allocations(market, seed):
    limits = some_edge_capacities(market, Random(seed))
    rules = Definition(market, limits)
    stable = rules.all_stable()
    for side, held in (("hospitals", rules.held_by_hospital), ("residents", rules.held_by_unit)):
        allocation = allocate(market, side, edge_capacities=limits)
        best = as_dict(allocation.shares)
        assert allocation.stable
        assert best in stable
        assert all(held(best, edge) >= held(each, edge) for each in stable for edge in rules.rank)


@pytest.mark.parametrize("side", SIDES)
def test_larger_markets_with_huge_sizes_are_allocated_stably(side):
    for seed in range(30):
        random = Random(seed)
        market = contested(random, 8, 14, random.choice([5, 10**8]))
        limits = some_edge_capacities(market, random)
        rules = Definition(market, limits)
        amounts = as_dict(allocate(market, side, edge_capacities=limits).shares)
        assert rules.is_feasible(amounts)
        assert not rules.blocking(amounts)


@settings(max_examples=40)
@given(relaxed_markets(), st.sampled_from(SIDES), st.data())
def test_the_order_of_the_input_does_not_change_an_allocation(market, side, data):
    assert allocate(data.draw(shuffled(market)), side) == allocate(market, side)


def test_both_optima_of_a_synthetic_market_place_the_same_total():
    market = generate(residents=2000, seed=3)
    first, second = (allocate(market, side) for side in SIDES)
    assert first.stable and second.stable
    assert sum(s.amount for s in first.shares) == sum(s.amount for s in second.shares) > 0


def two_sided(side, proposers, receivers):
    """A market from {id: (amount, ranking)}, with `side` as the proposers."""
    hospitals, residents = (proposers, receivers) if side == "hospitals" else (receivers, proposers)
    return Market(
        hospitals=[Hospital(id=k, capacity=n, ranking=r) for k, (n, r) in hospitals.items()],
        residents=[Resident(id=k, size=n, ranking=r) for k, (n, r) in residents.items()],
    )


def ping_pong(side, size, length):
    """One seat too many, which plain Gale-Shapley passes round the ring `size` times."""
    a, b = [f"a{n}" for n in range(length)], [f"b{n}" for n in range(length)]
    proposers = {a[n]: (size + (n == 0), [b[n - 1], b[n]]) for n in range(length)}
    receivers = {b[n]: (size, [a[n], a[(n + 1) % length]]) for n in range(length)}
    return two_sided(side, proposers, receivers)


def trickle(side, size, length):
    """Many small proposers, each of whom pushes one seat down a long chain of large ones."""
    small = [f"s{n}" for n in range(length)]
    proposers = {f"a{n}": (size, [f"b{n}", f"b{n + 1}"]) for n in range(length)}
    receivers = {f"b{n}": (size, [f"a{n - 1}", f"a{n}"]) for n in range(1, length)}
    receivers |= {"b0": (size, [*small, "a0"]), f"b{length}": (size, [f"a{length - 1}"])}
    return two_sided(side, proposers | {each: (1, ["b0"]) for each in small}, receivers)


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("length", [2, 7, 1500])
@pytest.mark.parametrize("hard_market", [ping_pong, trickle])
def test_a_size_of_a_million_takes_no_more_steps_than_a_size_of_two(
    hard_market, length, side, monkeypatch
):
    steps, next_step = [], Proposals.next_step

    def counted(self, proposer):
        steps[-1] += 1
        assert steps[-1] <= 10 * length
        return next_step(self, proposer)

    monkeypatch.setattr(Proposals, "next_step", counted)
    for size in (2, 1_000_000):
        steps.append(0)
        assert allocate(hard_market(side, size, length), side).stable
    assert 0 < steps[1] <= steps[0]


def test_an_unknown_side_is_refused():
    with pytest.raises(InputError, match="'jobs' is not one of hospitals, residents"):
        allocate(load_market("paper-fig1"), "jobs")


def test_paired_lists_are_refused():
    market = load_market("pairs-no-match-row")
    with pytest.raises(InputError, match="roth-peranson"):
        allocate(market)
    with pytest.raises(InputError, match="roth-peranson"):
        check_allocation(market, [])


def test_every_bad_edge_capacity_is_named():
    limits = [
        Share("resident", "ana", "north", 10**30),
        Share("resident", "ana", "north", 1),
        Share("resident", "ben", "north", 1),
        Share("couple", "ben-cai", "south", 1),
        Share("couple", "ben-cai", "north", -1),
        Share("couple", "ben-cai", "north", 0.5),
    ]
    market = load_market("rounding-full-hospital")
    assert allocate(market, edge_capacities=limits[:1]) == allocate(market)
    with pytest.raises(InputError) as error:
        allocate(market, edge_capacities=limits)
    assert [each.place for each in error.value.problems] == [
        f"edge_capacities[{index}]" for index in range(1, 6)
    ]
    assert "name the couple" in error.value.problems[1].message


@settings(max_examples=120)
@given(relaxed_markets(), st.integers(0, 2**32))
def test_the_check_judges_spoiled_allocations_as_the_definition_does(market, seed):
    random = Random(seed)
    limits = some_edge_capacities(market, random)
    rules = Definition(market, limits)
    stable = as_dict(allocate(market, random.choice(SIDES), edge_capacities=limits).shares)
    for edge in rules.rank:
        spoiled = stable | {edge: abs(stable.get(edge, 0) + random.choice([-1, 1]))}
        report = check_allocation(market, as_shares(spoiled), edge_capacities=limits)
        assert not report.stable
        assert {(b.kind, b.id, b.hospital) for b in report.blocking_edges} == rules.blocking(
            spoiled
        )
        assert (not report.violations) == rules.is_feasible(spoiled)


def test_a_blocking_edge_gives_its_figures():
    shares = [Share("couple", "ben-cai", "north", 1), Share("resident", "ana", "north", 1)]
    (edge,) = check_allocation(load_market("rounding-full-hospital"), shares).blocking_edges
    assert edge.reason == (
        "couple 'ben-cai' has only 1 of its size 2 at hospital 'north' or better, and that "
        "hospital fills only 1 of its capacity 2 with this couple or better"
    )


@pytest.mark.parametrize(
    ("extra", "kinds"),
    [
        (Share("resident", "nobody", "m1", 1), {"unknown-id"}),
        (Share("resident", "j1", "nowhere", 1), {"unknown-id"}),
        (Share("resident", "j1", "m1", -1), {"bad-amount"}),
        (Share("resident", "j2", "m1", 1), {"given-twice"}),
        (Share("resident", "j1", "m2", 1), {"not-ranked"}),
        (Share("resident", "j1", "m1", 1), {"over-capacity"}),
        (Share("resident", "j1", "m1", 2), {"over-capacity", "over-size", "over-edge-capacity"}),
    ],
)
def test_the_check_names_each_kind_of_violation(extra, kinds):
    market = load_market("paper-fig1")
    limits = [Share("resident", "j1", "m1", 1)]
    report = check_allocation(market, [*allocate(market).shares, extra], edge_capacities=limits)
    assert not report.stable
    assert {each.kind for each in report.violations} == kinds
