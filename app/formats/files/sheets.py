"""Rows of text, whether from a CSV file or a workbook, and the values in their cells."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from app.formats.files.escaping import unescape

Rows = Iterator[tuple[int, list[str]]]
"""Each row's number, counted from 1 as a spreadsheet shows it, and its cells."""

MARK = "\0"
"""A workbook's cell that holds neither text nor a whole number is MARK, kind, MARK, value."""

_WHOLE = re.compile(r"\+?(\d{1,18})(?:[.,](?!000$)0*)?")
_SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]{1,15})?[Ee]\+0?[0-5]")


@dataclass(frozen=True)
class Sheet:
    """`title` says which table this is, and `place` is for messages."""

    title: str
    place: str
    workbook: bool
    rows: Callable[[], Rows]


@dataclass(frozen=True)
class Column:
    sheet: Sheet
    index: int
    title: str = ""

    @property
    def label(self) -> str:
        title = " ".join(self.title.split())
        title = title if len(title) <= 40 else "…" + title[-40:]
        return column_letters(self.index) + (f" ({title})" if title else "")

    def place(self, line: int) -> str:
        return f"{self.sheet.place}, row {line}, column {self.label}"

    def text(self, row: list[str]) -> str:
        """The cell's text, trimmed; empty if the row stops short of it."""
        return self.optional_text(row) or ""

    def optional_text(self, row: list[str]) -> str | None:
        """As `text`, with None for a cell that has nothing in it."""
        cell = shown(row[self.index]) if self.index < len(row) else ""
        return unescape(cell, workbook=self.sheet.workbook) if cell else None

    def mark(self, row: list[str]) -> str | None:
        """`date`, `fraction`, `rounded` or `error`, if a workbook holds that in the cell."""
        cell = row[self.index] if self.index < len(row) else ""
        return cell[1:].partition(MARK)[0] if cell.startswith(MARK) else None


def shown(cell: str) -> str:
    """A cell as a person sees it."""
    return cell.rpartition(MARK)[2].strip()


def is_blank(row: list[str]) -> bool:
    return not "".join(row).strip()


def whole_number(text: str) -> int | None:
    """3 for `3`, `3.0`, `3,00` or `3E+00`. None for `1.000`, which can be a thousand."""
    if number := _WHOLE.fullmatch(text):
        return int(number[1])
    if _SCIENTIFIC.fullmatch(text) and (value := float(text.replace(",", "."))) % 1 == 0:
        return int(value)
    return None


def column_letters(index: int) -> str:
    """A for 0, and AA for 26."""
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
