"""Who is asking, about which match, and the small things that every use case shares."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Generic, Literal, TypeVar

from sqlalchemy import Connection

from app.db.database import Database
from app.db.queries import Query
from app.db.records import Kind as Kind

Role = Literal["admin", "observer", "hospital", "resident"]
T = TypeVar("T")
U = TypeVar("U")

WHERE_USED = {"exclude_if": lambda value: value is False or value in (None, [], {})}
"""Metadata for a reply's field that is left out while it is empty, so only its users meet it."""


@dataclass(frozen=True, slots=True)
class Caller:
    """The holder of a token, as the rules of a match see them.

    An admin with a `match_id` runs that match alone. A hospital's coordinator acts as the hospital,
    and `coordinates` marks what little they may not do. Only participants have a `subject`, and
    `holder` is its number, which stays theirs even if their id is used again.

    `sign_in` is the id of the pass or the session that they showed. For staff, `token_id` is even
    then that of their link, so that the record knows them however they came.
    """

    role: Role
    token_id: str | None = None
    match_id: str | None = None
    subject: str | None = None
    holder: int | None = None
    coordinates: bool = False
    sign_in: str | None = None

    @property
    def actor(self) -> str:
        """The caller as the record names them."""
        role = "coordinator" if self.coordinates else self.role
        return f"{role}:{self.subject}" if self.subject else role


@dataclass(frozen=True, slots=True)
class Context:
    """The first argument of a use case. `access.authorize` has already let the caller in."""

    db: Database
    caller: Caller
    match_id: str = ""


@dataclass(frozen=True)
class Paging:
    limit: int = 100
    offset: int = 0


@dataclass(frozen=True)
class Page(Generic[T]):
    """Up to `limit` of `total` items, starting at `offset`."""

    items: list[T]
    total: int
    limit: int
    offset: int

    def map(self, view: Callable[[T], U]) -> "Page[U]":
        return Page([view(item) for item in self.items], self.total, self.limit, self.offset)


def page_of(connection: Connection, query: Query[T], paging: Paging) -> Page[T]:
    items, total = query.page(connection, limit=paging.limit, offset=paging.offset)
    return Page(items, total, paging.limit, paging.offset)


def now() -> datetime:
    return datetime.now(UTC)


def new_id() -> str:
    return secrets.token_hex(8)
