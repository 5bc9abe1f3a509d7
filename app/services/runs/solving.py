"""Carrying out a run: frozen market, engine, audit, tables. It is safe to do twice."""

import logging
import threading
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import msgspec
from sqlalchemy import select

from app.db.database import Database
from app.db.queries import insert_many
from app.db.tables import loads, placements, runs
from app.engine.analysis import choices, hospital_loads
from app.engine.errors import InputError
from app.engine.market import Market, Placements
from app.engine.solving import solve_and_audit
from app.formats.documents.canonical import canonical_result, fingerprint
from app.runtime.children import ChildDiedError, ChildFailedError, watch_child
from app.runtime.errors import DatabaseUnavailableError
from app.services.context import Caller, Context, now
from app.services.market.in_force import Sources
from app.services.record import record
from app.services.runs.control import UNFINISHED, Failure, fail, read_document, store_documents

MAX_ATTEMPTS = 3
WORKER_DIED = (
    f"The process that executed the run died {MAX_ATTEMPTS} times. "
    "The likeliest cause is too little memory."
)
_NO_LIST = (None, None)

log = logging.getLogger("couplematch.runs")


def execute(db: Database, run_id: str, leave: threading.Event | None = None) -> bool:
    """Return true once the run has ended, one way or another. An outage is waited out.

    If `leave` is set first, stop, queue the run again without counting the attempt, and return
    false.
    """
    leave = leave or threading.Event()
    claimed = False
    while not leave.is_set():
        try:
            if not claimed and not _claim(db, run_id):
                return True
            claimed = True
            _attempt(db, run_id, leave)
            return True
        except ChildDiedError:
            claimed = leave.is_set()
        except DatabaseUnavailableError as error:
            log.warning("run waits for the database", extra={"run": run_id, "cause": str(error)})
            leave.wait(1)
    if claimed:
        _hand_back(db, run_id)
    return False


def give_up(db: Database, run_id: str, failure: Failure, reason: str) -> None:
    with db.write() as connection:
        if fail(connection, run_id, failure, reason):
            match_id = connection.execute(select(runs.c.match_id).filter_by(id=run_id)).scalar_one()
            context, target = Context(db, Caller("admin"), match_id), f"run:{run_id}"
            record(connection, context, "run.failed", target, actor="worker", failure=failure)
            log.error("run failed", extra={"run": run_id, "failure": failure})


def _claim(db: Database, run_id: str) -> bool:
    """Count an attempt. Returns false if the run has ended, or has had its last."""
    statement = (
        runs.update()
        .where(runs.c.id == run_id, UNFINISHED, runs.c.attempts < MAX_ATTEMPTS)
        .values(status="running", attempts=runs.c.attempts + 1, started_at=now())
    )
    with db.write() as connection:
        if connection.execute(statement).rowcount:
            return True
    give_up(db, run_id, "worker-died", WORKER_DIED)
    return False


def _hand_back(db: Database, run_id: str) -> None:
    running = runs.update().filter_by(id=run_id, status="running")
    with suppress(DatabaseUnavailableError), db.write() as connection:
        connection.execute(
            running.values(status="queued", attempts=runs.c.attempts - 1, started_at=None)
        )
        log.info("run handed back", extra={"run": run_id})


def _attempt(db: Database, run_id: str, leave: threading.Event) -> None:
    try:
        watch_child(
            partial(solve_and_store, db, run_id),
            lambda: not leave.is_set() and _is_wanted(db, run_id),
        )
    except InputError as error:
        give_up(db, run_id, "refused", str(error)[:10_000])
    except ChildFailedError as error:
        log.error("run hit a bug", extra={"run": run_id, "stack": str(error)})
        give_up(db, run_id, "error", "The run hit a fault in the service. The log has its stack.")
    else:
        log.info("run finished", extra={"run": run_id})


def _is_wanted(db: Database, run_id: str) -> bool:
    with suppress(DatabaseUnavailableError), db.read() as connection:
        return not connection.scalar(select(runs.c.id).filter_by(id=run_id, status="failed"))
    return True


def solve_and_store(db: Database, run_id: str) -> None:
    """The outcome is stored in one transaction, and only if the run has not ended meanwhile."""
    with db.read() as connection:
        run = connection.execute(select(runs).filter_by(id=run_id)).one()
        market = msgspec.json.decode(read_document(connection, run.number, "market"), type=Market)
        sources = msgspec.json.decode(
            read_document(connection, run.number, "sources"), type=Sources
        )
    result, audit = solve_and_audit(market, run.algorithm, seed=run.seed)
    document = canonical_result(result)
    resident_rows = list(_resident_rows(market, result.placements, sources))
    hospital_rows = list(_hospital_rows(market, result.placements, sources))
    verdict = {"stable": result.stable, "result_fingerprint": fingerprint(document)}
    ending = runs.update().where(runs.c.id == run_id, UNFINISHED)
    ending = ending.values(
        status="succeeded",
        finished_at=now(),
        extra_seats=sum(result.overcapacity.values()),
        capacity_verdict=result.capacity_verdict,
        **verdict,
    )
    with db.write() as connection:
        if not connection.execute(ending).rowcount:
            return
        report = msgspec.json.encode(audit)
        store_documents(connection, run.number, {"result": document, "audit": report})
        for table, rows in ((placements, resident_rows), (loads, hospital_rows)):
            insert_many(connection, table, table.c.keys()[1:], rows, run=run.number)
        context = Context(db, Caller("admin"), run.match_id)
        record(connection, context, "run.succeeded", f"run:{run_id}", actor="worker", **verdict)


def _resident_rows(
    market: Market, placed: Placements, sources: Sources
) -> Iterator[tuple[object, ...]]:
    """Rows of `placements`, after its first column."""
    choice, own = choices(market, placed), sources["resident"]
    coupled = {
        member: (couple.id, couple.members[1 - side], *sources["couple"][couple.id])
        for couple in market.couples
        for side, member in enumerate(couple.members)
    }
    for resident in market.residents:
        id = resident.id
        rest = coupled.get(id) or (None, None, *own.get(id, _NO_LIST))
        yield id, resident.name, placed[id], choice[id], *rest


def _hospital_rows(
    market: Market, placed: Placements, sources: Sources
) -> Iterator[tuple[object, ...]]:
    """Rows of `loads`, after its first column."""
    for hospital, load in zip(market.hospitals, hospital_loads(market, placed), strict=True):
        cause = load.caused_by and msgspec.json.encode(load.caused_by).decode()
        source = sources["hospital"].get(hospital.id, _NO_LIST)
        yield load.id, load.name, hospital.location, load.capacity, load.load, cause, *source
