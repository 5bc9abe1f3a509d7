"""Becoming a couple by consent, and ceasing to be one."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from sqlalchemy import Connection, select

from app.db.queries import Query, select_as
from app.db.records import (
    ParticipantRecord,
)
from app.db.tables import couple_requests as requests
from app.db.tables import participants
from app.engine.errors import InputError, Problem, quote
from app.runtime.errors import ConflictError, ForbiddenError, NotFoundError, TooOftenError
from app.services.context import Context, Page, Paging, new_id, now, page_of
from app.services.matches.lifecycle import changing, require_open
from app.services.participants.entries import (
    Entry,
    entry_of,
    find,
    in_match,
    insert,
    look_up,
    update,
)
from app.services.record import record

REQUESTS_PER_DAY = 20


@dataclass(frozen=True)
class CoupleRequest:
    """Only the asker's name is shown, so that asking reveals nothing about the one asked."""

    id: str
    asker: str
    asker_name: str | None
    partner: str
    status: Literal["pending", "accepted", "declined", "cancelled"]
    couple: str | None
    asked_at: datetime
    answered_at: datetime | None


def create_couple(
    context: Context, *, id: str, members: Sequence[str], name: str | None = None
) -> Entry:
    """An admin couples two residents on their behalf."""
    with changing(context) as (connection, match):
        require_open(match)
        people = _residents(connection, context, {f"members[{i}]": members[i] for i in (0, 1)})
        if taken := [
            Problem(f"members[{index}]", f"{quote(each.id)} is already in a couple", each.id)
            for index, each in enumerate(people)
            if each.couple not in (None, id)
        ]:
            raise InputError(taken)
        return entry_of(context, _couple(connection, context, id, people, name))


def uncouple(context: Context, id: str) -> None:
    with changing(context) as (connection, match):
        require_open(match)
        dissolve(connection, context, id)


def dissolve(connection: Connection, context: Context, id: str) -> None:
    """End a couple, which puts each partner's own certified list back in force."""
    couple = find(connection, context, "couple", id)
    members = list(couple.members)
    update(connection, couple, removed_at=now())
    for member in members:
        update(connection, find(connection, context, "resident", member), couple=None)
    record(connection, context, "couple.removed", f"couple:{id}", members=members)


def ask(context: Context, *, partner: str, asker: str | None = None) -> CoupleRequest:
    """Ask `partner`. An admin names the `asker`; a resident asks for themselves.

    A request to somebody who is coupled is taken like any other, or it would tell that they are.
    """
    asker = asker or context.caller.subject
    if asker is None:
        raise InputError([Problem("asker", "an admin names the resident who asks")])
    if context.caller.subject not in (None, asker):
        raise ForbiddenError("forbidden", "A resident can ask only on their own behalf.")
    with changing(context) as (connection, match):
        moment = require_open(match)
        people = _residents(connection, context, {"asker": asker, "partner": partner})
        _require_single(people[0])
        mine = select(requests.c.asked_at).filter_by(match_id=context.match_id, asker=asker)
        if connection.scalar(mine.where(requests.c.status == "pending")):
            message = "A request is still unanswered. Cancel it before making another."
            raise ConflictError("request-pending", message)
        oldest = connection.scalar(
            mine.order_by(requests.c.asked_at.desc()).offset(REQUESTS_PER_DAY - 1).limit(1)
        )
        if context.caller.subject and oldest and moment < (free := oldest + timedelta(days=1)):
            message = f"A resident can make {REQUESTS_PER_DAY} requests to couple in a day."
            raise TooOftenError("too-many-requests", message).after(free - moment)
        id = new_id()
        fields = {"asker": asker, "partner": partner, "status": "pending", "asked_at": moment}
        connection.execute(requests.insert().values(id=id, match_id=context.match_id, **fields))
        record(connection, context, "couple.requested", f"resident:{asker}", partner=partner)
        return find_request(connection, context, id)


