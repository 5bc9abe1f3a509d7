"""Import a market into a match: all of it, or none."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import chain, count, islice
from pathlib import Path
from typing import Literal

from sqlalchemy import Connection, bindparam

from app.db.queries import insert_many, refresh_statistics, select_as
from app.db.records import (
    ParticipantRecord,
)
from app.db.tables import list_versions, participants
from app.engine.errors import Problem
from app.engine.market import Market, Row
from app.formats.documents.canonical import canonical_ranking, fingerprint
from app.formats.reading import read_market
from app.services.context import Context, Kind
from app.services.importing.plan import CertifiedList, Plan, Stored, entries_of, plan_import
from app.services.market.in_force import CERTIFIED
from app.services.matches.lifecycle import changing, find_match, require_open
from app.services.participants.entries import PARTICIPANTS, in_match, next_number, removed_ids
from app.services.participants.persons import follow_addresses
from app.services.participants.requests import cancel_requests_by
from app.services.record import record
from app.services.remarks import Remark, remarks

MAX_LISTED = 1_000


@dataclass(frozen=True)
class ImportCounts:
    """`unchanged` are in the file just as they are stored; `not_in_file` are left alone too."""

    added: int
    changed: int
    unchanged: int
    not_in_file: int


@dataclass(frozen=True)
class ImportChange:
    kind: Kind
    id: str
    change: Literal["added", "changed"]
    fields: list[str]


@dataclass(frozen=True)
class ImportReport:
    """What an import did or, in a dry run, would do. The two lists stop at 1,000 entries."""

    dry_run: bool
    hospitals: ImportCounts
    residents: ImportCounts
    couples: ImportCounts
    changes: list[ImportChange]
    warnings: list[Remark]
    warning_count: int


def import_file(context: Context, file: Path, *, name: str, dry_run: bool = False) -> ImportReport:
    reading = read_market(file, name=name)
    return import_market(context, reading.market, dry_run=dry_run, warnings=reading.warnings)


def import_market(
    context: Context, market: Market, *, dry_run: bool = False, warnings: Sequence[Problem] = ()
) -> ImportReport:
    """Merge a valid market into the match. Its lists count as certified, each a new version."""
    if dry_run:
        with context.db.snapshot() as connection:
            require_open(find_match(connection, context.match_id))
            stored, lists = _stored(connection, context)
        return _report(market, stored, plan_import(market, stored, lists), warnings, dry_run=True)
    with changing(context) as (connection, match):
        moment = require_open(match)
        stored, lists = _stored(connection, context)
        plan = plan_import(market, stored, lists)
        _apply(connection, context, plan, stored, moment)
        follow_addresses(connection, context)
        report = _report(market, stored, plan, warnings, dry_run=False)
        added = {kind: len(entries) for kind, entries in plan.added.items()}
        record(connection, context, "market.imported", added=added, changed=len(plan.revised))
        return report


def _stored(connection: Connection, context: Context) -> tuple[Stored, dict[int, CertifiedList]]:
    stored: Stored = {"hospital": {}, "resident": {}, "couple": {}}
    for row in PARTICIPANTS.where(in_match(context)).all(connection):
        stored[row.kind][row.id] = row
    certified = participants.c.certified_version.is_not(None)
    lists = select_as(CertifiedList, CERTIFIED).where(in_match(context), certified)
    return stored, {each.owner: each for each in lists.all(connection)}


def _apply(
    connection: Connection,
    context: Context,
    plan: Plan,
    stored: Stored,
    moment: datetime,
) -> None:
    couple_of = {member: each.id for each in plan.added["couple"] for member in each.members}
    versions = _add(connection, context, plan, couple_of)
    _mark_reused(connection, context, plan, moment)
    changes = [
        (stored["resident"][member], {"couple": couple})
        for member, couple in couple_of.items()
        if member in stored["resident"]
    ]
    for revision in plan.revised:
        row, fields = revision.row, dict(revision.fields)
        if revision.ranking is not None:
            version = row.latest_version + 1
            versions.append(_version_row(row.number, version, revision.ranking))
            fields |= {"latest_version": version, "certified_version": version}
        changes.append((row, fields))
    _update_all(connection, context, changes)
    insert_many(
        connection,
        list_versions,
        ("owner", "version", "ranking", "fingerprint"),
        versions,
        match_id=context.match_id,
        saved_at=moment,
        saved_by=context.caller.actor,
        certified_at=moment,
        certified_by=context.caller.actor,
    )
    cancel_requests_by(connection, context, list(couple_of))


def _add(
    connection: Connection, context: Context, plan: Plan, couple_of: dict[str, str]
) -> list[tuple[object, ...]]:
    """Insert the new participants, and give back the first versions of their lists.

    A new couple gets a version even of an empty list, or its partners would be matched alone.
    """
    numbers = count(next_number(connection, context))
    versions: list[tuple[object, ...]] = []
    own_columns = {
        "hospital": ("capacity", "location"),
        "resident": ("size", "couple"),
        "couple": ("member_1", "member_2"),
    }
    for kind, entries in plan.added.items():
        rows = []
        for entry, number in zip(entries, numbers, strict=False):
            if kind == "couple":
                own = entry.members
            elif kind == "hospital":
                own = (entry.capacity, entry.location)
            else:
                own = (entry.size, couple_of.get(entry.id))
            version = 1 if entry.ranking or kind == "couple" else 0
            if version:
                versions.append(_version_row(number, version, entry.ranking))
            rows.append((number, entry.id, entry.name, version, version or None, *own))
        columns = ("number", "id", "name", "latest_version", "certified_version")
        insert_many(
            connection,
            participants,
            (*columns, *own_columns[kind]),
            rows,
            match_id=context.match_id,
            kind=kind,
        )
    if sum(map(len, plan.added.values())) > MAX_LISTED:
        refresh_statistics(connection, participants)
    return versions


def _mark_reused(connection: Connection, context: Context, plan: Plan, moment: datetime) -> None:
    for kind in ("hospital", "resident"):
        removed = removed_ids(connection, context, kind)
        if reused := [{"of_id": each.id} for each in plan.added[kind] if each.id in removed]:
            this = in_match(context, kind) & (participants.c.id == bindparam("of_id"))
            connection.execute(participants.update().where(this).values(reused_at=moment), reused)


def _version_row(owner: int, version: int, ranking: Sequence[Row]) -> tuple[object, ...]:
    text = canonical_ranking(ranking)
    return owner, version, text.decode(), fingerprint(text)


def _update_all(
    connection: Connection,
    context: Context,
    changes: list[tuple[ParticipantRecord, dict[str, object]]],
) -> None:
    batches: dict[tuple[str, ...], list[dict[str, object]]] = {}
    for row, fields in changes:
        batches.setdefault(tuple(fields), []).append({"of_number": row.number, **fields})
    statement = participants.update().where(
        participants.c.match_id == context.match_id,
        participants.c.number == bindparam("of_number"),
    )
    for batch in batches.values():
        connection.execute(statement, batch)


def _report(
    market: Market,
    stored: Stored,
    plan: Plan,
    warnings: Sequence[Problem],
    *,
    dry_run: bool,
) -> ImportReport:
    changed = Counter(revision.row.kind for revision in plan.revised)
    counts = []
    for kind, entries in entries_of(market).items():
        added = len(plan.added[kind])
        known = len(entries) - added
        counts.append(
            ImportCounts(added, changed[kind], known - changed[kind], len(stored[kind]) - known)
        )
    revisions = (
        ImportChange(
            each.row.kind,
            each.row.id,
            "changed",
            [*each.fields, *(() if each.ranking is None else ("ranking",))],
        )
        for each in plan.revised
    )
    additions = (
        ImportChange(kind, entry.id, "added", [])
        for kind, entries in plan.added.items()
        for entry in entries
    )
    warnings = [*warnings, *plan.warnings]
    hospitals, residents, couples = counts
    return ImportReport(
        dry_run=dry_run,
        hospitals=hospitals,
        residents=residents,
        couples=couples,
        changes=list(islice(chain(revisions, additions), MAX_LISTED)),
        warnings=remarks(warnings[:MAX_LISTED]),
        warning_count=len(warnings),
    )
