"""Bring a database up to this release's schema."""

import sqlite3
import time
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from dbos import DBOS
from dbos import error as dbos_error
from sqlalchemy import Connection, exc

from app.db import sqlite
from app.db.database import Database, is_lock_timeout, lock
from app.db.errors import DatabaseUnavailableError, DatabaseUrlError
from app.db.tables import metadata


def alembic_config(connection: Connection) -> Config:
    """The migrations lie beside this module in a wheel, and at the top of a checkout."""
    here = Path(__file__).parent
    folder = here / "alembic" if (here / "alembic").is_dir() else here.parents[1] / "migrations"
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def is_ours(name: str | None, kind: str, _parents: Any) -> bool:
    """Hide DBOS's tables, which have no prefix on SQLite, from Alembic's comparison."""
    return kind != "table" or name in metadata.tables


def migrate(db: Database, *, patience: float = 120) -> None:
    """Processes that start together take turns, and all but the first find nothing to do.

    Raises DatabaseUnavailableError, or DatabaseUrlError for a database that will never do.
    """
    try:
        if db.file:
            sqlite.create_file(db.file)
        else:
            _require_unicode(db)
        _upgrade_in_turn(db, give_up=time.monotonic() + patience)
        _migrate_queue(db)
    except CommandError as error:
        message = f"the database was written by a newer release or another program ({error})"
        raise DatabaseUrlError(message) from error
    except (exc.DBAPIError, sqlite3.Error, OSError, dbos_error.DBOSException) as error:
        cause = getattr(error, "orig", None) or error
        raise DatabaseUrlError(str(cause).partition("\n")[0]) from error


def _require_unicode(db: Database) -> None:
    with db.read() as connection:
        encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding != "UTF8":
        raise DatabaseUrlError(f"its encoding is {encoding}; create it with ENCODING 'UTF8'")


def _migrate_queue(db: Database) -> None:
    """DBOS opens its own connections for this, and needs a URL that names the database."""
    if schema := db.queue_schema():
        with db.read() as connection:
            name = connection.exec_driver_sql("SELECT current_database()").scalar_one()
        url = db.engine.url.set(database=name)
        DBOS.migrate(url.render_as_string(hide_password=False), schema=schema)
    else:
        with sqlite.setting_up_every_connection():
            DBOS.migrate(db.url)


def _upgrade_in_turn(db: Database, *, give_up: float) -> None:
    while True:
        try:
            with db.write() as connection:
                lock(connection, "\0migrations")
                if not db.file:
                    connection.exec_driver_sql("SET LOCAL statement_timeout = 0")
                command.upgrade(alembic_config(connection), "head")
            return
        except DatabaseUnavailableError as error:
            if not is_lock_timeout(error.__cause__) or time.monotonic() > give_up:
                raise
