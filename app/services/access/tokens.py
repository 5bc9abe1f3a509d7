"""Bearer tokens. Only a hash is stored, so a token is shown once, when it is issued."""

import hashlib
import hmac
import secrets
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, bindparam, select

from app.db.database import Database, lock
from app.db.queries import containing, insert_many, select_as
from app.db.records import (
    ParticipantRecord,
)
from app.db.tables import participants, tokens
from app.engine.errors import InputError, Problem, quote
from app.runtime.errors import NotFoundError, UnauthenticatedError
from app.services.context import Caller, Context, Page, Paging, Role, new_id, now, page_of
from app.services.matches.lifecycle import changing
from app.services.participants.entries import PARTICIPANTS, find, in_match, look_up
from app.services.record import record

_CONFIGURED_ADMIN = Caller("admin", token_id="configured")
_CALLER = tokens.c["role", "id", "match_id", "subject", "holder"]
_BY_HASH = select(tokens.c.hash, tokens.c.expires_at, *_CALLER).where(
    tokens.c.hash.in_(bindparam("hashes", expanding=True)), tokens.c.revoked_at.is_(None)
)


@dataclass(frozen=True)
class IssuedToken:
    """`link` signs in to the console. Neither it nor `token` can be shown again."""

    id: str
    token: str
    link: str
    role: Role
    subject: str | None
    name: str | None
    expires_at: datetime | None


@dataclass(frozen=True)
class TokenEntry:
    id: str
    role: Role
    subject: str | None
    label: str | None
    issued_at: datetime
    expires_at: datetime | None
    revoked_at: datetime | None


_DESCRIBED = select_as(TokenEntry, tokens)


@dataclass(frozen=True)
class Identity:
    """Whose token this is."""

    role: Role
    match: str | None = None
    subject: str | None = None
    name: str | None = None
    withdrawn: bool = False


@dataclass(frozen=True)
class ResidentIdentity(Identity):
    """`couple`, `partner` and `partner_name` are null for a single."""

    couple: str | None = None
    partner: str | None = None
    partner_name: str | None = None


def configured_admin(token: str, admin_token: str | None) -> Caller | None:
    """The admin, if `token` is the one in the settings. This takes no database."""
    matches = admin_token and hmac.compare_digest(_hash(token), _hash(admin_token))
    return _CONFIGURED_ADMIN if matches else None


def authenticate(db: Database, presented: Sequence[str]) -> dict[str, Caller | Exception]:
    """For each of the stored tokens presented, its holder, or else the refusal."""
    hashes = {token: _hash(token) for token in presented}
    with db.read() as connection:
        rows = connection.execute(_BY_HASH, {"hashes": list(hashes.values())}).all()
    moment = now()
    holders = {
        hashed: Caller(*holder)
        for hashed, expires_at, *holder in rows
        if expires_at is None or moment < expires_at
    }
    message = "The token is unknown, revoked or expired."
    return {
        token: holders.get(hashed) or UnauthenticatedError("bad-token", message)
        for token, hashed in hashes.items()
    }


def identify(context: Context) -> Identity:
    caller = context.caller
    if caller.role == "admin" or caller.match_id is None or caller.subject is None:
        return Identity("admin")
    context = Context(context.db, caller, caller.match_id)
    with context.db.snapshot() as connection:
        me = find(connection, context, caller.role, caller.subject)
        known = (caller.role, caller.match_id, me.id, me.name, me.withdrawn)
        if me.couple is None:
            return ResidentIdentity(*known) if caller.role == "resident" else Identity(*known)
        couple = find(connection, context, "couple", me.couple)
        (other,) = set(couple.members) - {me.id}
        name = find(connection, context, "resident", other).name
        return ResidentIdentity(*known, me.couple, other, name)


def issue_token(
    context: Context,
    *,
    role: Literal["hospital", "resident"],
    subject: str,
    base_url: str,
    label: str | None = None,
    expires_at: datetime | None = None,
) -> IssuedToken:
    with changing(context, shared=True) as (connection, _):
        holder = look_up(connection, context, role, subject)
        if holder is None:
            raise InputError([_unknown("subject", role, subject)])
        return _issue(connection, context, role, [holder], base_url, label, expires_at)[0]


