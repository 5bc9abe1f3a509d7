"""Ways to catch real processes at a chosen moment, from outside: locks, triggers and signals."""

import os
import signal
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from sqlalchemy import NullPool, create_engine, make_url

from tests.markets import expected, market_data
from tests.serving import Process, wait_for

CASE = "couple-takes-last-seat"
MARKET, PLACEMENTS = market_data(CASE), expected(CASE)["hospital-optimal"]
QUICK = {"worker_timeout_seconds": 2}


class Worker(Process):
    def __init__(self, database_url, folder, **settings):
        super().__init__(["worker"], database_url, folder, **QUICK | settings)

    def __enter__(self):
        try:
            wait_for(lambda: "Executing" in self.output() or self.process.poll() is not None)
            assert self.process.poll() is None, self.output()
        except BaseException:
            self.kill()
            raise
        return self


class Sql:
    """The test's own way into the service's database."""

    def __init__(self, url):
        self.sqlite = url.startswith("sqlite")
        self.file = Path(make_url(url).database)
        self.engine = create_engine(
            url,
            poolclass=NullPool,
            isolation_level="AUTOCOMMIT",
            connect_args={"timeout": 60} if self.sqlite else {},
        )

    def __call__(self, *statements):
        """The first column of what the last statement gives."""
        with self.engine.connect() as connection:
            for statement in statements:
                result = connection.exec_driver_sql(statement)
            return list(result.scalars()) if result.returns_rows else None

    @contextmanager
    def locking(self, table):
        """Nobody else can write to the table; on SQLite, to any."""
        with self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN IMMEDIATE" if self.sqlite else "BEGIN")
            if not self.sqlite:
                connection.exec_driver_sql(f"LOCK {table} IN EXCLUSIVE MODE")
            yield

    def hold_runs(self):
        """Storing an outcome fails as it would in an outage, so runs stay running."""
        when = "BEFORE UPDATE ON runs FOR EACH ROW WHEN (NEW.status = 'succeeded')"
        if self.sqlite:
            self(  # a table that has used its last key gives the error of a full disk
                "CREATE TABLE IF NOT EXISTS used_up (id INTEGER PRIMARY KEY AUTOINCREMENT)",
                f"INSERT OR IGNORE INTO used_up VALUES ({2**63 - 1})",
                f"CREATE TRIGGER held {when} BEGIN INSERT INTO used_up VALUES (NULL); END",
            )
        else:
            self(
                "CREATE FUNCTION held() RETURNS trigger LANGUAGE plpgsql AS"
                " $$ BEGIN RAISE 'held' USING ERRCODE = 'object_in_use'; END $$",
                f"CREATE TRIGGER held {when} EXECUTE FUNCTION held()",
            )

    def release(self):
        self(
            "DROP TRIGGER IF EXISTS held" if self.sqlite else "DROP FUNCTION IF EXISTS held CASCADE"
        )

    def job_status(self, run):
        table = "workflow_status" if self.sqlite else "dbos.workflow_status"
        return self(f"SELECT status FROM {table} WHERE workflow_uuid = '{run}'")[0]


def state(pid):
    """The kernel's letter for a process, or None once it has ended."""
    with suppress(OSError):
        letter = Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0]
        return None if letter in "ZX" else letter
    return None


def children(pid):
    found = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError, IndexError):
            if stat.read_text().rpartition(") ")[2].split()[1] == str(pid):
                found.append(int(stat.parent.name))
    return found


def descendants(pid):
    return [each for child in children(pid) for each in (child, *descendants(child))]


def wait_until_gone(pids):
    assert pids
    try:
        wait_for(lambda: not any(map(state, pids)), 30)
    finally:
        send(signal.SIGKILL, filter(state, pids))


def send(number, pids):
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


def signal_all(process, number):
    """As a terminal or a service manager does."""
    pid = process.process.pid
    send(number, [pid, *descendants(pid)])


def catch_solver(sql, *processes):
    """The process that has a held run, and its child, stopped while it is in no transaction."""

    def solvers():
        return {
            (process, solver)
            for process in processes
            for fork_server in children(process.process.pid)
            for solver in children(fork_server)
            if state(solver) == "S"
        }

    def waiting():
        earlier = solvers()
        time.sleep(0.3 if earlier else 0)
        return earlier & solvers()

    with sql.locking("runs"):
        ((process, solver),) = wait_for(waiting)
        os.kill(solver, signal.SIGSTOP)
        wait_for(lambda: state(solver) == "T")
    return process, solver


def start_run(admin):
    return admin.post("runs", {}, expect=202)["id"]


def wait_until_running(admin, run, attempt=1):
    def running():
        seen = admin.get(f"runs/{run}")
        assert seen["status"] in ("queued", "running"), seen
        return seen["status"] == "running" and seen["attempts"] >= attempt

    wait_for(running)


def endings(admin, run):
    """How the record says that the run ended."""
    events = admin.get("log", params={"q": f"run:{run}"})["items"]
    return [each["action"] for each in events if each["action"] != "run.started"]


def assert_succeeds_once(admin, run):
    ended = admin.finished(run)
    assert ended["status"] == "succeeded", ended
    assert admin.get(f"runs/{run}/result")["placements"] == PLACEMENTS
    assert admin.get(f"runs/{run}/placements")["total"] == len(PLACEMENTS)
    assert endings(admin, run) == ["run.succeeded"]
    return ended
