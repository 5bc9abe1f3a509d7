"""Publishing a run, and reading what is published."""

from fastapi import Request

from app.api import schemas
from app.api.batching import Batcher
from app.api.lanes import HEAVY
from app.api.routes.runs import RUN
from app.api.routing import InMatch, M, Paged, Routes, Words
from app.services import publication, results
from app.services.access import Rule
from app.services.context import Page
from app.services.offload import in_child
from app.services.publication import Publication

route = Routes("Results")


@route("GET", f"{M}/residents/{{id}}/result", Rule.THAT_RESIDENT)
async def get_resident_result(
    request: Request, match: str, id: str
) -> results.Placement | results.MatchStatus:
    """Whether, from `status_at`, and where, from `placements_at`. Before both: 409."""
    batcher: Batcher[tuple[str, str], results.MatchStatus] = request.app.state.results
    return await batcher.get((match, id))


@route("GET", f"{M}/hospitals/{{id}}/roster", Rule.THAT_HOSPITAL)
def get_hospital_roster(context: InMatch, id: str) -> results.Roster:
    """The hospital's residents, from `placements_at`. Before then: 409."""
    return results.get_roster(context, id)


@route("GET", f"{M}/unfilled", Rule.IN_MATCH)
def list_unfilled(
    context: InMatch, paging: Paged, q: Words = None
) -> Page[results.UnfilledHospital]:
    """The hospitals with free seats, from `status_at`. Before then: 409."""
    return results.list_unfilled(context, paging, search=q)


@route("GET", f"{RUN}/publishable", Rule.ADMIN, lane=HEAVY)
def check_publication(context: InMatch, run: str) -> publication.PublicationCheck:
    """Everything that stands between the run and its publication."""
    return in_child(publication.check_publication, context, run)


@route("POST", f"{RUN}/publish", Rule.ADMIN, lane=HEAVY)
def publish_run(
    context: InMatch, run: str, body: schemas.NewPublication | None = None
) -> Publication:
    """Publish a run that passed its audit, once the match is closed, if its input is in force.

    With one time given, both stages open then; with none, at once. A replacement that leaves the
    times out keeps the standing ones. To release at once, send `"placements_at": null`.
    """
    fields = body.model_dump(exclude_unset=True) if body else {}
    return in_child(publication.publish, context, run, **fields)


@route("POST", f"{M}/retract", Rule.ADMIN)
def retract_publication(context: InMatch, body: schemas.Retraction) -> Publication:
    """Take the published results back, with a reason for the record."""
    return publication.retract(context, body.reason)


@route("GET", f"{M}/publications", Rule.ADMIN)
def list_publications(context: InMatch, paging: Paged) -> Page[Publication]:
    """Newest first. The one with no `ended_at` is standing."""
    return publication.list_publications(context, paging)
