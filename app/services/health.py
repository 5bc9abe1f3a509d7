"""Whether the service can do its work, and the counts that an operator watches."""

from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import func, select

from app.db.database import Database
from app.db.tables import runs, workers
from app.services.context import now


@dataclass(frozen=True)
class Health:
    """With no live worker, runs stay queued."""

    workers: int
    runs: dict[str, int]


def check_health(db: Database, *, worker_timeout: float) -> Health:
    """Raises DatabaseUnavailableError unless the database answers."""
    alive = workers.c.seen_at > now() - timedelta(seconds=worker_timeout)
    with db.read() as connection:
        counts = connection.execute(select(runs.c.status, func.count()).group_by(runs.c.status))
        by_status = dict.fromkeys(("queued", "running", "succeeded", "failed"), 0)
        by_status.update((status, count) for status, count in counts)
        return Health(connection.scalar(select(func.count()).where(alive)) or 0, by_status)
