"""SQLite's log is copied into its file only while nobody can commit."""

import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import Pool, event

from app.db import sqlite
from app.db.database import Database
from app.db.migrate import migrate


@pytest.fixture
def db(tmp_path):
    with closing(Database(f"sqlite:///{tmp_path / 'match.db'}")) as db:
        yield db


def test_no_connection_checkpoints_by_itself_not_even_the_queues(db):
    seen = {}

    def note(connection, *_):
        (seen[connection],) = connection.execute("PRAGMA wal_autocheckpoint").fetchone()

    event.listen(Pool, "checkout", note)
    try:
        migrate(db)
        queue = db.open_queue_engine()
        queue.connect().close()
        queue.dispose()
    finally:
        event.remove(Pool, "checkout", note)
    assert len(seen) >= 3  # the service's, that of DBOS's migration, and the queue's
    assert set(seen.values()) == {0}


def test_the_log_stays_short_and_is_copied_under_the_write_lock(db, monkeypatch):
    checkpoint, log, sizes, copies = sqlite.checkpoint, db.file.with_name("match.db-wal"), [], []

    def while_locked(file):
        other = sqlite3.connect(file, timeout=0)
        with closing(other), pytest.raises(sqlite3.OperationalError, match="locked"):
            other.execute("BEGIN IMMEDIATE")
        checkpoint(file)
        copies.append(file.stat().st_size)

    monkeypatch.setattr(sqlite, "checkpoint", while_locked)
    sqlite.create_file(db.file)
    for n in range(14):
        with db.write() as connection:
            connection.exec_driver_sql(f"CREATE TABLE t{n} AS SELECT zeroblob({2**20})")
        sizes.append(log.stat().st_size)
    assert max(sizes) < sqlite.MAX_LOG_BYTES + 1.1 * 2**20
    assert [size // 2**20 for size in copies] == [4, 8, 12]
