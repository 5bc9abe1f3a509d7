"""A programme's pages, and the administrator's page of participants."""

from playwright.sync_api import expect

from tests.console.browsing import MARKUP, ODD_HOSPITAL, in_match, ranking_path

SOUTH = ranking_path("hospital", "south")


def director(visit, admin, role="hospital"):
    return visit(admin.sign_in(role, "south").token)


def test_a_director_adds_the_newcomers_at_once_and_pastes_the_rest(visit, admin):
    admin.post("residents", {"id": "n0", "name": "Ruiz, Ana"})
    admin.put(SOUTH, {"ranking": ["r4"], "certify": True})
    admin.post("residents", {"id": "n1", "name": "Ada Zorn"})
    admin.post("residents", {"id": "n2", "name": "Zed Abel"})
    me = director(visit, admin)
    me.sees("You may get one applicant more than you have seats")
    me.sees("2 applicants joined after this list was certified")
    found = me.main.get_by_role("list", name="Search results").get_by_role("listitem")
    me.field("Only the 2 new").check()
    expect(found).to_have_count(2)
    me.field("Sort by").select_option("Last name")
    expect(found).to_contain_text(["Zed Abel", "Ada Zorn"])
    me.press("Add all 2")
    expect(me.rows).to_have_count(3)
    me.press("Paste a list")
    me.field("The list").fill("r3\nr4\n Ruiz, Ana \napplicant 2\n")
    me.answer("Check the list")
    me.field("Add these at the end, and keep what is on the list").check()
    me.answer("Use this list")
    me.certify("Save and certify")
    assert admin.get(SOUTH)["in_force"]["ranking"] == ["r4", "n2", "n1", "r3", "n0", "r2"]
    expect(me.main).not_to_contain_text("joined after")


def test_a_coordinator_saves_and_the_director_sees_that_and_certifies(visit, admin):
    office = director(visit, admin, "coordinator")
    office.press("Add: Applicant 2")
    office.press("Save")
    expect(office.status).to_contain_text("the director certifies")
    for name in ("Certify", "Save and certify", "Ask to change"):
        expect(office.button(name)).to_have_count(0)
    me = director(visit, admin)
    expect(me.status).to_contain_text("coordinator changed this list")
    expect(me.status).to_contain_text("Added Applicant 2 at 2.")
    me.certify()
    expect(me.status).not_to_contain_text("changed this list")


def test_a_director_asks_for_seats_and_an_administrator_approves(visit, admin):
    me = director(visit, admin)
    me.press("Ask to change")
    me.field("Seats").fill("3")
    me.field("Reason").fill(MARKUP)
    me.answer("Send the request")
    me.sees("The request for 3 seats waits")
    boss = in_match(visit, admin, "participants/request")
    boss.sees(MARKUP)
    boss.press("Approve: South")
    boss.answer("Approve")
    boss.sees("Approved")
    me.page.reload()
    me.sees("You have 3 seats to fill")


def test_an_administrator_sets_addresses_scores_and_reversions(visit, admin):
    me = in_match(visit, admin, "participants")
    me.press("Manage: South")
    me.field("Email address").fill("south@example.org")
    me.dialog.get_by_text("Accepting all, and passing on seats").click()
    me.dialog.get_by_label("Accepts all applicants").check()
    me.choose("Pass unfilled seats to", "East")
    me.choose("Pass unfilled seats to", MARKUP)
    me.field("Most seats for East").fill("2")
    me.answer(f"Earlier: {MARKUP}")
    me.answer("Save")
    me.sees("south@example.org")
    south = admin.get("hospitals/south")
    rules = [{"hospital": ODD_HOSPITAL, "seats": 1}, {"hospital": "east", "seats": 2}]
    assert (south["accepts_all"], south["reverts_to"]) == (True, rules)
    director(visit, admin).sees(f"up to 1 seat to {MARKUP}, then up to 2 seats to East")

    me.go("Applicants")
    me.press("Manage: Applicant 2")
    me.dialog.get_by_text("Score and size").click()
    me.field("Score").fill("87.5")
    me.answer("Save")
    me.sees("87.5")
    assert admin.get("residents/r2")["score"] == 87.5


def test_couples_go_by_their_names_and_a_joint_list_counts_for_both(visit, admin):
    admin.post("residents", {"id": "n1", "name": "Ada Zorn"})
    request = admin.post("couple-requests", {"asker": "n1", "partner": "r2"})["id"]
    couple = admin.post(f"couple-requests/{request}/accept")["couple"]
    admin.put(ranking_path("couple", couple), {"ranking": ["east"], "certify": True})
    me = in_match(visit, admin, "participants/resident", phone=True)
    expect(me.main.get_by_role("row").last).to_contain_text("Joint list certified")
    expect(me.main).not_to_contain_text(couple)
    me.go("Couples")
    me.field("Search couples").fill("zorn")
    me.main.get_by_role("link", name="Ada Zorn and Applicant 2").click()
    me.sees("You are acting for Ada Zorn and Applicant 2.")
    expect(me.main).not_to_contain_text(couple)
