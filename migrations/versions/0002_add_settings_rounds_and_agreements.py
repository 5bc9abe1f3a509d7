"""Add a match's settings, later rounds, and agreements made after the match."""

import secrets

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

INSTANT = sa.DateTime(timezone=True)
SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    _add_columns()
    _draw_lotteries()
    _link_rounds()
    _create_agreements()


def _add_columns() -> None:
    no = sa.text("false")
    for table, column in (
        ("matches", sa.Column("lottery", sa.Text(), nullable=False, server_default="")),
        ("matches", sa.Column("lottery_chosen", sa.Boolean(), nullable=False, server_default=no)),
        ("matches", sa.Column("allow_ties", sa.Boolean(), nullable=False, server_default=no)),
        ("matches", sa.Column("couples_rank", sa.Text())),
        ("matches", sa.Column("welcome", sa.Text())),
        ("matches", sa.Column("contact", sa.Text())),
        ("participants", sa.Column("first_entry", sa.Text())),
        ("participants", sa.Column("carried_seats", sa.Integer())),
        ("runs", sa.Column("ties", sa.Text(), nullable=False, server_default="lottery")),
        ("runs", sa.Column("lottery", sa.Text())),
        ("runs", sa.Column("more_than_lottery", sa.Integer())),
        ("placements", sa.Column("supplemental", sa.Text())),
        ("placements", sa.Column("has_supplemental", sa.Boolean())),
        ("placements", sa.Column("first_year_only", sa.Boolean())),
        ("loads", sa.Column("reversions", sa.Text())),
    ):
        op.add_column(table, column)
    placed = sa.text("supplemental IS NOT NULL")
    op.create_index(
        "ix_placements_supplemental",
        "placements",
        ["run", "supplemental"],
        sqlite_where=placed,
        postgresql_where=placed,
    )


def _draw_lotteries() -> None:
    """Each match that exists gets a draw of its own."""
    connection = op.get_bind()
    draw = sa.text("UPDATE matches SET lottery = :lottery WHERE id = :id")
    for id in connection.scalars(sa.text("SELECT id FROM matches")).all():
        connection.execute(draw, {"id": id, "lottery": secrets.token_hex(16)})


def _link_rounds() -> None:
    # Alembic would rebuild the table on SQLite for the sake of the foreign key.
    op.execute(
        "ALTER TABLE matches ADD COLUMN previous_round TEXT"
        " CONSTRAINT fk_matches_previous_round REFERENCES matches (id)"
    )
    op.create_index("ix_matches_previous_round", "matches", ["previous_round"], unique=True)


def _create_agreements() -> None:
    op.create_table(
        "agreements",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("match_id", sa.Text(), nullable=False),
        sa.Column("run", SERIAL, nullable=False),
        sa.Column("resident", sa.Text(), nullable=False),
        sa.Column("hospital", sa.Text()),
        sa.Column("supplemental", sa.Text()),
        sa.Column("size", sa.Integer(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("agreed_at", INSTANT, nullable=False),
        sa.Column("ended_at", INSTANT),
        sa.CheckConstraint(
            "hospital IS NOT NULL OR supplemental IS NULL",
            name=op.f("ck_agreements_first_year_of_a_place"),
        ),
        sa.ForeignKeyConstraint(["match_id"], ["matches.id"], name=op.f("fk_agreements_match_id")),
        sa.ForeignKeyConstraint(["run"], ["runs.number"], name=op.f("fk_agreements_run")),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_agreements")),
    )
    op.create_index("ix_agreements_match_id", "agreements", ["match_id"])
    standing = sa.text("ended_at IS NULL")
    op.create_index(
        "uq_agreements_standing",
        "agreements",
        ["run", "resident"],
        unique=True,
        sqlite_where=standing,
        postgresql_where=standing,
    )
