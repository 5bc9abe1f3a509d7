"""Add scores, reversions, addresses, supplemental and unsaved lists, and capacity requests."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    for column in (
        sa.Column("accepts_all", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("reverts_to", sa.Text()),
        sa.Column("score", sa.Double()),
        sa.Column("email", sa.Text()),
        sa.Column("email_key", sa.Text()),
        sa.Column("joined_at", INSTANT),
    ):
        op.add_column("participants", column)
    has_address = sa.text("email_key IS NOT NULL")
    op.create_index(
        "ix_participants_email_key",
        "participants",
        ["email_key"],
        sqlite_where=has_address,
        postgresql_where=has_address,
    )
    op.add_column("couple_requests", sa.Column("asked_as", sa.Text()))
    op.add_column("list_versions", sa.Column("supplemental", sa.Text()))
    action = "BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END"
    if op.get_bind().dialect.name == "postgresql":
        action = "EXECUTE FUNCTION refuse_rewrite()"
    op.execute(
        "CREATE TRIGGER refuse_list_versions_supplemental"
        f" BEFORE UPDATE OF supplemental ON list_versions FOR EACH ROW {action}"
    )
    op.create_table(
        "unsaved_lists",
        sa.Column("match_id", sa.Text(), nullable=False),
        sa.Column("owner", sa.Integer(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("based_on", sa.Integer(), nullable=False),
        sa.Column("ranking", sa.Text(), nullable=False),
        sa.Column("supplemental", sa.Text()),
        sa.Column("kept_at", INSTANT, nullable=False),
        _participant("unsaved_lists", "owner"),
        sa.PrimaryKeyConstraint("match_id", "owner", "author", name=op.f("pk_unsaved_lists")),
    )
    op.create_table(
        "capacity_requests",
        sa.Column("match_id", sa.Text(), nullable=False),
        sa.Column("hospital", sa.Integer(), nullable=False),
        sa.Column("capacity", sa.Integer(), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("asked_at", INSTANT, nullable=False),
        sa.Column("answered_at", INSTANT),
        sa.CheckConstraint("capacity >= 0", name=op.f("ck_capacity_requests_capacity")),
        sa.CheckConstraint(
            "status IN ('pending', 'approved', 'declined', 'cancelled')",
            name=op.f("ck_capacity_requests_status"),
        ),
        _participant("capacity_requests", "hospital"),
        sa.PrimaryKeyConstraint("match_id", "hospital", name=op.f("pk_capacity_requests")),
    )


def _participant(table: str, column: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        ["match_id", column],
        ["participants.match_id", "participants.number"],
        name=op.f(f"fk_{table}_match_id_{column}"),
    )
