"""A match's rules and ties, and what follows its publication, as people meet them."""

from playwright.sync_api import expect

from tests.console.browsing import MARKUP, follow, in_match, resident
from tests.serving import Admin


def test_an_administrator_sets_the_rules_and_the_lottery_and_places_the_most(visit, admin):
    me = in_match(visit, admin, "overview", phone=True)
    me.sees("No certified list: 3")
    expect(me.main).not_to_contain_text("lottery")
    me.press("Change the rules or welcome")
    me.page.get_by_label("A programme for each").check()
    me.page.get_by_label("Participants may tie").check()
    me.field("Welcome text").fill(MARKUP)
    me.answer("Save")
    me.sees(MARKUP)
    me.press("Set the lottery")
    me.field("Lottery").fill("4 6 1 1 3")
    me.answer("Set it")
    me.sees("An administrator set it")
    me.press("Close ranking")
    expect(me.dialog).to_contain_text("3 participants have no certified list: East")
    me.answer("Cancel")

    admin.put("hospitals/east/ranking", {"ranking": [{"tie": ["r2", "r4"]}], "certify": True})
    me.go("Runs")
    me.page.get_by_label("Place the most").check()
    me.press("Start the run")
    me.sees("0 more applicants than by the lottery")
    (run,) = admin.get("runs")["items"]
    assert (run["algorithm"], run["lottery"]) == ("roth-peranson", "4 6 1 1 3")


def test_an_unmatched_applicant_is_led_to_the_next_round_and_back(visit, admin):
    admin.patch("hospitals/south", {"capacity": 0})
    admin.close_run_and_publish()
    coordinator = in_match(visit, admin, "afterwards")
    coordinator.press("Open the next round")
    coordinator.field("Name").fill("Second chance")
    coordinator.answer("Open the round")
    coordinator.sees("2 applicants")
    later = Admin(admin.server, f"{admin.match_id}-2")

    me = resident(visit, admin, "r4", phone=True)
    me.sees("You did not match")
    follow(me, "Go to Second chance")
    me.press("Add: East")
    me.certify("Save and certify")
    assert later.get("residents/r4/ranking")["ranking"] == ["east"]
    me.go("Earlier round")
    me.sees("You did not match")

    follow(coordinator, "The round before")
    coordinator.will_meet(409)
    coordinator.press("Record a placement")
    coordinator.choose("Applicant", "Applicant 4")
    coordinator.choose("Programme", "South")
    coordinator.field("Reason").fill("Agreed by telephone.")
    coordinator.answer("Record it")
    coordinator.page.get_by_label("The programme has agreed to add a seat").check()
    coordinator.answer("Record it")
    coordinator.sees("Agreed by telephone.")
    with coordinator.downloading() as files:
        coordinator.press("Download CSV")
    assert "Applicant 4,south,South,1" in files[0].read_text("utf-8-sig")
    follow(coordinator, "Go to Second chance")
    coordinator.press("Update this round")
    expect(coordinator.main).not_to_contain_text("has changed")
    assert later.get("residents/r4")["withdrawn"]
    me.page.reload()
    me.sees("You have a place, by agreement")


def test_both_years_and_moved_seats_show_on_results_and_rosters(visit, admin):
    admin.patch("", {"couples_rank": "pairs"})
    admin.patch("hospitals/south", {"capacity": 0})
    admin.patch("hospitals/east", {"reverts_to": [{"hospital": "south", "seats": 1}]})
    admin.put("hospitals/east/ranking", {"ranking": ["r4"], "certify": True})
    both = {"ranking": ["east"], "supplemental": {"east": ["south"]}, "certify": True}
    admin.put("residents/r4/ranking", both)
    run = admin.close_run_and_publish()
    resident(visit, admin, "r4").sees("Your first year is at South")
    director = visit(admin.sign_in("hospital", "south").token, phone=True)
    director.sees("1 seat came from East")
    director.sees("First year only, and then at East")
    with director.downloading() as files:
        director.press("Download the roster")
    assert files[0].read_bytes().startswith(b"PK")
    in_match(visit, admin, f"runs/{run}").sees("Seats that were passed on")
