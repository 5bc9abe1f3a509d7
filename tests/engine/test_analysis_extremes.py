import pytest
from hypothesis import given, settings

from app.engine.analysis import bounds, feasibility
from app.engine.errors import InputError
from app.engine.market import Hospital, Market, Resident
from tests.engine import oracle
from tests.engine.strategies import relaxed_markets
from tests.markets import RELAXED_CASES, expected, load_market


def how_often(facts):
    return "always" if all(facts) else "sometimes" if any(facts) else "never"


def check_bounds(market, outcomes):
    found = bounds(market)
    by_members = {tuple(unit.residents): unit for unit in found.units}
    assert len(by_members) == len(oracle.units(market))
    for unit in oracle.units(market):
        stated, one = by_members[unit.members], unit.members[0]
        best, worst = min(outcomes, key=unit.position), max(outcomes, key=unit.position)
        assert (stated.best, stated.worst) == (best[one], worst[one])
        assert stated.best_choice == (best[one] and unit.position(best) + 1)
        assert stated.worst_choice == (worst[one] and unit.position(worst) + 1)
        assert stated.matched == how_often([each[one] for each in outcomes])
    loads = [oracle.loads(market, each) for each in outcomes]
    for hospital in found.hospitals:
        assert hospital.full == how_often(
            [each[hospital.id] >= hospital.capacity for each in loads]
        )
        if hospital.full == "never":
            assert hospital.hospital_optimal_load == max(each[hospital.id] for each in loads)
    places = [{each[resident.id] for each in outcomes} for resident in market.residents]
    assert found.undecided == sum(len(each) > 1 for each in places)
    assert found.always_matched == sum(None not in each for each in places)
    assert found.never_matched == places.count({None})
    assert found.always_matched + found.sometimes_matched + found.never_matched == len(places)
    assert found.always_full + found.sometimes_full + found.never_full == len(market.hospitals)


@settings(max_examples=250)
@given(relaxed_markets())
def test_bounds_are_exactly_those_of_the_enumerated_outcomes(market):
    check_bounds(market, oracle.all_relaxed_stable(market))


@pytest.mark.parametrize("name", RELAXED_CASES)
def test_bounds_hold_in_the_worked_cases(name):
    check_bounds(load_market(name), expected(name)["all_relaxed_stable"])


@given(relaxed_markets())
def test_no_enumerated_outcome_needs_fewer_extra_seats(market):
    outcomes = oracle.all_relaxed_stable(market)
    excesses = [oracle.overcapacity(market, each) for each in outcomes]
    found = feasibility(market)
    assert found.fits == ({} in excesses)
    assert found.extra_seats == min(sum(each.values()) for each in excesses)
    assert {each.id: each.overcapacity for each in found.hospitals} in excesses
    assert found.unmatched == max(list(each.values()).count(None) for each in outcomes)
    assert found.never_matched == min(list(each.values()).count(None) for each in outcomes)


def test_a_need_for_extra_seats_is_not_claimed_of_classical_stability():
    market = load_market("couple-takes-last-seat")
    assert oracle.all_classically_stable(market)
    summary = feasibility(market).summary
    assert "No relaxed stable outcome fits" in summary
    assert "1 of 4 residents unmatched" in summary
    assert "roth-peranson" in summary


def test_an_algorithm_that_would_refuse_the_market_is_not_suggested():
    market = Market(
        hospitals=[Hospital(id="north", capacity=1, ranking=["team"])],
        residents=[Resident(id="team", size=3, ranking=["north"])],
    )
    found = feasibility(market)
    assert found.extra_seats == 2
    assert "roth-peranson" not in found.summary


@pytest.mark.parametrize("question", [bounds, feasibility])
def test_the_relaxed_theorems_are_not_applied_to_paired_lists(question):
    with pytest.raises(InputError, match=r"ben-cai.*roth-peranson"):
        question(load_market("pairs-no-match-row"))
