"""Create the tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

INSTANT = sa.DateTime(timezone=True)
SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "loads",
        sa.Column("run", SERIAL, autoincrement=False, nullable=False),
        sa.Column("hospital", sa.Text(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("location", sa.Text()),
        sa.Column("capacity", sa.Integer(), nullable=False),
        sa.Column("load", sa.BigInteger(), nullable=False),
        sa.Column("caused_by", sa.Text()),
        sa.Column("list_owner", sa.Integer()),
        sa.Column("list_version", sa.Integer()),
        sa.PrimaryKeyConstraint("run", "hospital", name=op.f("pk_loads")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "matches",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("deadline", INSTANT),
        sa.Column("time_zone", sa.Text()),
        sa.Column("closed_at", INSTANT),
        sa.Column("created_at", INSTANT, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_matches")),
    )
    op.create_table(
        "placements",
        sa.Column("run", SERIAL, autoincrement=False, nullable=False),
        sa.Column("resident", sa.Text(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("hospital", sa.Text()),
        sa.Column("choice", sa.Integer()),
        sa.Column("couple", sa.Text()),
        sa.Column("partner", sa.Text()),
        sa.Column("list_owner", sa.Integer()),
        sa.Column("list_version", sa.Integer()),
        sa.PrimaryKeyConstraint("run", "resident", name=op.f("pk_placements")),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_placements_run_hospital", "placements", ["run", "hospital"])

    op.create_table(
        "workers",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("seen_at", INSTANT, nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_workers")),
    )
    op.create_table(
        "couple_requests",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("match_id", sa.Text(), nullable=False),
        sa.Column("asker", sa.Text(), nullable=False),
        sa.Column("partner", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("couple", sa.Text()),
        sa.Column("asked_at", INSTANT, nullable=False),
        sa.Column("answered_at", INSTANT),
        sa.CheckConstraint(
            "status IN ('pending', 'accepted', 'declined', 'cancelled')",
            name=op.f("ck_couple_requests_status"),
        ),
        sa.CheckConstraint("asker <> partner", name=op.f("ck_couple_requests_two_people")),
        sa.ForeignKeyConstraint(
            ["match_id"], ["matches.id"], name=op.f("fk_couple_requests_match_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_couple_requests")),
    )
    op.create_index("ix_couple_requests_match_id_asker", "couple_requests", ["match_id", "asker"])
    op.create_index(
        "ix_couple_requests_match_id_partner", "couple_requests", ["match_id", "partner"]
    )
    op.create_index(
        "uq_couple_requests_pending",
        "couple_requests",
        ["match_id", "asker"],
        unique=True,
        sqlite_where=sa.text("status = 'pending'"),
        postgresql_where=sa.text("status = 'pending'"),
    )

    op.create_table(
        "events",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("match_id", sa.Text()),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("actor", sa.Text(), nullable=False),
        sa.Column("token_id", sa.Text()),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("target", sa.Text()),
        sa.Column("detail", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(["match_id"], ["matches.id"], name=op.f("fk_events_match_id")),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_events")),
    )
    op.create_index("ix_events_match_id_number", "events", ["match_id", "number"])

    op.create_table(
        "participants",
        sa.Column("match_id", sa.Text(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("capacity", sa.Integer()),
        sa.Column("location", sa.Text()),
        sa.Column("size", sa.Integer()),
        sa.Column("couple", sa.Text()),
        sa.Column("member_1", sa.Text()),
        sa.Column("member_2", sa.Text()),
        sa.Column("withdrawn", sa.Boolean(), server_default=sa.text("false"), nullable=False),
        sa.Column("removed_at", INSTANT),
        sa.Column("reused_at", INSTANT),
        sa.Column("latest_version", sa.Integer(), server_default=sa.text("0"), nullable=False),
        sa.Column("certified_version", sa.Integer()),
        sa.Column("certified_by_1", sa.Integer()),
        sa.Column("certified_by_2", sa.Integer()),
        sa.CheckConstraint(
            "kind = 'hospital' AND coalesce(capacity, -1) >= 0"
            " OR kind = 'resident' AND coalesce(size, 0) >= 1"
            " OR kind = 'couple' AND coalesce(member_1 <> member_2, false)",
            name=op.f("ck_participants_fields_of_kind"),
        ),
        sa.CheckConstraint(
            "certified_version <= latest_version", name=op.f("ck_participants_certified_is_saved")
        ),
        sa.ForeignKeyConstraint(
            ["match_id"], ["matches.id"], name=op.f("fk_participants_match_id")
        ),
        sa.PrimaryKeyConstraint("match_id", "number", name=op.f("pk_participants")),
    )
    op.create_index(
        "uq_participants_id",
        "participants",
        ["match_id", "kind", "id"],
        unique=True,
        sqlite_where=sa.text("removed_at IS NULL"),
        postgresql_where=sa.text("removed_at IS NULL"),
    )

    op.create_table(
        "runs",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("match_id", sa.Text(), nullable=False),
        sa.Column("algorithm", sa.Text(), nullable=False),
        sa.Column("seed", sa.BigInteger(), nullable=False),
        sa.Column("what_if", sa.JSON(none_as_null=True)),
        sa.Column("idempotency_key", sa.Text()),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), server_default=sa.text("0"), nullable=False),
        sa.Column("failure", sa.Text()),
        sa.Column("reason", sa.Text()),
        sa.Column("market_fingerprint", sa.Text(), nullable=False),
        sa.Column("result_fingerprint", sa.Text()),
        sa.Column("stable", sa.Boolean()),
        sa.Column("extra_seats", sa.BigInteger()),
        sa.Column("capacity_verdict", sa.Text()),
        sa.Column("created_at", INSTANT, nullable=False),
        sa.Column("started_at", INSTANT),
        sa.Column("finished_at", INSTANT),
        sa.CheckConstraint(
            "status IN ('queued', 'running', 'succeeded', 'failed')", name=op.f("ck_runs_status")
        ),
        sa.ForeignKeyConstraint(["match_id"], ["matches.id"], name=op.f("fk_runs_match_id")),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_runs")),
        sa.UniqueConstraint("id", name=op.f("uq_runs_id")),
        sa.UniqueConstraint(
            "match_id", "idempotency_key", name=op.f("uq_runs_match_id_idempotency_key")
        ),
    )
    op.create_index("ix_runs_match_id", "runs", ["match_id"])

    op.create_table(
        "list_versions",
        sa.Column("match_id", sa.Text(), nullable=False),
        sa.Column("owner", sa.Integer(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("ranking", sa.Text(), nullable=False),
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("saved_at", INSTANT, nullable=False),
        sa.Column("saved_by", sa.Text(), nullable=False),
        sa.Column("certified_at", INSTANT),
        sa.Column("certified_by", sa.Text()),
        sa.ForeignKeyConstraint(
            ["match_id", "owner"],
            ["participants.match_id", "participants.number"],
            name=op.f("fk_list_versions_match_id_owner"),
        ),
        sa.PrimaryKeyConstraint("match_id", "owner", "version", name=op.f("pk_list_versions")),
    )
    op.create_table(
        "publications",
        sa.Column("number", SERIAL, nullable=False),
        sa.Column("match_id", sa.Text(), nullable=False),
        sa.Column("run", SERIAL, nullable=False),
        sa.Column("status_at", INSTANT, nullable=False),
        sa.Column("placements_at", INSTANT, nullable=False),
        sa.Column("published_at", INSTANT, nullable=False),
        sa.Column("ended_at", INSTANT),
        sa.Column("ended_because", sa.Text()),
        sa.CheckConstraint(
            "status_at <= placements_at", name=op.f("ck_publications_stages_in_order")
        ),
        sa.ForeignKeyConstraint(
            ["match_id"], ["matches.id"], name=op.f("fk_publications_match_id")
        ),
        sa.ForeignKeyConstraint(["run"], ["runs.number"], name=op.f("fk_publications_run")),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_publications")),
    )
    op.create_index(
        "uq_publications_standing",
        "publications",
        ["match_id"],
        unique=True,
        sqlite_where=sa.text("ended_at IS NULL"),
        postgresql_where=sa.text("ended_at IS NULL"),
    )

    op.create_table(
        "run_documents",
        sa.Column("run", SERIAL, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["run"], ["runs.number"], name=op.f("fk_run_documents_run")),
        sa.PrimaryKeyConstraint("run", "name", name=op.f("pk_run_documents")),
    )
    op.create_table(
        "tokens",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("match_id", sa.Text()),
        sa.Column("holder", sa.Integer()),
        sa.Column("subject", sa.Text()),
        sa.Column("label", sa.Text()),
        sa.Column("issued_at", INSTANT, nullable=False),
        sa.Column("expires_at", INSTANT),
        sa.Column("revoked_at", INSTANT),
        sa.CheckConstraint(
            "role = 'admin' AND match_id IS NULL AND holder IS NULL"
            " OR role IN ('hospital', 'resident') AND match_id IS NOT NULL AND holder IS NOT NULL",
            name=op.f("ck_tokens_scope_of_role"),
        ),
        sa.ForeignKeyConstraint(
            ["match_id", "holder"],
            ["participants.match_id", "participants.number"],
            name=op.f("fk_tokens_match_id_holder"),
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tokens")),
        sa.UniqueConstraint("hash", name=op.f("uq_tokens_hash")),
    )
    op.create_index("ix_tokens_match_id_holder", "tokens", ["match_id", "holder"])
    _keep_for_good()
    if op.get_bind().dialect.name == "postgresql":
        # PostgreSQL's compression would take longer than solving the market does.
        op.execute("ALTER TABLE run_documents ALTER COLUMN content SET STORAGE EXTERNAL")


def _keep_for_good() -> None:
    """Have the database itself refuse to rewrite history."""
    saved = "match_id, owner, version, ranking, fingerprint, saved_at, saved_by"
    refused = [
        (f"{table}_{verb.lower()}", table, verb, "true")
        for table in ("events", "run_documents", "placements", "loads")
        for verb in ("UPDATE", "DELETE")
    ] + [
        ("list_versions_delete", "list_versions", "DELETE", "true"),
        ("list_versions_update", "list_versions", f"UPDATE OF {saved}", "true"),
        ("list_versions_recertify", "list_versions", "UPDATE", "OLD.certified_at IS NOT NULL"),
    ]
    action = "BEGIN SELECT RAISE(ABORT, 'this table is append-only'); END"
    if op.get_bind().dialect.name == "postgresql":
        action = "EXECUTE FUNCTION refuse_rewrite()"
        op.execute(
            "CREATE OR REPLACE FUNCTION refuse_rewrite() RETURNS trigger LANGUAGE plpgsql AS"
            " $$ BEGIN RAISE EXCEPTION 'this table is append-only'; END $$"
        )
        for table in sorted({table for _, table, _, _ in refused}):
            op.execute(f"CREATE TRIGGER refuse_truncate BEFORE TRUNCATE ON {table} {action}")
    for name, table, verb, condition in refused:
        op.execute(
            f"CREATE TRIGGER refuse_{name} BEFORE {verb} ON {table}"
            f" FOR EACH ROW WHEN ({condition}) {action}"
        )
