import hashlib

import pytest

from tests.api.season import faults, ids, lists_in_force

ANA = "residents/ana/ranking"


def test_before_any_save_there_is_no_list_and_nothing_to_certify(admin):
    admin.post("residents", {"id": "fay"})
    reply = admin.get("residents/fay/ranking")
    assert (reply["ranking"], reply["version"], reply["in_force"]) == ([], 0, None)
    assert (reply["used"], reply["uncertified_changes"]) == ("none", False)
    admin.post("residents/fay/ranking/certify", {"version": 0}, expect=409)
    assert admin.put("residents/fay/ranking", {"ranking": ["east"]})["used"] == "none"
    assert lists_in_force(admin)["fay"] == []


@pytest.mark.parametrize(
    ("role", "id", "edit"), [("resident", "ana", ["east"]), ("hospital", "north", [])]
)
def test_a_stray_edit_leaves_the_certified_list_in_force(admin, role, id, edit):
    owner, path = admin.sign_in(role, id), f"{role}s/{id}/ranking"
    certified = owner.get(path)["ranking"]
    for reply in (owner.put(path, {"ranking": edit}), owner.get(path)):
        assert (reply["ranking"], reply["version"], reply["receipt"]) == (edit, 2, None)
        assert (reply["in_force"]["ranking"], reply["uncertified_changes"]) == (certified, True)
        assert reply["summary"] == "Version 1 is in force. Version 2 is saved but not certified."
    assert lists_in_force(admin)[id] == certified
    reply = owner.post(f"{path}/certify", {"version": 2})
    assert (reply["in_force"]["version"], reply["uncertified_changes"]) == (2, False)
    assert lists_in_force(admin)[id] == edit


def test_every_save_is_kept_with_who_made_it(admin):
    ana = admin.sign_in("resident", "ana")
    ana.put(ANA, {"ranking": ["east"]})
    admin.put(ANA, {"ranking": ["south"], "certify": True})
    history = ana.get(f"{ANA}/versions")["items"]
    assert [
        (v["version"], v["ranking"], v["saved_by"], bool(v["certified_at"])) for v in history
    ] == [
        (3, ["south"], "admin", True),
        (2, ["east"], "resident:ana", False),
        (1, ["north", "south"], "admin", True),
    ]
    assert ids(ana.get(f"{ANA}/versions?limit=1&offset=1"), "version") == [2]


def test_only_the_latest_version_can_be_certified_and_twice_is_once(admin):
    for ranking in (["east"], ["south"]):
        admin.put(ANA, {"ranking": ranking})
    for version in (1, 2, 4):
        problem = admin.post(f"{ANA}/certify", {"version": version}, expect=409)
        assert problem["code"] == "stale-version"
    first, again = (admin.post(f"{ANA}/certify", {"version": 3})["receipt"] for _ in range(2))
    assert first == again


def test_a_receipt_names_whoever_certified_and_not_whoever_asks_for_it_again(untouched):
    receipt = untouched.sign_in("resident", "ana").post(f"{ANA}/certify", {"version": 1})["receipt"]
    assert (receipt["certified_by"], receipt["in_force"]) == ("admin", True)


def test_a_bad_list_is_refused_whole_with_every_fault_named(untouched):
    body = {"ranking": ["west", "north", "ben", "north"], "certify": True}
    assert faults(untouched.put(ANA, body, expect=422)) == [
        ("ranking[0]", "west"),
        ("ranking[2]", "ben"),
        ("ranking[3]", "north"),
    ]
    untouched.put(ANA, {"ranking": [["north", "south"]]}, expect=422)
    untouched.put(ANA, {"ranking": ["east"], "certified": True}, expect=422)
    untouched.put(ANA, {"certify": True}, expect=422)
    assert untouched.get(ANA)["version"] == 1


def test_a_result_shows_the_fingerprint_on_the_receipt_of_the_list_that_was_used(admin):
    receipts = {}
    for owner, ranking in (
        ("residents/ana", ["east", "north"]),
        ("hospitals/east", ["ana", "eve"]),
        ("couples/ben-cai", [["north", "north"], "south"]),
    ):
        saved = admin.put(f"{owner}/ranking", {"ranking": ranking, "certify": True})
        receipts[owner] = saved["receipt"]["fingerprint"]
        admin.put(f"{owner}/ranking", {"ranking": []})
    assert receipts["residents/ana"] == hashlib.sha256(b'["east","north"]').hexdigest()
    imported = admin.get("residents/dee/ranking")["fingerprint"]
    assert imported == hashlib.sha256(b'["south","east"]').hexdigest()
    admin.post("residents/eve/withdraw")
    admin.close_run_and_publish()
    for path, fingerprint in (
        ("residents/ana/result", receipts["residents/ana"]),
        ("residents/cai/result", receipts["couples/ben-cai"]),
        ("residents/dee/result", imported),
        ("hospitals/east/roster", receipts["hospitals/east"]),
    ):
        assert admin.get(path)["list_used"]["fingerprint"] == fingerprint


@pytest.mark.parametrize(
    "upload",
    [
        {"content": b"dee\r\nana\r\n"},
        {"content": "Rank;ID;Name\n2;ana;Ruiz\n1;dee;Ørsted\n".encode("utf-16")},
        {"files": {"file": ("eras.csv", b"1,dee,Orsted\n2,ana,Ruiz\n")}},
    ],
    ids=["column", "utf-16", "form"],
)
def test_an_uploaded_list_is_saved_and_not_certified(admin, upload):
    north = admin.sign_in("hospital", "north")
    saved = north.post("hospitals/north/ranking/upload", **upload)["saved"]
    assert (saved["ranking"], saved["version"]) == (["dee", "ana"], 2)
    assert saved["in_force"]["version"] == 1


def test_a_previewed_refused_or_stale_upload_saves_nothing(untouched):
    path = f"{ANA}/upload"
    preview = untouched.post(f"{path}?dry_run=true", content=b"EAST\n")
    assert (preview["ranking"], preview["saved"], len(preview["warnings"])) == (["east"], None, 1)
    assert "north" in untouched.post(path, content=b"nort\n", expect=422)["detail"]
    untouched.post(path, content=b"east\n", headers={"If-Match": '"0"'}, expect=412)
    untouched.post(f"{path}?dry-run=true", content=b"east\n", expect=422)
    two = [("file", (name, b"east\n")) for name in ("a.csv", "b.csv")]
    untouched.post(path, files=two, expect=422)
    assert untouched.get(ANA)["version"] == 1
