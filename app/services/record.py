"""The append-only record of who did what, and when. It holds no token and no list."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection

from app.db.queries import containing, select_as
from app.db.tables import events
from app.services.context import Context, Page, Paging, now, page_of

_INSERT = events.insert()


@dataclass(frozen=True)
class Event:
    """One deed. `actor` is `admin`, `worker`, or a role and an id, as in `resident:ana`."""

    number: int
    at: datetime
    actor: str
    token_id: str | None
    action: str
    target: str | None
    detail: dict[str, Any]


def record(
    connection: Connection,
    context: Context,
    action: str,
    target: str | None = None,
    /,
    *,
    actor: str | None = None,
    **detail: object,
) -> None:
    """Add to the record, in the transaction of the deed itself."""
    entry = {
        "match_id": context.match_id or None,
        "at": now(),
        "actor": actor or context.caller.actor,
        "token_id": context.caller.token_id,
        "action": action,
        "target": target,
        "detail": {
            key: value.isoformat() if isinstance(value, datetime) else value
            for key, value in detail.items()
        },
    }
    connection.execute(_INSERT, entry)


def list_events(
    context: Context,
    paging: Paging,
    *,
    search: str | None = None,
    within: Sequence[str] = ("actor", "action", "target"),
) -> Page[Event]:
    """Newest first. With no match in the context: the deeds that belong to no match."""
    query = (
        select_as(Event, events)
        .where(events.c.match_id == (context.match_id or None))
        .where(containing(search, *(events.c[name] for name in within)))
        .order_by(events.c.number.desc())
    )
    with context.db.read() as connection:
        return page_of(connection, query, paging)
