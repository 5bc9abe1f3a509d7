import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from app.engine.analysis import (
    ChoiceShare,
    CoupleMatchRate,
    InputChange,
    MatchRate,
    OvercapacityCause,
    choices,
    compare,
    explain,
    hospital_loads,
    statistics,
)
from app.engine.changes import what_if
from app.engine.errors import InputError
from app.engine.market import Couple, Hospital, Market, Resident, as_pair
from app.engine.outcome import Result
from app.engine.solving import solve
from tests.engine import oracle
from tests.engine.strategies import any_placements, paired_markets, relaxed_markets, shuffled
from tests.markets import expected, load_market


def as_result(market, placements, algorithm="roth-peranson"):
    return Result(algorithm, placements, oracle.overcapacity(market, placements), True)


def half_matched_couple():
    market = load_market("pairs-no-match-row")
    return market, as_result(market, expected("pairs-no-match-row")["all_classically_stable"][0])


def one_hospital(capacity, ranking):
    return Market(
        hospitals=[Hospital(id="north", capacity=capacity, ranking=ranking)],
        residents=[Resident(id=each, ranking=["north"]) for each in ("ana", "ben", "cai", "dev")],
        couples=[Couple(id="ben-cai", members=("ben", "cai"), ranking=["north"])],
    )


@given(st.one_of(relaxed_markets(), paired_markets()), st.data())
def test_loads_and_choices_follow_the_definitions_for_any_placements(market, data):
    placements = data.draw(any_placements(market))
    loads = hospital_loads(market, placements)
    assert {each.id: each.load for each in loads} == oracle.loads(market, placements)
    assert all(each.load == each.capacity + each.overcapacity - each.unfilled for each in loads)
    assert not any(each.overcapacity and each.unfilled for each in loads)
    ranks = choices(market, placements)
    for unit in oracle.units(market):
        rank = unit.position(placements) + 1 if unit.placement(placements) in unit.rows else None
        assert {ranks[member] for member in unit.members} == {rank}


@given(relaxed_markets())
def test_in_a_relaxed_stable_outcome_the_lowest_unit_causes_any_overcapacity(market):
    for placements in oracle.all_relaxed_stable(market):
        for hospital, load in zip(
            market.hospitals, hospital_loads(market, placements), strict=True
        ):
            if load.overcapacity:
                *_, lowest = oracle.units_at(market, placements, hospital)[-1]
                assert load.caused_by.residents == lowest
                assert load.caused_by.kind == ("couple" if len(lowest) == 2 else "resident")
            else:
                assert load.caused_by is None


@pytest.mark.parametrize(
    ("capacity", "cause"),
    [(1, None), (2, OvercapacityCause("couple", "ben-cai", ["ben", "cai"])), (3, None)],
)
def test_a_couple_is_blamed_only_if_the_capacity_runs_out_inside_it(capacity, cause):
    everybody = ["ana", "ben", "cai", "dev"]
    [load] = hospital_loads(one_hospital(capacity, everybody), dict.fromkeys(everybody, "north"))
    assert (load.overcapacity, load.caused_by) == (4 - capacity, cause)


def test_a_partner_whom_a_row_leaves_out_is_unmatched_in_the_statistics():
    figures = statistics(*half_matched_couple())
    assert figures.residents == MatchRate(total=4, matched=2, unmatched=2, rate=0.5)
    assert figures.singles == MatchRate(total=2, matched=1, unmatched=1, rate=0.5)
    assert figures.couples == CoupleMatchRate(1, matched=0, half_matched=1, unmatched=0, rate=0)
    assert figures.choices == [ChoiceShare(1, 1, 0, 1, 0.25), ChoiceShare(2, 0, 1, 1, 0.25)]


@given(relaxed_markets())
def test_statistics_account_for_every_resident_and_seat(market):
    result = solve(market, "resident-optimal")
    figures = statistics(market, result)
    assert figures.residents.matched == figures.singles.matched + 2 * figures.couples.matched
    assert figures.residents.matched == sum(each.residents for each in figures.choices)
    assert figures.overcapacity == sum(result.overcapacity.values())
    assert figures.filled_seats + figures.unfilled_seats == sum(oracle.capacities(market).values())
    placed = sum(oracle.loads(market, result.placements).values())
    assert figures.filled_seats + figures.overcapacity == placed


