from tests.api.season import log

ANA = "residents/ana/ranking"
WORK = {"ranking": ["east"], "supplemental": {"east": ["south"]}, "based_on": 1}


def test_unsaved_work_is_found_with_another_token_and_is_no_save(admin):
    before = admin.get(ANA)
    admin.sign_in("resident", "ana").put(f"{ANA}/unsaved", {"ranking": [], "based_on": 1})
    admin.sign_in("resident", "ana").put(f"{ANA}/unsaved", WORK)
    ana = admin.sign_in("resident", "ana")
    kept = ana.get(f"{ANA}/unsaved")
    assert WORK.items() <= kept.items()
    assert kept["names"] == {"east": "Pécs Infirmary", "south": "South Clinic"}
    assert (admin.get(ANA), log(admin, "list.")) == (before, [])
    admin.post("close")
    ana.put(f"{ANA}/unsaved", WORK, expect=409)
    ana.delete(f"{ANA}/unsaved")
    assert ana.get(f"{ANA}/unsaved") is None


def test_unsaved_work_reaches_no_partner_no_admin_and_no_later_holder_of_the_id(admin):
    path = "couples/ben-cai/ranking/unsaved"
    admin.sign_in("resident", "ben").put(path, {"ranking": [["east", None]], "based_on": 1})
    assert admin.sign_in("resident", "cai").get(path) is admin.get(path) is None
    admin.sign_in("resident", "ana").put(f"{ANA}/unsaved", WORK)
    admin.delete("residents/ana")
    admin.post("residents", {"id": "ana"})
    assert admin.sign_in("resident", "ana").get(f"{ANA}/unsaved") is None
