"""Who may call what. Every route names one of these rules, and nothing else decides."""

from collections.abc import Mapping
from enum import Enum

from app.runtime.errors import ForbiddenError, NotFoundError
from app.services.context import Context
from app.services.matches.lifecycle import find_match
from app.services.participants.couples import find_request
from app.services.participants.entries import look_up


class Rule(Enum):
    """Whom a route admits besides admins, who may call every route."""

    ADMIN = "nobody else"
    SIGNED_IN = "anybody with a token"
    IN_MATCH = "everybody in the match"
    HOSPITALS = "the match's hospitals"
    RESIDENTS = "the match's residents"
    THAT_HOSPITAL = "that hospital"
    THAT_RESIDENT = "that resident"
    THAT_COUPLE = "the two partners"
    ASKED = "the resident who was asked"
    ASKER_OR_ASKED = "the resident who asked and the one who was asked"


def asks_database(context: Context, rule: Rule) -> bool:
    """Whether `authorize` may block. For most callers and rules, the token alone decides."""
    related = (Rule.THAT_COUPLE, Rule.ASKED, Rule.ASKER_OR_ASKED)
    return context.caller.role == "admin" or rule in related


def authorize(context: Context, rule: Rule, path: Mapping[str, str]) -> None:
    """Refuse unless `rule` admits the caller to what `path` names.

    The refusal is the same whether or not the thing exists.
    """
    if context.caller.role == "admin":
        if context.match_id:
            with context.db.read() as connection:
                find_match(connection, context.match_id)
    elif rule is not Rule.SIGNED_IN and not (
        context.caller.match_id == context.match_id and _admits(context, rule, path.get("id", ""))
    ):
        raise ForbiddenError("forbidden", "This token does not give access to that.")


def _admits(context: Context, rule: Rule, id: str) -> bool:
    role, me = context.caller.role, context.caller.subject
    match rule:
        case Rule.IN_MATCH:
            return True
        case Rule.HOSPITALS:
            return role == "hospital"
        case Rule.RESIDENTS:
            return role == "resident"
        case Rule.THAT_HOSPITAL:
            return role == "hospital" and me == id
        case Rule.THAT_RESIDENT:
            return role == "resident" and me == id
        case Rule.THAT_COUPLE if role == "resident":
            with context.db.read() as connection:
                couple = look_up(connection, context, "couple", id)
            return couple is not None and me in couple.members
        case Rule.ASKED | Rule.ASKER_OR_ASKED if role == "resident":
            try:
                with context.db.read() as connection:
                    request = find_request(connection, context, id)
            except NotFoundError:
                return False
            return me == request.partner or (rule is Rule.ASKER_OR_ASKED and me == request.asker)
    return False
