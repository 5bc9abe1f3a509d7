"""Add staff roles, sessions and mail, and let a whole match be deleted."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

INSTANT = sa.DateTime(timezone=True)
SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    _widen_tokens()
    _create_mail()
    _let_matches_be_deleted()


def _widen_tokens() -> None:
    with op.batch_alter_table("tokens") as tokens:
        tokens.add_column(sa.Column("kind", sa.Text(), nullable=False, server_default="link"))
        tokens.add_column(sa.Column("email", sa.Text()))
        tokens.add_column(sa.Column("parent", sa.Text()))
        tokens.add_column(sa.Column("used_at", INSTANT))
        tokens.drop_constraint(op.f("ck_tokens_scope_of_role"), type_="check")
        tokens.create_check_constraint(
            op.f("ck_tokens_scope_of_role"),
            "role = 'admin' AND match_id IS NULL AND holder IS NULL"
            " OR role IN ('match-admin', 'observer') AND match_id IS NOT NULL AND holder IS NULL"
            " OR role IN ('hospital', 'coordinator', 'resident')"
            " AND match_id IS NOT NULL AND holder IS NOT NULL",
        )
        tokens.create_foreign_key(op.f("fk_tokens_match_id"), "matches", ["match_id"], ["id"])
    _index_where("ix_tokens_email", "tokens", ["email"], "email IS NOT NULL")


def _create_mail() -> None:
    op.create_table(
        "mail",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("match_id", sa.Text()),
        sa.Column("holder", sa.Integer()),
        sa.Column("about", sa.Text()),
        sa.Column("urgency", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False, server_default=sa.text("0")),
        sa.Column("trouble", sa.Text()),
        sa.Column("queued_at", INSTANT, nullable=False),
        sa.Column("due_at", INSTANT, nullable=False),
        sa.Column("ended_at", INSTANT),
        sa.CheckConstraint(
            "status = 'queued' AND ended_at IS NULL"
            " OR status IN ('sent', 'failed') AND ended_at IS NOT NULL",
            name=op.f("ck_mail_status"),
        ),
        sa.ForeignKeyConstraint(["match_id"], ["matches.id"], name=op.f("fk_mail_match_id")),
        sa.ForeignKeyConstraint(
            ["match_id", "holder"],
            ["participants.match_id", "participants.number"],
            name=op.f("fk_mail_match_id_holder"),
        ),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_mail")),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_mail_match_id_holder", "mail", ["match_id", "holder"])
    _index_where("ix_mail_queued", "mail", ["urgency", "due_at", "number"], "ended_at IS NULL")
    _index_where("ix_mail_sign_ins", "mail", ["about"], "match_id IS NULL")


def _index_where(name: str, table: str, columns: list[str], where: str) -> None:
    condition = sa.text(where)
    op.create_index(name, table, columns, sqlite_where=condition, postgresql_where=condition)


def _let_matches_be_deleted() -> None:
    """History can be deleted only by a transaction that has a row in `deletions`."""
    op.create_table(
        "deletions",
        sa.Column("match_id", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("match_id", name=op.f("pk_deletions")),
    )
    unasked = "NOT EXISTS (SELECT 1 FROM deletions)"
    action = f"WHEN ({unasked}) BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END"
    if postgresql := op.get_bind().dialect.name == "postgresql":
        action = "EXECUTE FUNCTION refuse_deletion()"
        op.execute(
            "CREATE OR REPLACE FUNCTION refuse_deletion() RETURNS trigger LANGUAGE plpgsql AS"
            f" $$ BEGIN IF {unasked} THEN RAISE EXCEPTION 'this table is append-only'; END IF;"
            " RETURN OLD; END $$"
        )
    for table in ("events", "run_documents", "placements", "loads", "list_versions"):
        name = f"refuse_{table}_delete"
        op.execute(f"DROP TRIGGER {name} ON {table}" if postgresql else f"DROP TRIGGER {name}")
        op.execute(f"CREATE TRIGGER {name} BEFORE DELETE ON {table} FOR EACH ROW {action}")
