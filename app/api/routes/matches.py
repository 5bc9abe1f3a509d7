"""Matches, their markets and their record."""

from typing import Annotated, Literal

from fastapi import Query, Response

from app.api import documents, schemas
from app.api.bodies import DryRun, Upload, upload_body
from app.api.lanes import HEAVY
from app.api.routing import TABLE_REPLIES, Anywhere, InMatch, M, Paged, Routes, Words, file_reply
from app.formats.limits import MAX_UPLOAD_BYTES
from app.services import downloads, importing, matches, readiness, record
from app.services.access import Rule
from app.services.context import Page
from app.services.matches import Match
from app.services.offload import in_child

route = Routes("Matches")


@route("POST", "/v1/matches", Rule.ADMIN, status_code=201)
def create_match(context: Anywhere, body: schemas.NewMatch) -> Match:
    return matches.create_match(context, **body.model_dump())


@route("GET", "/v1/matches", Rule.ADMIN)
def list_matches(context: Anywhere, paging: Paged) -> Page[Match]:
    return matches.list_matches(context, paging)


@route("GET", M, Rule.IN_MATCH)
def get_match(context: InMatch) -> Match:
    return matches.get_match(context)


@route("PATCH", M, Rule.ADMIN)
def change_match(context: InMatch, body: schemas.MatchChanges) -> Match:
    """Rename the match, or set, move or clear its deadline."""
    return matches.change_match(context, body.model_dump(exclude_unset=True))


@route("POST", f"{M}/close", Rule.ADMIN)
def close_match(context: InMatch) -> Match:
    """End ranking."""
    return matches.close_match(context)


@route("POST", f"{M}/reopen", Rule.ADMIN)
def reopen_match(context: InMatch) -> Match:
    """Undo closing. A deadline that has passed still holds until it is moved."""
    return matches.reopen_match(context)


@route(
    "POST",
    f"{M}/import",
    Rule.ADMIN,
    lane=HEAVY,
    upload_limit=MAX_UPLOAD_BYTES,
    openapi_extra=upload_body("Market"),
)
def import_market(context: InMatch, dry_run: DryRun, file: Upload) -> importing.ImportReport:
    """Merge in a market, all or nothing: JSON, a workbook, a zip of CSV files, or those files.

    Its lists count as certified. What the file leaves out stays as it is, and a list that it
    replaces stays in the history. A dry run only reports.
    """
    return in_child(importing.import_file, context, file.path, name=file.name, dry_run=dry_run)


@route(
    "GET",
    f"{M}/export",
    Rule.ADMIN,
    lane=HEAVY,
    response_model=documents.Market,
    responses=TABLE_REPLIES,
)
def export_market(context: InMatch, format: Literal["json", "csv", "xlsx"] = "json") -> Response:
    """The market in force, just as a run would take it. As `csv` it is a zip of the tables."""
    return file_reply(in_child(downloads.export_market, context, format))


@route("GET", "/v1/template", Rule.ADMIN, response_class=Response, responses=TABLE_REPLIES)
def export_template(format: downloads.TableFormat = "xlsx") -> Response:
    """Blank tables to fill in and import."""
    return file_reply(downloads.export_template(format))


@route("GET", f"{M}/readiness", Rule.ADMIN, lane=HEAVY)
def check_readiness(
    context: InMatch,
    limit: Annotated[int, Query(ge=0, le=10**6, description="Participants a finding.")] = 1_000,
) -> readiness.Readiness:
    """Everything to look at before a run, each with its remedy."""
    return in_child(readiness.check_readiness, context, limit=limit)


@route("GET", f"{M}/log", Rule.ADMIN)
def list_match_events(context: InMatch, paging: Paged, q: Words = None) -> Page[record.Event]:
    """Who did what and when, newest first. `q` searches the actor, the action and the target."""
    return record.list_events(context, paging, search=q)


@route("GET", "/v1/log", Rule.ADMIN)
def list_service_events(context: Anywhere, paging: Paged, q: Words = None) -> Page[record.Event]:
    """The deeds that belong to no match: issuing and revoking admin tokens."""
    return record.list_events(context, paging, search=q)
