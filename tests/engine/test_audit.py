"""What the audit says about particular outcomes, and what it refuses to judge."""

import pytest

from app.engine.auditing import audit
from app.engine.errors import InputError
from app.engine.market import Couple, Hospital, Market, Resident
from app.engine.outcome import BlockingPair, Violation
from tests.markets import RELAXED_CASES, expected, load_market

LAST_SEAT = load_market("couple-takes-last-seat")
ONE_OVER = {"ana": "north", "ben": "north", "cai": "north", "dev": None}
PAIRED = load_market("pairs-vacated-seat")


def refusals(market, placements, **options):
    with pytest.raises(InputError) as raised:
        audit(market, placements, **options)
    return [(problem.place, problem.id) for problem in raised.value.problems]


@pytest.mark.parametrize("name", RELAXED_CASES)
def test_every_known_stable_outcome_passes(name):
    for placements in expected(name)["all_relaxed_stable"]:
        report = audit(load_market(name), placements)
        assert (report.stable, report.blocking_pairs, report.violations) == (True, [], [])


def test_a_published_paired_outcome_passes(public):
    placements = expected("suite-try2", public)["one_classically_stable"]
    assert audit(load_market("suite-try2", public), placements, stability="classical").stable


def test_swapping_two_students_spoils_a_published_outcome(public):
    placements = expected("wpi-2017", public)["resident-optimal"]
    swapped = placements | {"s1": placements["s2"], "s2": placements["s1"]}
    report = audit(load_market("wpi-2017", public), swapped)
    assert not report.stable
    assert (["s1"], [placements["s1"]]) in [
        (pair.residents, pair.hospitals) for pair in report.blocking_pairs
    ]


def test_a_singles_blocking_pair_gives_both_sides_ranks_from_one():
    placements = {"j1": None, "j2": "m2", "j3": None}
    report = audit(load_market("paper-fig2-upper-left"), placements)
    assert [(pair.residents, pair.hospitals) for pair in report.blocking_pairs] == [
        (["j1"], ["m1"]),
        (["j2"], ["m1"]),
        (["j3"], ["m1"]),
    ]
    assert report.blocking_pairs[1].reason == (
        "'j2' prefers 'm1' (rank 1) to 'm2' (rank 2); 'm1' has 'j2' at rank 2 and fills "
        "0 of its 2 seats with people that it ranks higher"
    )


def test_a_couple_blocks_for_one_free_seat_only_in_the_relaxed_model():
    placements = {"ana": "north", "ben": None, "cai": None, "dev": "north"}
    reason = (
        "'ben' and 'cai' prefer 'north' (rank 1) to being unmatched; 'north' has the lower "
        "partner 'cai' at rank 3 and fills 1 of its 2 seats with people that it ranks higher, "
        "the couple aside"
    )
    assert audit(LAST_SEAT, placements).blocking_pairs == [
        BlockingPair(["ben", "cai"], "ben-cai", ["north", "north"], reason)
    ]
    assert audit(LAST_SEAT, placements, stability="classical").stable


def test_a_paired_row_blocks_with_a_reason_for_each_hospital():
    placements = {"ana": "north", "ben": "east", "cai": "east", "dev": None}
    pair = audit(PAIRED, placements, stability="classical").blocking_pairs[0]
    assert (pair.couple, pair.hospitals) == ("ben-cai", ["north", "south"])
    assert pair.reason == (
        "'ben' and 'cai' prefer 'north' for 'ben' with 'south' for 'cai' (rank 1) "
        "to 'east' (rank 2); "
        "'north' has 'ben' at rank 1 and fills 0 of its 1 seat with people that it ranks "
        "higher; 'south' has 'cai' at rank 2 and fills 0 of its 1 seat with people that it "
        "ranks higher"
    )


def test_a_no_match_row_can_block():
    placements = {"ana": "north", "ben": None, "cai": None, "dev": "south"}
    report = audit(load_market("pairs-no-match-row"), placements, stability="classical")
    [pair] = report.blocking_pairs
    assert pair.hospitals == ["north", None]
    assert "with no match for 'cai' (rank 2)" in pair.reason


def test_a_hospital_that_is_full_without_its_lowest_unit_is_a_violation():
    reason = (
        "'north' has a load of 4 for 2 seats, and still has no free seat without 'dev', "
        "whom it ranks lowest"
    )
    assert audit(LAST_SEAT, ONE_OVER | {"dev": "north"}).violations == [
        Violation("over-capacity", ["dev"], "north", reason)
    ]


def test_any_overcapacity_is_a_classical_violation_that_names_those_past_the_last_seat():
    assert audit(LAST_SEAT, ONE_OVER, stability="classical").violations == [
        Violation("over-capacity", ["cai"], "north", "'north' has a load of 3 for 2 seats")
    ]


