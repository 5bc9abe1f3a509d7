"""What happens between the main steps: requests, deadlines, downloads, releases and bad runs."""

import re
import zipfile

from playwright.sync_api import expect

from tests.console.browsing import MARKUP, follow, in_match, resident


def ask(admin, asker, partner):
    return admin.post("couple-requests", {"asker": asker, "partner": partner})["id"]


def amend(visitor, pattern, changes):
    """Lay `changes`, as they are at the time, over the server's replies."""

    def reply(route):
        route.fulfill(json=route.fetch().json() | changes)

    visitor.page.route(pattern, reply)


def test_an_administrator_answers_requests_to_couple(visit, admin):
    ask(admin, "r2", "r3")
    ask(admin, "r4", "r3")
    me = in_match(visit, admin, "participants/request", phone=True)
    for asker, verb, state in (("4", "Decline", "Declined"), ("2", "Accept", "Accepted")):
        me.press(f"{verb}: Applicant {asker}")
        me.answer(verb)
        me.sees(state)
    assert [each["members"] for each in admin.get("couples")["items"]] == [["r2", "r3"]]


def test_a_request_is_declined_or_taken_back_unless_it_was_accepted_first(visit, admin):
    ask(admin, "r4", "r2")
    ask(admin, "r2", "r3")
    me = resident(visit, admin, "r2", phone=True)
    me.will_meet(409)
    follow(me, "Answer the request")
    me.press("Decline: Applicant 4 (r4)")
    expect(me.main).not_to_contain_text("Applicant 4")
    me.press("Take the request back")
    me.sees("Your partner's id")
    requests = admin.get("couple-requests")["items"]
    assert [each["status"] for each in requests] == ["cancelled", "declined"]

    def accept_first(route):
        admin.post(f"couple-requests/{request}/accept")
        route.continue_()

    request = ask(admin, "r2", "r3")
    me.look_again()
    me.page.route("**/decline", accept_first)
    me.press("Take the request back")
    me.answer("Close")
    me.sees("You are coupled with Applicant 3")


def test_a_deadline_is_set_in_the_zone_of_the_match_and_outlasts_reopening(visit, admin):
    me = in_match(visit, admin, "overview", phone=True)
    me.press("Change name or deadline")
    me.field("Ranking deadline").fill("2020-03-03T09:00")
    me.field("Time zone").select_option("Asia/Tokyo")
    me.answer("Save")
    me.sees(re.compile(r"Mar 2, 2020, 7:00\sPM EST.*Mar 3, 2020, 9:00\sAM, Asia/Tokyo time"))
    assert admin.get()["deadline"] == "2020-03-03T09:00:00+09:00"

    me.press("Close ranking")
    me.answer("Close ranking")
    me.press("Reopen ranking")
    expect(me.dialog).to_contain_text("Lists stay locked")
    me.answer("Reopen ranking")
    me.sees("Deadline passed")
    me.press("Change name or deadline")
    expect(me.field("Ranking deadline")).to_have_value("2020-03-03T09:00")
    me.answer("Remove the deadline")
    me.answer("Remove it")
    me.sees("Open for ranking")
    assert admin.get()["deadline"] is None


def test_templates_and_tables_download_in_the_form_asked_for(visit, admin):
    def names_in(button):
        with me.downloading() as files:
            me.press(button)
        with zipfile.ZipFile(files[0]) as archive:
            return archive.namelist()

    run = admin.run()
    me = in_match(visit, admin, "import")
    for workbook, tables in (("Blank workbook", "Blank CSV files"), ("Workbook", "CSV files")):
        assert "xl/workbook.xml" in names_in(workbook)
        assert "hospitals.csv" in names_in(tables)
    me.go("Runs")
    follow(me, run)
    me.go("Downloads")
    assert "xl/workbook.xml" in names_in("Download")
    me.field("As").select_option("csv")
    assert "rosters.csv" in names_in("Download")
    me.field("Table").select_option("placements")
    with me.downloading() as files:
        me.press("Download")
    assert "Applicant 4" in files[0].read_text("utf-8-sig")


def test_a_result_appears_at_its_time_even_if_the_service_stumbles(visit, admin):
    """The server's clock cannot be wound on, so the release moves while the page's clock does."""
    friday = "2099-03-19T16:00:00Z"
    run = admin.close_run_and_publish(status_at=friday)
    me = visit()
    me.will_meet(503)
    me.page.clock.install()
    me.page.clock.pause_at("2098-01-01T00:00:00Z")
    me.open(admin.sign_in("resident", "r2").token)
    me.sees("Your result is not released yet")

    me.page.route("**/v1/me", lambda route: route.fulfill(status=503), times=1)
    me.page.clock.set_system_time("2200-01-01T00:00:00Z")
    me.page.clock.run_for(5_000)
    me.sees("This page could not be shown")
    admin.post(f"runs/{run}/publish", {"replace": True, "reason": "Now.", "placements_at": None})
    me.page.clock.run_for(20_000)
    me.sees(MARKUP)


def test_publishing_again_after_a_retraction_releases_nothing_early(visit, admin):
    friday = "2099-03-19T16:00:30Z"
    admin.close_run_and_publish(status_at="2020-01-01T00:00:00Z", placements_at=friday)
    admin.post("retract", {"reason": "A capacity was wrong."})
    me = in_match(visit, admin, "publish", phone=True)
    me.press("Review and publish")
    me.answer("Publish")
    me.sees("The results are published")
    assert admin.get()["placements_at"] == friday


def test_a_cancelled_failed_or_unstable_run_says_so_and_offers_no_publishing(visit, admin):
    def cancel(route):
        state.update(status="failed", failure="cancelled", reason="It was cancelled.")
        route.fulfill(json={})

    run = admin.run()
    me = in_match(visit, admin, "runs", phone=True)
    state = {"status": "running"}
    fault = {"reason": f"r4 and {MARKUP} prefer each other."}
    amend(me, f"**/runs/{run}", state)
    amend(me, "**/audit", {"stable": False, "blocking_pairs": [fault]})
    me.page.route(f"**/runs/{run}/cancel", cancel)
    follow(me, run)
    me.press("Cancel the run")
    me.sees(re.compile("Cancelled.*There is no result.*It was cancelled."))

    for changes, words in (
        ({"failure": "worker-died", "reason": "The worker died."}, "Failed.*The worker died"),
        ({"status": "succeeded", "failure": None, "stable": False}, "audit failed.*prefer each"),
    ):
        state.update(changes)
        me.page.reload()
        me.sees(re.compile(words))
        expect(me.main).not_to_contain_text(re.compile("Next: Publish|Within capacity"))
    me.page.unroute_all(behavior="ignoreErrors")
