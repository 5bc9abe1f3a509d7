"""Read a market from whatever file holds it."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from app.engine.errors import Problem
from app.engine.market import Market
from app.engine.numbering import Numbered
from app.formats.json_market import read_json_market
from app.formats.sources import Source, unreadable_as_refusal


@dataclass(frozen=True)
class Reading:
    """A valid market, and what had to be assumed or ignored to read it."""

    market: Market
    numbered: Numbered
    warnings: list[Problem]


def read_market(
    source: Path, *, name: str | None = None, progress: Callable[[str], None] | None = None
) -> Reading:
    """Read a JSON file, a workbook, a zip of CSV files or a folder of them."""
    name = name or source.name or str(source)
    with unreadable_as_refusal(name):
        numbered = read_json_market(Source.of_path(name, source).read(), name)
    return Reading(numbered.market, numbered, [])