def test_added_seats_raise_capacities_and_the_note_says_so():
    report = audit(LAST_SEAT, ONE_OVER, stability="classical", added_seats={"north": 1})
    assert (report.stable, report.added_seats) == (True, {"north": 1})
    assert "raised by 1 added seat at 1 hospital" in report.note


def test_an_added_seat_that_is_left_empty_can_be_claimed():
    report = audit(LAST_SEAT, ONE_OVER, stability="classical", added_seats={"north": 2})
    assert [pair.residents for pair in report.blocking_pairs] == [["dev"]]


def test_adding_no_seats_is_not_reported():
    assert audit(LAST_SEAT, ONE_OVER, added_seats={"north": 0}) == audit(LAST_SEAT, ONE_OVER)


def test_a_split_couple_is_a_relaxed_violation():
    reason = "a couple is split: 'ben' is at 'north' and 'cai' is unmatched"
    assert audit(LAST_SEAT, ONE_OVER | {"cai": None}).violations == [
        Violation("split-couple", ["ben", "cai"], None, reason)
    ]


def test_a_placement_that_is_no_row_of_the_couples_list_is_a_classical_violation():
    [fault] = audit(LAST_SEAT, ONE_OVER | {"cai": None}, stability="classical").violations
    assert (fault.kind, fault.residents) == ("not-ranked", ["ben", "cai"])
    assert "no match for 'cai', which is not a row of the couple's list" in fault.reason


def test_each_side_that_did_not_rank_a_placement_is_a_violation():
    market = Market(hospitals=[Hospital(id="north", capacity=1)], residents=[Resident(id="ana")])
    assert [fault.reason for fault in audit(market, {"ana": "north"}).violations] == [
        "'ana' is placed at 'north', which does not rank them",
        "'ana' is placed at 'north', which is not on their list",
    ]


def test_split_rows_cannot_block_in_the_relaxed_model_and_the_note_names_the_right_notion():
    placements = {"ana": "north", "ben": "east", "cai": "east", "dev": None}
    report = audit(PAIRED, placements, stability="relaxed")
    assert [pair.residents for pair in report.blocking_pairs] == [["dev"]]
    assert "1 row that would split a couple" in report.note
    assert "classical stability is the notion" in report.note


def test_a_resident_who_is_left_out_is_judged_as_unmatched_and_counted():
    report = audit(LAST_SEAT, {"ben": "north", "cai": "north"})
    assert [pair.residents for pair in report.blocking_pairs] == [["ana"]]
    assert "leave out 2 residents" in report.note
    assert "leave out" not in audit(LAST_SEAT, ONE_OVER).note


def test_every_unknown_id_is_refused_with_its_place():
    assert refusals(LAST_SEAT, {"ana": "west", "eve": None, "fay": "east"}) == [
        ("placements['ana']", "west"),
        ("placements['eve']", "eve"),
        ("placements['fay']", "fay"),
        ("placements['fay']", "east"),
    ]


@pytest.mark.parametrize(
    ("hospital", "seats"), [("west", 1), ("north", -1), ("north", 0.5), ("north", 2**70)]
)
def test_added_seats_are_a_whole_number_at_a_known_hospital(hospital, seats):
    assert refusals(LAST_SEAT, ONE_OVER, stability="classical", added_seats={hospital: seats}) == [
        (f"added_seats['{hospital}']", hospital)
    ]


def test_classical_stability_refuses_sizes_other_than_one():
    problems = refusals(load_market("paper-fig2-upper-left"), {}, stability="classical")
    assert problems == [("resident 'j1'", "j1"), ("resident 'j3'", "j3")]


def test_an_unknown_notion_is_refused():
    assert refusals(LAST_SEAT, ONE_OVER, stability="strong") == [("stability", None)]


def test_an_invalid_market_is_refused():
    market = Market(hospitals=[], residents=[Resident(id="ana", ranking=["north"])])
    assert refusals(market, {}) == [("residents[0].ranking[0]", "north")]


def test_placements_are_judged_classically_where_a_couple_ranks_a_split_row():
    market = Market(
        hospitals=[
            Hospital(id=at, capacity=1, ranking=["ben", "cai"]) for at in ("north", "south")
        ],
        residents=[Resident(id="ben"), Resident(id="cai")],
        couples=[Couple(id="both", members=("ben", "cai"), ranking=[("north", "south")])],
    )
    report = audit(market, {"ben": "north", "cai": "south"})
    assert (report.stable, report.stability) == (True, "classical")
    assert "ask for the stability relaxed" in report.note
    assert not audit(market, {"ben": None, "cai": None}).stable
