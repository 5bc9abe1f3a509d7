from urllib.parse import quote

import pytest

from tests.api.season import faults, ids, lists_in_force, market
from tests.serving import Admin

AWKWARD = ["a/b", "a%2Fb", "50%", "a b", "Győr 北", "00412345", "412345", "x/ranking", "a?b#c", "+"]


def test_a_match_is_built_entry_by_entry_as_the_interface_says(server):
    admin = Admin.of_new_match(server)
    north = admin.post("hospitals", {"id": "north", "name": "North", "capacity": 2}, expect=201)
    assert (north["id"], north["name"], north["capacity"]) == ("north", "North", 2)
    for id in ("ana", "ben", "cai"):
        assert admin.post("residents", {"id": id}, expect=201)["size"] == 1
    admin.post("couples", {"id": "ben-cai", "members": ["ben", "cai"]}, expect=201)
    for owner, ranking in (
        ("hospitals/north", ["ana", "ben", "cai"]),
        ("residents/ana", ["north"]),
        ("couples/ben-cai", ["north"]),
    ):
        saved = admin.put(f"{owner}/ranking", {"ranking": ranking, "certify": True})
        assert (saved["ranking"], saved["version"]) == (ranking, 1)
    assert admin.get(f"runs/{admin.run()}/result") == {
        "algorithm": "hospital-optimal",
        "placements": {"ana": "north", "ben": "north", "cai": "north"},
        "overcapacity": {"north": 1},
        "stable": True,
        "seed": None,
        "capacity_verdict": None,
    }


def test_an_id_is_taken_once_in_each_kind_and_each_match(admin):
    admin.post("/v1/matches", {"id": admin.match_id}, expect=409)
    admin.post("hospitals", {"id": "north", "capacity": 1}, expect=409)
    admin.post("residents", {"id": "ana"}, expect=409)
    admin.post("couples", {"id": "ben-cai", "members": ["ana", "dee"]}, expect=409)
    assert admin.get("residents/ana")["couple"] is None
    admin.post("hospitals", {"id": "ana", "capacity": 0}, expect=201)


@pytest.mark.parametrize(
    ("members", "fault"),
    [
        (["ana", "ben"], ("members[1]", "ben")),
        (["ana", "ana"], ("members[1]", "ana")),
        (["north", "ana"], ("members[0]", "north")),
    ],
)
def test_a_couple_is_two_known_residents_who_are_in_no_other(untouched, members, fault):
    problem = untouched.post("couples", {"id": "new", "members": members}, expect=422)
    assert faults(problem) == [fault]


def test_a_change_touches_only_the_fields_that_it_gives(admin):
    before = admin.get("hospitals/north")
    assert admin.patch("hospitals/north", {"capacity": 0}) == before | {"capacity": 0}
    assert admin.patch("hospitals/north", {"location": None})["name"] == "North General"
    admin.patch("hospitals/north", {"capacity": None}, expect=422)
    admin.patch("hospitals/north", {"id": "west"}, expect=422)
    admin.patch("hospitals/west", {"capacity": 1}, expect=404)
    assert admin.patch("residents/ana", {"size": 2})["size"] == 2
    assert admin.patch("couples/ben-cai", {"name": "B and C"})["members"] == ["ben", "cai"]


def test_pages_cover_everybody_once_in_the_order_of_adding(untouched):
    pages = [untouched.get(f"residents?limit=2&offset={offset}") for offset in (0, 2, 4, 6)]
    assert [ids(page) for page in pages] == [["ana", "ben"], ["cai", "dee"], ["eve"], []]
    assert {page["total"] for page in pages} == {5}


@pytest.mark.parametrize(
    ("words", "found"),
    [("RUIZ an", ["ana"]), ("éva", ["eve"]), ("ØRSTED", ["dee"]), ("%", []), ("_", []), ("\\", [])],
)
def test_a_search_takes_words_literally_and_in_any_case(untouched, words, found):
    assert ids(untouched.get("residents", params={"q": words})) == found


