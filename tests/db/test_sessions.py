"""The service behaves the same whatever a PostgreSQL database has as its defaults."""

from contextlib import closing
from datetime import UTC, datetime

import pytest
from sqlalchemy import make_url

from app.db.database import Database
from app.db.errors import DatabaseLimitError, DatabaseUnavailableError
from tests.faults.rig import Sql

pytestmark = pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)


@pytest.fixture
def db(database_url):
    Sql(database_url)("CREATE TABLE saves (n integer)")
    with closing(Database(database_url)) as db:
        yield db


def set_default(db, setting):
    name = make_url(db.url).database
    Sql(db.url)("SET default_transaction_read_only = off", f"ALTER DATABASE {name} SET {setting}")


def save(db):
    with db.write() as connection:
        connection.exec_driver_sql("INSERT INTO saves VALUES (1)")


@pytest.mark.parametrize("level", ["repeatable read", "serializable"])
def test_a_writer_sees_what_was_committed_while_it_waited(db, level):
    set_default(db, f"default_transaction_isolation = '{level}'")
    with db.write() as waiting:
        assert waiting.exec_driver_sql("SELECT count(*) FROM saves").scalar() == 0
        save(db)
        assert waiting.exec_driver_sql("SELECT count(*) FROM saves").scalar() == 1
    queue = db.open_queue_engine()
    with queue.connect() as connection:
        assert connection.exec_driver_sql("SHOW transaction_isolation").scalar() == "read committed"
    queue.dispose()


def test_commits_reach_the_disk_and_times_read_back(db):
    for setting in ("synchronous_commit = off", "DateStyle = 'SQL, DMY'", "TimeZone = 'Japan'"):
        set_default(db, setting)
    with db.write() as connection:
        assert connection.exec_driver_sql("SHOW synchronous_commit").scalar() == "on"
        moment = connection.exec_driver_sql("SELECT '2027-03-04T05:00Z'::timestamptz").scalar()
    assert moment == datetime(2027, 3, 4, 5, tzinfo=UTC)


def test_a_timeout_is_told_from_an_outage(db):
    set_default(db, "statement_timeout = 200")
    with pytest.raises(DatabaseLimitError, match="timeout"), db.read() as connection:
        connection.exec_driver_sql("SELECT pg_sleep(60)")


def test_a_read_only_database_is_unavailable_until_the_moment_it_is_writable(db):
    def fill_the_pool():
        with db.read(), db.read(), db.read() as connection:
            assert connection.exec_driver_sql("SELECT 1 FROM saves LIMIT 0").all() == []

    for attempt in (save, Database.require_writable):
        set_default(db, "default_transaction_read_only = on")
        db.close()
        with pytest.raises(DatabaseUnavailableError, match="read-only"):
            attempt(db)
        fill_the_pool()
        set_default(db, "default_transaction_read_only = off")
        attempt(db)
