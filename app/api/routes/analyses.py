"""An administrator's questions. The answers reveal lists, so nobody else may ask."""

from collections.abc import Callable
from typing import Any

from fastapi import Response

from app.api.http.bodies import Upload, upload_body
from app.api.http.lanes import HEAVY
from app.api.http.routing import InMatch, M, Routes, json_reply
from app.api.openapi import documents
from app.api.routes.runs import RUN
from app.engine.analysis import Bounds, Comparison, Explanation, Feasibility, Statistics
from app.engine.outcome import Audit, Stability
from app.formats.limits import MAX_UPLOAD_BYTES
from app.runtime.children import in_child
from app.services.access.rules import Rule
from app.services.runs import analyses

route = Routes("Analyses")


def _question(path: str, answer: type) -> Callable[[Any], Any]:
    return route("GET", path, Rule.ADMIN, lane=HEAVY, response_model=answer)


@_question(f"{M}/feasibility", Feasibility)
def get_feasibility(context: InMatch) -> Response:
    """Does a relaxed stable outcome fit the capacities? If not, the fewest extra seats."""
    return json_reply(in_child(analyses.feasibility, context))


@_question(f"{M}/bounds", Bounds)
def get_bounds(context: InMatch) -> Response:
    """What holds in every relaxed stable outcome of the market in force."""
    return json_reply(in_child(analyses.bounds, context))


@_question(f"{RUN}/statistics", Statistics)
def get_run_statistics(context: InMatch, run: str) -> Response:
    return json_reply(in_child(analyses.statistics, context, run))


@_question(f"{RUN}/compare/{{other}}", Comparison)
def compare_runs(context: InMatch, run: str, other: str) -> Response:
    """What changes from `run`, which is *before*, to `other`, which is *after*."""
    return json_reply(in_child(analyses.comparison, context, run, other))


@_question(f"{RUN}/residents/{{id}}/explanation", Explanation)
def explain_placement(context: InMatch, run: str, id: str) -> Response:
    """Why the resident did not get each choice above their placement."""
    return json_reply(in_child(analyses.explanation, context, run, id))


@route(
    "POST",
    f"{M}/audits",
    Rule.ADMIN,
    lane=HEAVY,
    upload_limit=MAX_UPLOAD_BYTES,
    responses=documents.reply(Audit),
    openapi_extra=upload_body("PlacementsToAudit"),
)
def audit_placements(
    context: InMatch, file: Upload, stability: Stability | None = None
) -> Response:
    """Audit placements from any source, as JSON or a table, against the certified lists.

    Without `stability`, the notion is that of the placements' `algorithm`. If they name none, it
    is classical where the lists hold pairs of hospitals, and otherwise relaxed.
    """
    return json_reply(in_child(analyses.audit_file, context, file.path, file.name, stability))
