import csv
import hashlib
import io
import json
from datetime import UTC, datetime, timedelta, timezone

from python_calamine import CalamineWorkbook
from sqlalchemy import select

from app.db.tables import events, tokens
from tests.api.season import database_of, faults, ids
from tests.serving import ADMIN_TOKEN, Admin, Caller, wait_for


def test_me_says_whose_token_it_is(untouched):
    assert untouched.get("/v1/me")["role"] == "admin"
    north = untouched.sign_in("hospital", "north").get("/v1/me")
    assert north == {
        "role": "hospital",
        "match": untouched.match_id,
        "subject": "north",
        "name": "North General",
        "withdrawn": False,
    }
    cai = untouched.sign_in("resident", "cai").get("/v1/me")
    assert (cai["couple"], cai["partner"], cai["partner_name"]) == ("ben-cai", "ben", "Ben Okafor")
    assert untouched.sign_in("resident", "ana").get("/v1/me")["couple"] is None


def test_a_token_is_only_for_somebody_in_that_role(untouched):
    problem = untouched.post("tokens", {"role": "hospital", "subject": "ana"}, expect=422)
    assert faults(problem) == [("subject", "ana")]
    untouched.post("tokens", {"role": "admin", "subject": "ana"}, expect=422)


def test_revoking_one_token_leaves_the_holders_others_good(server, admin):
    first = admin.post("tokens", {"role": "resident", "subject": "ana"}, expect=201)
    second = admin.sign_in("resident", "ana")
    for _ in range(2):
        admin.delete(f"tokens/{first['id']}", expect=204)
    Caller(server, first["token"]).get("/v1/me", expect=401)
    second.get("/v1/me")
    revoked = [each["id"] for each in admin.get("tokens")["items"] if each["revoked_at"]]
    assert revoked == [first["id"]]


def test_an_expiry_is_an_instant_whatever_its_offset(server, untouched):
    for hours, offset, status in ((1, -11, 200), (-1, 11, 401)):
        moment = datetime.now(timezone(timedelta(hours=offset))) + timedelta(hours=hours)
        body = {"role": "resident", "subject": "ana", "expires_at": moment.isoformat()}
        Caller(server, untouched.post("tokens", body)["token"]).get("/v1/me", expect=status)
        stored = untouched.get("tokens")["items"][0]["expires_at"]
        assert datetime.fromisoformat(stored) == moment.astimezone(UTC)


def test_bulk_tokens_are_for_everybody_who_has_not_withdrawn(server, admin):
    admin.post("residents/eve/withdraw")
    issued = admin.post("tokens/bulk", {"role": "resident"}, expect=201)
    holders = [Caller(server, each["token"]).get("/v1/me")["subject"] for each in issued]
    assert holders == [each["subject"] for each in issued] == ["ana", "ben", "cai", "dee"]
    assert all(each["link"] == f"{server.url}/#token={each['token']}" for each in issued)


def test_bulk_tokens_are_issued_for_all_who_are_named_or_for_none(admin):
    body = {"role": "hospital", "subjects": ["north", "west", "ana"]}
    problem = admin.post("tokens/bulk", body, expect=422)
    assert faults(problem) == [("subjects[1]", "west"), ("subjects[2]", "ana")]
    assert admin.get("tokens")["total"] == 0
    admin.post("tokens/bulk", {"role": "hospital", "subjects": ["east", "east"]})
    assert ids(admin.get("tokens"), "subject") == ["east"]


def test_bulk_tokens_come_as_tables_for_a_mail_merge(server, untouched):
    def download(format):
        body = {"role": "hospital", "subjects": ["east"]}
        return untouched.request("POST", f"tokens/bulk?format={format}", body, expect=201).content

    text = download("csv").decode("utf-8-sig")
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(download("xlsx"))).get_sheet_by_index(0)
    for header, row in (csv.reader(io.StringIO(text)), sheet.to_python()):
        issued = dict(zip(header, row, strict=True))
        me = Caller(server, issued["token"]).get("/v1/me")
        assert me["name"] == issued["name"] == "Pécs Infirmary"


def test_no_token_and_no_list_is_in_the_logs_or_the_record_and_only_a_hash_is_stored(server):
    ranked, unknown = "ranked-a1b2c3", "unknown-d4e5f6"
    data = {"hospitals": [{"id": ranked, "capacity": 1}], "residents": [{"id": "ana"}]}
    admin = Admin.of_new_match(server, data)
    ana = admin.sign_in("resident", "ana")
    ana.put("residents/ana/ranking", {"ranking": [ranked], "certify": True})
    ana.put("residents/ana/ranking", {"ranking": [unknown]}, expect=422)
    admin.close_run_and_publish()
    ana.request("GET", f"/v1/matches/{ana.token}", headers={"X-Request-ID": ana.token})
    last = ana.request("GET", f"residents/ana/ranking?token={ana.token}")
    wait_for(lambda: last.headers["x-request-id"] in server.output())
    with database_of(server) as connection:
        stored, record = (
            str(connection.execute(select(table).filter_by(match_id=admin.match_id)).all())
            for table in (tokens, events)
        )
    assert hashlib.sha256(ana.token.encode()).hexdigest() in stored
    assert "list.certified" in record
    written = stored + record + server.output() + json.dumps(admin.get("tokens"))
    assert [each for each in (ana.token, ADMIN_TOKEN, ranked, unknown) if each in written] == []
