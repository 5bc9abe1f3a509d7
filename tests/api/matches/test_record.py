import pytest
from sqlalchemy.exc import DBAPIError

from tests.api.season import FUTURE, database_of, log
from tests.serving import Caller


def test_every_deed_is_on_record_with_who_did_it_and_no_refusal_is(server, admin):
    issued = admin.post("/v1/tokens", {"label": "deputy"})
    deputy, ana = Caller(server, issued["token"], admin.match_id), admin.sign_in("resident", "ana")
    saved = ana.put("residents/ana/ranking", {"ranking": ["east"], "certify": True})
    ana.put("residents/ana/ranking", {"ranking": ["west"]}, expect=422)
    admin.post("residents", {"id": "fay"})
    admin.delete("residents/fay")
    admin.post("residents/eve/withdraw")
    admin.post("residents/eve/reinstate")
    admin.patch("", {"deadline": FUTURE})
    deputy.patch("hospitals/east", {"capacity": 4})
    run = f"run:{admin.close_run_and_publish()}"
    events = log(admin)
    assert [(each["actor"], each["action"], each["target"]) for each in events] == [
        ("admin", "match.created", None),
        ("admin", "market.imported", None),
        ("admin", "token.issued", "resident:ana"),
        ("resident:ana", "list.saved", "resident:ana"),
        ("resident:ana", "list.certified", "resident:ana"),
        ("admin", "resident.created", "resident:fay"),
        ("admin", "resident.removed", "resident:fay"),
        ("admin", "resident.withdrawn", "resident:eve"),
        ("admin", "resident.reinstated", "resident:eve"),
        ("admin", "match.changed", None),
        ("admin", "hospital.changed", "hospital:east"),
        ("admin", "match.closed", None),
        ("admin", "run.started", run),
        ("worker", "run.succeeded", run),
        ("admin", "run.published", run),
    ]
    assert events[4]["detail"]["fingerprint"] == saved["receipt"]["fingerprint"]
    assert events[10]["detail"] == {"was": {"capacity": 1}, "capacity": 4}
    assert events[10]["token_id"] == issued["id"] != events[9]["token_id"]
    assert admin.get("/v1/log?limit=1")["items"][0]["detail"]["id"] == issued["id"]


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("events", "actor"),
        ("list_versions", "ranking"),
        ("list_versions", "certified_at"),
        ("run_documents", "name"),
        ("placements", "hospital"),
        ("loads", "name"),
    ],
)
def test_the_database_itself_refuses_to_rewrite_history(server, published, table, column):
    with database_of(server) as connection:
        statements = [f"UPDATE {table} SET {column} = {column}", f"DELETE FROM {table}"]
        if connection.dialect.name == "postgresql":
            statements.append(f"TRUNCATE {table}")
        for statement in statements:
            with pytest.raises(DBAPIError, match="append-only"):
                connection.exec_driver_sql(statement)


def test_the_record_shows_names_and_is_searched_by_them(admin):
    admin.sign_in("resident", "ben").put("couples/ben-cai/ranking", {"ranking": ["south"]})
    event = log(admin, "okafor")[-1]
    assert (event["actor_name"], event["target_name"]) == ("Ben Okafor", "Ben Okafor and Cai Lin")
