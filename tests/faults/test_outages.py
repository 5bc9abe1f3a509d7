"""A database that is away or locked."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.faults.relay import Relay
from tests.faults.rig import (
    MARKET,
    QUICK,
    assert_succeeds_once,
    children,
    send,
    start_run,
    wait_until_running,
)
from tests.serving import Admin, Server, wait_for

RANKING = f"hospitals/{MARKET['hospitals'][0]['id']}/ranking"
on_postgresql = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)


def all_at_once(admin, method, body=None, count=40):
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(lambda _: admin.request(method, RANKING, body), range(count)))


def assert_unavailable(replies):
    """Had each waited in turn for the database, most would have been refused as `busy`."""
    assert {each.status_code for each in replies} == {503}
    codes = [each.json()["code"] for each in replies]
    assert codes.count("database-unavailable") > len(codes) / 2
    assert all(int(each.headers["Retry-After"]) > 0 for each in replies)


def assert_alive_but_not_ready(admin):
    admin.get("/healthz")
    assert_unavailable([admin.request("GET", "/readyz")])
    assert "couplematch_database_up 0" in admin.request("GET", "/metrics", expect=200).text


def test_while_the_database_is_locked_writes_get_503_and_reads_go_on(database_url, sql, tmp_path):
    with Server(database_url, tmp_path, **QUICK) as server:
        admin = Admin.of_new_match(server, MARKET)
        sql.hold_runs()
        run = start_run(admin)
        wait_until_running(admin, run)
        with sql.locking("participants, runs, workers"):
            assert_unavailable(all_at_once(admin, "PUT", {"ranking": []}))
            assert admin.get(RANKING)["version"] == 1
        sql.release()
        assert assert_succeeds_once(admin, run)["attempts"] == 1
        assert admin.put(RANKING, {"ranking": []})["version"] == 2
        wait_for(lambda: admin.get("/readyz")["workers"] == 1)


@on_postgresql
def test_the_service_its_worker_and_a_run_recover_unaided_when_postgresql_is_back(
    database_url, sql, tmp_path
):
    with Relay(database_url) as relay, Server(relay.url, tmp_path, **QUICK) as server:
        admin = Admin.of_new_match(server, MARKET)
        sql.hold_runs()
        run = start_run(admin)
        wait_until_running(admin, run)

        relay.refuse()
        assert_unavailable(all_at_once(admin, "GET") + all_at_once(admin, "PUT", {"ranking": []}))
        assert_unavailable([admin.request("POST", "runs", {})])
        assert_unavailable([admin.request("POST", "import", MARKET)])
        assert_alive_but_not_ready(admin)
        wait_for(lambda: "heartbeat failed" in server.output())
        sql.release()
        relay.restore()

        assert assert_succeeds_once(admin, run)["attempts"] == 1
        assert_succeeds_once(admin, start_run(admin))
        wait_for(lambda: admin.get("/readyz")["workers"] == 1)


@on_postgresql
def test_a_restart_of_postgresql_costs_no_request_and_silence_gets_503(database_url, tmp_path):
    with Relay(database_url) as relay, Server(relay.url, tmp_path, "--no-runs") as server:
        admin = Admin.of_new_match(server, MARKET)
        for _ in range(2):
            assert {each.status_code for each in all_at_once(admin, "GET")} == {200}
            relay.hang_up()

        admin.get("/readyz")
        relay.fall_silent()
        assert_unavailable([admin.request("GET", "/readyz")])  # on a connection that is open
        relay.hang_up()
        assert_unavailable(all_at_once(admin, "GET"))  # on connections that never open
        relay.restore()
        wait_for(lambda: admin.request("GET", "/readyz").is_success)
        admin.get(RANKING)


@on_postgresql
def test_a_serving_process_that_is_replaced_during_an_outage_waits_it_out(database_url, tmp_path):
    with (
        Relay(database_url) as relay,
        Server(relay.url, tmp_path, "--workers", "2", **QUICK) as server,
    ):
        admin = Admin.of_new_match(server, MARKET)
        wait_for(lambda: admin.get("/readyz")["workers"] == 2)
        relay.refuse()
        send(signal.SIGKILL, [pid for pid in children(server.process.pid) if children(pid)])
        wait_for(server._answers)
        assert_alive_but_not_ready(admin)
        relay.restore()
        assert_succeeds_once(admin, start_run(admin))
