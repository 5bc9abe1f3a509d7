"""The list editor under a match's own rules: ties, first-year lists, drafts and others' changes."""

import pytest
from playwright.sync_api import expect

from tests.console.browsing import MARKUP, ODD_HOSPITAL, ranking_path, resident
from tests.serving import wait_for

R4 = ranking_path("resident", "r4")


def tie(me, name):
    return me.button(f"Tie with the one above: {name}")


def test_rows_are_tied_and_untied_by_touch_mouse_and_keys(visit, admin):
    admin.patch("", {"allow_ties": True})
    me = resident(visit, admin, "r4", phone=True)
    ranks = me.rows.locator(".position")
    tie(me, "South").tap()
    expect(ranks).to_have_text(["1=", "1=", "3"])
    me.button(f"Reorder: {MARKUP}").press("ArrowUp")
    expect(ranks).to_have_text(["1", "2=", "2="])
    me.button("Reorder: East").press("=")
    expect(me.page.locator("#announcer")).to_have_text("East is tied at position 1 of 3.")
    tie(me, "South").click()
    expect(ranks).to_have_text(["1=", "1=", "3"])
    me.certify("Save and certify")
    assert admin.get(R4)["in_force"]["ranking"] == [{"tie": ["east", ODD_HOSPITAL]}, "south"]
    me.press("Move down: East")
    expect(me.rows).to_contain_text([MARKUP, "East", "South"])
    expect(ranks).to_have_text(["1", "2", "3"])


def test_where_ties_are_not_allowed_an_imported_one_can_only_be_undone(visit, admin):
    admin.put(R4, {"ranking": [{"tie": ["east", "south"]}, "constructor"], "certify": True})
    me = resident(visit, admin, "r4")
    me.press("Remove: constructor")
    me.sees("does not allow ties")
    tie(me, "South").click()
    expect(tie(me, "South")).to_have_count(0)
    me.certify("Save and certify")
    assert admin.get(R4)["in_force"]["ranking"] == ["east", "south"]


def test_one_first_year_list_serves_two_programmes_and_is_on_the_receipt(visit, admin):
    me = resident(visit, admin, "r4", phone=True)
    me.main.get_by_text("First-year (supplemental) lists").click()
    me.choose("Start a first-year list for", "East")
    me.choose("Add a first-year programme", "East")
    me.sees("cannot be on its own first-year list")
    me.choose("Add a first-year programme", MARKUP)
    me.choose("Use this list for another programme too", "South")
    me.choose("Add a first-year programme", "constructor")
    me.press("Move up: constructor")
    me.press("Done")
    assert "First year, if matched to East or South" in me.certify("Save and certify")
    first_years = ["constructor", ODD_HOSPITAL]
    assert admin.get(R4)["in_force"]["supplemental"] == {"east": first_years, "south": first_years}
    me.press("Change: East, South")
    me.press("No list for East")
    me.certify("Save and certify")
    assert admin.get(R4)["in_force"]["supplemental"] == {"south": first_years}


def test_a_draft_outlives_its_tab_and_makes_no_version(visit, admin):
    first = resident(visit, admin, "r4")
    first.press("Remove: East")
    first.press("Move down: South")
    first.sees("Kept as a draft")
    first.page.close()
    assert admin.get(R4)["version"] == 1
    second = resident(visit, admin, "r4", phone=True)
    second.sees("Your unsaved changes from earlier are back")
    expect(second.rows).to_contain_text([MARKUP, "South"])
    second.certify("Save and certify")
    owner = admin.sign_in("resident", "r4")
    wait_for(lambda: owner.get(f"{R4}/unsaved") is None)


def test_a_couple_is_told_who_changed_their_list_and_how(visit, admin):
    admin.patch("", {"couples_rank": "one-hospital", "welcome": "<b>Hello</b>", "contact": "Dr Oh"})
    admin.post("couples", {"id": "pair", "members": ["r2", "r3"]})
    joint = ranking_path("couple", "pair")
    admin.sign_in("resident", "r2").put(joint, {"ranking": ["east", "south", ODD_HOSPITAL]})
    admin.put(joint, {"ranking": ["constructor", "south", "east"], "certify": True})
    me = resident(visit, admin, "r2", phone=True)
    expect(me.status).to_contain_text("An administrator changed this list")
    changes = ["Added constructor at 1.", f"Removed {MARKUP}.", "Moved East from 1 to 3."]
    expect(me.status.get_by_role("listitem")).to_have_text(changes)
    me.sees("<b>Hello</b>")
    expect(me.button("Add this row")).to_have_count(0)
    me.go("Partner")
    for words in ("worse of your two tickets", "last person", "Questions? Dr Oh"):
        me.sees(words)


@pytest.mark.parametrize(("deadline", "red"), [(None, 0), ("2001-01-01T00:00:00Z", 1)])
def test_having_no_list_is_red_only_when_it_is_dangerous(visit, admin, deadline, red):
    admin.post("residents", {"id": "r5"})
    admin.patch("", {"deadline": deadline})
    me = resident(visit, admin, "r5")
    expect(me.status).to_contain_text("No list")
    expect(me.main.locator(".bad")).to_have_count(red)
    expect(me.main).not_to_contain_text("in force")


def test_a_list_that_rules_out_the_default_algorithm_warns_until_the_match_takes_pairs(
    visit, admin
):
    admin.put(R4, {"ranking": ["east"], "supplemental": {"east": ["south"]}})
    admin.post("couples", {"id": "pair", "members": ["r2", "r3"]})
    admin.put(ranking_path("couple", "pair"), {"ranking": ["east", ["east", None]]})
    single, partner = resident(visit, admin, "r4"), resident(visit, admin, "r2", phone=True)
    expect(single.status).to_contain_text("This list has a first-year list")
    expect(partner.status).to_contain_text("does not keep the partners together")
    expect(partner.main).not_to_contain_text("roth-peranson")
    admin.patch("", {"couples_rank": "pairs"})
    again = resident(visit, admin, "r4")
    again.sees("First-year (supplemental) lists")
    expect(again.status).not_to_contain_text("This list has")
