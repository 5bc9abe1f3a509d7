"""Why a match cannot take a market that is valid in itself, or should think twice."""

from collections.abc import Iterator

from app.db.records import MatchRecord
from app.engine.errors import InputError, Problem, quote
from app.engine.market import Couple, Hospital, Market
from app.engine.validation import reversion_problems
from app.services.importing.plan import Plan, place_of
from app.services.importing.stored import LISTS, Stored
from app.services.lists.rules import require_allowed, require_short
from app.services.participants.columns import email_key, read_reversions


def require_importable(market: Market, match: MatchRecord, stored: Stored, plan: Plan) -> None:
    """Raises InputError for what the plan would apply, and not for what it leaves alone."""
    couples = [each for each in market.couples if _applies(each, plan)]
    if problems := [*_conflicts(couples, stored), *_lists(match, plan), *_rules(stored, plan)]:
        raise InputError(problems)


def shared_addresses(stored: Stored, plan: Plan) -> Iterator[Problem]:
    """Warnings for the residents whom the plan gives another's address, which signs in as both."""
    given = {each.id: each.email for each in plan.added["resident"]} | {
        each.row.id: each.fields["email"]
        for each in plan.revised
        if each.row.kind == "resident" and "email" in each.fields
    }
    kept = {id: row.email for id, row in stored.rows["resident"].items() if id not in given}
    owners: dict[str, str] = {}
    for id, address in (kept | given).items():
        if address and (first := owners.setdefault(email_key(address), id)) != id and id in given:
            message = f"has the address of {quote(first)}, so whoever reads it can sign in as both"
            yield Problem(place_of("resident", id), message, id)


def _applies(couple: Couple, plan: Plan) -> bool:
    key = "couple", couple.id
    return key not in plan.removed and "members" not in plan.kept.get(("couple", couple.id), ())


def _conflicts(couples: list[Couple], stored: Stored) -> Iterator[Problem]:
    for couple in couples:
        place, row = place_of("couple", couple.id), stored.rows["couple"].get(couple.id)
        if row is not None and row.members != tuple(couple.members):
            members = " and ".join(map(quote, row.members)) + ", in that order"
            yield Problem(place, f"is stored as {members}; remove that couple first", couple.id)
        for member in couple.members:
            resident = stored.rows["resident"].get(member)
            if resident is not None and resident.couple and resident.couple != couple.id:
                message = f"{quote(member)} is already in couple {quote(resident.couple)}"
                yield Problem(place, f"{message}; remove that couple first", member)


def _lists(match: MatchRecord, plan: Plan) -> Iterator[Problem]:
    """An import is an admin's, and so may always hold ties."""
    lists = [
        (kind, entry.id, entry.ranking, getattr(entry, "supplemental", None))
        for kind, entries in plan.added.items()
        for entry in entries
    ]
    lists += [(each.row.kind, each.row.id, *map(each.fields.get, LISTS)) for each in plan.revised]  # type: ignore[misc]
    for kind, id, ranking, supplemental in lists:
        try:
            require_short(ranking or [], supplemental or {})
            if kind == "couple":
                require_allowed(match, ranking or [], {}, by_admin=True)
        except InputError as error:
            for each in error.problems:
                yield Problem(f"{place_of(kind, id)}, {each.place}", each.message, id)


def _rules(stored: Stored, plan: Plan) -> Iterator[Problem]:
    """The file's reversions may close a cycle with the stored ones."""
    rules = {id: read_reversions(row.reverts_to) for id, row in stored.rows["hospital"].items()}
    rules |= {each.id: each.reverts_to for each in plan.added["hospital"]}
    rules |= {
        each.row.id: each.fields["reverts_to"]
        for each in plan.revised
        if "reverts_to" in each.fields
    }
    hospitals = [Hospital(id=id, capacity=0, reverts_to=each) for id, each in rules.items()]
    for problem in reversion_problems(hospitals):
        yield Problem("reverts_to", problem.message, problem.id)