def test_awkward_ids_stay_whole_and_apart_from_list_to_result(server):
    admin = Admin(server, quote("2027/spring 50% é", safe=""))
    admin.post("/v1/matches", {"id": "2027/spring 50% é"})
    callers = {}
    for id in AWKWARD:
        admin.post("hospitals", {"id": id, "capacity": 1})
        admin.post("residents", {"id": id})
        for role in ("hospital", "resident"):
            path = f"{role}s/{quote(id, safe='')}"
            callers[role, id] = (caller := admin.sign_in(role, id)), path
            assert caller.put(f"{path}/ranking", {"ranking": [id], "certify": True})["id"] == id
    admin.close_run_and_publish()
    for (role, id), (caller, path) in callers.items():
        if role == "resident":
            assert caller.get(f"{path}/result")["hospital"] == id
        else:
            assert [each["id"] for each in caller.get(f"{path}/roster")["residents"]] == [id]
    for one, other in (("a/b", "a%2Fb"), ("a%2Fb", "a/b"), ("412345", "00412345")):
        callers["resident", one][0].get(f"{callers['resident', other][1]}/result", expect=403)
    disposition = admin.request("GET", "export").headers["content-disposition"]
    assert 'filename="2027_spring_50___-market.json"' in disposition


def test_lists_skip_whoever_withdrew_until_they_are_reinstated(admin):
    before = lists_in_force(admin)
    assert admin.post("hospitals/south/withdraw")["withdrawn"] is True
    admin.post("residents/ana/withdraw")
    during = lists_in_force(admin)
    assert (during["north"], during["dee"]) == (["ben", "cai"], ["east"])
    assert not {"south", "ana"} & during.keys()
    dee = admin.sign_in("resident", "dee")
    assert ids(dee.get("directory/hospitals")) == ["north", "east"]
    saved = dee.put("residents/dee/ranking", {"ranking": ["south", "east"], "certify": True})
    assert (saved["ranking"], saved["skipped"]) == (["south", "east"], ["south"])
    assert admin.get("residents/ana/ranking")["used"] == "none"
    admin.post("hospitals/south/reinstate")
    admin.post("residents/ana/reinstate")
    assert lists_in_force(admin) == before


def test_removal_ends_tokens_and_the_couple_and_keeps_the_history(admin):
    cai = admin.sign_in("resident", "cai")
    admin.post("couple-requests", {"asker": "ana", "partner": "cai"})
    admin.delete("residents/cai", expect=204)
    cai.get("/v1/me", expect=401)
    for path in ("residents/cai", "residents/cai/ranking", "couples/ben-cai"):
        admin.get(path, expect=404)
    assert admin.get("couple-requests")["total"] == 0
    assert admin.get("residents/ben/ranking")["used"] == "own"
    assert admin.get("hospitals/north/ranking")["skipped"] == ["cai"]
    assert lists_in_force(admin)["north"] == ["ana", "ben"]
    assert ids(admin.get("residents/cai/ranking/versions"), "ranking") == [["north"]]


def test_whoever_gets_a_removed_id_inherits_no_token_no_list_and_no_rank(admin):
    old = admin.sign_in("resident", "ana")
    admin.delete("residents/ana")
    admin.post("residents", {"id": "ana", "name": "Another Ana"})
    old.get("residents/ana/ranking", expect=401)
    new = admin.sign_in("resident", "ana")
    assert new.get("residents/ana/ranking/versions")["total"] == 0
    new.put("residents/ana/ranking", {"ranking": ["north", "east"], "certify": True})
    assert admin.get("hospitals/north/ranking")["skipped"] == ["ana"]
    ranked = admin.put("hospitals/east/ranking", {"ranking": ["ana"], "certify": True})
    assert ranked["skipped"] == []
    assert admin.get(f"runs/{admin.run()}/result")["placements"]["ana"] == "east"


def test_a_hospital_imported_under_a_removed_id_is_on_no_older_list(admin):
    admin.delete("hospitals/north")
    admin.post("import", {"hospitals": [{"id": "north", "capacity": 1}], "residents": []})
    lists = lists_in_force(admin)
    assert (lists["ana"], lists["ben-cai"]) == (["south"], [])
    draft = admin.get("couples/ben-cai/ranking/draft")["ranking"]
    assert draft == [["south", None], ["east", None]]


@pytest.mark.parametrize("added_by_hand", [False, True])
def test_importing_the_market_again_undoes_a_mistaken_removal(admin, added_by_hand):
    before = lists_in_force(admin)
    admin.delete("residents/ana")
    admin.delete("hospitals/north")
    if added_by_hand:
        admin.post("residents", {"id": "ana"})
    admin.post("import?overwrite=true", market())
    assert lists_in_force(admin) == before
    assert admin.post("import?overwrite=true", market())["changes"] == []
