"""Schemas of the documents that pass through the API as bytes, made from their own types."""

from typing import Any

import msgspec

from app.engine.market import Market, Placements
from app.engine.outcome import Algorithm, Audit, Move, Result
from app.formats.documents.bundle import Bundle

REFERENCE = "#/components/schemas/{name}"
# The names that generated clients know these types by.
_NAMES = {
    "Hospital": "MarketHospital",
    "Resident": "MarketResident",
    "Couple": "MarketCouple",
    "_ExactResult": "Result",
}


class PlacementsToAudit(msgspec.Struct):
    """With `roth-peranson`, judged classically, at capacities raised by `overcapacity`."""

    placements: Placements
    algorithm: Algorithm | None = None
    overcapacity: dict[str, int] = {}
    supplemental: Placements | None = None
    reversions: list[Move] | None = None
    reversions_cut_short: list[Move] | None = None


def schemas() -> dict[str, Any]:
    shapes = (Market, Result, Audit, Bundle, PlacementsToAudit)
    _, components = msgspec.json.schema_components(shapes, ref_template=REFERENCE)
    del components["_ExactResult"]
    text = msgspec.json.encode(components).decode()
    for old, new in _NAMES.items():
        text = text.replace(f'/{old}"', f'/{new}"').replace(f'"{old}"', f'"{new}"')
    return msgspec.json.decode(text, type=dict[str, Any])


def reply(shape: type, *other_types: str) -> dict[int | str, Any]:
    """A route's `responses`, where it answers with `shape` as JSON, or in `other_types`."""
    as_json = {"schema": {"$ref": REFERENCE.format(name=shape.__name__)}}
    return {200: {"content": {"application/json": as_json} | {each: {} for each in other_types}}}
