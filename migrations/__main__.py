"""`python -m migrations "Add a column"` drafts the next migration from `app/db/tables.py`.

Read the draft. Alembic does not see a dropped table or a changed check or trigger, and a table
that SQLite has to rebuild loses its triggers.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from alembic import command
from alembic.script import ScriptDirectory

from app.db.database import Database
from app.db.migrate import alembic_config, migrate


def draft(message: str) -> None:
    with TemporaryDirectory() as folder:
        db = Database(f"sqlite:///{Path(folder, 'draft.db')}")
        migrate(db)
        with db.write() as connection:
            config = alembic_config(connection)
            latest = int(ScriptDirectory.from_config(config).get_current_head() or 0)
            command.revision(config, message, autogenerate=True, rev_id=f"{latest + 1:04}")
        db.close()


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    draft(sys.argv[1])