def test_an_empty_market_has_no_match_rate():
    market = Market(hospitals=[], residents=[])
    figures = statistics(market, solve(market))
    assert (figures.residents.rate, figures.couples.rate, figures.choices) == (None, None, [])


@pytest.mark.parametrize(
    "question",
    [
        statistics,
        lambda market, result: explain(market, result, "ana"),
        lambda market, result: compare(market, solve(market), market, result),
    ],
)
def test_a_result_of_another_market_is_refused_with_every_misfit(question):
    placements = {"ana": "east", "ben": None, "cai": None, "zoe": None}
    with pytest.raises(InputError) as refusal:
        question(one_hospital(1, []), Result("balanced", placements, {}, True))
    assert {each.id for each in refusal.value.problems} == {"dev", "zoe", "east"}


@given(relaxed_markets())
def test_whoever_moves_from_the_hospitals_optimum_to_the_residents_gains(market):
    worst, best = solve(market), solve(market, "resident-optimal")
    movers = sorted(each for each, at in best.placements.items() if at != worst.placements[each])
    up, down = compare(market, worst, market, best), compare(market, best, market, worst)
    assert [move.resident for move in up.moves] == movers
    assert (up.gained, up.lost, down.gained, down.lost) == (len(movers), 0, 0, len(movers))
    was, now = oracle.loads(market, worst.placements), oracle.loads(market, best.placements)
    assert {each.id: (each.before_load, each.after_load) for each in up.load_changes} == {
        each: (was[each], now[each]) for each in was if was[each] != now[each]
    }


@given(paired_markets(), st.data())
def test_order_and_spelling_are_no_difference_of_input(market, data):
    other = data.draw(shuffled(market))
    other.couples = [replace(c, ranking=list(map(as_pair, c.ranking))) for c in other.couples]
    result = as_result(market, data.draw(any_placements(market)))
    comparison = compare(market, result, other, result)
    assert comparison.same_input
    assert comparison.summary == "Nobody moves. The inputs are the same."


def test_a_comparison_says_how_the_inputs_differ():
    market = load_market("couple-takes-last-seat")
    trial = what_if(market, capacities={"north": 4}, withdrawn_residents=["cai"])
    comparison = compare(market, solve(market), trial, solve(trial))
    assert not comparison.same_input
    assert comparison.input_changes == [
        InputChange("hospital", "north", "changed", ["capacity"]),
        InputChange("resident", "cai", "removed", []),
        InputChange("couple", "ben-cai", "removed", []),
    ]
    assert (comparison.before_overcapacity, comparison.after_overcapacity) == (1, 0)
    assert {move.resident: move.effect for move in comparison.moves}["dev"] == "gains"


def test_losing_a_withdrawn_hospital_is_judged_by_the_list_that_ranked_it():
    market = load_market("couple-takes-last-seat")
    trial = what_if(market, withdrawn_hospitals=["north"])
    comparison = compare(market, solve(market), trial, solve(trial))
    assert (comparison.moved, comparison.lost) == (3, 3)
    assert [(each.before_load, each.after_load) for each in comparison.load_changes] == [(3, 0)]


def test_a_move_that_the_two_lists_judge_differently_is_unclear():
    hospitals = [Hospital(id=each, capacity=1, ranking=["ana"]) for each in "xy"]
    first = Market(hospitals=hospitals, residents=[Resident(id="ana", ranking=["x", "y"])])
    second = Market(hospitals=hospitals, residents=[Resident(id="ana", ranking=["y", "x"])])
    [move] = compare(first, solve(first), second, solve(second)).moves
    assert compare(first, solve(first), second, solve(second)).input_changes == [
        InputChange("resident", "ana", "changed", ["ranking"])
    ]
    assert (move.before_choice, move.after_choice, move.effect) == (1, 1, "unclear")


def test_a_partner_is_judged_by_the_couples_row():
    market, result = half_matched_couple()
    better = as_result(market, result.placements | {"cai": "south", "dev": None})
    moves = compare(market, result, market, better).moves
    assert [(each.resident, each.effect) for each in moves] == [("cai", "gains"), ("dev", "loses")]
