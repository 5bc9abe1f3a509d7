"""Trial changes to a market."""

from copy import deepcopy

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.engine.changes import what_if
from app.engine.errors import InputError
from app.engine.solving import solve
from app.engine.validation import market_problems
from tests.engine.strategies import paired_markets
from tests.markets import load_market


def test_no_change_gives_an_equal_market():
    market = load_market("pairs-vacated-seat")
    assert what_if(market) == market


def test_one_more_seat_removes_the_overcapacity():
    market = load_market("couple-takes-last-seat")
    assert solve(market).overcapacity == {"north": 1}
    assert solve(what_if(market, capacities={"north": 3})).overcapacity == {}


def test_lists_skip_a_withdrawn_hospital_and_every_row_that_names_it():
    trial = what_if(load_market("pairs-vacated-seat"), withdrawn_hospitals=["south"])
    assert [each.id for each in trial.hospitals] == ["north", "east"]
    assert [each.ranking for each in trial.residents] == [["north", "east"], [], [], []]
    assert trial.couples[0].ranking == ["east"]


def test_a_no_match_row_survives_another_hospitals_withdrawal():
    trial = what_if(load_market("pairs-no-match-row"), withdrawn_hospitals=["south"])
    assert trial.couples[0].ranking == [("north", None)]


def test_a_resident_whose_partner_withdraws_goes_by_their_own_list():
    market = load_market("couple-takes-last-seat")
    market.residents[1].ranking = ["north"]
    trial = what_if(market, withdrawn_residents=["cai"])
    assert trial.hospitals[0].ranking == ["ana", "ben", "dev"]
    assert solve(trial).placements == {"ana": "north", "ben": "north", "dev": None}


def test_every_bad_change_is_named():
    with pytest.raises(InputError) as raised:
        what_if(
            load_market("couple-takes-last-seat"),
            capacities={"west": 1, "north": -1},
            withdrawn_hospitals=["ana"],
            withdrawn_residents=["ana", "eve"],
        )
    assert [(problem.place, problem.id) for problem in raised.value.problems] == [
        ("capacities", "west"),
        ("withdrawn_hospitals", "ana"),
        ("withdrawn_residents", "eve"),
        ("capacities", "north"),
    ]


def test_a_misspelt_id_on_a_list_is_refused_rather_than_skipped():
    market = load_market("couple-takes-last-seat")
    market.residents[0].ranking = ["nroth"]
    with pytest.raises(InputError, match="'nroth', an unknown hospital"):
        what_if(market, capacities={"north": 3})


@given(paired_markets(), st.data())
def test_withdrawals_leave_a_valid_market_and_do_not_touch_the_original(market, data):
    before = deepcopy(market)
    hospitals = {each.id for each in market.hospitals if data.draw(st.booleans())}
    residents = {each.id for each in market.residents if data.draw(st.booleans())}
    trial = what_if(market, withdrawn_hospitals=hospitals, withdrawn_residents=residents)
    assert market_problems(trial) == []
    assert {each.id for each in trial.hospitals} == {h.id for h in market.hospitals} - hospitals
    assert {each.id for each in trial.residents} == {r.id for r in market.residents} - residents
    assert market == before
