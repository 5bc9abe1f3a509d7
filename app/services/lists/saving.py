"""Saving and certifying a rank list."""

from collections.abc import Callable
from datetime import datetime, timedelta

from sqlalchemy import Connection, bindparam

from app.db.records import (
    ParticipantRecord,
)
from app.db.tables import list_versions
from app.engine.rankings import keep
from app.runtime.errors import ConflictError, ForbiddenError, StaleError, TooOftenError
from app.services import outbox
from app.services.context import Context, Kind
from app.services.lists import rules
from app.services.lists.content import AnyRanking, Supplemental, ids_in, ranked_side, stored_list
from app.services.lists.reading import RankList, Receipt, describe, read_version
from app.services.lists.reused_ids import is_meant
from app.services.matches.lifecycle import changing, require_open
from app.services.participants.entries import find, look_up_many, update
from app.services.record import record

Condition = Callable[[int, Callable[[], RankList]], bool]
"""A test of a list as it stands, given its latest version and a way to read all of it."""

_INSERT = list_versions.insert()
_MARK_CERTIFIED = list_versions.update().where(
    list_versions.c.match_id == bindparam("of_match"),
    list_versions.c.owner == bindparam("of_owner"),
    list_versions.c.version == bindparam("of_version"),
)


def save_list(
    context: Context,
    kind: Kind,
    id: str,
    ranking: AnyRanking,
    supplemental: Supplemental | None,
    *,
    certify: bool = False,
    only_if: Condition | None = None,
    saves_per_hour: int,
) -> RankList:
    """Keep a new version. With `only_if`, refuse unless the list as it stands passes that.

    With None for `supplemental`, the latest version's supplemental lists are carried over.
    """
    with changing(context, shared=True) as (connection, match):
        owner = rules.find_owner(connection, context, kind, id, locked=True)
        moment = require_open(match)
        _require(only_if, connection, context, owner)
        if supplemental is None:
            supplemental = _carried_over(connection, context, owner)
        rules.require_short(ranking, supplemental)
        known = look_up_many(connection, context, ranked_side(kind), ids_in(ranking, supplemental))
        rules.require_sound(owner, ranking, supplemental, known)
        rules.require_allowed(match, ranking, supplemental, by_admin=context.caller.role == "admin")
        _limit_saves(connection, context, owner, moment, saves_per_hour)
        stored = stored_list(ranking, supplemental)
        fingerprint = stored.fingerprint
        version = owner.latest_version
        if not (certify and _seconds_partner(connection, owner, fingerprint)):
            version += 1
            saved = {
                "match_id": owner.match_id,
                "owner": owner.number,
                "version": version,
                **stored._asdict(),
                "saved_at": moment,
                "saved_by": context.caller.actor,
            }
            connection.execute(_INSERT, saved)
            update(connection, owner, latest_version=version)
            detail = {"version": version, "fingerprint": fingerprint}
            record(connection, context, "list.saved", f"{kind}:{id}", actor=None, **detail)
            outbox.tell_of_change(connection, context, owner)
        receipt = None
        if certify:
            receipt = _certify(connection, context, owner, version, fingerprint, moment)
        return describe(connection, context, find(connection, context, kind, id), receipt)


def certify_list(
    context: Context, kind: Kind, id: str, version: int, *, only_if: Condition | None = None
) -> RankList:
    """Certify the latest version, which the caller names to show that they have seen it."""
    with changing(context, shared=True) as (connection, match):
        owner = rules.find_owner(connection, context, kind, id, locked=True)
        moment = require_open(match)
        _require(only_if, connection, context, owner)
        latest = read_version(connection, owner, owner.latest_version)
        if latest is None:
            raise ConflictError("nothing-saved", "There is no saved list to certify.")
        if version != latest.version:
            message = (
                f"The latest version is {latest.version}, not {version}. Read it and certify it, "
                "or save the list that you want again."
            )
            raise ConflictError("stale-version", message)
        if (at := latest.certified_at) and (by := latest.certified_by):
            receipt = Receipt(version, latest.fingerprint, at, by, True)
        else:
            by_admin = "admin" in (context.caller.role, latest.saved_by)
            rules.require_allowed(match, latest.ranking, latest.supplemental, by_admin=by_admin)
            receipt = _certify(connection, context, owner, version, latest.fingerprint, moment)
        return describe(connection, context, find(connection, context, kind, id), receipt)


