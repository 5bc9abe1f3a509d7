"""Executing queued runs on DBOS, and taking over from workers that have died."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from dbos import DBOS, DBOSPortableJSONSerializer
from sqlalchemy import select

from app.db.database import Database
from app.db.tables import runs, workers
from app.services import queue
from app.services.context import new_id, now
from app.services.errors import DatabaseUnavailableError
from app.services.execution import MAX_ATTEMPTS, WORKER_DIED, execute, give_up
from app.services.runs import UNFINISHED

GRACE_SECONDS = 20

log = logging.getLogger("couplematch.worker")


@contextmanager
def working(db: Database, *, timeout: float) -> Iterator[None]:
    """Execute runs, one at a time, until the block ends. A process has at most one worker.

    A worker that is silent for `timeout` seconds counts as dead. At the end a run gets
    GRACE_SECONDS to finish, and is otherwise left to the next worker.
    """
    me = new_id()
    DBOS(
        config={
            "name": queue.APPLICATION,
            "system_database_url": db.url,
            "application_version": queue.VERSION,
            "executor_id": me,
            "serializer": DBOSPortableJSONSerializer(),
            "run_migrations": False,
            "sys_db_pool_size": 3,
            "log_level": "WARNING",
        }
    )

    @DBOS.step(name="solve")
    def solve(run_id: str) -> None:
        execute(db, run_id)

    # The run counts its own attempts and fails with a reason; this limit is the backstop.
    @DBOS.workflow(name=queue.WORKFLOW, max_recovery_attempts=MAX_ATTEMPTS + 2)
    def execute_run(run_id: str) -> None:
        solve(run_id)

    _beat(db, me)
    DBOS.launch()
    DBOS.register_queue(queue.QUEUE, worker_concurrency=1, polling_interval_sec=0.1)
    stop = threading.Event()
    heart = threading.Thread(target=_keep_watch, args=(db, me, timeout, stop), daemon=True)
    heart.start()
    try:
        yield
    finally:
        DBOS.destroy(destroy_registry=True, workflow_completion_timeout_sec=GRACE_SECONDS)
        stop.set()
        heart.join()
        with suppress(DatabaseUnavailableError), db.write() as connection:
            connection.execute(workers.delete().filter_by(id=me))


def _keep_watch(db: Database, me: str, timeout: float, stop: threading.Event) -> None:
    judge_from = 0.0
    while not stop.wait(timeout / 5):
        try:
            _beat(db, me)
            if time.monotonic() >= judge_from:
                _take_over(db, timeout)
        except Exception as error:
            # An outage silences the living too, so give them time to be heard again.
            judge_from = time.monotonic() + timeout
            log.warning("heartbeat failed", extra={"error": type(error).__name__})


def _beat(db: Database, me: str) -> None:
    with db.write() as connection:
        if not connection.execute(workers.update().filter_by(id=me).values(seen_at=now())).rowcount:
            connection.execute(
                workers.delete().where(workers.c.seen_at < now() - timedelta(days=1))
            )
            connection.execute(workers.insert().values(id=me, seen_at=now()))


def _take_over(db: Database, timeout: float) -> None:
    """Queue again the runs of silent workers, and fail those that DBOS has given up on."""
    with db.read() as connection:
        unfinished = list(connection.scalars(select(runs.c.id).where(UNFINISHED).limit(1_000)))
    if not unfinished:
        return
    jobs = DBOS.list_workflows(workflow_ids=unfinished, load_input=False, load_output=False)
    recently = workers.c.seen_at > now() - timedelta(seconds=timeout)
    with db.read() as connection:
        alive = set(connection.scalars(select(workers.c.id).where(recently)))
    for job in jobs:
        if job.status == "PENDING" and job.executor_id and job.executor_id not in alive:
            log.warning("taking over from a silent worker", extra={"run": job.workflow_id})
            DBOS.recover_workflows([job.executor_id])
        elif job.status == "MAX_RECOVERY_ATTEMPTS_EXCEEDED":
            give_up(db, job.workflow_id, "worker-died", WORKER_DIED)
        elif job.status in ("ERROR", "CANCELLED"):
            give_up(db, job.workflow_id, "error", "The run's job ended without an outcome.")
