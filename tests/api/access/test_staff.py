"""Coordinators, match admins and observers, beyond which routes admit them."""

import json
import re

import pytest

from tests.api.season import faults, lists_in_force, log, market
from tests.serving import Admin, Caller

RANKING = "hospitals/north/ranking"


def test_a_coordinator_saves_the_list_and_only_the_hospital_certifies_it(admin):
    office, before = admin.sign_in("coordinator", "north"), lists_in_force(admin)
    assert office.get("/v1/me")["role"] == "coordinator"
    refusal = office.put(RANKING, {"ranking": ["eve"], "certify": True}, expect=403)
    assert (refusal["code"], office.get(RANKING)["version"]) == ("cannot-certify", 1)
    version = office.put(RANKING, {"ranking": ["eve"]})["version"]
    office.post(f"{RANKING}/certify", {"version": version}, expect=403)
    assert lists_in_force(admin) == before
    assert log(admin, "list.saved")[-1]["actor"] == "coordinator:north"
    admin.sign_in("hospital", "north").post(f"{RANKING}/certify", {"version": version})
    assert lists_in_force(admin)["north"] == ["eve"]


def test_a_coordinator_goes_with_their_hospital(admin):
    office = admin.sign_in("coordinator", "east")
    admin.delete("hospitals/east", expect=204)
    office.get("/v1/me", expect=401)


@pytest.mark.parametrize(
    ("body", "place"),
    [
        ({"role": "coordinator"}, "subject"),
        ({"role": "coordinator", "subject": "ana"}, "subject"),
        ({"role": "observer", "subject": "north"}, "subject"),
        ({"role": "match-admin", "replace": True}, "replace"),
        ({"role": "resident", "subject": "ana", "email": "ana@example.org"}, "email"),
    ],
)
def test_a_token_takes_only_what_its_role_has(untouched, body, place):
    assert [each for each, _ in faults(untouched.post("tokens", body, expect=422))] == [place]


def test_a_new_link_can_end_the_holders_earlier_ones_and_nobody_elses(server, admin):
    old, office, other = (
        admin.sign_in(*who)
        for who in (("hospital", "north"), ("coordinator", "north"), ("hospital", "south"))
    )
    new = admin.post("tokens", {"role": "hospital", "subject": "north", "replace": True})
    old.get("/v1/me", expect=401)
    for each in (Caller(server, new["token"]), office, other):
        each.get("/v1/me")
    admin.post("tokens/bulk", {"role": "hospital", "replace": True})
    other.get("/v1/me", expect=401)
    assert [each["role"] for each in admin.get("tokens?staff=true")["items"]] == ["coordinator"]


@pytest.fixture(scope="module")
def observed(server):
    """A published match, in which Ana and Dee coupled and certified, and nobody ranks Eve."""
    admin = Admin.of_new_match(server, market())
    admin.post("residents", {"id": "fay", "email": "fay@example.org"})
    ana, dee = (admin.sign_in("resident", id) for id in ("ana", "dee"))
    request = ana.post("couple-requests", {"partner": "dee"})["id"]
    couple = dee.post(f"couple-requests/{request}/accept")["couple"]
    for partner in (ana, dee):
        partner.put(f"couples/{couple}/ranking", {"ranking": ["east"], "certify": True})
    ana.put(f"couples/{couple}/ranking", {"ranking": ["south"]})
    admin.put(RANKING, {"ranking": ["ben", "cai"], "certify": True})
    return admin, admin.sign_in("observer"), admin.close_run_and_publish()


def test_an_observer_sees_no_fingerprint_no_draw_and_nobody_who_is_coupled(observed):
    admin, observer, run = observed
    paths = ["", "log?limit=1000", "readiness", "runs", f"runs/{run}", f"runs/{run}/statistics"]
    secret = re.compile(r"[0-9a-f]{32}|\b(ana|dee|ben|cai|eve)\b|couple-[0-9a-f]{16}|@")
    for path in paths[1:]:
        assert not secret.search(json.dumps(observer.get(path))), path
    assert all(secret.search(json.dumps(admin.get(path))) for path in paths[:-1])
    assert observer.get(f"runs/{run}")["stable"] is True


def test_an_observer_gets_every_deed_and_every_count(observed):
    admin, observer, _ = observed
    assert [each["action"] for each in log(observer)] == [each["action"] for each in log(admin)]
    whole, seen = (each.get("readiness")["findings"] for each in (admin, observer))
    assert [(f["code"], f["count"]) for f in seen] == [(f["code"], f["count"]) for f in whole]
    assert [each["id"] for finding in seen for each in finding["concerned"]] == ["fay"]


def test_an_observers_search_finds_nothing_that_the_entries_leave_out(observed):
    admin, observer, _ = observed
    assert log(admin, "dee couple")
    assert log(observer, "dee couple") == []
    by_residents = [each for each in log(observer, "list") if each["actor"] == "resident"]
    assert {(each["token_id"], each["target"]) for each in by_residents} == {(None, None)}
