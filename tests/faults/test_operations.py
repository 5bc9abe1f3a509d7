"""Stopping a server, and what it tells an operator meanwhile."""

import json
import logging
import re
import signal
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.runtime.logs import JsonFormatter, Repeats
from tests.faults.rig import (
    MARKET,
    Sql,
    children,
    descendants,
    send,
    signal_all,
    start_run,
    state,
    wait_until_gone,
    wait_until_running,
)
from tests.serving import ADMIN_TOKEN, Admin, Server, wait_for


def log_entries(server):
    """After its banner, which ends in an empty line, all that a server prints is JSON."""
    return [json.loads(line) for line in server.output().partition("\n\n")[2].splitlines()]


def is_listening(server):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", server.http.base_url.port)) == 0


@pytest.mark.parametrize(
    ("number", "database_url"),
    [(signal.SIGTERM, "postgresql"), (signal.SIGINT, "sqlite")],
    indirect=["database_url"],
)
def test_a_stopping_server_finishes_its_request_hands_its_run_back_and_exits_0(
    number, database_url, sql, tmp_path, temporary
):
    closed = threading.Event()

    def slow_body():
        yield b" "
        closed.wait(90)
        yield json.dumps(MARKET).encode()

    with Server(database_url, tmp_path) as server, ThreadPoolExecutor(1) as pool:
        solving, importing = Admin.of_new_match(server, MARKET), Admin.of_new_match(server)
        wait_for(lambda: not list(temporary.rglob("upload")))
        sql.hold_runs()
        wait_until_running(solving, start_run(solving))
        request = pool.submit(importing.post, "import", content=slow_body())
        wait_for(lambda: list(temporary.rglob("upload")))
        family = descendants(server.process.pid)
        server.process.send_signal(number)
        wait_for(lambda: not is_listening(server))
        closed.set()
        assert request.result()["residents"]["added"] == len(MARKET["residents"])
        assert server.process.wait(60) == 0
    wait_until_gone(family)
    assert sql("SELECT status || attempts FROM runs") == ["queued0"]
    assert sql("SELECT id FROM workers") == []
    assert not list(temporary.iterdir())
    assert "ERROR" not in {entry["level"] for entry in log_entries(server)}


def test_a_second_ctrl_c_does_not_wait_for_a_run(sqlite_url, tmp_path):
    with Server(sqlite_url, tmp_path, shutdown_seconds=3_000) as server:
        admin = Admin.of_new_match(server, MARKET)
        Sql(sqlite_url).hold_runs()
        wait_until_running(admin, start_run(admin))
        signal_all(server, signal.SIGINT)
        wait_for(lambda: not is_listening(server))
        waits = server.output().count("run waits")
        wait_for(lambda: server.output().count("run waits") > waits + 1)
        signal_all(server, signal.SIGINT)
        assert server.process.wait(60) == 0
    assert "ERROR" not in {entry["level"] for entry in log_entries(server)}


def test_two_processes_sum_their_metrics_and_stop_together(sqlite_url, tmp_path, temporary):
    with Server(sqlite_url, tmp_path, "--workers", "2") as server:
        admin = Admin(server, None)
        wait_for(lambda: admin.get("/readyz")["workers"] == 2)
        alone = {"Connection": "close"}
        admin.get("/readyz", headers=alone)
        serving = [pid for pid in children(server.process.pid) if children(pid)]
        for paused in serving:  # so that each answers three
            send(signal.SIGSTOP, [paused])
            wait_for(lambda pid=paused: state(pid) == "T")
            for _ in range(3):
                admin.get("/v1/me", headers=alone)
            send(signal.SIGCONT, [paused])
        counted = re.compile(r'requests_total{operation="get_me",status="200"} 6.0')
        wait_for(lambda: counted.search(admin.request("GET", "/metrics").text))
        family = descendants(server.process.pid)
        signal_all(server, signal.SIGINT)
        assert server.process.wait(60) == 0
    wait_until_gone(family)
    assert not list(temporary.iterdir())
    assert "ERROR" not in {entry["level"] for entry in log_entries(server)}


def test_serving_processes_do_not_outlive_a_killed_supervisor(sqlite_url, tmp_path):
    with Server(sqlite_url, tmp_path, "--workers", "2", "--no-runs") as server:
        family = descendants(server.process.pid)
        server.kill()
        wait_until_gone(family)
        assert not is_listening(server)


def test_logs_carry_request_ids_and_never_a_token_or_a_list(database_url, sql, tmp_path):
    market = {
        "hospitals": [{"id": "first-choice", "capacity": 1}],
        "residents": [{"id": "ana", "ranking": ["first-choice"]}],
    }
    with Server(database_url, tmp_path, log_level="debug") as server:
        admin = Admin.of_new_match(server, market)
        ana = admin.sign_in("resident", "ana")
        admin.run()
        path, body = "residents/ana/ranking", {"ranking": ["first-choice"]}
        replies = [
            ana.request("PUT", path, {"ranking": []}, expect=200),
            ana.request("PUT", path, {"ranking": ["first-choice"] * 2}, expect=422),
            ana.request("GET", f"/{ana.token}?token={ana.token}", expect=404),
            ana.request("GET", f"/v1/matches/{ana.token}", headers={"X-Request-ID": ana.token}),
        ]
        # PostgreSQL quotes the row that a constraint refuses.
        sql("CREATE UNIQUE INDEX fault ON list_versions (ranking)")
        replies.append(ana.request("PUT", path, body, expect=500))
    entries = log_entries(server)
    logged = {each["request_id"]: each["status"] for each in entries if "status" in each}
    assert [logged[each.headers["X-Request-ID"]] for each in replies] == [
        each.status_code for each in replies
    ]
    assert any(each.get("error") == "IntegrityError" and each["stack"] for each in entries)
    for secret in (ADMIN_TOKEN, ana.token, "first-choice"):
        assert secret not in server.output()


def test_a_repeated_complaint_is_logged_once_in_ten_seconds():
    repeats = Repeats()
    records = [
        logging.makeLogRecord({"created": created, "lineno": line, "msg": "one\ntwo"})
        for created, line in ((100, 1), (101, 1), (102, 2), (111, 1))
    ]
    assert [repeats.filter(each) for each in records] == [True, False, True, True]
    assert "\n" not in JsonFormatter().format(records[0])
