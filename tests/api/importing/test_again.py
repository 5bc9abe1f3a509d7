"""Importing a file again leaves alone what has happened since."""

import pytest

from app.db.database import Database
from app.db.tables import imported_entries, imports
from tests.api.season import faults, ids, lists_in_force, market
from tests.serving import Admin


def forget_imports(server, admin):
    """As in a database that was filled before imports were remembered."""
    db = Database(server.database_url)
    with db.write() as connection:
        for table in (imported_entries, imports):
            connection.execute(table.delete().filter_by(match_id=admin.get("")["id"]))
    db.close()


@pytest.fixture(params=["remembered", "made out from the record"])
def eventful(request, server, admin):
    ana = admin.sign_in("resident", "ana")
    ana.put("residents/ana/ranking", {"ranking": ["east"], "certify": True})
    admin.put("hospitals/east/ranking", {"ranking": ["dee"], "certify": True})
    admin.delete("couples/ben-cai")
    for capacity in (4, 5):
        admin.patch("hospitals/north", {"capacity": capacity})
    admin.delete("residents/eve")
    if request.param != "remembered":
        forget_imports(server, admin)
    return admin


def with_fay(**lists):
    data = market(**lists)
    data["residents"].append({"id": "fay", "ranking": ["east"]})
    return data


def test_one_late_applicant_undoes_nothing(eventful):
    before = eventful.get("export")
    preview = eventful.post("import?dry_run=true", with_fay())
    assert [(each["id"], each["removed"], each["fields"]) for each in preview["left_alone"]] == [
        ("eve", True, []),
        ("ben-cai", True, []),
        ("north", False, ["capacity"]),
        ("east", False, ["ranking"]),
        ("ana", False, ["ranking"]),
    ]
    for _ in range(2):
        assert eventful.post("import", with_fay())["left_alone"] == preview["left_alone"]
        after = eventful.get("export")
        assert after["residents"].pop()["id"] == "fay"
        assert after == before


def test_what_did_change_in_the_file_applies(eventful):
    data = market(ana=["south"], south=["eve", "ana"], ben_cai=["south"])
    data["hospitals"][0]["capacity"] = 3
    eventful.post("import", data)
    lists = lists_in_force(eventful)
    assert (lists["ana"], lists["south"], lists["east"]) == (["south"], ["ana"], ["dee"])
    assert "ben-cai" not in lists
    assert eventful.get("hospitals/north")["capacity"] == 3


def test_overwrite_applies_everything(eventful, untouched):
    assert "left_alone" not in eventful.post("import?overwrite=true", market())
    assert lists_in_force(eventful) == lists_in_force(untouched)
    assert eventful.get("hospitals/north")["capacity"] == 2


def test_partners_who_have_coupled_otherwise_do_not_stop_the_import(eventful):
    eventful.post("couples", {"id": "ana-ben", "members": ["ana", "ben"]})
    eventful.post("import", with_fay())
    assert ids(eventful.get("couples")) == ["ana-ben"]


def test_somebody_removed_comes_back_once_the_file_has_dropped_and_added_them(admin):
    admin.delete("residents/dee")
    without = market(south=["ana"], east=["ana"])
    del without["residents"][3]
    admin.post("import", without)
    admin.post("import", market())
    assert lists_in_force(admin)["east"] == ["ana", "dee"]


def test_a_couple_imported_without_a_list_is_matched_apart(server):
    admin = Admin.of_new_match(server)
    [warning] = admin.post("import", market(ben_cai=[]))["warnings"]
    assert "matched apart" in warning["message"]
    assert (admin.get("export")["couples"], ids(admin.get("couples"))) == ([], ["ben-cai"])
    assert admin.get("residents/ben/ranking")["used"] == "own"
    admin.post("import", market())
    assert lists_in_force(admin)["ben-cai"] == ["north"]


def with_rules():
    data = market(north=[{"tie": ["ana", "ben"]}, "cai"])
    data["hospitals"][1] |= {"accepts_all": True, "reverts_to": [{"hospital": "east", "seats": 1}]}
    data["residents"][0] |= {"score": 0.1 + 0.2, "email": "Ana@example.org"}
    data["residents"][3] |= {"score": 0.0, "supplemental": {"south": ["north"]}}
    return data


@pytest.mark.parametrize("format", ["json", "csv", "xlsx"])
def test_ties_scores_rules_and_addresses_go_in_and_out_and_send_no_mail(server, format):
    source, copy = Admin.of_new_match(server, with_rules()), Admin.of_new_match(server)
    assert source.get("export") == with_rules()
    exported = source.request("GET", f"export?format={format}", expect=200).content
    copy.post("import", content=exported)
    assert copy.get("export") == with_rules()
    assert source.post("import", content=exported)["changes"] == []
    assert ids(copy.get("progress/participants"), "invited_at") == [None] * 8


def test_a_new_list_keeps_the_supplemental_lists_that_its_owner_made(admin):
    own = {"ranking": ["north"], "supplemental": {"north": ["east"]}, "certify": True}
    admin.put("residents/ana/ranking", own)
    admin.post("import", market(ana=["south", "north"]))
    assert admin.get("export")["residents"][0]["supplemental"] == {"north": ["east"]}


def test_a_file_ends_a_rule_only_if_it_speaks_of_such_rules(server):
    admin = Admin.of_new_match(server, with_rules())
    assert "accepts_all" in str(admin.post("import", market())["warnings"])
    assert admin.get("hospitals/south")["accepts_all"]
    data = market()
    data["hospitals"][0]["accepts_all"] = True
    admin.post("import", data)
    assert [each.get("accepts_all") for each in admin.get("export")["hospitals"]] == [
        True,
        None,
        None,
    ]


def test_a_cycle_with_the_stored_reversions_is_refused(admin):
    admin.patch("hospitals/east", {"reverts_to": [{"hospital": "south", "seats": 1}]})
    assert "cycle" in admin.post("import?dry_run=true", with_rules(), expect=422)["detail"]


def test_a_match_of_one_hospital_couples_refuses_a_split_row(admin):
    admin.patch("", {"couples_rank": "one-hospital"})
    refusal = admin.post("import", market(ben_cai=["north", ["north", "south"]]), expect=422)
    assert faults(refusal) == [("couple 'ben-cai', ranking[1]", "ben-cai")]


def test_an_import_warns_of_two_applicants_with_one_address(admin):
    admin.patch("residents/ana", {"email": "ana@example.org"})
    addresses = {"dee": "ANA@example.org", "fay": "f@example.org", "gil": "F@example.org"}
    data = {
        "hospitals": [{"id": id, "capacity": 1, "email": "f@example.org"} for id in ("x", "y")],
        "residents": [{"id": id, "email": each} for id, each in addresses.items()],
    }

    def warned():
        warnings = admin.post("import", data)["warnings"]
        return {each["id"] for each in warnings if "sign in as both" in each["message"]}

    assert warned() == {"dee", "gil"}
    assert warned() == set()