def accept(context: Context, id: str) -> CoupleRequest:
    with changing(context) as (connection, match):
        require_open(match)
        request = _pending(connection, context, id)
        couple = f"couple-{new_id()}"
        _answer(connection, context, request, "accepted", couple)
        named = {"asker": request.asker, "partner": request.partner}
        _couple(connection, context, couple, _residents(connection, context, named), None)
        return find_request(connection, context, id)


def decline(context: Context, id: str) -> CoupleRequest:
    """The one asked declines, or the asker takes the request back."""
    with changing(context) as (connection, match):
        require_open(match)
        request = _pending(connection, context, id)
        status = "cancelled" if context.caller.subject == request.asker else "declined"
        _answer(connection, context, request, status, None)
        return find_request(connection, context, id)


def list_requests(context: Context, paging: Paging) -> Page[CoupleRequest]:
    """Newest first: all of them for an admin, and a resident's own for a resident."""
    query = _select_requests(context).order_by(requests.c.asked_at.desc(), requests.c.id)
    if me := context.caller.subject:
        query = query.where((requests.c.asker == me) | (requests.c.partner == me))
    with context.db.read() as connection:
        return page_of(connection, query, paging)


def find_request(connection: Connection, context: Context, id: str) -> CoupleRequest:
    request = _select_requests(context).where(requests.c.id == id).first(connection)
    if request is None:
        raise NotFoundError("no-such-request", f"There is no request {quote(id)} in this match.")
    return request


def cancel_requests_by(connection: Connection, context: Context, askers: Sequence[str]) -> None:
    """Whoever has coupled no longer asks anybody. Requests *to* them stay, and so tell nothing."""
    pending = select(requests.c.id, requests.c.asker).filter_by(
        match_id=context.match_id, status="pending"
    )
    coupled = set(askers)
    for id, asker in connection.execute(pending).all():
        if asker in coupled:
            _answer(connection, context, find_request(connection, context, id), "cancelled", None)


def _select_requests(context: Context) -> Query[CoupleRequest]:
    asker = in_match(context, "resident") & (participants.c.id == requests.c.asker)
    source = requests.outerjoin(participants, asker)
    query = select_as(CoupleRequest, source, asker_name=participants.c.name)
    return query.where(requests.c.match_id == context.match_id)


def _pending(connection: Connection, context: Context, id: str) -> CoupleRequest:
    request = find_request(connection, context, id)
    if request.status != "pending":
        raise ConflictError("request-answered", f"The request is already {request.status}.")
    return request


def _answer(
    connection: Connection,
    context: Context,
    request: CoupleRequest,
    status: str,
    couple: str | None,
) -> None:
    answer = {"status": status, "couple": couple, "answered_at": now()}
    connection.execute(requests.update().where(requests.c.id == request.id).values(answer))
    target = f"resident:{request.asker}"
    record(connection, context, f"couple.request-{status}", target, partner=request.partner)


def _couple(
    connection: Connection,
    context: Context,
    id: str,
    people: Sequence[ParticipantRecord],
    name: str | None,
) -> ParticipantRecord:
    first, second = (person.id for person in people)
    couple = insert(connection, context, "couple", id, name=name, member_1=first, member_2=second)
    for person in people:
        _require_single(person)
        update(connection, person, couple=id)
    cancel_requests_by(connection, context, [first, second])
    return couple


def _residents(
    connection: Connection, context: Context, named: dict[str, str]
) -> list[ParticipantRecord]:
    """The two different residents that `named` maps places in the request to."""
    people: list[ParticipantRecord] = []
    problems = []
    for place, id in named.items():
        person = look_up(connection, context, "resident", id)
        if person is None:
            problems.append(Problem(place, f"{quote(id)} is not a resident in this match", id))
        elif person in people:
            problems.append(Problem(place, f"{quote(id)} cannot be both partners", id))
        else:
            people.append(person)
    if problems:
        raise InputError(problems)
    return people


def _require_single(person: ParticipantRecord) -> None:
    if person.couple is not None:
        message = f"Resident {quote(person.id)} is already in a couple, and must uncouple first."
        raise ConflictError("already-coupled", message)