def issue_tokens(
    context: Context,
    *,
    role: Literal["hospital", "resident"],
    base_url: str,
    subjects: Sequence[str] | None = None,
    label: str | None = None,
    expires_at: datetime | None = None,
) -> list[IssuedToken]:
    """One for each of `subjects`, or for everybody in that role who has not withdrawn."""
    query = PARTICIPANTS.where(in_match(context, role)).order_by(participants.c.number)
    with changing(context, shared=True) as (connection, _):
        everybody = {row.id: row for row in query.all(connection)}
        if subjects is None:
            subjects = [id for id, row in everybody.items() if not row.withdrawn]
        if unknown := [(index, id) for index, id in enumerate(subjects) if id not in everybody]:
            raise InputError(_unknown(f"subjects[{index}]", role, id) for index, id in unknown)
        holders = [everybody[id] for id in dict.fromkeys(subjects)]
        return _issue(connection, context, role, holders, base_url, label, expires_at)


def issue_admin_token(
    context: Context, *, base_url: str, label: str | None = None, expires_at: datetime | None = None
) -> IssuedToken:
    with context.db.write() as connection:
        return _issue(connection, context, "admin", [None], base_url, label, expires_at)[0]


def first_admin_token(db: Database, *, base_url: str) -> IssuedToken | None:
    """A new admin token, if the database has never had one."""
    with db.write() as connection:
        lock(connection, "\0first admin")
        if _DESCRIBED.where(tokens.c.match_id.is_(None)).first(connection):
            return None
        context = Context(db, Caller("admin"))
        return _issue(connection, context, "admin", [None], base_url, "first start", None)[0]


def list_tokens(context: Context, paging: Paging, *, search: str | None = None) -> Page[TokenEntry]:
    """The match's tokens, newest first; with no match in the context, the admins'."""
    query = _DESCRIBED.where(
        tokens.c.match_id == (context.match_id or None),
        containing(search, tokens.c.subject, tokens.c.label),
    ).order_by(tokens.c.issued_at.desc(), tokens.c.holder, tokens.c.id)
    with context.db.read() as connection:
        return page_of(connection, query, paging)


def revoke_token(context: Context, id: str) -> None:
    this = (tokens.c.id == id) & (tokens.c.match_id == (context.match_id or None))
    with context.db.write() as connection:
        token = _DESCRIBED.where(this).locked().first(connection)
        if token is None:
            raise NotFoundError("no-such-token", "There is no token with that id here.")
        if token.revoked_at is None:
            connection.execute(tokens.update().where(this).values(revoked_at=now()))
            holder = Caller(token.role, subject=token.subject).actor
            record(connection, context, "token.revoked", holder, id=id)


def _issue(
    connection: Connection,
    context: Context,
    role: Role,
    holders: Sequence[ParticipantRecord | None],
    base_url: str,
    label: str | None,
    expires_at: datetime | None,
) -> list[IssuedToken]:
    issued, rows = [], []
    for holder in holders:
        id, secret = new_id(), "cm_" + secrets.token_urlsafe(32)
        number, subject, name = (holder.number, holder.id, holder.name) if holder else (None,) * 3
        link = f"{base_url.rstrip('/')}/#token={secret}"
        issued.append(IssuedToken(id, secret, link, role, subject, name, expires_at))
        rows.append((id, _hash(secret), number, subject))
    insert_many(
        connection,
        tokens,
        ("id", "hash", "holder", "subject"),
        rows,
        role=role,
        match_id=context.match_id or None,
        label=label,
        issued_at=now(),
        expires_at=expires_at,
    )
    if len(issued) == 1:
        target = Caller(role, subject=issued[0].subject).actor
        record(connection, context, "token.issued", target, id=issued[0].id, label=label)
    else:
        record(connection, context, "token.issued", role=role, count=len(issued), label=label)
    return issued


def _unknown(place: str, role: str, id: str) -> Problem:
    return Problem(place, f"{quote(id)} is not a {role} in this match", id)


def _hash(token: str) -> str:
    """Tokens are 256 random bits, so a fast hash is as safe as a slow one."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
