"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import threading
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import psycopg
from sqlalchemy import URL, Connection, Engine, create_engine, event, exc, make_url

LOCK_WAIT_SECONDS = 5
_MATCH_LOCKS = 0x636D  # the first key of this service's advisory locks

_OUTAGES = (
    exc.OperationalError,
    exc.InterfaceError,
    exc.TimeoutError,
    psycopg.OperationalError,
    sqlite3.OperationalError,
)


class DatabaseUnavailableError(Exception):
    """The database is away or locked. The same request may succeed later."""


class DatabaseUrlError(ValueError):
    """The URL names nothing that the service can use."""


class Database:
    """A pool of connections. It pickles as its URL, so a child process opens its own."""

    def __init__(self, url: str) -> None:
        parsed = _parse(url)
        self.url = parsed.render_as_string(hide_password=False)
        self.display_url = parsed.set(query={}).render_as_string(hide_password=True)
        self.file = Path(parsed.database or "") if parsed.drivername == "sqlite" else None
        self.engine = _create_engine(parsed)
        # SQLite's own waiting is a sleep and a retry, which starves some writers under load.
        self._sqlite_writer = threading.Lock()

    def __reduce__(self) -> tuple[type["Database"], tuple[str]]:
        return Database, (self.url,)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A connection on which each statement stands alone."""
        try:
            with self.engine.connect() as connection:
                yield connection
        except _OUTAGES as error:
            cause = getattr(error, "orig", None) or error
            raise DatabaseUnavailableError(str(cause).partition("\n")[0]) from error

    @contextmanager
    def snapshot(self) -> Iterator[Connection]:
        """A connection on which all statements see the same moment."""
        begin = "BEGIN" if self.file else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
        with self.read() as connection:
            connection.exec_driver_sql(begin)
            yield connection

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction, committed to disk at the end or rolled back by any exception."""
        if self.file and not self._sqlite_writer.acquire(timeout=LOCK_WAIT_SECONDS):
            raise DatabaseUnavailableError("database is locked")
        try:
            with self.read() as connection:
                connection.exec_driver_sql("BEGIN IMMEDIATE" if self.file else "BEGIN")
                yield connection
                connection.commit()
        finally:
            if self.file:
                self._sqlite_writer.release()

    def close(self) -> None:
        self.engine.dispose()


def lock(connection: Connection, name: str, *, shared: bool = False) -> None:
    """Hold a named lock until the transaction ends. On SQLite a writer is alone anyway.

    Advisory locks queue fairly, so a stream of shared holders cannot starve an exclusive one.
    """
    if connection.dialect.name == "postgresql":
        function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
        key = zlib.crc32(name.encode()) >> 1
        connection.exec_driver_sql(f"SELECT {function}({_MATCH_LOCKS}, {key})")


def create_sqlite_file(file: Path) -> None:
    """Make the file, for its owner alone, and turn on write-ahead logging, which then stays on."""
    if not file.exists():
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch(mode=0o600)
    give_up = time.monotonic() + 60
    with closing(sqlite3.connect(file)) as connection:
        while True:
            try:
                connection.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.DatabaseError as error:  # this pragma does not wait for a lock
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or time.monotonic() > give_up:
                    raise DatabaseUnavailableError(str(error)) from error
                time.sleep(0.05)


def _parse(url: str) -> URL:
    try:
        parsed = make_url(url)
    except (exc.ArgumentError, ValueError):
        raise DatabaseUrlError("this is not a SQLAlchemy URL") from None
    backend = parsed.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return parsed.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise DatabaseUrlError(f"the database must be sqlite or postgresql, not {backend}")
    if not parsed.database or ":memory:" in parsed.database:
        raise DatabaseUrlError("SQLite needs a file, because several processes share it")
    return URL.create("sqlite", database=str(Path(parsed.database).expanduser().absolute()))


def _create_engine(url: URL) -> Engine:
    sqlite = url.drivername == "sqlite"
    waits = {"connect_timeout": LOCK_WAIT_SECONDS, "tcp_user_timeout": 20_000}
    engine = create_engine(
        url,
        isolation_level="AUTOCOMMIT",  # `snapshot` and `write` say BEGIN themselves
        connect_args={"timeout": LOCK_WAIT_SECONDS} if sqlite else waits,
        pool_size=16,
        max_overflow=4,
        pool_timeout=LOCK_WAIT_SECONDS,
        pool_recycle=600,
        pool_use_lifo=True,
        hide_parameters=True,  # or an error would put a list in the log
    )
    event.listen(engine, "connect", _set_up_sqlite if sqlite else _set_up_postgresql)
    return engine


def _set_up_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    # The built-in lower() knows only ASCII, and searches should find any name.
    connection.create_function("lower", 1, lambda text: text and text.lower(), deterministic=True)


def _set_up_postgresql(connection: psycopg.Connection[Any], _record: Any) -> None:
    connection.execute(f"SET lock_timeout = '{LOCK_WAIT_SECONDS}s'; SET TIME ZONE 'UTC'")
    connection.commit()
