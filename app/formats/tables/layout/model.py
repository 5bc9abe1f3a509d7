"""What a layout can say, and how one is shown to a person who may correct it."""

import re
from dataclasses import dataclass

from msgspec import Struct

from app.engine.errors import InputError

KINDS = ("hospital", "resident", "couple")
RANKED = {"hospital": "resident", "resident": "hospital", "couple": "hospital"}

_WIDE = ("choice", "list", "grid", "time")
_LISTS = ("rank", "score", *_WIDE, "down")
_PERSON = ("name", "email", "size", "priority", "partner", "couple")
ROLES: dict[str, tuple[str, ...]] = {
    "hospitals": ("id", "name", "capacity", "location", "email", "accepts_all", *_WIDE),
    "residents": ("id", *_PERSON, "score", *_WIDE),
    "couples": ("id", "member_1", "member_2", "name", *_WIDE),
    "hospital_rankings": ("hospital", "resident", *_LISTS),
    "resident_rankings": ("resident", "hospital", *_LISTS, *_PERSON),
    "couple_rankings": ("couple", "hospital_1", "hospital_2", *_LISTS),
    "supplemental_rankings": ("resident", "advanced", "rank", "hospital"),
    "reversions": ("from", "to", "seats"),
    "resident_scores": ("resident", "score", "priority"),
    "ignore": (),
}
"""The tables that a sheet can be, and what a column of each can be. Any column can be `ignore`."""

SETTINGS: dict[str, tuple[str, ...]] = {
    "table": tuple(ROLES),
    "header": (),
    "best": ("lowest", "highest", "first"),
    "unranked": (),
    "labels": (),
    "separator": (),
    "repeats": ("latest", "first", "last"),
    "blanks": ("above",),
    "joint": ("same", "rows", "first", "none"),
}
"""What can be said of a whole sheet, with the values allowed; none are listed for free text."""

REPEATABLE = ("choice", "list", "grid", "down", "name", "ignore")
"""The roles that several columns of a sheet may have."""

_CHOICE = re.compile(r"choice ([0-9]{1,5})(?: partner ([12]))?")


class SheetLayout(Struct):
    """What is said of one sheet. The rest is worked out.

    A key of `columns` is a column's letters, its heading in double quotes, or two of those with
    ` to ` between them. With `again`, the sheet is read a second time, as another table.
    """

    name: str
    settings: dict[str, str] = {}
    columns: dict[str, str] = {}
    again: bool = False


class Layout(Struct):
    """One that is `remembered` from another file may speak of sheets that this one lacks."""

    sheets: list[SheetLayout] = []
    encoding: str | None = None
    remembered: bool = False


@dataclass
class ColumnView:
    """`role` is empty for a column that is in doubt, or that was not read though nobody said so.

    `reference` is what a layout calls it.
    """

    letters: str
    heading: str
    role: str
    reference: str


@dataclass
class SheetView:
    """A sheet's first rows below its header, and what it was taken for.

    `settings` has no `table` if the sheet was not read. `roles` are those to offer for a column.
    """

    name: str
    settings: dict[str, str]
    columns: list[ColumnView]
    rows: list[list[str]]
    row_count: int
    roles: list[str]
    again: bool = False


@dataclass
class Option:
    """One way to read something, and the lines of a layout that choose it."""

    meaning: str
    lines: list[str]


@dataclass
class Doubt:
    sheet: str
    place: str
    question: str
    options: list[Option]


@dataclass
class LayoutView:
    """How some tables were read: `text` for a layout file, and `lines` in plain words.

    `said` is the part that a layout gave, and was not worked out.
    """

    text: str
    said: str
    lines: list[str]
    sheets: list[SheetView]
    doubts: list[Doubt]


class TablesError(InputError):
    """A refusal of some tables, with as much of their layout as was worked out."""

    layout: LayoutView


def role_name(role: str) -> str:
    """`choice` for `choice 2`."""
    return role.partition(" ")[0]


def role_subject(role: str) -> str:
    """The id in `grid north` or `down north`; empty if the heading is left to give it."""
    return role.partition(" ")[2]


def choice_in(role: str) -> tuple[int, int] | None:
    """The rank and the partner in `choice 2 partner 1`. The partner is 0 if none is named."""
    found = _CHOICE.fullmatch(role)
    return (int(found[1]), int(found[2] or 0)) if found else None


def kind_of(table: str) -> str:
    """Whom a table lists, or whose lists it holds."""
    return table.partition("_")[0].removesuffix("s")
