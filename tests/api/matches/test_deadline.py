import pytest

from tests.api.season import FUTURE, PAST, faults, log, market
from tests.serving import Admin

SAVE = ("PUT", "residents/ana/ranking", {"ranking": ["east"], "certify": True})


@pytest.mark.parametrize("ending", ["closed", "deadline-passed"])
def test_once_ranking_has_ended_nothing_of_it_changes_even_for_an_admin(admin, ending):
    request = admin.post("couple-requests", {"asker": "ana", "partner": "dee"})["id"]
    admin.put("residents/eve/ranking", {"ranking": []})
    ana = admin.sign_in("resident", "ana")
    ended = admin.post("close") if ending == "closed" else admin.patch("", {"deadline": PAST})
    assert ended["state"] == ana.get()["state"] == ending
    before = log(admin)
    assert ana.call(*SAVE, expect=409)["code"] == ending
    assert ana.post("residents/ana/ranking/upload", content=b"east", expect=409)["code"] == ending
    for change in (
        SAVE,
        ("PUT", "hospitals/north/ranking", {"ranking": []}),
        ("PUT", "couples/ben-cai/ranking", {"ranking": []}),
        ("POST", "residents/eve/ranking/certify", {"version": 2}),
        ("POST", "couple-requests", {"asker": "eve", "partner": "dee"}),
        ("POST", f"couple-requests/{request}/accept"),
        ("POST", "couples", {"id": "new", "members": ["ana", "eve"]}),
        ("DELETE", "couples/ben-cai"),
        ("POST", "residents", {"id": "fay"}),
        ("DELETE", "hospitals/east"),
        ("POST", "import", market(ana=["east"])),
    ):
        assert admin.call(*change, expect=409)["code"] == ending, change
    assert log(admin) == before
    assert ana.get("residents/ana/ranking")["version"] == 1


def test_a_deadline_can_be_moved_or_cleared_and_outlasts_reopening(admin):
    admin.patch("", {"deadline": PAST})
    closed_at = admin.post("close")["closed_at"]
    assert admin.post("close")["closed_at"] == closed_at
    assert admin.post("reopen")["state"] == "deadline-passed"
    admin.call(*SAVE, expect=409)
    for deadline in (FUTURE, None):
        assert admin.patch("", {"deadline": deadline})["state"] == "open"
        admin.call(*SAVE)
    admin.post("close")
    assert admin.patch("", {"deadline": FUTURE})["state"] == "closed"


def test_a_clock_time_is_read_and_shown_in_the_zone_of_the_match(server):
    admin = Admin.of_new_match(server, deadline="2099-03-03T21:00", time_zone="America/New_York")
    assert admin.get()["deadline"] == "2099-03-03T21:00:00-05:00"
    assert admin.patch("", {"deadline": "2099-07-01 21:00"})["deadline"].endswith("21:00:00-04:00")
    moved = admin.patch("", {"time_zone": "Asia/Kolkata"})
    assert moved["deadline"] == "2099-07-02T06:30:00+05:30"
    assert admin.patch("", {"time_zone": None})["deadline"] == "2099-07-02T01:00:00Z"


@pytest.mark.parametrize(
    ("deadline", "zone", "place"),
    [
        ("2099-03-03T21:00", None, "deadline"),
        ("2099-03-03", "UTC", "deadline"),
        (4076000000, "UTC", "deadline"),
        ("2027-03-14T02:30", "America/New_York", "deadline"),
        ("2027-11-07T01:30", "America/New_York", "deadline"),
        ("9999-12-31T23:59:59-23:00", None, "deadline"),
        (FUTURE, "Eastern", "time_zone"),
        (FUTURE, "../UTC", "time_zone"),
    ],
)
def test_a_deadline_that_names_no_one_instant_is_refused(untouched, deadline, zone, place):
    problem = untouched.patch("", {"deadline": deadline, "time_zone": zone}, expect=422)
    assert faults(problem) == [(place, None)]
