"""Taking a hospital or a resident out of a match for good. Withdrawal can be undone; this not."""

from app.db.tables import couple_requests, tokens
from app.services.context import Context, Kind
from app.services.matches.lifecycle import changing, require_open
from app.services.participants.couples import dissolve
from app.services.participants.entries import find, update
from app.services.record import record


def remove_participant(context: Context, kind: Kind, id: str) -> None:
    """Their tokens stop working, their couple ends, and others' lists skip them.

    Their own lists stay on record, for admins. Whoever is given the id later inherits nothing, not
    even a place on a list.
    """
    with changing(context) as (connection, match):
        moment = require_open(match)
        row = find(connection, context, kind, id)
        if row.couple is not None:
            dissolve(connection, context, row.couple)
        update(connection, row, removed_at=moment)
        held = tokens.update().filter_by(match_id=row.match_id, holder=row.number, revoked_at=None)
        connection.execute(held.values(revoked_at=moment))
        if kind == "resident":
            theirs = (couple_requests.c.asker == id) | (couple_requests.c.partner == id)
            connection.execute(
                couple_requests.delete().filter_by(match_id=row.match_id).where(theirs)
            )
        record(connection, context, f"{kind}.removed", f"{kind}:{id}")
