"""Carrying out the plan of an import, in the open transaction."""

from datetime import datetime
from itertools import count
from typing import Any

from sqlalchemy import Connection, bindparam

from app.db.queries import insert_many, refresh_statistics
from app.db.records import ParticipantRecord
from app.db.tables import list_versions, participants
from app.services.context import Context
from app.services.importing.plan import FIELDS, Plan
from app.services.importing.stored import LISTS, Stored
from app.services.lists.content import stored_list
from app.services.participants.columns import as_columns
from app.services.participants.entries import in_match, next_number, removed_ids
from app.services.participants.persons import follow_addresses
from app.services.participants.requests import cancel_requests_by

_BULK = 1_000
_Version = tuple[object, ...]


def apply_plan(
    connection: Connection, context: Context, plan: Plan, stored: Stored, moment: datetime
) -> None:
    couple_of = {member: each.id for each in plan.added["couple"] for member in each.members}
    versions = _add(connection, context, plan, couple_of, moment)
    _mark_reused(connection, context, plan, moment)
    changes: list[tuple[ParticipantRecord, dict[str, Any]]] = [
        (row, {"couple": couple})
        for member, couple in couple_of.items()
        if (row := stored.rows["resident"].get(member))
    ]
    for revision in plan.revised:
        row, fields = revision.row, revision.fields
        columns = as_columns({name: fields[name] for name in fields if name not in LISTS})
        if any(name in fields for name in LISTS):
            version = row.latest_version + 1
            ranking, supplemental = (fields.get(name, stored.value(row, name)) for name in LISTS)
            versions.append((row.number, version, *stored_list(ranking, supplemental)))
            columns |= {"latest_version": version, "certified_version": version}
        changes.append((row, columns))
    _update_all(connection, context, changes)
    insert_many(
        connection,
        list_versions,
        ("owner", "version", "ranking", "supplemental", "fingerprint"),
        versions,
        match_id=context.match_id,
        saved_at=moment,
        saved_by=context.caller.actor,
        certified_at=moment,
        certified_by=context.caller.actor,
    )
    if len(versions) > _BULK:
        refresh_statistics(connection, list_versions)
    cancel_requests_by(connection, context, list(couple_of))
    if any("email" in each.fields for each in plan.revised):
        follow_addresses(connection, context)


def _add(
    connection: Connection,
    context: Context,
    plan: Plan,
    couple_of: dict[str, str],
    moment: datetime,
) -> list[_Version]:
    """Insert the new participants, and give back the first versions of their lists.

    An empty list is no list. So a couple without one is not in force, and is matched apart.
    """
    numbers = count(next_number(connection, context))
    versions: list[_Version] = []
    for kind, entries in plan.added.items():
        names = [name for name in FIELDS[kind] if name not in (*LISTS, "members")]
        rows = []
        for entry, number in zip(entries, numbers, strict=False):
            row = as_columns({name: getattr(entry, name) for name in names})
            if kind == "couple":
                row["member_1"], row["member_2"] = entry.members
            elif kind == "resident":
                row["couple"] = couple_of.get(entry.id)
            supplemental = getattr(entry, "supplemental", {})
            if version := int(bool(entry.ranking or supplemental)):
                versions.append((number, version, *stored_list(entry.ranking, supplemental)))
            row.update(number=number, id=entry.id, latest_version=version)
            rows.append(row | {"certified_version": version or None})
        if rows:
            values = (tuple(row.values()) for row in rows)
            same = {"match_id": context.match_id, "kind": kind, "joined_at": moment}
            insert_many(connection, participants, list(rows[0]), values, **same)
    if sum(map(len, plan.added.values())) > _BULK:
        refresh_statistics(connection, participants)
    return versions


def _mark_reused(connection: Connection, context: Context, plan: Plan, moment: datetime) -> None:
    for kind in ("hospital", "resident"):
        removed = removed_ids(connection, context, kind)
        if reused := [{"of_id": each.id} for each in plan.added[kind] if each.id in removed]:
            this = in_match(context, kind) & (participants.c.id == bindparam("of_id"))
            connection.execute(participants.update().where(this).values(reused_at=moment), reused)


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
