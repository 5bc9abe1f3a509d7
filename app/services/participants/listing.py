"""Reading participants, with the names of the partners and the receivers that they mention."""

from dataclasses import replace
from typing import Any

from sqlalchemy import ColumnElement, Connection, select, true

from app.db.queries import containing
from app.db.records import ParticipantRecord, RankedRecord
from app.db.tables import participants
from app.services.context import Context, Kind, Page, Paging, page_of
from app.services.participants.entries import PARTICIPANTS, find, in_match, look_up_many
from app.services.participants.views import (
    CoupleEntry,
    Entry,
    HospitalEntry,
    ResidentEntry,
    entry_of,
)


def get_participant(context: Context, kind: Kind, id: str) -> Entry:
    with context.db.snapshot() as connection:
        entry = entry_of(context, find(connection, context, kind, id))
        if not isinstance(entry, HospitalEntry):
            return entry
        receivers = (rule.hospital for rule in entry.reverts_to)
        known = look_up_many(connection, context, "hospital", receivers).values()
    return replace(entry, receiver_names={each.id: each.name for each in known if each.name})


def list_participants(
    context: Context, kind: Kind, paging: Paging, *, search: str | None = None
) -> Page[Any]:
    """In the order in which they were added. A couple is found by its partners' names too."""
    query = PARTICIPANTS.where(in_match(context, kind), _fitting(context, kind, search))
    with context.db.snapshot() as connection:
        page = page_of(connection, query.order_by(participants.c.number), paging)
        couples = _couples_of(connection, context, page.items)
        members = (member for couple in couples.values() for member in couple.members)
        people = look_up_many(connection, context, "resident", members)
    return page.map(lambda row: _with_partners(entry_of(context, row), couples, people))


def _fitting(context: Context, kind: Kind, search: str | None) -> ColumnElement[bool]:
    columns = list(participants.c["id", "name", "location", "member_1", "member_2"])
    if context.caller.role == "admin":
        columns.append(participants.c.email)
    condition: ColumnElement[bool] = true()
    for word in (search or "").split():
        fits = containing(word, *columns)
        if kind == "couple":
            named = select(participants.c.couple).where(
                in_match(context, "resident"),
                participants.c.couple.is_not(None),
                containing(word, participants.c.name),
            )
            fits |= participants.c.id.in_(named.correlate(None))
        condition &= fits
    return condition


def _couples_of(
    connection: Connection, context: Context, rows: list[ParticipantRecord]
) -> dict[str, ParticipantRecord]:
    ids = {row.id if row.kind == "couple" else row.couple for row in rows} - {None}
    query = PARTICIPANTS.where(in_match(context, "couple"), participants.c.id.in_(ids))
    return {row.id: row for row in query.all(connection)}


def _with_partners(
    entry: Entry, couples: dict[str, ParticipantRecord], people: dict[str, RankedRecord]
) -> Entry:
    if isinstance(entry, CoupleEntry):
        return replace(entry, member_names=[people[id].name or id for id in entry.members])
    if not isinstance(entry, ResidentEntry) or entry.couple is None:
        return entry
    couple = couples[entry.couple]
    (partner,) = (people[id] for id in couple.members if id != entry.id)
    counts = bool(couple.certified_version) and not (partner.withdrawn or entry.withdrawn)
    return replace(entry, partner_name=partner.name or partner.id, joint_list=counts)
