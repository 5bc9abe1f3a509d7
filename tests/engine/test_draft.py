from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from app.engine.draft import draft_pairs
from app.engine.market import as_pair, shortest_row
from app.engine.validation import ranking_problems

own_lists = st.lists(st.sampled_from("abcdefg"), unique=True)


def test_pairs_go_by_the_sum_of_ranks_then_evenness_and_partners_take_turns():
    rows = ["".join(each or "-" for each in row) for row in draft_pairs("abc", "xyz")]
    assert " ".join(rows) == "ax ay bx by cx az bz cy cz -x a- b- -y -z c-"


@given(own_lists, own_lists)
def test_a_draft_is_a_valid_list_of_every_pair_with_the_no_match_rows_last(first, second):
    rows = draft_pairs(first, second)
    pairs, cut = list(map(as_pair, rows)), len(first) * len(second)
    assert set(pairs[:cut]) == set(product(first, second))
    assert set(pairs[cut:]) == {*product(first, [None]), *product([None], second)}
    assert rows == list(map(shortest_row, rows))
    assert not list(ranking_problems(rows, owner="", place="", known="abcdefg", side="hospital"))


@given(own_lists, own_lists)
def test_a_row_never_comes_after_one_that_is_worse_for_both(first, second):
    ranks = [
        ([*first, None].index(one), [*second, None].index(other))
        for one, other in map(as_pair, draft_pairs(first, second))
    ]
    for at, (i, j) in enumerate(ranks):
        assert not any(later_i <= i and later_j <= j for later_i, later_j in ranks[at + 1 :])


def test_neither_partner_wins_more_than_one_tie_more_than_the_other():
    first, second = "abcdefg", "tuvwxyz"
    rows = draft_pairs(first, second)
    first_wins = [
        rows.index((first[i], second[j])) < rows.index((first[j], second[i]))
        for i, j in product(range(7), repeat=2)
        if i < j
    ]
    assert abs(first_wins.count(True) - first_wins.count(False)) <= 1


def test_locations_keep_pairs_in_one_place_whatever_its_case_and_spacing():
    locations = {"a": "New York", "b": "Leeds", "x": " new  YORK ", "y": "Hull"}
    rows = draft_pairs("ab", "xy", locations=locations)
    assert [row for row in rows if None not in row] == [("a", "x")]
    assert len(rows) == 5


def test_a_hospital_without_a_location_is_paired_only_with_itself():
    for locations in ({}, {"a": None, "b": None}, {"a": " ", "b": ""}):
        assert draft_pairs("ab", "ba", locations=locations)[:2] in (["a", "b"], ["b", "a"])
        assert len(draft_pairs("ab", "ba", locations=locations)) == 6
