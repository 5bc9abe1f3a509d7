import json

import pytest

from tests.cli.running import LADDER, LAST_SEAT, couplematch, saved


@pytest.mark.parametrize(
    ("line", "field", "value"),
    [
        ("feasibility", "extra_seats", 1),
        ("bounds", "never_matched", 1),
        ("stats", "overcapacity", 1),
        ("stats roth-peranson", "overcapacity", 0),
        ("compare hospital-optimal roth-peranson", "lost", 2),
        ("explain ben", "choice", 1),
        ("explain ben roth-peranson", "choice", None),
    ],
)
def test_a_question_is_answered_as_json_or_in_words(line, field, value):
    command, *rest = line.split()
    answer = couplematch(command, LAST_SEAT, *rest, "--json").json
    assert answer[field] == value
    assert couplematch(command, LAST_SEAT, *rest).out.startswith(answer["summary"])


def test_a_result_that_is_not_stable_is_counted_with_a_warning(tmp_path):
    result = saved(tmp_path / "result.json", {"placements": {"a": "x"}})
    ran = couplematch("stats", LADDER, result, "--json")
    assert (ran.status, ran.json["residents"]["matched"]) == (0, 1)
    assert "not stable" in ran.err


def test_results_of_two_markets_can_be_compared(tmp_path):
    market = json.loads(LAST_SEAT.read_bytes())
    market["hospitals"][0]["capacity"] = 4
    larger = saved(tmp_path / "larger.json", market)
    result = tmp_path / "result.csv"
    couplematch("solve", larger, "-o", result)
    ran = couplematch("compare", LAST_SEAT, "balanced", result, "--after-market", larger, "--json")
    assert (ran.json["same_input"], ran.json["gained"], ran.err) == (False, 1, "")


def test_a_trial_gives_its_result_and_how_that_differs(tmp_path):
    changes = ["--capacity", "north=3", "--withdraw-resident", "ana"]
    trial = couplematch("what-if", LAST_SEAT, *changes, "--json", "-o", tmp_path / "t.json").json
    assert trial["result"]["placements"] == dict.fromkeys(["ben", "cai", "dev"], "north")
    assert [move["resident"] for move in trial["comparison"]["moves"]] == ["dev"]
    assert json.loads((tmp_path / "t.json").read_bytes()) == trial["result"]
    assert "3 worse off" in couplematch("what-if", LAST_SEAT, "--withdraw-hospital", "north").out
