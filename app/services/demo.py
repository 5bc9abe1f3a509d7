"""Two synthetic matches to look around in: one published, and one still open for ranking."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import Table, select

from app.db.database import Database
from app.db.tables import events, participants, publications
from app.engine.errors import InputError, Problem
from app.engine.generator import generate
from app.engine.outcome import Algorithm
from app.runtime.children import in_child
from app.runtime.errors import ConflictError
from app.services.access import tokens
from app.services.context import Caller, Context, now
from app.services.importing.merge import import_market
from app.services.market.in_force import current_market
from app.services.matches import lifecycle
from app.services.publishing.publications import publish
from app.services.runs import control
from app.services.runs.progress import begin_attempt
from app.services.runs.solving import solve_and_store

_LABEL = "demo"


@dataclass(frozen=True)
class Demo:
    admin: tokens.IssuedToken
    links: dict[str, str]


def prepare_demo(db: Database, *, base_url: str) -> Demo:
    """Create the matches if they are not there, and issue fresh sign-in links, good for a week.

    Raises InputError if the database is in other use, because the admin's link opens all of it.
    """
    _require_only_demo(db)
    admin = Caller("admin", token_id=_LABEL)
    finished, ranking = Context(db, admin, "demo"), Context(db, admin, "demo-open")
    deadline = (now() + timedelta(days=30)).replace(minute=0, second=0, microsecond=0)
    with suppress(ConflictError):
        lifecycle.create_match(finished, id=finished.match_id, name="Synthetic match, published")
    with suppress(ConflictError):
        name = "Synthetic match, open"
        lifecycle.create_match(ranking, id=ranking.match_id, name=name, deadline=deadline)
    # Each step is looked for by itself, as an earlier start may have been cut short.
    if not _has(finished, participants):
        import_market(finished, generate(residents=300, couples=15, seed=1))
    if not _has(ranking, participants):
        import_market(ranking, generate(residents=120, couples=6, seed=2))
    if not _has(finished, publications):
        _run_and_publish(finished)
    expiry = now() + timedelta(days=7)
    links = {}
    for context, when in ((finished, "results out"), (ranking, "still ranking")):
        market = current_market(context)
        coupled = [member for couple in market.couples for member in couple.members]
        singles = [each.id for each in market.residents if each.id not in coupled]
        largest = sorted(market.hospitals, key=lambda each: -each.capacity)
        for title, subjects in (
            ("Resident", singles),
            ("Coupled resident", coupled),
            ("Hospital", [each.id for each in largest]),
        ):
            for subject in subjects[:1]:
                links[f"{title}, {when}"] = tokens.issue_token(
                    context,
                    role="hospital" if title == "Hospital" else "resident",
                    subject=subject,
                    base_url=base_url,
                    label=_LABEL,
                    expires_at=expiry,
                ).link
    everywhere = Context(db, admin)
    issued = tokens.issue_admin_token(
        everywhere, base_url=base_url, label=_LABEL, expires_at=expiry
    )
    return Demo(issued, {"Administrator": issued.link, **links})


def _require_only_demo(db: Database) -> None:
    """The record tells: the demo did the first deed in the database, and created every match."""
    doers = select(events.c.token_id)
    with db.read() as connection:
        found = {*connection.scalars(doers.order_by(events.c.number).limit(1))}
        found |= {*connection.scalars(doers.where(events.c.action == "match.created"))}
    if found - {_LABEL}:
        message = (
            f"{db.display_url} holds a match or an admin token that is not the demo's; "
            "serve it without --demo, or name another database in COUPLEMATCH_DATABASE_URL"
        )
        raise InputError([Problem("--demo", message)])


def _has(context: Context, table: Table) -> bool:
    query = select(table).filter_by(match_id=context.match_id).limit(1)
    with context.db.read() as connection:
        return connection.execute(query).first() is not None


def _run_and_publish(context: Context) -> None:
    lifecycle.close_match(context)
    algorithms: tuple[Algorithm, ...] = ("roth-peranson", "resident-optimal", "hospital-optimal")
    for algorithm in algorithms:
        run = control.start_run(context, algorithm=algorithm)
        begin_attempt(context.db, run.id, at_most=1)
        in_child(solve_and_store, context.db, run.id)
    publish(context, run.id)
