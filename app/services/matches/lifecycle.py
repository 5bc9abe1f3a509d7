"""A match, its deadline, and the lock that every change to it is made under."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any, Literal
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, bindparam, select

from app.db.database import lock
from app.db.queries import select_as
from app.db.records import CouplesRank, MatchRecord
from app.db.tables import matches, publications
from app.engine.errors import InputError, Problem, quote
from app.runtime.errors import ConflictError, NotFoundError
from app.services import outbox
from app.services.context import Context, Page, Paging, now, page_of
from app.services.record import record

STANDING = (publications.c.match_id == matches.c.id) & publications.c.ended_at.is_(None)
_ALL = select_as(MatchRecord, matches.outerjoin(publications, STANDING))
_ONE = _ALL.where(matches.c.id == bindparam("match_id"))

State = Literal["open", "deadline-passed", "closed", "published"]


@dataclass(frozen=True)
class Match:
    """Lists can change only while `state` is `open`.

    `status_at` and `placements_at` are the release times of the standing publication.
    `now` is the server's clock, which is the one that the deadline goes by.

    `lottery` is the draw that breaks ties. Participants get it from `status_at`, or at any time if
    an admin chose it (`lottery_chosen`). `allow_ties` lets participants tie entries of their lists.
    `previous_round` is the match whose unmatched residents and unfilled seats this one took over.
    """

    id: str
    name: str
    state: State
    deadline: datetime | None
    time_zone: str | None
    closed_at: datetime | None
    status_at: datetime | None
    placements_at: datetime | None
    created_at: datetime
    now: datetime
    lottery: str | None
    lottery_chosen: bool
    allow_ties: bool
    couples_rank: CouplesRank | None
    welcome: str | None
    contact: str | None
    previous_round: str | None


def find_match(connection: Connection, match_id: str) -> MatchRecord:
    """The match's row, with the run and the release times of its standing publication."""
    match = _ONE.first(connection, match_id=match_id)
    if match is None:
        raise NotFoundError("no-such-match", f"There is no match {quote(match_id)}.")
    return match


@contextmanager
def changing(context: Context, *, shared: bool = False) -> Iterator[tuple[Connection, MatchRecord]]:
    """A transaction with the match locked, and the match as it stands under that lock.

    Saves of lists share the lock. Everything else takes it alone, and so comes wholly before or
    wholly after each save.
    """
    with context.db.write() as connection:
        lock(connection, context.match_id, shared=shared)
        yield connection, find_match(connection, context.match_id)


def require_open(match: MatchRecord) -> datetime:
    """Refuse unless ranking is open. Returns the moment of the check, to date the change with."""
    moment = now()
    if match.closed_at:
        raise ConflictError("closed", "Ranking is closed. An administrator can reopen the match.")
    if match.deadline and moment >= match.deadline:
        when = _local(match.deadline, match.time_zone).isoformat()
        message = f"The ranking deadline passed at {when}. An administrator can move it."
        raise ConflictError("deadline-passed", message)
    return moment


def create_match(context: Context, *, id: str, name: str | None = None, **settings: Any) -> Match:
    """`settings` are those that `change_match` takes. With no `lottery`, one is drawn."""
    with context.db.write() as connection:
        return add_match(connection, context, id, {"name": name or id, **settings})


def add_match(connection: Connection, context: Context, id: str, given: dict[str, Any]) -> Match:
    """Create a match in the open transaction, which then holds its lock."""
    fields = {name: value for name, value in given.items() if value is not None}
    fields["deadline"] = _instant(fields.get("deadline"), fields.setdefault("time_zone", None))
    lock(connection, id)
    if _ONE.first(connection, match_id=id):
        raise ConflictError("id-taken", f"There is already a match {quote(id)}.")
    draw = {"lottery": secrets.token_hex(16), "lottery_chosen": "lottery" in fields}
    connection.execute(matches.insert().values({"id": id, "created_at": now(), **draw, **fields}))
    record(connection, replace(context, match_id=id), "match.created", actor=None, **fields)
    return _view(context, find_match(connection, id))


def get_match(context: Context) -> Match:
    with context.db.read() as connection:
        return _view(context, find_match(connection, context.match_id))


def list_matches(context: Context, paging: Paging) -> Page[Match]:
    query = _ALL.order_by(matches.c.created_at.desc(), matches.c.id)
    with context.db.read() as connection:
        if context.caller.match_id:
            query = query.where(matches.c.id.in_(round_ids(connection, context.caller.match_id)))
        return page_of(connection, query, paging).map(partial(_view, context))


