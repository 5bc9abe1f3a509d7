"""Comparing a database's schema with `app.db.tables`."""

from alembic import command
from sqlalchemy import inspect

from app.db import tables
from app.db.database import Database
from app.db.migrate import alembic_config
from tests.serving import fresh_database


def described(db):
    """What Alembic's comparison passes over: checks, keys, defaults and partial indexes."""
    found = inspect(db.engine)
    return {
        name: (
            sorted((each["name"], each["sqltext"]) for each in found.get_check_constraints(name)),
            found.get_pk_constraint(name),
            {each["name"]: each["default"] for each in found.get_columns(name)},
            {
                each["name"]: list(map(str, each.get("dialect_options", {}).values()))
                for each in found.get_indexes(name)
            },
        )
        for name in tables.metadata.tables
    }


def assert_matches_the_tables(db, folder):
    with db.write() as connection:
        command.check(alembic_config(connection))
    with fresh_database(db.engine.name, folder) as url:
        modelled = Database(url)
        tables.metadata.create_all(modelled.engine)
        assert described(db) == described(modelled)
        modelled.close()
