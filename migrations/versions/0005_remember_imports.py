"""Remember what was last imported of each entry, and a match's layout."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "imports",
        sa.Column("match_id", sa.Text(), nullable=False),
        sa.Column("layout", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["match_id"], ["matches.id"], name=op.f("fk_imports_match_id")),
        sa.PrimaryKeyConstraint("match_id", name=op.f("pk_imports")),
    )
    op.create_table(
        "imported_entries",
        sa.Column("match_id", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("fields", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["match_id"], ["matches.id"], name=op.f("fk_imported_entries_match_id")
        ),
        sa.PrimaryKeyConstraint("match_id", "kind", "id", name=op.f("pk_imported_entries")),
    )
