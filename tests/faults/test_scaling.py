"""Two API processes and two workers on one PostgreSQL database, and one of each is killed."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import httpx
import pytest

from tests.faults.rig import (
    MARKET,
    Worker,
    assert_succeeds_once,
    catch_solver,
    send,
    start_run,
    wait_until_running,
)
from tests.faults.test_crashes import EMPTY_LISTS, SAVERS, ranking_of
from tests.serving import Admin, Caller, Server, wait_for


def keep_saving(callers, resident, acknowledged, enough):
    """As behind a load balancer: a request that fails goes to the other process."""
    while not enough():
        ranking = ranking_of(len(acknowledged[resident]))
        try:
            body = {"ranking": ranking, "certify": True}
            saved = callers[0].put(f"residents/{resident}/ranking", body)
        except httpx.TransportError:
            callers = callers[1:]
        else:
            acknowledged[resident][saved["version"]] = ranking


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
def test_nothing_acknowledged_is_lost_and_each_run_ends_once(database_url, sql, tmp_path):
    acknowledged = {each: {} for each in SAVERS}

    def fewest():
        return min(map(len, acknowledged.values()))

    with ExitStack() as stack, ThreadPoolExecutor(len(SAVERS)) as pool:
        starting = [Server(database_url, tmp_path, "--no-runs") for _ in range(2)]
        starting += [Worker(database_url, tmp_path) for _ in range(2)]
        for each in starting:
            stack.callback(each.kill)
        kept, doomed, *workers = map(stack.enter_context, starting)
        solving, saving = (Admin.of_new_match(kept, each) for each in (MARKET, EMPTY_LISTS))
        sql.hold_runs()
        runs = [start_run(solving)]
        wait_until_running(solving, runs[0])
        victim, solver = catch_solver(sql, *workers)
        runs += [start_run(Admin(each, solving.match_id)) for each in (doomed, kept, doomed)]
        both = [Caller(each, saving.token, saving.match_id) for each in (doomed, kept)]
        over = []
        savers = [
            pool.submit(keep_saving, both[:: 1 if at % 2 else -1], id, acknowledged, over.__len__)
            for at, id in enumerate(SAVERS)
        ]
        try:
            wait_for(lambda: fewest() >= 5)
            for each in (doomed, victim):
                each.kill()
            send(signal.SIGCONT, [solver])
            sql.release()
            before = max(map(len, acknowledged.values()))
            wait_for(lambda: fewest() >= before + 5)
        finally:
            over.append(True)
        for each in savers:
            each.result()
        assert [assert_succeeds_once(solving, run)["attempts"] for run in runs] == [2, 1, 1, 1]
        for resident, versions in acknowledged.items():
            stored = saving.get(f"residents/{resident}/ranking/versions", params={"limit": 1000})
            kept_lists = {each["version"]: each["ranking"] for each in stored["items"]}
            assert versions.items() <= kept_lists.items()
