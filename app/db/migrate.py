"""Bring a database up to this release's schema."""

import time
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from dbos import DBOS

from app.db.database import (
    Database,
    DatabaseUnavailableError,
    DatabaseUrlError,
    create_sqlite_file,
    lock,
)
from app.db.tables import metadata


def alembic_config() -> Config:
    """The migrations lie beside this module in a wheel, and at the top of a checkout."""
    here = Path(__file__).parent
    folder = here / "alembic" if (here / "alembic").is_dir() else here.parents[1] / "migrations"
    config = Config()
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def is_ours(name: str | None, kind: str, _parents: Any) -> bool:
    """Hide DBOS's tables, which have no prefix on SQLite, from Alembic's comparison."""
    return kind != "table" or name in metadata.tables


def migrate(db: Database, *, patience: float = 120) -> None:
    """Processes that start together take turns, and all but the first find nothing to do."""
    if db.file:
        create_sqlite_file(db.file)
    with db.read():
        pass  # a database that cannot be reached at all is not worth waiting for
    give_up = time.monotonic() + patience
    while True:
        try:
            _upgrade(db)
            break
        except DatabaseUnavailableError as error:
            if "lock" not in str(error) or time.monotonic() > give_up:
                raise
    DBOS.migrate(db.url)


def _upgrade(db: Database) -> None:
    config = alembic_config()
    with db.write() as connection:
        lock(connection, "\0migrations")
        config.attributes["connection"] = connection
        try:
            command.upgrade(config, "head")
        except CommandError as error:
            message = f"the database was written by a newer release or another program ({error})"
            raise DatabaseUrlError(message) from error
