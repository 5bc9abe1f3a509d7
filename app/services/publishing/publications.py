"""Publishing a run in two stages, and retracting or replacing it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection

from app.db.queries import Query, refresh_statistics, select_as
from app.db.records import (
    MatchRecord,
    RunRecord,
)
from app.db.tables import list_versions, loads, placements, publications, runs
from app.engine.errors import InputError, Problem
from app.formats.documents.canonical import canonical_market, fingerprint
from app.runtime.errors import ConflictError
from app.services.context import Context, Page, Paging, now, page_of
from app.services.market.in_force import market_in_force
from app.services.matches.lifecycle import changing, find_match
from app.services.record import record
from app.services.runs.control import find_run

BlockerCode = Literal[
    "trial-run",
    "run-not-succeeded",
    "audit-failed",
    "not-closed",
    "input-changed",
    "added-seats",
    "already-published",
]


@dataclass(frozen=True)
class Publication:
    """Residents learn whether they matched at `status_at`, and where at `placements_at`.

    `ended_at` and `ended_because` are set once it has been retracted or replaced.
    """

    run: str
    status_at: datetime
    placements_at: datetime
    published_at: datetime
    ended_at: datetime | None
    ended_because: str | None


@dataclass(frozen=True)
class Blocker:
    code: BlockerCode
    message: str


@dataclass(frozen=True)
class PublicationCheck:
    """What stands between a run and its publication, each with its remedy."""

    publishable: bool
    blockers: list[Blocker]


def check_publication(context: Context, run_id: str) -> PublicationCheck:
    with context.db.snapshot() as connection:
        match, run = find_match(connection, context.match_id), find_run(connection, context, run_id)
        blockers = _blockers(connection, context, match, run)
    return PublicationCheck(not blockers, blockers)


def publish(
    context: Context,
    run_id: str,
    *,
    acknowledge_added_seats: bool = False,
    replace: bool = False,
    reason: str | None = None,
    **asked: datetime | None,
) -> Publication:
    """`asked` holds `status_at` and `placements_at`, as far as the caller named them."""
    if replace and not reason:
        raise InputError([Problem("reason", "replacing a publication takes a reason")])
    waived = {"added-seats": acknowledge_added_seats, "already-published": replace}
    with changing(context) as (connection, match):
        run = find_run(connection, context, run_id)
        blockers = _blockers(connection, context, match, run)
        if blockers := [each for each in blockers if not waived.get(each.code)]:
            problems = [Problem(each.code, each.message) for each in blockers]
            message = " ".join(each.message for each in blockers)
            raise ConflictError(blockers[0].code, message, problems)
        if match.run is not None:
            _end(connection, context, "publication.replaced", reason)
        moment = now()
        times = _release_times(asked, match, moment)
        connection.execute(
            publications.insert().values(
                match_id=context.match_id, run=run.number, published_at=moment, **times
            )
        )
        record(
            connection,
            context,
            "run.published",
            f"run:{run.id}",
            actor=None,
            result_fingerprint=run.result_fingerprint,
            acknowledged_added_seats=acknowledge_added_seats,
            reason=reason,
            **times,
        )
        refresh_statistics(connection, placements, loads, list_versions)  # Match Day reads these
        return _latest(connection, context)


def retract(context: Context, reason: str) -> Publication:
    """From now on no result can be read, until a run is published again."""
    with changing(context) as (connection, match):
        if match.run is None:
            raise ConflictError("not-published", "Nothing is published.")
        _end(connection, context, "publication.retracted", reason)
        return _latest(connection, context)


def list_publications(context: Context, paging: Paging) -> Page[Publication]:
    """Newest first. Only the first can be standing."""
    with context.db.read() as connection:
        return page_of(connection, _select(context), paging)


def _release_times(
    asked: Mapping[str, datetime | None], match: MatchRecord, moment: datetime
) -> dict[str, datetime]:
    """With one time given, both stages open then; with none, at once.

    But a replacement brings nothing forward by leaving it out: that takes a time, or a null.
    """
    status_at = asked.get("status_at") or asked.get("placements_at") or moment
    placements_at = asked.get("placements_at") or status_at
    if placements_at < status_at:
        raise InputError([Problem("placements_at", "it cannot come before status_at")])
    if match.status_at and match.placements_at and "placements_at" not in asked:
        status_at = status_at if asked else match.status_at
        placements_at = max(status_at, match.placements_at)
    return {"status_at": status_at, "placements_at": placements_at}


def _blockers(
    connection: Connection, context: Context, match: MatchRecord, run: RunRecord
) -> list[Blocker]:
    if run.what_if is not None:
        return [Blocker("trial-run", "A what-if trial can never be published; start a real run.")]
    blockers = []
    if run.status != "succeeded":
        blockers.append(Blocker("run-not-succeeded", f"The run's status is {run.status}."))
    elif not run.stable:
        blockers.append(Blocker("audit-failed", "The run did not pass its audit."))
    if not match.closed_at:
        blockers.append(Blocker("not-closed", "The match is not closed; close it first."))
    in_force = canonical_market(market_in_force(connection, context).market)
    if fingerprint(in_force) != run.market_fingerprint:
        message = "Lists, capacities or participants have changed since this run; start a new one."
        blockers.append(Blocker("input-changed", message))
    if run.algorithm == "roth-peranson" and run.extra_seats:
        message = (
            f"The run needs added seats, {run.extra_seats} in all. Once the hospitals have agreed, "
            "publish with acknowledge_added_seats."
        )
        blockers.append(Blocker("added-seats", message))
    if match.run is not None:
        message = "A run is already published. Retract it, or publish with replace and a reason."
        blockers.append(Blocker("already-published", message))
    return blockers


def _end(connection: Connection, context: Context, action: str, reason: str | None) -> None:
    ended = _latest(connection, context)
    standing = publications.update().filter_by(match_id=context.match_id, ended_at=None)
    connection.execute(standing.values(ended_at=now(), ended_because=reason))
    record(connection, context, action, f"run:{ended.run}", reason=reason)


def _latest(connection: Connection, context: Context) -> Publication:
    return _select(context).all(connection)[0]


def _select(context: Context) -> Query[Publication]:
    with_runs = publications.join(runs, publications.c.run == runs.c.number)
    return (
        select_as(Publication, with_runs, run=runs.c.id)
        .where(publications.c.match_id == context.match_id)
        .order_by(publications.c.number.desc())
    )
