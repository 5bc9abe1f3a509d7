"""SIGKILL of the server."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import httpx
import pytest

from tests.faults.rig import (
    MARKET,
    QUICK,
    assert_succeeds_once,
    catch_solver,
    descendants,
    send,
    start_run,
    wait_until_gone,
    wait_until_running,
)
from tests.serving import Admin, Server, wait_for

HOSPITALS = [f"h{number}" for number in range(7)]
SAVERS = [f"r{number}" for number in range(6)]
EMPTY_LISTS = {
    "hospitals": [{"id": id, "capacity": 1} for id in HOSPITALS],
    "residents": [{"id": id} for id in SAVERS],
}


def ranking_of(version):
    return HOSPITALS[: 1 + version % len(HOSPITALS)]


def save_until_cut_off(admin, resident, acknowledged):
    with suppress(httpx.TransportError):
        for version in range(1, 5_000):
            body = {"ranking": ranking_of(version), "certify": True}
            if admin.put(f"residents/{resident}/ranking", body)["version"] == version:
                acknowledged[resident] = version


def test_a_kill_loses_no_acknowledged_save_and_the_run_in_flight_ends_once(
    database_url, sql, tmp_path
):
    acknowledged = dict.fromkeys(SAVERS, 0)
    with Server(database_url, tmp_path, **QUICK) as server, ThreadPoolExecutor(6) as pool:
        solving = Admin.of_new_match(server, MARKET)
        saving = Admin.of_new_match(server, EMPTY_LISTS)
        sql.hold_runs()
        run = start_run(solving)
        wait_until_running(solving, run)
        _, solver = catch_solver(sql, server)
        family = descendants(server.process.pid)
        bursts = [pool.submit(save_until_cut_off, saving, id, acknowledged) for id in SAVERS]
        try:
            wait_for(lambda: min(acknowledged.values()) >= 5)
        finally:
            server.kill()
            send(signal.SIGCONT, [solver])
        for burst in bursts:
            burst.result()
    wait_until_gone(family)
    sql.release()
    with Server(database_url, tmp_path, **QUICK) as solving.server:
        saving.server = solving.server
        for resident, version in acknowledged.items():
            stored = saving.get(f"residents/{resident}/ranking")
            assert stored["version"] in (version, version + 1)
            assert stored["ranking"] == ranking_of(stored["version"])
            kept = saving.get(f"residents/{resident}/ranking/versions")
            assert kept["total"] == stored["version"]
        assert assert_succeeds_once(solving, run)["attempts"] == 2


def hold_imports(sql):
    """Stall an import at its last statement. Returns a way to tell that one has got there."""
    when = "BEFORE INSERT ON events FOR EACH ROW WHEN (NEW.action = 'market.imported')"
    sql("CREATE TABLE ballast (b bytea)", "INSERT INTO ballast VALUES (NULL)")
    if sql.sqlite:
        endless = (
            "WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i FROM n) SELECT max(i) FROM n"
        )
        spill = "INSERT INTO ballast VALUES (zeroblob(16000000))"  # uncommitted, into the log
        sql(f"CREATE TRIGGER held {when} BEGIN {spill}; {endless}; END")
        return lambda: sql.file.with_name(f"{sql.file.name}-wal").stat().st_size > 10_000_000
    sql(
        "CREATE FUNCTION held() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN"
        " WHILE EXISTS (SELECT FROM ballast) LOOP PERFORM pg_sleep(0.1); END LOOP;"
        " RETURN NEW; END $$",
        f"CREATE TRIGGER held {when} EXECUTE FUNCTION held()",
    )
    sleeping = "FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'"
    return lambda: sql(f"SELECT pid {sleeping}")


def test_a_kill_inside_an_import_leaves_none_of_it_and_no_process_or_upload(
    database_url, sql, tmp_path, temporary
):
    with Server(database_url, tmp_path, "--no-runs") as server, ThreadPoolExecutor(1) as pool:
        admin = Admin.of_new_match(server)
        is_inside = hold_imports(sql)
        importing = pool.submit(admin.post, "import", MARKET)
        try:
            wait_for(is_inside)
            family = descendants(server.process.pid)
        finally:
            server.kill()
        with pytest.raises(httpx.TransportError):
            importing.result()
    wait_until_gone(family)
    assert list(temporary.rglob("upload"))
    sql("DELETE FROM ballast")
    sql.release()
    with Server(database_url, tmp_path, "--no-runs") as admin.server:
        assert not list(temporary.rglob("upload"))
        assert sql("SELECT id FROM participants") == sql("SELECT owner FROM list_versions") == []
        assert admin.post("import", MARKET)["residents"]["added"] == len(MARKET["residents"])
    assert not list(temporary.iterdir())
