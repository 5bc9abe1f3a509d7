"""The two extreme solvers, on markets whose answers are known."""

import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from app.engine.errors import InputError
from app.engine.market import Couple, Hospital, Market, Resident
from app.engine.solving import solve
from tests.engine import oracle
from tests.engine.strategies import relaxed_markets, shuffled
from tests.markets import PAIRED_CASES, RELAXED_CASES, expected, load_market

extremes = pytest.mark.parametrize("algorithm", ["hospital-optimal", "resident-optimal"])


@extremes
@pytest.mark.parametrize("name", RELAXED_CASES)
def test_each_case_has_its_known_extremes(name, algorithm):
    result = solve(load_market(name), algorithm)
    assert result.placements == expected(name)[algorithm]
    assert result.stable


@pytest.mark.parametrize("name", RELAXED_CASES)
def test_the_default_algorithm_has_each_cases_least_overcapacity(name):
    assert solve(load_market(name)).overcapacity == expected(name)["least_overcapacity"]


@extremes
@pytest.mark.parametrize("name", ["nrmp-example", "wpi-2017"])
def test_each_public_market_has_its_known_extremes(public, name, algorithm):
    result = solve(load_market(name, public), algorithm)
    assert result.placements == expected(name, public)[algorithm]
    assert result.stable


@extremes
@given(market=relaxed_markets(), data=st.data())
def test_the_order_of_the_input_changes_no_outcome(algorithm, market, data):
    assert solve(data.draw(shuffled(market)), algorithm) == solve(market, algorithm)


@extremes
@given(market=relaxed_markets())
def test_neither_the_order_of_partners_nor_their_own_lists_change_an_outcome(algorithm, market):
    coupled = {member for couple in market.couples for member in couple.members}
    respelt = Market(
        hospitals=market.hospitals,
        residents=[replace(r, ranking=[]) if r.id in coupled else r for r in market.residents],
        couples=[
            replace(each, members=each.members[::-1], ranking=[(row, row) for row in each.ranking])
            for each in market.couples
        ],
    )
    assert solve(respelt, algorithm) == solve(market, algorithm)


@extremes
@given(market=relaxed_markets())
def test_a_result_names_every_resident_and_only_overfilled_hospitals(algorithm, market):
    result = solve(market, algorithm)
    assert list(result.placements) == [resident.id for resident in market.residents]
    assert result.overcapacity == oracle.overcapacity(market, result.placements)


def chain(length):
    """Two sides' lists, on which the last proposer pushes every other one step along."""
    proposers = {f"p{n}": [f"t{n}", f"t{n + 1}"] for n in range(length)} | {"late": ["t0"]}
    takers = {f"t{n}": [f"p{n - 1}" if n else "late", f"p{n}"] for n in range(length)}
    return proposers, takers | {f"t{length}": [f"p{length - 1}"]}


@extremes
def test_a_displacement_chain_may_be_longer_than_the_recursion_limit(algorithm):
    length = 5 * sys.getrecursionlimit()
    residents, hospitals = chain(length)
    pairs = [("late", "t0"), *((f"p{n}", f"t{n + 1}") for n in range(length))]
    if algorithm == "hospital-optimal":
        residents, hospitals, pairs = hospitals, residents, [pair[::-1] for pair in pairs]
    market = Market(
        hospitals=[Hospital(id=each, capacity=1, ranking=hospitals[each]) for each in hospitals],
        residents=[Resident(id=each, ranking=residents[each]) for each in residents],
    )
    result = solve(market, algorithm)
    assert result.stable
    assert result.placements == dict(pairs)


@extremes
def test_the_greatest_sizes_are_counted_exactly(algorithm):
    huge = 10**9
    market = Market(
        hospitals=[Hospital(id="north", capacity=huge, ranking=["ana", "ben", "cai", "dev"])],
        residents=[
            Resident(id="ana", size=huge - 1, ranking=["north"]),
            Resident(id="ben", size=huge),
            Resident(id="cai", size=huge),
            Resident(id="dev", ranking=["north"]),
        ],
        couples=[Couple(id="ben-cai", members=("ben", "cai"), ranking=["north"])],
    )
    result = solve(market, algorithm)
    assert (result.stable, result.overcapacity) == (True, {"north": 2 * huge - 1})
    assert result.placements["dev"] is None


@extremes
def test_an_empty_market_has_an_empty_stable_outcome(algorithm):
    result = solve(Market(hospitals=[], residents=[]), algorithm)
    assert (result.placements, result.overcapacity, result.stable) == ({}, {}, True)


@extremes
@pytest.mark.parametrize("name", PAIRED_CASES)
def test_a_row_that_splits_a_couple_is_refused_with_the_remedy(name, algorithm):
    with pytest.raises(InputError, match="roth-peranson") as raised:
        solve(load_market(name), algorithm)
    assert [(p.id, p.place) for p in raised.value.problems] == [
        ("ben-cai", "couple 'ben-cai', rank 1")
    ]


def test_an_unknown_algorithm_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"'fastest' is not one of hospital-optimal"):
        solve(load_market("paper-fig1"), "fastest")
