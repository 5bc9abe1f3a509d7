"""One person over all the rounds of a match. They have one address, as they have one sign-in."""

from collections.abc import Sequence

from sqlalchemy import ColumnElement, Connection, FromClause, Text, cast, func, select, tuple_

from app.db.tables import participants, tokens
from app.services.context import Context, now
from app.services.matches.lifecycle import round_ids

_HERE = participants.alias("here")


def held_by(
    connection: Connection, context: Context, numbers: Sequence[int]
) -> ColumnElement[bool]:
    """The condition for the tokens of these participants, whichever round issued them."""
    entries = select(participants.c.match_id, participants.c.number).where(
        _same_person(connection, context), _HERE.c.number.in_(numbers)
    )
    return tuple_(tokens.c.match_id, tokens.c.holder).in_(entries)


def follow_addresses(connection: Connection, context: Context, number: int | None = None) -> None:
    """After addresses have changed here: copy them to the other rounds, and end what was mailed.

    Whoever got a link at the old address may be the wrong person.
    """
    chosen = [] if number is None else [_HERE.c.number == number]
    differs = participants.c.email.is_distinct_from(_HERE.c.email)
    copying = participants.update().where(_same_person(connection, context), differs, *chosen)
    if len(rounds := round_ids(connection, context.match_id)) > 1:
        connection.execute(copying.values(email=_HERE.c.email, email_key=_HERE.c.email_key))
    stale = tokens.update().where(
        tokens.c.match_id.in_(rounds),
        tokens.c.role.in_(("hospital", "resident")),
        tokens.c.email.is_not(None),
        tokens.c.revoked_at.is_(None),
        (participants.c.match_id == tokens.c.match_id) & (participants.c.number == tokens.c.holder),
        tokens.c.email.is_distinct_from(participants.c.email_key),
        *([] if number is None else [held_by(connection, context, [number])]),
    )
    connection.execute(stale.values(revoked_at=now()))


def _same_person(connection: Connection, context: Context) -> ColumnElement[bool]:
    return (
        (_HERE.c.match_id == context.match_id)
        & participants.c.match_id.in_(round_ids(connection, context.match_id))
        & (participants.c.kind == _HERE.c.kind)
        & (participants.c.id == _HERE.c.id)
        & participants.c.removed_at.is_(None)
        & (_identity(participants) == _identity(_HERE))
    )


def _identity(entry: FromClause) -> ColumnElement[str]:
    """As `rounds.membership.identity` writes it."""
    return func.coalesce(entry.c.first_entry, cast(entry.c.number, Text) + " " + entry.c.match_id)
