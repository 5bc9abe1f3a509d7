"""One tab, several people and lists: nothing passes to the next person, and nothing is lost."""

from playwright.sync_api import expect

from tests.console.browsing import in_match, resident


def test_a_late_reply_shows_nothing_to_the_next_person(visit, admin):
    me = resident(visit, admin, "r4")
    held = []
    me.press("Remove: South")
    me.sees("Kept as a draft")
    me.page.route("**/r4/ranking", lambda route: held.append(route))
    me.press("Save and certify")
    with me.page.expect_request("**/r4/ranking"):
        me.answer("Certify")
    me.open(admin.sign_in("resident", "r3").token)
    expect(me.page.get_by_role("banner")).to_contain_text("Applicant 3")
    expect(me.page.locator("#announcer")).to_be_empty()

    with me.page.expect_event("requestfinished", lambda request: request.method == "PUT"):
        held[0].continue_()
    me.press("History")
    expect(me.dialog).to_contain_text("Version 1")
    expect(me.page.locator("dialog")).to_have_count(1)
    assert "r4" not in me.page.evaluate("JSON.stringify(sessionStorage)")


def test_a_page_revived_by_back_is_empty_if_its_user_signed_out_meanwhile(visit, admin):
    me = resident(visit, admin, "r4")
    expect(me.rows).to_have_count(3)
    me.page.evaluate("sessionStorage.clear()")
    me.page.evaluate("dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }))")
    expect(me.field("Sign-in link or token")).to_be_visible()
    expect(me.page.locator("body")).not_to_contain_text("Applicant 4")


def test_unsaved_edits_outlast_work_on_another_list_but_not_a_change_of_administrator(visit, admin):
    def reload_at(id):
        address = f"#/matches/{admin.match_id}/participants/resident/{id}"
        me.page.evaluate("address => history.replaceState(null, '', address)", address)
        me.page.reload()
        me.sees(f"({id})")

    me = in_match(visit, admin, "participants/resident/r4")
    me.page.on("dialog", lambda dialog: dialog.accept())
    me.press("Remove: East")
    reload_at("r3")
    me.press("Remove: South")
    me.press("Discard changes")
    reload_at("r4")
    me.sees("Your unsaved changes from earlier are back")

    reload_at("r3")
    me.open(admin.post("/v1/tokens", {"label": "A colleague"})["token"])
    expect(me.button("New match")).to_be_visible()
    reload_at("r4")
    expect(me.rows).to_have_count(3)
