"""A server that executes no runs, and workers that die, freeze or are stopped."""

import signal
from contextlib import ExitStack

import pytest

from tests.faults.rig import (
    MARKET,
    QUICK,
    Sql,
    Worker,
    assert_succeeds_once,
    catch_solver,
    descendants,
    endings,
    send,
    signal_all,
    start_run,
    wait_until_gone,
    wait_until_running,
)
from tests.serving import DATABASES, Admin, Server, fresh_database, wait_for


@pytest.fixture(scope="module", params=DATABASES)
def api(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("api")
    with (
        fresh_database(request.param, folder) as url,
        Server(url, folder, "--no-runs", **QUICK) as server,
    ):
        yield server


@pytest.fixture
def sql(api):
    """Runs are held until the test releases them."""
    sql = Sql(api.database_url)
    sql.hold_runs()
    yield sql
    sql.release()


@pytest.fixture
def admin(api):
    return Admin.of_new_match(api, MARKET)


@pytest.fixture
def start_workers(api, tmp_path):
    started = []

    def start(count, **settings):
        workers = [Worker(api.database_url, tmp_path, **settings) for _ in range(count)]
        started.extend(workers)
        for worker in workers:
            stack.enter_context(worker)
        return workers

    with ExitStack() as stack:
        yield start
        for worker in started:
            if worker.process.poll() is None:
                signal_all(worker, signal.SIGKILL)


def kill(worker, solver):
    family = descendants(worker.process.pid)
    worker.kill()
    send(signal.SIGCONT, [solver])
    wait_until_gone(family)


def test_a_worker_takes_over_from_a_frozen_or_dead_one_and_no_run_ends_twice(
    admin, sql, start_workers
):
    workers = start_workers(2)
    wait_for(lambda: admin.get("/readyz")["workers"] == 2)
    run = start_run(admin)
    wait_until_running(admin, run)
    frozen, solver = catch_solver(sql, *workers)
    with sql.locking("workers"):  # so that it freezes in no transaction of its own
        send(signal.SIGSTOP, [frozen.process.pid])
    wait_until_running(admin, run, attempt=2)
    sql.release()
    ended = assert_succeeds_once(admin, run)
    send(signal.SIGCONT, [solver, frozen.process.pid])
    wait_for(lambda: "run finished" in frozen.output())
    assert assert_succeeds_once(admin, run) == ended

    wait_for(lambda: admin.get("/readyz")["workers"] == 2)
    sql.hold_runs()
    run = start_run(admin)
    wait_until_running(admin, run)
    kill(*catch_solver(sql, *workers))
    sql.release()
    assert assert_succeeds_once(admin, run)["attempts"] == 2
    wait_for(lambda: admin.get("/readyz")["workers"] == 1)


def test_a_run_that_keeps_killing_its_worker_fails_with_a_reason(admin, sql, start_workers):
    run = start_run(admin)
    for attempt in (1, 2, 3):
        (worker,) = start_workers(1)
        wait_until_running(admin, run, attempt)
        worker.kill()
    start_workers(1)
    ended = admin.finished(run)
    assert (ended["failure"], ended["attempts"]) == ("worker-died", 3)
    assert "died 3 times" in ended["reason"]
    assert endings(admin, run) == ["run.failed"]


def test_a_worker_goes_on_after_runs_that_are_cancelled_or_keep_killing_their_child(
    admin, sql, start_workers
):
    queued, running = start_run(admin), start_run(admin)
    assert admin.post(f"runs/{queued}/cancel")["failure"] == "cancelled"
    (worker,) = start_workers(1)
    wait_until_running(admin, running)
    _, solver = catch_solver(sql, worker)
    assert admin.post(f"runs/{running}/cancel")["failure"] == "cancelled"
    wait_until_gone([solver])

    deadly = start_run(admin)
    for attempt in (1, 2, 3):
        wait_until_running(admin, deadly, attempt)
        send(signal.SIGKILL, [catch_solver(sql, worker)[1]])
    assert admin.finished(deadly)["failure"] == "worker-died"

    sql.release()
    assert assert_succeeds_once(admin, start_run(admin))["attempts"] == 1
    assert [admin.get(f"runs/{run}")["attempts"] for run in (queued, running)] == [0, 1]
    assert endings(admin, queued) == endings(admin, running) == ["run.cancelled"]


def test_a_stopping_worker_hands_a_long_run_back_and_lets_a_short_one_finish(
    admin, sql, start_workers
):
    run = start_run(admin)
    (hasty,) = start_workers(1, shutdown_seconds=1, worker_timeout_seconds=600)
    wait_until_running(admin, run)
    assert hasty.stop() == 0
    handed_back = admin.get(f"runs/{run}")
    assert (handed_back["status"], handed_back["attempts"]) == ("queued", 0)

    (patient,) = start_workers(1, shutdown_seconds=60)
    wait_until_running(admin, run)
    waiting = start_run(admin)
    _, solver = catch_solver(sql, patient)
    signal_all(patient, signal.SIGTERM)
    send(signal.SIGCONT, [solver])
    sql.release()
    assert patient.process.wait(60) == 0
    assert assert_succeeds_once(admin, run)["attempts"] == 1
    assert sql.job_status(run) == "SUCCESS"
    assert admin.get(f"runs/{waiting}")["attempts"] == 0
    admin.post(f"runs/{waiting}/cancel")
    for worker in (hasty, patient):
        assert "Traceback" not in worker.output()
        assert '"ERROR"' not in worker.output()
