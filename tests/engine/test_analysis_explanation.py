import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.engine.analysis import explain
from app.engine.errors import InputError
from app.engine.market import Couple, Hospital, Market, Resident
from app.engine.outcome import Result
from app.engine.solving import solve
from tests.engine import oracle
from tests.engine.strategies import any_placements, paired_markets, relaxed_markets
from tests.markets import expected, load_market


def unexplained(market, result):
    """The (members, row) that have no obstacle, having checked that every better row is listed."""
    found = set()
    for unit in oracle.units(market):
        for member in unit.members:
            missed = explain(market, result, member).missed
            assert [tuple(each.hospitals) for each in missed] == unit.preferred(result.placements)
            found |= {(unit.members, tuple(e.hospitals)) for e in missed if not e.obstacles}
    return found


@settings(max_examples=150)
@given(relaxed_markets(), st.data())
def test_a_better_choice_has_an_obstacle_unless_it_is_a_relaxed_blocking_pair(market, data):
    placements = data.draw(any_placements(market))
    blocking = set(oracle.relaxed_blocking_pairs(market, placements))
    assert unexplained(market, Result("balanced", placements, {}, False)) == blocking


@settings(max_examples=150)
@given(paired_markets(), st.data())
def test_a_better_row_has_an_obstacle_unless_it_blocks_at_the_raised_capacities(market, data):
    placements = data.draw(any_placements(market))
    added = oracle.overcapacity(market, placements)
    blocking = set(oracle.classical_blocking_pairs(market, placements, added))
    assert unexplained(market, Result("roth-peranson", placements, added, False)) == blocking


def test_each_choice_above_the_placement_gets_its_own_reason():
    hospitals = [
        Hospital(id="neither", capacity=2),
        Hospital(id="half", capacity=2, ranking=["ben"]),
        Hospital(id="closed", capacity=0, ranking=["ben", "cai"]),
        Hospital(id="full", capacity=1, ranking=["ben", "ana", "cai"]),
        Hospital(id="home", capacity=2, ranking=["ben", "cai"]),
        Hospital(id="below", capacity=2),
    ]
    market = Market(
        hospitals=hospitals,
        residents=[Resident(id="ana", ranking=["full"]), Resident(id="ben"), Resident(id="cai")],
        couples=[Couple(id="both", members=("ben", "cai"), ranking=[h.id for h in hospitals])],
    )
    ben, cai = (explain(market, solve(market), each) for each in ("ben", "cai"))
    assert (ben.hospital, ben.choice, ben.couple, ben.partner) == ("home", 5, "both", "cai")
    assert [(o.kind, o.rank, o.filled_to_rank) for e in ben.missed for o in e.obstacles] == [
        ("not-ranked", None, None),
        ("partner-not-ranked", None, None),
        ("no-seats", 2, None),
        ("filled", 3, 2),
    ]
    assert ben.missed[3].reason == (
        "'full' filled its 1 seat down to rank 2, and ranks the lower partner, 'cai', at 3."
    )
    assert cai.missed[1].obstacles[0].kind == "not-ranked"


def test_a_paired_row_names_the_partner_whose_hospital_was_full():
    [placements] = expected("pairs-no-match-row")["all_classically_stable"]
    result = Result("roth-peranson", placements, {}, True)
    explanation = explain(load_market("pairs-no-match-row"), result, "cai")
    [[obstacle]] = [each.obstacles for each in explanation.missed]
    assert (explanation.hospital, explanation.choice) == (None, 2)
    assert "'north' for 'ben' with no match for 'cai'" in explanation.summary
    assert (obstacle.kind, obstacle.hospital, obstacle.residents) == ("filled", "south", ["cai"])


def test_classically_a_couple_can_be_passed_over_for_want_of_a_second_seat():
    placements = {"ana": "north", "ben": None, "cai": None, "dev": "north"}
    result = Result("roth-peranson", placements, {}, True)
    [missed] = explain(load_market("couple-takes-last-seat"), result, "ben").missed
    assert [each.kind for each in missed.obstacles] == ["one-seat-short"]


def test_an_unknown_resident_is_refused():
    market = load_market("couple-takes-last-seat")
    with pytest.raises(InputError, match="'ben-cai' is not a resident"):
        explain(market, solve(market), "ben-cai")
