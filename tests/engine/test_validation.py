"""Which markets are refused, and how each fault is named."""

import pickle

import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.engine.errors import InputError
from app.engine.market import Couple, Hospital, Market, Resident, as_pair
from app.engine.numbering import NO_MATCH, number
from app.engine.validation import MAX_AMOUNT, MAX_ID_LENGTH, MAX_TEXT_LENGTH, market_problems
from tests.engine.strategies import paired_markets
from tests.markets import market_data


def changed(*edits):
    """A valid market after each (table, index, field, value) is set."""
    data = market_data("pairs-no-match-row")
    for table, index, field, value in edits:
        data[table][index][field] = value
    return msgspec.convert(data, Market)


def refusal(market):
    with pytest.raises(InputError) as raised:
        number(market)
    return raised.value


def places(market):
    return [(problem.place, problem.id) for problem in refusal(market).problems]


@pytest.mark.parametrize(
    ("table", "field", "value", "place", "offender", "words"),
    [
        ("hospitals", "ranking", ["ben", "eve"], "ranking[1]", "eve", "an unknown resident"),
        ("hospitals", "ranking", ["ben", "ana", "ben"], "ranking[2]", "ben", "twice, as 1 and 3"),
        ("hospitals", "capacity", -1, "capacity", "north", "from 0"),
        ("hospitals", "capacity", MAX_AMOUNT + 1, "capacity", "north", "to 1,000,000,000"),
        ("hospitals", "capacity", 2**70, "capacity", "north", "whole number"),
        ("hospitals", "name", "n" * (MAX_TEXT_LENGTH + 1), "name", "north", "longer than"),
        ("hospitals", "location", "a\x00b", "location", "north", "NUL"),
        ("residents", "ranking", ["North"], "ranking[0]", "North", "an unknown hospital"),
        ("residents", "ranking", ["north", "north"], "ranking[1]", "north", "twice"),
        ("residents", "size", 0, "size", "ana", "from 1"),
        ("couples", "members", ["ben", "eve"], "members[1]", "eve", "not a known resident"),
        ("couples", "members", ["ben", "ben"], "members[1]", "ben", "twice"),
        ("couples", "ranking", [[None, "west"]], "ranking[0]", "west", "an unknown hospital"),
        ("couples", "ranking", ["north", ["north", "north"]], "ranking[1]", "north", "twice"),
        ("couples", "ranking", [[None, "south"]] * 2, "ranking[1]", "south", "(no match, 'south')"),
        ("couples", "ranking", [[None, None]], "ranking[0]", None, "matches neither partner"),
    ],
)
def test_a_fault_is_named_with_its_id_and_place(table, field, value, place, offender, words):
    [problem] = refusal(changed((table, 0, field, value))).problems
    assert (problem.place, problem.id) == (f"{table}[0].{place}", offender)
    assert words in problem.message


def test_all_faults_are_reported_at_once():
    market = changed(
        ("hospitals", 1, "capacity", -2),
        ("hospitals", 0, "ranking", ["eve", "fay"]),
        ("residents", 3, "ranking", ["west"]),
        ("couples", 0, "ranking", [["east", "west"]]),
    )
    assert places(market) == [
        ("hospitals[1].capacity", "south"),
        ("hospitals[0].ranking[0]", "eve"),
        ("hospitals[0].ranking[1]", "fay"),
        ("residents[3].ranking[0]", "west"),
        ("couples[0].ranking[0]", "east"),
        ("couples[0].ranking[0]", "west"),
    ]


def test_an_id_given_twice_points_to_its_first_use():
    market = Market(hospitals=[], residents=[Resident(id=each) for each in ("ana", "ben", "ana")])
    assert str(refusal(market)) == "residents[2].id: id 'ana' is given twice, first at residents[0]"


def test_a_resident_is_in_at_most_one_couple():
    market = changed()
    market.couples.append(Couple(id="ana-cai", members=("ana", "cai")))
    assert places(market) == [("couples[1].members[1]", "cai")]
    assert "already in couple 'ben-cai'" in str(refusal(market))


@pytest.mark.parametrize(
    "bad", ["", " ana", "ana ", "a\nb", "a\ud800", ".", "..", "a" * (MAX_ID_LENGTH + 1)], ids=ascii
)
def test_an_id_must_survive_a_url_and_a_spreadsheet(bad):
    market = Market(hospitals=[], residents=[Resident(id=bad)])
    assert places(market) == [("residents[0].id", bad)]
    assert str(refusal(market)).isprintable()


def test_ids_are_text_and_each_kind_has_its_own():
    ids = ["007", "7", "São José", "a/b", "a" * MAX_ID_LENGTH]
    market = Market(
        hospitals=[Hospital(id=each, capacity=0, ranking=ids) for each in ids],
        residents=[Resident(id=each, ranking=ids) for each in ids],
        couples=[Couple(id="7", members=("007", "7"), ranking=["7"])],
    )
    assert number(market).resident_ids == ids


@pytest.mark.parametrize("capacity", [1.5, True, "2", None])
def test_a_capacity_from_python_must_be_an_integer(capacity):
    market = Market(hospitals=[Hospital(id="north", capacity=capacity)], residents=[])
    assert places(market) == [("hospitals[0].capacity", "north")]


@pytest.mark.parametrize("row", [(), ("north",), ("north", "south", "north")])
def test_a_pair_from_python_must_have_two_places(row):
    market = changed()
    market.couples[0].ranking = [row]
    assert places(market) == [("couples[0].ranking[0]", None)]


def test_a_refusal_keeps_its_problems_between_processes():
    error = refusal(changed(("hospitals", 0, "capacity", -1)))
    assert pickle.loads(pickle.dumps(error)).problems == error.problems


@given(paired_markets(), st.data())
def test_the_quick_check_refuses_exactly_the_lists_that_have_problems(market, data):
    hospitals = st.sampled_from([*(each.id for each in market.hospitals), "nowhere"])
    residents = st.sampled_from([*(each.id for each in market.residents), "nobody"])
    rows = hospitals | st.tuples(st.none() | hospitals, st.none() | hospitals)
    sides = (market.hospitals, residents), (market.residents, hospitals), (market.couples, rows)
    entries, additions = data.draw(st.sampled_from(sides))
    if entries:
        data.draw(st.sampled_from(entries)).ranking.append(data.draw(additions))
    if problems := market_problems(market):
        assert refusal(market).problems == problems
    else:
        assert number(market).market is market


@given(paired_markets())
def test_numbering_keeps_every_list_whole_and_in_order(market):
    numbered = number(market)
    hospitals = dict(enumerate(numbered.hospital_ids)) | {NO_MATCH: None}

    def cut(lists):
        ends = zip(lists.start[:-1], lists.start[1:], strict=True)
        return [lists.items[start:stop].tolist() for start, stop in ends]

    assert [[numbered.resident_ids[n] for n in each] for each in cut(numbered.hospital_lists)] == [
        each.ranking for each in market.hospitals
    ]
    assert [[hospitals[n] for n in each] for each in cut(numbered.resident_lists)] == [
        each.ranking for each in market.residents
    ]
    assert [
        [(hospitals[first], hospitals[second]) for first, second in each]
        for each in cut(numbered.couple_lists)
    ] == [list(map(as_pair, each.ranking)) for each in market.couples]
