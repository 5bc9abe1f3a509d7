"""What stands between a run and its publication, each with its remedy."""

from dataclasses import dataclass
from typing import Literal

from sqlalchemy import Connection, select

from app.db.records import MatchRecord, RunRecord
from app.db.tables import publications
from app.formats.documents.canonical import canonical_market, fingerprint
from app.services.context import Context
from app.services.market.in_force import market_in_force
from app.services.matches.chain import rounds_of
from app.services.publishing.conflicts import placed_twice
from app.services.publishing.settled import amendments

BlockerCode = Literal[
    "trial-run",
    "run-not-succeeded",
    "audit-failed",
    "not-closed",
    "input-changed",
    "lottery-changed",
    "placed-twice",
    "agreements-lapse",
    "added-seats",
    "already-published",
]


@dataclass(frozen=True)
class Blocker:
    code: BlockerCode
    message: str


def blockers_of(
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
    if run.lottery not in (None, match.lottery):
        message = "The lottery has been changed since this run; start a new one."
        blockers.append(Blocker("lottery-changed", message))
    if run.status == "succeeded":
        blockers += _after_the_match(connection, match, run.number)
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


def _after_the_match(connection: Connection, match: MatchRecord, run: int) -> list[Blocker]:
    """What other rounds, and agreements about an earlier publication, have against a run."""
    blockers = []
    rounds = rounds_of(connection, match.id)
    supposed = [each._replace(run=run) if each.id == match.id else each for each in rounds]
    if fault := placed_twice(connection, supposed):
        message = (
            f"With this run, {fault}. Retract the later round if it is published, update it from "
            "the round before, and run it again."
        )
        blockers.append(Blocker("placed-twice", message))
    latest = select(publications.c.run).filter_by(match_id=match.id)
    before = connection.scalar(latest.order_by(publications.c.number.desc()).limit(1))
    if before not in (None, run) and (lapsing := amendments(connection, before or 0)):
        message = (
            f"Placements or releases were agreed after the last publication, {len(lapsing)} in "
            "all, and do not carry over to another run. Publish with "
            "acknowledge_lapsed_agreements, and record again those that still hold."
        )
        blockers.append(Blocker("agreements-lapse", message))
    return blockers
