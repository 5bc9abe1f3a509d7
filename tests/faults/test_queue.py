"""Every queued run ends, whatever became of its job and however the database is set up."""

import pytest
from sqlalchemy import make_url

from tests.faults.rig import MARKET, QUICK, Sql, Worker, assert_succeeds_once, start_run
from tests.serving import Admin, Server, wait_for

RANKING = f"hospitals/{MARKET['hospitals'][0]['id']}/ranking"
on_postgresql = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)


def test_a_run_with_no_live_job_is_queued_again(database_url, sql, tmp_path):
    jobs = "workflow_status" if sql.sqlite else "dbos.workflow_status"
    faults = [
        f"DELETE FROM {jobs}",
        *(f"UPDATE {jobs} SET status = '{each}'" for each in ("SUCCESS", "ERROR", "CANCELLED")),
        f"UPDATE {jobs} SET application_version = 'another'",
    ]
    with Server(database_url, tmp_path, "--no-runs") as server:
        admin = Admin.of_new_match(server, MARKET)
        runs = [start_run(admin) for _ in faults]
        for fault, run in zip(faults, runs, strict=True):
            sql(f"{fault} WHERE workflow_uuid = '{run}'")
        with Worker(database_url, tmp_path):
            assert {assert_succeeds_once(admin, run)["attempts"] for run in runs} == {1}


@on_postgresql
def test_deployments_in_one_database_share_no_job(database_url, sql, tmp_path, monkeypatch):
    """The second's URL names no database either."""
    sql("CREATE SCHEMA second")
    url = make_url(database_url)
    monkeypatch.setenv("PGDATABASE", url.database)
    second = url._replace(database=None).update_query_dict({"options": "-csearch_path=second"})
    with (
        Server(database_url, tmp_path) as one,
        Server(second.render_as_string(hide_password=False), tmp_path) as other,
    ):
        for server, schema in ((one, "dbos"), (other, "second")):
            admin = Admin.of_new_match(server, MARKET)
            runs = [start_run(admin) for _ in range(3)]
            for run in runs:
                assert_succeeds_once(admin, run)
            assert set(sql(f"SELECT workflow_uuid FROM {schema}.workflow_status")) == set(runs)


@on_postgresql
def test_a_run_that_keeps_timing_out_fails_and_lets_the_next_one_by(database_url, sql, tmp_path):
    with Server(f"{database_url}?options=-cstatement_timeout%3D1500", tmp_path) as server:
        slow, quick = (Admin.of_new_match(server, MARKET) for _ in range(2))
        sql(
            "CREATE FUNCTION slow() RETURNS trigger LANGUAGE plpgsql AS"
            " $$ BEGIN PERFORM pg_sleep(60); RETURN NEW; END $$",
            "CREATE TRIGGER slow BEFORE UPDATE ON runs FOR EACH ROW WHEN"
            f" (NEW.status = 'succeeded' AND NEW.match_id = '{slow.match_id}')"
            " EXECUTE FUNCTION slow()",
        )
        first, second = start_run(slow), start_run(quick)
        assert_succeeds_once(quick, second)
        ended = slow.finished(first)
        assert (ended["failure"], ended["attempts"]) == ("error", 3)
        assert "statement timeout" in ended["reason"]


@on_postgresql
def test_while_postgresql_is_read_only_saves_get_503_and_then_all_recovers(database_url, tmp_path):
    def set_read_only(value):
        Sql(database_url)(
            "SET default_transaction_read_only = off",
            f"ALTER DATABASE {name} SET default_transaction_read_only = {value}",
        )

    name = make_url(database_url).database
    with Server(database_url, tmp_path, **QUICK) as server:
        admin = Admin.of_new_match(server, MARKET)
        set_read_only("on")
        Sql(database_url)(
            "SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity"
            " WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )
        wait_for(lambda: "read-only" in server.output())
        assert admin.get(RANKING)["version"] == 1
        assert admin.put(RANKING, {"ranking": []}, expect=503)["code"] == "database-unavailable"
        admin.post("import", MARKET, expect=503)
        admin.get("/readyz", expect=503)
        set_read_only("off")
        admin.get("/readyz")
        admin.post("import", MARKET)
        assert_succeeds_once(admin, start_run(admin))
        assert admin.put(RANKING, {"ranking": []})["version"] == 2
