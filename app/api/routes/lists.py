"""Rank lists. Hospitals, residents and couples have the same routes."""

import re
from collections.abc import AsyncIterator, Callable, Sequence
from typing import Annotated, Any

from fastapi import Depends, Header, Request, Response
from pydantic import Field, StrictBool

from app.api.http.bodies import DryRun, Upload, upload_body
from app.api.http.fields import Body, Ids, RankedRow, example
from app.api.http.lanes import FILES
from app.api.http.routing import Configured, InMatch, M, Paged, Routes
from app.api.routes.participants import OWNER
from app.engine.market import Row
from app.engine.validation import MAX_AMOUNT
from app.formats.limits import MAX_LIST_FILE_BYTES
from app.runtime.children import in_child
from app.services.access.rules import Rule
from app.services.context import Kind, Page
from app.services.lists import reading, saving, suggestions
from app.services.lists.reading import MAX_LIST_LENGTH, RankList
from app.services.lists.suggestions import ProposedList

route = Routes("Rank lists")


class NewList(Body):
    model_config = example(ranking=["north"], certify=True)
    ranking: Ids
    certify: StrictBool = False


class NewCoupleList(Body):
    """A row is a hospital for both, or a pair in the order of `members`; null is no match."""

    model_config = example(ranking=["north", ["north", "south"], ["north", None]], certify=True)
    ranking: Annotated[list[RankedRow], Field(max_length=MAX_LIST_LENGTH)]
    certify: StrictBool = False


class Certification(Body):
    model_config = example(version=1)
    version: Annotated[int, Field(strict=True, ge=0, le=MAX_AMOUNT)]


async def _expected_versions(
    if_match: Annotated[
        str | None, Header(description="The ETag of the version that the change was made to.")
    ] = None,
) -> list[int] | None:
    if if_match is None or if_match.strip() == "*":
        return None
    tags = (re.fullmatch(r'\s*(?:W/)?"?([0-9]{1,10})"?\s*', each) for each in if_match.split(","))
    return [int(tag[1]) for tag in tags if tag]


async def _turn(request: Request) -> AsyncIterator[None]:
    with request.app.state.throttle.one_at_a_time(request.state.context.caller):
        yield


Expected = Annotated[Sequence[int] | None, Depends(_expected_versions)]
Turn = Annotated[None, Depends(_turn, scope="function")]


def _tagged(response: Response, reply: RankList) -> RankList:
    response.headers["ETag"] = f'"{reply.version}"'
    return reply


def _for_every_kind(kind: Kind, new_list: Any) -> None:
    def own(method: str, ending: str, verb: str, **options: Any) -> Callable[[Any], Any]:
        path = f"{M}/{kind}s/{{id}}/ranking{ending}"
        return route(method, path, OWNER[kind], name=verb.format(f"{kind}_ranking"), **options)

    @own("GET", "", "get_{}")
    def get(context: InMatch, id: str, response: Response) -> RankList:
        """The latest version, and the one in force. The ETag is the latest version's."""
        return _tagged(response, reading.get_list(context, kind, id))

    @own("PUT", "", "save_{}")
    def save(
        context: InMatch,
        id: str,
        body: new_list,
        expected: Expected,
        settings: Configured,
        response: Response,
    ) -> RankList:
        """Keep a new version. The last certified one stays in force until this one is certified.

        With `If-Match`, a save over a version that the caller has not seen is refused with 412.
        """
        ranking: list[Row] = body.ranking
        reply = saving.save_list(
            context,
            kind,
            id,
            ranking,
            certify=body.certify,
            only_over=expected,
            saves_per_hour=settings.saves_per_hour,
        )
        return _tagged(response, reply)

    @own("POST", "/certify", "certify_{}")
    def certify(context: InMatch, id: str, body: Certification, response: Response) -> RankList:
        """Put the latest version in force, and get a receipt. A couple's takes both partners."""
        return _tagged(response, saving.certify_list(context, kind, id, body.version))

    @own("GET", "/versions", "list_{}_versions")
    def versions(context: InMatch, id: str, paging: Paged) -> Page[reading.NamedVersion]:
        """Every save, newest first."""
        return reading.list_history(context, kind, id, paging)

    @own(
        "POST",
        "/upload",
        "upload_{}",
        lane=FILES,
        upload_limit=MAX_LIST_FILE_BYTES,
        openapi_extra=upload_body(),
    )
    def upload(
        context: InMatch,
        id: str,
        file: Upload,
        _turn: Turn,  # after the file, so that a stalled upload does not bar a second try
        expected: Expected,
        settings: Configured,
        response: Response,
        dry_run: DryRun,
    ) -> suggestions.UploadedList:
        """Save a list from a CSV file or a workbook, as a new version that is not certified.

        A dry run only reads the file.
        """
        read = in_child(suggestions.read_list_file, context, kind, id, file.path, file.name)
        saved = None
        if not dry_run:
            limit = settings.saves_per_hour
            saved = saving.save_list(
                context, kind, id, read.ranking, only_over=expected, saves_per_hour=limit
            )
            _tagged(response, saved)
        return suggestions.UploadedList(read.ranking, read.names, read.warnings, saved)


_for_every_kind("hospital", NewList)
_for_every_kind("resident", NewList)
_for_every_kind("couple", NewCoupleList)


@route("GET", f"{M}/couples/{{id}}/ranking/draft", Rule.THAT_COUPLE, lane=FILES)
def draft_couple_ranking(
    context: InMatch, id: str, _turn: Turn, same_location: bool = False
) -> ProposedList:
    """Suggest a joint list: every pair from the partners' own latest lists. Nothing is saved."""
    return in_child(suggestions.draft_list, context, id, same_location=same_location)
