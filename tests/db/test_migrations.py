import os
import shutil
import subprocess
import sys

import pytest
from sqlalchemy import exc, select

from app.db import tables
from app.db.database import Database
from app.db.migrate import migrate
from app.services.context import Caller, Context, now
from app.services.importing.merge import import_market
from app.services.matches import lifecycle
from app.services.runs import control
from app.services.runs.solving import solve_and_store
from tests.db.schema import assert_matches_the_tables
from tests.markets import load_market
from tests.serving import DATABASES, ROOT, fresh_database


@pytest.fixture(scope="module", params=DATABASES)
def db(request, tmp_path_factory):
    """A migrated database that holds a finished run."""
    with fresh_database(request.param, tmp_path_factory.mktemp("db")) as url:
        db = Database(url)
        migrate(db)
        context = Context(db, Caller("admin"), "little")
        lifecycle.create_match(context, id="little")
        import_market(context, load_market("couple-takes-last-seat"))
        solve_and_store(db, control.start_run(context).id)
        yield db
        db.close()


def test_the_migrations_give_the_tables_and_constraints_of_the_models(db, tmp_path):
    migrate(db)
    assert_matches_the_tables(db, tmp_path)


@pytest.mark.parametrize(
    "name", ["events", "run_documents", "placements", "loads", "list_versions"]
)
def test_history_can_be_neither_changed_nor_deleted(db, name):
    table = tables.metadata.tables[name]
    changes = [table.update().values({column: column}) for column in table.c]
    for statement in (table.delete(), *changes):
        with pytest.raises(exc.DBAPIError, match="append-only"), db.write() as connection:
            connection.execute(statement)


def test_a_saved_list_can_be_certified_once_and_not_otherwise_changed(db):
    versions = tables.list_versions
    draft = versions.update().filter_by(version=2)
    with db.write() as connection:
        first = connection.execute(select(versions)).first()._asdict()
        connection.execute(versions.insert(), first | {"version": 2, "certified_at": None})
    for column in set(versions.c) - {versions.c.certified_at, versions.c.certified_by}:
        with pytest.raises(exc.DBAPIError, match="append-only"), db.write() as connection:
            connection.execute(draft.values({column: column}))
    with db.write() as connection:
        assert connection.execute(draft.values(certified_at=now())).rowcount == 1
    with pytest.raises(exc.DBAPIError, match="append-only"), db.write() as connection:
        connection.execute(draft.values(certified_at=None))


def test_a_drafted_migration_holds_a_new_column_and_nothing_else(tmp_path):
    for folder in ("app", "migrations"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    with (tmp_path / "app/db/tables.py").open("a") as models:
        models.write('matches.append_column(Column("archived_at", Instant))\n')
    subprocess.run(
        [sys.executable, "-m", "migrations", "Archive matches"],
        cwd=tmp_path,
        env={key: value for key, value in os.environ.items() if key != "PYTHONSAFEPATH"},
        check=True,
    )
    (draft,) = tmp_path.glob("migrations/versions/0*_archive_matches.py")
    steps = [line.strip() for line in draft.read_text().splitlines() if "_op." in line]
    assert steps == [
        "batch_op.add_column(sa.Column('archived_at', sa.DateTime(timezone=True), nullable=True))"
    ]


def test_a_statement_that_does_not_fit_the_schema_is_no_outage(db):
    with pytest.raises(exc.DBAPIError, match="no_such_column"), db.read() as connection:
        connection.exec_driver_sql("SELECT no_such_column FROM matches")
