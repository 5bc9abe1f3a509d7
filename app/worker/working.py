"""Executing queued runs on DBOS, and taking over from workers that have died."""

import logging
import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from dbos import DBOS, DBOSPortableJSONSerializer

from app.db.database import Database
from app.db.tables import workers
from app.runtime import queue
from app.runtime.errors import DatabaseUnavailableError
from app.runtime.health import live_workers, shared_time
from app.runtime.settings import Settings
from app.services.context import new_id
from app.services.runs.progress import give_up, oldest_unfinished
from app.worker.attempts import WORKER_DIED, execute

# A run counts its own attempts, and fails with a reason. This backstop counts the orderly
# handovers too, so it is far higher.
_MAX_RECOVERIES = 50
_LEAVING_SECONDS = 10

log = logging.getLogger("couplematch.worker")


class _HandedBack(BaseException):
    """DBOS would record an Exception as the job's end. This leaves it to be recovered."""


@contextmanager
def working(db: Database, settings: Settings) -> Iterator[None]:
    """Execute runs, one at a time, until the block ends. A process has at most one worker.

    If the database is away, the worker starts once it is back. At the end a run gets
    `shutdown_seconds` to finish, and is otherwise left to the next worker.
    """
    worker = _Worker(db, settings.worker_timeout_seconds)
    worker.start()
    try:
        yield
    finally:
        worker.stop(settings.shutdown_seconds)


class _Worker:
    """One that is silent for `timeout` seconds counts as dead."""

    def __init__(self, db: Database, timeout: float) -> None:
        self._db, self._timeout, self._id = db, timeout, new_id()
        self._launched = False
        self._heard_at = self._heard_since = -math.inf
        self._executing = threading.Lock()
        self._draining, self._leave, self._stopped = (threading.Event() for _ in range(3))
        self._heart = threading.Thread(target=self._keep_watch, daemon=True)

    def start(self) -> None:
        self._pulse()
        self._heart.start()

    def stop(self, grace: float) -> None:
        """Every wait is bounded, for the database may be away."""
        self._draining.set()
        # This ends the polling for jobs at once, and then waits while there is one in hand.
        patience = int(grace) + _LEAVING_SECONDS if self._executing.locked() else 0
        closing = threading.Thread(target=_close_dbos, args=(patience,), daemon=True)
        closing.start()
        if not self._executing.acquire(timeout=grace):
            self._leave.set()
            self._executing.acquire(timeout=_LEAVING_SECONDS)
        self._leave.set()
        closing.join(2)
        self._stopped.set()
        self._heart.join(2)

    def _keep_watch(self) -> None:
        while not self._stopped.wait(self._timeout / 5):
            self._pulse()
        # With the row gone, the others take over what is left without waiting for the timeout.
        with suppress(DatabaseUnavailableError), self._db.write() as connection:
            connection.execute(workers.delete().filter_by(id=self._id))

    def _pulse(self) -> None:
        try:
            self._beat()
            if self._draining.is_set():
                return
            if not self._launched:
                self._launch()
            # What silenced this worker may have silenced the others: give them time to be heard.
            if time.monotonic() - self._heard_since >= self._timeout:
                _take_over(self._db, self._timeout, self._id)
        except Exception as error:
            cause = str(error) if isinstance(error, DatabaseUnavailableError) else None
            log.warning("heartbeat failed", extra={"error": type(error).__name__, "cause": cause})

    def _beat(self) -> None:
        with self._db.write() as connection:
            moment = shared_time(connection)
            mine = workers.update().filter_by(id=self._id)
            if not connection.execute(mine.values(seen_at=moment)).rowcount:
                long_dead = workers.c.seen_at < moment - timedelta(days=1)
                connection.execute(workers.delete().where(long_dead))
                connection.execute(workers.insert().values(id=self._id, seen_at=moment))
        if self._launched and time.monotonic() - self._heard_at > self._timeout * 0.6:
            self._heard_since = time.monotonic()
        self._heard_at = time.monotonic()

    def _launch(self) -> None:
        DBOS.destroy(destroy_registry=True)  # what a launch that met an outage left behind
        DBOS(
            config={
                "name": queue.APPLICATION,
                "system_database_url": self._db.url,
                "application_version": queue.VERSION,
                "executor_id": self._id,
                "serializer": DBOSPortableJSONSerializer(),
                "run_migrations": False,
                "db_engine_kwargs": {"connect_args": dict(self._db.driver_options)},
                "sys_db_pool_size": 3,
                "log_level": "WARNING",
            }
        )

        @DBOS.step(name="solve")
        def solve(run_id: str) -> None:
            with self._executing:
                if self._draining.is_set() or not execute(self._db, run_id, self._leave):
                    raise _HandedBack

        @DBOS.workflow(name=queue.WORKFLOW, max_recovery_attempts=_MAX_RECOVERIES)
        def execute_run(run_id: str) -> None:
            solve(run_id)

        DBOS.launch()
        DBOS.register_queue(queue.QUEUE, worker_concurrency=1, polling_interval_sec=0.1)
        self._launched = True


def _close_dbos(patience: int) -> None:
    DBOS.destroy(destroy_registry=True, workflow_completion_timeout_sec=patience)


def _take_over(db: Database, timeout: float, me: str) -> None:
    """Queue again the runs of silent workers, and fail those that DBOS has given up on."""
    unfinished = oldest_unfinished(db, limit=1_000)
    if not unfinished:
        return
    jobs = DBOS.list_workflows(workflow_ids=unfinished, load_input=False, load_output=False)
    with db.read() as connection:
        alive = live_workers(connection, timeout) | {me}
    for job in jobs:
        if job.status == "PENDING" and job.executor_id and job.executor_id not in alive:
            log.warning("taking over from a silent worker", extra={"run": job.workflow_id})
            DBOS.recover_workflows([job.executor_id])
        elif job.status == "MAX_RECOVERY_ATTEMPTS_EXCEEDED":
            give_up(db, job.workflow_id, "worker-died", WORKER_DIED)
        elif job.status in ("ERROR", "CANCELLED"):
            give_up(db, job.workflow_id, "error", "The run's job ended without an outcome.")
