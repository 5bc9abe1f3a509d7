"""Whether the service can do its work, and the counts that an operator watches."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection, func, select

from app.db.database import Database
from app.db.tables import Instant, runs, workers


@dataclass(frozen=True)
class Health:
    """With no live worker, runs stay queued."""

    workers: int
    runs: dict[str, int]


def check_health(db: Database, *, worker_timeout: float) -> Health:
    """Raises DatabaseUnavailableError unless the database answers, and can be written."""
    with db.read() as connection:
        counts = connection.execute(select(runs.c.status, func.count()).group_by(runs.c.status))
        by_status = dict.fromkeys(("queued", "running", "succeeded", "failed"), 0)
        by_status.update((status, count) for status, count in counts)
        health = Health(len(live_workers(connection, worker_timeout)), by_status)
    db.require_writable()
    return health


def live_workers(connection: Connection, timeout: float) -> set[str]:
    """The ids of the workers that have been heard in the last `timeout` seconds."""
    recently = workers.c.seen_at > shared_time(connection) - timedelta(seconds=timeout)
    return set(connection.scalars(select(workers.c.id).where(recently)))


def shared_time(connection: Connection) -> datetime:
    """Heartbeats go by the database's clock, so a machine with a wrong one does not look dead."""
    if connection.dialect.name == "sqlite":
        return datetime.now(UTC)
    return connection.execute(select(func.clock_timestamp(type_=Instant))).scalar_one()
