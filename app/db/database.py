"""Connections and transactions, alike on SQLite and PostgreSQL."""

import re
import select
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
# For a second after one caller has waited in vain, those in line behind it hardly wait at all.
_IMPATIENT_SECONDS = 1
_BRIEF_WAIT_MS = 10
_MATCH_LOCKS = 0x636D  # the first key of this service's advisory locks

_OUTAGES = (
    exc.OperationalError,
    exc.InterfaceError,
    exc.TimeoutError,
    exc.DisconnectionError,
    psycopg.OperationalError,
    sqlite3.OperationalError,
)

# With these, each end of a connection notices within 20 seconds that the other's machine is gone.
_LIBPQ_OPTIONS = {
    "client_encoding": "utf8",
    "connect_timeout": LOCK_WAIT_SECONDS,
    "keepalives_idle": 5,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 20_000,
}
_SESSION = (
    f"SET lock_timeout = '{LOCK_WAIT_SECONDS}s'; SET TIME ZONE 'UTC';"
    " SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;"
    " SET idle_in_transaction_session_timeout = '5min'"  # or a frozen process keeps its locks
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
        self.driver_options = {} if self.file else _libpq_options(parsed)
        try:
            self.engine = _create_engine(parsed)
        except exc.ArgumentError:
            raise DatabaseUrlError("the URL's query has an option that is not valid") from None
        self._unreachable_until = self._locked_until = 0.0
        # SQLite's own waiting is a sleep and a retry, which starves some writers under load.
        self._sqlite_writer = threading.Lock()

    def __reduce__(self) -> tuple[type["Database"], tuple[str]]:
        return Database, (self.url,)

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A connection on which each statement stands alone."""
        if time.monotonic() < self._unreachable_until:
            raise DatabaseUnavailableError("connection timeout expired")
        try:
            with self.engine.connect() as connection:
                yield connection
        except _OUTAGES as error:
            cause = getattr(error, "orig", None) or error
            if getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_ERROR:
                raise  # a statement that does not fit the schema; waiting will not mend that
            if isinstance(cause, psycopg.errors.ConnectionTimeout):
                self._unreachable_until = time.monotonic() + _IMPATIENT_SECONDS
            elif is_lock_timeout(cause):
                self._locked_until = time.monotonic() + _IMPATIENT_SECONDS
            raise DatabaseUnavailableError(str(cause).partition("\n")[0]) from cause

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
                self._begin_writing(connection)
                yield connection
                connection.commit()
        finally:
            if self.file:
                self._sqlite_writer.release()

    def close(self) -> None:
        self.engine.dispose()

    def _begin_writing(self, connection: Connection) -> None:
        execute = connection.exec_driver_sql
        if time.monotonic() >= self._locked_until:
            execute("BEGIN IMMEDIATE" if self.file else "BEGIN")
        elif not self.file:
            execute("BEGIN")
            execute(f"SET LOCAL lock_timeout = {_BRIEF_WAIT_MS}")
        else:
            execute(f"PRAGMA busy_timeout = {_BRIEF_WAIT_MS}")
            try:
                execute("BEGIN IMMEDIATE")
                self._locked_until = 0.0
            finally:
                execute(f"PRAGMA busy_timeout = {LOCK_WAIT_SECONDS * 1000}")


def is_lock_timeout(error: BaseException | None) -> bool:
    """Whether a driver's error says that somebody else held a lock for too long."""
    busy = getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY
    return busy or isinstance(error, psycopg.errors.LockNotAvailable)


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
        # The rest of such a password would be taken for the host, and shown in messages.
        if re.match("[^/]*//[^:/]*:[^@]*@.*@", url):
            raise DatabaseUrlError("an @ after the user's name must be written %40")
        return parsed.set(drivername="postgresql+psycopg")
    if backend != "sqlite":
        raise DatabaseUrlError(f"the database must be sqlite or postgresql, not {backend}")
    if not parsed.database or ":memory:" in parsed.database:
        raise DatabaseUrlError("SQLite needs a file, because several processes share it")
    return URL.create("sqlite", database=str(Path(parsed.database).expanduser().absolute()))


def _libpq_options(url: URL) -> dict[str, object]:
    return {name: value for name, value in _LIBPQ_OPTIONS.items() if name not in url.query}


def _create_engine(url: URL) -> Engine:
    sqlite = url.drivername == "sqlite"
    engine = create_engine(
        url,
        isolation_level="AUTOCOMMIT",  # `snapshot` and `write` say BEGIN themselves
        connect_args={"timeout": LOCK_WAIT_SECONDS} if sqlite else _libpq_options(url),
        pool_size=16,
        max_overflow=4,
        pool_timeout=LOCK_WAIT_SECONDS,
        pool_recycle=600,
        pool_use_lifo=True,
        hide_parameters=True,  # or an error would put a list in the log
    )
    event.listen(engine, "connect", _set_up_sqlite if sqlite else _set_up_postgresql)
    if not sqlite:
        event.listen(engine, "checkout", _replace_if_hung_up)
    return engine


def _set_up_sqlite(connection: sqlite3.Connection, _record: Any) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    # The built-in lower() knows only ASCII, and searches should find any name.
    connection.create_function("lower", 1, lambda text: text and text.lower(), deterministic=True)


def _set_up_postgresql(connection: psycopg.Connection[Any], _record: Any) -> None:
    connection.execute(_SESSION)
    connection.commit()


def _replace_if_hung_up(connection: psycopg.Connection[Any], _record: Any, _proxy: Any) -> None:
    """An idle connection has nothing to read unless the server has ended it, as in a restart.

    Looking costs no round trip, as a ping would.
    """
    if hasattr(select, "poll"):
        poller = select.poll()
        poller.register(connection.fileno(), select.POLLIN)
        readable = bool(poller.poll(0))
    else:
        readable = bool(select.select([connection.fileno()], [], [], 0)[0])
    if readable:
        raise exc.DisconnectionError