def round_ids(connection: Connection, match_id: str) -> list[str]:
    """The ids of all the rounds that the match is one of, from the first."""
    ids = [match_id]
    while earlier := connection.scalar(select(matches.c.previous_round).filter_by(id=ids[0])):
        ids.insert(0, earlier)
    while later := connection.scalar(select(matches.c.id).filter_by(previous_round=ids[-1])):
        ids.append(later)
    return ids


def change_match(context: Context, changes: Mapping[str, Any]) -> Match:
    """Change the name, the deadline and its zone, or any of the settings that `Match` shows."""
    with changing(context) as (connection, match):
        fields = dict(changes)
        if "lottery" in fields:
            _choose_lottery(connection, context, match, fields.pop("lottery"))
        if "deadline" in fields:
            zone = fields.get("time_zone", match.time_zone)
            fields["deadline"] = _instant(fields["deadline"], zone)
        if fields:
            return _update(connection, context, "match.changed", fields)
        return _view(context, find_match(connection, context.match_id))


def _choose_lottery(connection: Connection, context: Context, match: MatchRecord, new: str) -> None:
    """The draw that a publication shows has to stay the one that its run went by."""
    if new == match.lottery and match.lottery_chosen:
        return
    if new != match.lottery and match.run is not None:
        raise ConflictError("published", "Retract the publication before changing the lottery.")
    chosen = matches.update().filter_by(id=match.id).values(lottery=new, lottery_chosen=True)
    connection.execute(chosen)
    record(connection, context, "match.lottery-set", lottery=new, previous=match.lottery)


def close_match(context: Context) -> Match:
    with changing(context) as (connection, match):
        if match.closed_at:
            return _view(context, match)
        return _update(connection, context, "match.closed", {"closed_at": now()})


def reopen_match(context: Context) -> Match:
    """Undo closing. A deadline that has passed still holds until it is moved."""
    with changing(context) as (connection, match):
        if match.run is not None:
            raise ConflictError("published", "Retract the publication before reopening the match.")
        if not match.closed_at:
            return _view(context, match)
        return _update(connection, context, "match.reopened", {"closed_at": None})


def _update(connection: Connection, context: Context, action: str, fields: dict[str, Any]) -> Match:
    connection.execute(matches.update().where(matches.c.id == context.match_id).values(fields))
    record(connection, context, action, **fields)
    if "deadline" in fields:
        outbox.plan_reminder(connection, context)
    return _view(context, find_match(connection, context.match_id))


def _shows_lottery(context: Context, match: MatchRecord, moment: datetime) -> bool:
    """Closing is not enough for a drawn lottery: a closed match may be reopened."""
    released = match.status_at is not None and moment >= match.status_at
    return context.caller.role == "admin" or match.lottery_chosen or released


def _view(context: Context, match: MatchRecord) -> Match:
    moment = now()
    state: State = "open"
    if match.closed_at:
        state = "closed" if match.run is None else "published"
    elif match.deadline and moment >= match.deadline:
        state = "deadline-passed"
    return Match(
        id=match.id,
        name=match.name,
        state=state,
        deadline=match.deadline and _local(match.deadline, match.time_zone),
        time_zone=match.time_zone,
        closed_at=match.closed_at,
        status_at=match.status_at,
        placements_at=match.placements_at,
        created_at=match.created_at,
        now=moment,
        lottery=match.lottery if _shows_lottery(context, match, moment) else None,
        lottery_chosen=match.lottery_chosen,
        allow_ties=match.allow_ties,
        couples_rank=match.couples_rank,
        welcome=match.welcome,
        contact=match.contact,
        previous_round=match.previous_round,
    )


def _local(moment: datetime, time_zone: str | None) -> datetime:
    local = moment.astimezone(ZoneInfo(time_zone) if time_zone else UTC)
    # RFC 3339 cannot write the offsets with seconds that some zones once had.
    return moment if (local.utcoffset() or timedelta()).seconds % 60 else local


def _instant(deadline: datetime | None, time_zone: str | None) -> datetime | None:
    """A deadline without an offset is a clock time in the match's zone."""
    if deadline is None or deadline.tzinfo:
        return deadline
    if not time_zone:
        message = "give the time with an offset, as in 2027-03-03T21:00:00-05:00, or a time_zone"
        raise InputError([Problem("deadline", message)])
    local = deadline.replace(tzinfo=ZoneInfo(time_zone))
    if local.utcoffset() != local.replace(fold=1).utcoffset():
        message = f"clocks in {time_zone} skip or repeat that time; give it with an offset"
        raise InputError([Problem("deadline", message)])
    return local
