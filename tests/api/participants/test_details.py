"""Addresses, scores, `accepts_all` and reversion rules."""

import json

import pytest

from tests.api.season import faults, log

ADDRESS = "Ana.Ruiz@example.org"


def exported(admin, kind, id):
    return next(each for each in admin.get("export")[kind] if each["id"] == id)


def test_an_entry_that_uses_none_of_them_does_not_mention_them(untouched):
    shown = {*untouched.get("hospitals/north"), *untouched.get("residents/ana")}
    assert shown.isdisjoint({"email", "score", "accepts_all", "reverts_to"})


def test_an_address_reaches_admins_and_its_owner_and_nobody_else(admin, server):
    admin.patch("residents/ana", {"email": ADDRESS})
    admin.post("residents", {"id": "fay", "email": "fay.ruiz@example.org"})
    assert admin.sign_in("resident", "ana").get("residents/ana")["email"] == ADDRESS
    assert exported(admin, "residents", "ana")["email"] == ADDRESS
    north = admin.sign_in("hospital", "north")
    assert north.get("directory/residents?q=example.org")["total"] == 0
    elsewhere = [north.get("directory/residents"), log(admin), server.output()]
    elsewhere.append(admin.get(f"runs/{admin.run()}/bundle"))
    assert "ruiz@" not in json.dumps(elsewhere).lower()
    assert "email" not in admin.patch("residents/ana", {"email": None})


@pytest.mark.parametrize("address", ["ana", "a@b@c", "a@b.org\nBcc: c@d.org", "A <a@b.org>", ""])
def test_a_bad_address_is_refused(untouched, address):
    problem = untouched.patch("residents/ana", {"email": address}, expect=422)
    assert faults(problem) == [("email", None)]


def test_a_score_is_a_finite_number_that_only_admins_see(admin):
    assert admin.patch("residents/ana", {"score": 0})["score"] == 0
    assert admin.patch("residents/ana", {"score": 87.5})["score"] == 87.5
    assert "score" not in admin.sign_in("resident", "ana").get("residents/ana")
    assert exported(admin, "residents", "ana")["score"] == 87.5
    for bad in ("true", '"87"', "1e999", "NaN"):
        admin.request("PATCH", "residents/ana", content=f'{{"score": {bad}}}', expect=422)


def test_a_hospital_sees_its_rules_and_an_admin_sets_them(admin):
    rules = {"accepts_all": True, "reverts_to": [{"hospital": "north", "seats": 2}]}
    south = admin.sign_in("hospital", "south")
    south.patch("hospitals/south", rules, expect=403)
    admin.patch("hospitals/south", rules)
    assert rules.items() <= south.get("hospitals/south").items()
    assert rules.items() <= exported(admin, "hospitals", "south").items()
    admin.post("hospitals/north/withdraw")
    assert "reverts_to" not in exported(admin, "hospitals", "south")
    assert admin.get("hospitals/south")["reverts_to"] == rules["reverts_to"]
    admin.delete("hospitals/north")
    admin.post("hospitals", {"id": "north", "capacity": 1})
    assert "reverts_to" not in admin.get("hospitals/south")


@pytest.mark.parametrize(
    ("receiver", "seats", "place"),
    [
        ("west", 1, "reverts_to[0].hospital"),
        ("east", -1, "reverts_to[0].seats"),
        ("north", 1, "reverts_to"),
        ("south", 1, "reverts_to"),
    ],
)
def test_an_unsound_rule_changes_nothing(admin, receiver, seats, place):
    admin.patch("hospitals/south", {"reverts_to": [{"hospital": "north", "seats": 1}]})
    before = admin.get("hospitals/north")
    change = {"capacity": 9, "reverts_to": [{"hospital": receiver, "seats": seats}]}
    problem = admin.patch("hospitals/north", change, expect=422)
    assert [each for each, _ in faults(problem)] == [place]
    assert admin.get("hospitals/north") == before