def _require(
    condition: Condition | None, connection: Connection, context: Context, owner: ParticipantRecord
) -> None:
    version = owner.latest_version
    if condition and not condition(version, lambda: describe(connection, context, owner)):
        message = (
            f"The list, at version {version}, is not as it was when this change was made to it. "
            "Nothing was changed; read the list again."
        )
        raise StaleError("stale-list", message)


def _certify(
    connection: Connection,
    context: Context,
    owner: ParticipantRecord,
    version: int,
    fingerprint: str,
    moment: datetime,
) -> Receipt:
    """A partner certifies for themselves, and an admin for both."""
    if context.caller.coordinates:
        raise ForbiddenError(
            "cannot-certify", "A coordinator can save the list, but not certify it."
        )
    changes: dict[str, int] = {}
    in_force = True
    if owner.kind == "couple":
        for column, member, last in (
            ("certified_by_1", owner.member_1, owner.certified_by_1),
            ("certified_by_2", owner.member_2, owner.certified_by_2),
        ):
            if last == version:
                continue
            if context.caller.role == "admin" or context.caller.subject == member:
                changes[column] = version
            else:
                in_force = False
    if in_force:
        changes["certified_version"] = version
        key = {"of_match": owner.match_id, "of_owner": owner.number, "of_version": version}
        deed = {"certified_at": moment, "certified_by": context.caller.actor}
        connection.execute(_MARK_CERTIFIED, key | deed)
    if changes:
        update(connection, owner, **changes)
        detail = {"version": version, "fingerprint": fingerprint, "in_force": in_force}
        target = f"{owner.kind}:{owner.id}"
        record(connection, context, "list.certified", target, actor=None, **detail)
        outbox.tell_of_certifying(connection, context, owner, version, in_force)
    return Receipt(version, fingerprint, moment, context.caller.actor, in_force)


def _seconds_partner(connection: Connection, owner: ParticipantRecord, fingerprint: str) -> bool:
    """Whether this is the very list that one partner has certified and the other has not.

    Certifying it then needs no new version, which would undo the first partner's consent.
    """
    if (owner.certified_by_1, owner.certified_by_2).count(owner.latest_version) != 1:
        return False
    latest = read_version(connection, owner, owner.latest_version)
    return latest is not None and latest.fingerprint == fingerprint


def _carried_over(
    connection: Connection, context: Context, owner: ParticipantRecord
) -> Supplemental:
    """The latest supplemental lists, less any hospital that a new version could not mean."""
    latest = read_version(connection, owner, owner.latest_version)
    if latest is None:
        return {}
    known = look_up_many(connection, context, "hospital", ids_in([], latest.supplemental))
    meant = {id for id, row in known.items() if is_meant(latest.saved_at, row.reused_at)}
    lists = latest.supplemental.items()
    return {
        advanced: keep(each, meant.__contains__) for advanced, each in lists if advanced in meant
    }


def _limit_saves(
    connection: Connection,
    context: Context,
    owner: ParticipantRecord,
    moment: datetime,
    per_hour: int,
) -> None:
    if context.caller.role == "admin" or owner.latest_version < per_hour:
        return
    oldest = read_version(connection, owner, owner.latest_version - per_hour + 1)
    if oldest and (wait := oldest.saved_at + timedelta(hours=1) - moment) > timedelta():
        message = f"A list can be saved {per_hour} times in an hour. The last save is kept."
        raise TooOftenError("too-many-saves", message).after(wait)
