"""Import a market into a match: all of it, or none."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from sqlalchemy import Connection, select

from app.db.records import MatchRecord
from app.db.tables import participants
from app.engine.errors import Problem
from app.engine.market import Market
from app.formats.reading import read_market
from app.formats.tables.layout.text import corrected_sheets, parse_layout
from app.services.context import Context
from app.services.importing.checks import require_importable, shared_addresses
from app.services.importing.memory import remember, remembered_layout
from app.services.importing.plan import Plan, place_of, plan_import
from app.services.importing.report import ImportReport, report_of
from app.services.importing.stored import Stored, load_stored
from app.services.importing.writing import apply_plan
from app.services.market.carried import beyond_carried
from app.services.matches.lifecycle import changing, find_match, require_open
from app.services.participants.entries import in_match
from app.services.record import record


def import_file(
    context: Context,
    file: Path,
    *,
    name: str,
    dry_run: bool = False,
    overwrite: bool = False,
    layout: str | None = None,
    accepts_all: bool = False,
) -> ImportReport:
    """Tables are read by `layout`, which the match then remembers; or else by what it remembers."""
    accepting = select(participants.c.id).where(in_match(context), participants.c.accepts_all)
    with context.db.read() as connection:
        said = parse_layout(
            (remembered_layout(connection, context) or "") if layout is None else layout
        )
        scored = connection.scalar(accepting.limit(1)) is not None
    said.remembered = layout is None
    reading = read_market(file, name=name, layout=said, accepts_all=accepts_all, scored=scored)
    report = import_market(
        context,
        reading.market,
        dry_run=dry_run,
        overwrite=overwrite,
        warnings=reading.warnings,
        layout=corrected_sheets(reading.layout) if reading.layout and layout is not None else None,
    )
    return replace(report, layout=reading.layout)


def import_market(
    context: Context,
    market: Market,
    *,
    dry_run: bool = False,
    overwrite: bool = False,
    warnings: Sequence[Problem] = (),
    layout: str | None = None,
) -> ImportReport:
    """Merge a valid market into the match. Its lists count as certified, each a new version."""
    if dry_run:
        with context.db.snapshot() as connection:
            require_open(match := find_match(connection, context.match_id))
            stored, plan = _planned(connection, context, match, market, overwrite)
        return report_of(market, stored, plan, warnings, dry_run=True)
    with changing(context) as (connection, match):
        moment = require_open(match)
        stored, plan = _planned(connection, context, match, market, overwrite)
        apply_plan(connection, context, plan, stored, moment)
        layout = stored.layout if layout is None else layout
        remember(connection, context, layout=layout, before=stored.written, after=plan.memory)
        added = {kind: len(entries) for kind, entries in plan.added.items()}
        detail = {"added": added, "changed": len(plan.revised)} | (
            {"overwrite": True} if overwrite else {}
        )
        record(connection, context, "market.imported", actor=None, **detail)
        return report_of(market, stored, plan, warnings, dry_run=False)


def _planned(
    connection: Connection, context: Context, match: MatchRecord, market: Market, overwrite: bool
) -> tuple[Stored, Plan]:
    stored = load_stored(connection, context)
    plan = plan_import(market, stored, overwrite=overwrite)
    require_importable(market, match, stored, plan)
    plan.warnings += shared_addresses(stored, plan)
    capacities = {each.id: each.capacity for each in plan.added["hospital"]} | {
        each.row.id: each.fields["capacity"] for each in plan.revised if "capacity" in each.fields
    }
    people = (each.id for each in plan.added["resident"])
    for kind, id, message in beyond_carried(connection, match, capacities, people):
        plan.warnings.append(Problem(place_of(kind, id), message, id))
    return stored, plan
