"""The answers are the engine's, and tested there. Here: that they are about the right market."""

from tests.api.season import PLACEMENTS, market
from tests.serving import Admin


def findings(admin, **params):
    report = admin.get("readiness", params=params)
    assert report["ready"] is (not report["findings"])
    assert all(each["remedy"] for each in report["findings"])
    return {each["code"]: [one["id"] for one in each["concerned"]] for each in report["findings"]}


def test_placements_are_audited_against_the_certified_lists(admin):
    def audit(**moved):
        return admin.post("audits", {"placements": PLACEMENTS | moved})

    admin.put("residents/dee/ranking", {"ranking": ["east", "south"]})
    assert (audit()["stable"], audit()["blocking_pairs"]) == (True, [])
    assert "split-couple" in [each["kind"] for each in audit(cai="south")["violations"]]
    admin.post("residents/dee/ranking/certify", {"version": 2})
    [pair] = audit()["blocking_pairs"]
    assert (pair["residents"], pair["hospitals"]) == (["dee"], ["east"])
    admin.post("audits", {"placements": {"ana": "west"}}, expect=422)


def test_feasibility_and_bounds_are_of_the_market_in_force(admin):
    needed = admin.get("feasibility")
    assert (needed["fits"], needed["extra_seats"]) == (False, 1)
    assert [each["id"] for each in needed["hospitals"]] == ["north"]
    admin.patch("hospitals/north", {"capacity": 3})
    admin.post("residents/dee/withdraw")
    assert admin.get("feasibility")["fits"] is True
    units = {each["id"]: each["matched"] for each in admin.get("bounds")["units"]}
    assert units == {"ana": "always", "ben-cai": "always", "eve": "never"}


def test_statistics_and_explanations_are_of_the_runs_frozen_market(admin):
    run = admin.run()
    admin.put("hospitals/east/ranking", {"ranking": ["eve"], "certify": True})
    admin.post("residents", {"id": "fay"})
    figures = admin.get(f"runs/{run}/statistics")
    assert (figures["residents"]["total"], figures["residents"]["matched"]) == (5, 4)
    [missed] = admin.get(f"runs/{run}/residents/eve/explanation")["missed"]
    assert [each["kind"] for each in missed["obstacles"]] == ["not-ranked"]
    admin.get(f"runs/{run}/residents/fay/explanation", expect=404)
    same = admin.get(f"runs/{run}/compare/{run}")
    assert (same["same_input"], same["moves"]) == (True, [])


def test_a_settled_market_is_ready(server):
    assert findings(Admin.of_new_match(server, market(east=["eve"]))) == {}


def test_readiness_names_whoever_has_left_something_undone(server):
    admin = Admin.of_new_match(server, market(east=["eve"]))
    admin.post("hospitals", {"id": "west", "capacity": 1})
    for id in ("fay", "gus"):
        admin.post("residents", {"id": id})
    admin.post("residents/gus/withdraw")
    for owner in ("residents/fay", "hospitals/north", "couples/ben-cai", "residents/ben"):
        admin.put(f"{owner}/ranking", {"ranking": []})
    admin.post("couples", {"id": "ana-dee", "members": ["ana", "dee"]})
    admin.post("couple-requests", {"asker": "eve", "partner": "fay"})
    assert findings(admin) == {
        "no-certified-list": ["west", "fay"],
        "uncertified-changes": ["north", "ben-cai"],
        "unanswered-couple-request": ["eve"],
        "couple-not-in-force": ["ana-dee"],
    }
    assert findings(admin, limit=1)["no-certified-list"] == ["west"]


def test_readiness_names_whoever_the_lists_or_an_algorithm_rule_out(server):
    data = market(north=["ben"], ben_cai=["north", ["south", None]])
    data["residents"][0]["size"] = 2
    admin = Admin.of_new_match(server, data)
    admin.put("residents/dee/ranking", {"ranking": [], "certify": True})
    assert findings(admin) == {
        "couple-not-ranked-together": ["ben-cai"],
        "empty-list": ["dee"],
        "short-hospital-list": ["north"],
        "unranked-resident": ["eve"],
        "split-rows": ["ben-cai"],
        "sizes": ["ana"],
    }
    admin.patch("residents/ana", {"size": 1})
    assert admin.get("readiness")["algorithms"] == ["roth-peranson"]
