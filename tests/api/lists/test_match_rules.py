"""Ties, supplemental lists, and what a match's settings let a list hold."""

import hashlib

import pytest

from tests.api.season import faults, lists_in_force

ANA, JOINT = "residents/ana/ranking", "couples/ben-cai/ranking"
TIE = {"tie": ["north", "south"]}


def first_years(admin, id):
    entry = next(each for each in admin.get("export")["residents"] if each["id"] == id)
    return entry.get("supplemental")


def test_participants_tie_only_where_the_match_allows_it_and_an_admin_always(admin):
    ana = admin.sign_in("resident", "ana")
    tied = {"ranking": ["east", TIE], "supplemental": {"east": [TIE]}}
    refused = ana.put(ANA, tied, expect=422)
    assert faults(refused) == [("ranking[1]", None), ("supplemental['east'][0]", None)]
    assert ana.put(ANA, {"ranking": [{"tie": ["east"]}]})["ranking"] == ["east"]
    ana.post(f"{ANA}/certify", {"version": admin.put(ANA, tied)["version"]})
    assert lists_in_force(admin)["ana"] == ["east", TIE]

    admin.patch("", {"allow_ties": True})
    saved = ana.put(ANA, {"ranking": [{"tie": ["south", "north"]}]})
    assert saved["ranking"] == [TIE]
    assert saved["names"].keys() == {"north", "south", "east"}
    admin.patch("", {"allow_ties": False})
    ana.post(f"{ANA}/certify", {"version": saved["version"]}, expect=422)


def test_a_tie_skips_whoever_has_left_and_a_couple_ties_pairs(admin):
    rows = [{"tie": [["east", None], "north", ["north", "south"]]}]
    assert admin.put(JOINT, {"ranking": rows, "certify": True})["ranking"] == rows
    admin.post("hospitals/east/withdraw")
    admin.delete("hospitals/south")
    admin.post("hospitals", {"id": "south", "capacity": 1})
    assert admin.get(JOINT)["skipped"] == ["east", "south"]
    assert lists_in_force(admin)["ben-cai"] == ["north"]


@pytest.mark.parametrize(
    ("entry", "place", "words"),
    [
        ({"tie": []}, "ranking[1]", "empty tie"),
        ({"tie": [TIE, "north"]}, "ranking[1]", "cannot hold a tie"),
        ({"tie": ["north", "east"]}, "ranking[1].tie[1]", "twice"),
        ({"tie": ["north", "west"]}, "ranking[1].tie[1]", "unknown"),
        ({"tie": ["north", ["north", "south"]]}, "ranking[1]", "tie of ids"),
        ({"tied": ["north", "south"]}, "ranking[1]", "is written"),
        ({}, "ranking[1]", "is written"),
    ],
)
def test_a_bad_tie_is_refused_by_its_place(untouched, entry, place, words):
    (error,) = untouched.put(ANA, {"ranking": ["east", entry]}, expect=422)["errors"]
    assert error["place"] == place
    assert words in error["message"]


def test_supplemental_lists_are_versioned_and_certified_with_the_list(admin):
    ana, lists = admin.sign_in("resident", "ana"), {"north": ["south", "east"]}
    assert "supplemental" not in ana.get(ANA)
    saved = ana.put(ANA, {"ranking": ["north"], "supplemental": lists})
    assert (saved["supplemental"], first_years(admin, "ana")) == (lists, None)
    receipt = ana.post(f"{ANA}/certify", {"version": 2})["receipt"]
    both = b'{"ranking":["north"],"supplemental":{"north":["south","east"]}}'
    assert receipt["fingerprint"] == hashlib.sha256(both).hexdigest()
    later = ana.put(ANA, {"ranking": ["north"]})
    assert later["in_force"]["supplemental"] == first_years(admin, "ana") == lists
    history = ana.get(f"{ANA}/versions")["items"]
    assert [each.get("supplemental") for each in history] == [None, lists, None]


def test_a_partners_supplemental_lists_count_beside_the_joint_list(admin):
    lists = {"north": ["east"]}
    reply = admin.put(
        "residents/ben/ranking", {"ranking": [], "supplemental": lists, "certify": True}
    )
    assert (reply["used"], first_years(admin, "ben")) == ("couple", lists)


def test_an_upload_keeps_supplemental_lists_but_for_whoever_has_gone(admin):
    lists = {"north": ["south", "east"], "east": ["south"]}
    admin.put(ANA, {"ranking": ["north"], "supplemental": lists, "certify": True})
    admin.delete("hospitals/east")
    admin.post("hospitals", {"id": "east", "capacity": 1})
    saved = admin.post(f"{ANA}/upload", content=b"south\nnorth\n")["saved"]
    assert saved["supplemental"] == first_years(admin, "ana") == {"north": ["south"]}


@pytest.mark.parametrize("lists", [{"west": ["north"]}, {"north": ["west"]}, {"north": ["north"]}])
def test_a_bad_supplemental_list_is_refused(untouched, lists):
    ((place, _),) = faults(untouched.put(ANA, {"ranking": [], "supplemental": lists}, expect=422))
    assert place.startswith("supplemental[")


@pytest.mark.parametrize("path", [JOINT, "hospitals/north/ranking"])
def test_only_a_resident_has_supplemental_lists(untouched, path):
    untouched.put(path, {"ranking": [], "supplemental": {"north": ["east"]}}, expect=422)


def test_a_one_hospital_match_takes_no_split_row_by_any_way(admin):
    admin.put(JOINT, {"ranking": [["north", "south"]]})
    admin.patch("", {"couples_rank": "one-hospital"})
    admin.post(f"{JOINT}/certify", {"version": 2}, expect=422)
    rows = [["south", "south"], ["north", None], {"tie": ["east", ["north", "south"]]}]
    refused = admin.put(JOINT, {"ranking": rows}, expect=422)
    assert faults(refused) == [("ranking[1]", None), ("ranking[2].tie[1]", None)]
    table = b"rank,hospital_1,hospital_2\n1,east,north\n"
    admin.post(f"{JOINT}/upload?dry_run=true", content=table, expect=422)
    admin.put("residents/cai/ranking", {"ranking": ["north", "east"]})
    assert admin.get(f"{JOINT}/draft")["ranking"] == ["east"]
