"""The markup of an ods file, whose cells have no addresses and so are counted."""

from contextlib import suppress
from typing import IO
from xml.parsers import expat

from app.formats import limits
from app.formats.files.markup import UNCALCULATED, Markup, failure, number

_Attributes = dict[str, str]


def ods_markup(stream: IO[bytes]) -> dict[str, Markup]:
    """By title. It stops at damage, which is calamine's to report."""
    walk, parser = _Walk(), expat.ParserCreate()
    parser.StartElementHandler = walk.start
    parser.CharacterDataHandler = walk.text
    with suppress(expat.ExpatError):
        parser.ParseFile(stream)
    return walk.sheets


class _Walk:
    def __init__(self) -> None:
        self.sheets: dict[str, Markup] = {}
        self.markup = Markup()
        self.rows = self.cells = self.columns = range(0)
        self.in_error = False

    def start(self, tag: str, attributes: _Attributes) -> None:
        match tag:
            case "table:table-cell" | "table:covered-table-cell":
                self.cells = _after(self.cells, attributes, "columns")
                self.cell(attributes)
            case "table:table-row":
                self.rows, self.cells = _after(self.rows, attributes, "rows"), range(0)
                if _is_hidden(attributes):
                    self.markup.hidden_rows.append(range(self.rows.start + 1, self.rows.stop + 1))
            case "table:table-column":
                self.columns = _after(self.columns, attributes, "columns")
                if _is_hidden(attributes):
                    self.markup.hidden_columns.append(self.columns)
            case "table:table":
                self.markup = self.sheets[attributes.get("table:name", "")] = Markup()
                self.rows = self.columns = range(0)

    def cell(self, attributes: _Attributes) -> None:
        self.in_error = attributes.get("calcext:value-type") == "error"
        if self.in_error:
            self.put(failure(""))
        elif "table:formula" in attributes and "office:value-type" not in attributes:
            self.put(failure(UNCALCULATED))
        if (
            "table:number-rows-spanned" in attributes
            or "table:number-columns-spanned" in attributes
        ):
            top, left = self.rows.start, self.cells.start
            height, width = (_count(attributes, f"{each}-spanned") for each in ("rows", "columns"))
            self.markup.merged.append(((top, left), (top + height - 1, left + width - 1)))

    def text(self, text: str) -> None:
        if self.in_error and text.strip():
            self.put(failure(text.strip()))
            self.in_error = False

    def put(self, cell: str) -> None:
        for row in self.rows:
            for index in self.cells[: limits.MAX_COLUMNS]:
                self.markup.put(row + 1, index, cell)


def _count(attributes: _Attributes, name: str) -> int:
    return number(attributes.get(f"table:number-{name}")) or 1


def _after(last: range, attributes: _Attributes, what: str) -> range:
    """The rows or the columns that one element stands for."""
    return range(last.stop, last.stop + _count(attributes, f"{what}-repeated"))


def _is_hidden(attributes: _Attributes) -> bool:
    return attributes.get("table:visibility", "visible") != "visible"
