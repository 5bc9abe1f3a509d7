"""What a workbook's XML says of its cells, and calamine leaves out.

To calamine an error is an empty cell, a formula that was never calculated is 0, and 00412345 is
412345. Nor does it tell what is hidden.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from html import unescape
from itertools import product
from typing import IO

from app.formats import limits
from app.formats.files.sheets import MARK, Span, column_index
from app.formats.files.sources import Source

UNCALCULATED = "a formula that was never calculated"
_TRUE = ("1", "true")
_PREFIX = r"(?:[\w.-]{1,40}:)?"
_ATTRIBUTES = r"""((?:\s(?:[^<>"']|"[^<"]*+"|'[^<']*+')*+)?)/?>"""
_ATTRIBUTE = re.compile(r"""(?<![\w.-])([\w.-]++)\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_ROW, _CELL = (re.compile(f"<{_PREFIX}{tag}{_ATTRIBUTES}") for tag in ("row", "c"))
_VALUE = re.compile(rf"<{_PREFIX}v(?:\s[^<>/]*)?>([^<]*)")
_FORMULA = re.compile(rf"<{_PREFIX}f[\s>/]")
_FORMULA_OF_NOTHING = re.compile(
    rf"<{_PREFIX}f(?=[\s>/])[^<]*+(?:</{_PREFIX}f\s*>\s*+)?+(?!<{_PREFIX}v>(?!0<)[^<])"
)
_ZEROS = re.compile(r"(?:\[\$-\w+\])?(0{2,30})(?:;.*)?")
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?[0-9]+")
_LONGEST_ROW = 16 * limits.MIB
_MOST_CELLS = 4_000_000


@dataclass
class Markup:
    """Of one sheet. `cells` are to stand in for calamine's, by row and column from 0."""

    cells: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    _count: int = 0

    def put(self, line: int, index: int, cell: str) -> None:
        self._count += 1
        if self._count > _MOST_CELLS:
            raise limits.too_large("", "a sheet has", _MOST_CELLS, "padded or failed cells")
        self.cells[line - 1, index] = cell


@dataclass(frozen=True)
class _Book:
    """`widths` has the digits shown by each style that pads with zeros.

    A program that cannot calculate writes 0 for every formula, and marks the workbook `stale`.
    """

    widths: dict[str, int]
    stale: bool


def sheet_parts(parts: list[Source]) -> dict[Source, str]:
    """The title of each part of an xlsx file that is a sheet."""
    named = _by_file_name(parts)
    targets = {
        each.get("Id"): each.get("Target", "").lower().rpartition("/")[2]
        for each in _elements(_head(named.get("workbook.xml.rels")), "Relationship")
    }
    return {
        part: each.get("name", "")
        for each in _elements(_head(named.get("workbook.xml")), "sheet")
        if (part := named.get(targets.get(each.get("id"), "")))
    }


def xlsx_markup(parts: list[Source]) -> dict[str, Markup]:
    """By title. Unpacking each part also shows that it is no larger than it was declared to be."""
    book, titles = _book(_by_file_name(parts)), sheet_parts(parts)
    found = {}
    for part in parts:
        with part.open() as stream:
            if part in titles:
                found[titles[part]] = _sheet(stream, book)
            while stream.read(limits.MIB):
                pass
    return found


def _by_file_name(parts: list[Source]) -> dict[str, Source]:
    return {part.name.lower().rpartition("/")[2]: part for part in parts}


def _head(part: Source | None) -> str:
    return part.read(16 * limits.MIB).decode(errors="replace") if part else ""


def _attributes(text: str) -> dict[str, str]:
    """Without their prefixes."""
    return {key: unescape(one or other) for key, one, other in _ATTRIBUTE.findall(text)}


def _elements(text: str, tag: str) -> Iterator[dict[str, str]]:
    return map(_attributes, re.findall(f"<{_PREFIX}{tag}{_ATTRIBUTES}", text))


def _book(named: dict[str, Source]) -> _Book:
    formats, _, styles = _head(named.get("styles.xml")).partition("cellXfs")
    zeros = {
        each.get("numFmtId"): len(found[1])
        for each in _elements(formats, "numFmt")
        if (found := _ZEROS.fullmatch(each.get("formatCode", "")))
    }
    widths = {
        str(style): zeros[each.get("numFmtId")]
        for style, each in enumerate(_elements(styles.partition("cellXfs")[0], "xf"))
        if each.get("numFmtId") in zeros
    }
    settings = next(_elements(_head(named.get("workbook.xml")), "calcPr"), {})
    return _Book(widths, settings.get("fullCalcOnLoad") in _TRUE)


def _sheet(stream: IO[bytes], book: _Book) -> Markup:
    """Only the rows that show a sign of something are looked into, which is quick."""
    markup, line = Markup(), 0
    for block in _blocks(stream):
        if not line:
            markup.hidden_columns += _hidden_columns(block.partition("sheetData")[0])
        if not _has_sign(block, book) and (last := _last_row_number(block)):
            line = last
            continue
        pieces = _ROW.split(block)
        for tag, cells in zip(pieces[1::2], pieces[2::2], strict=True):
            row = _attributes(tag)
            line = number(row.get("r")) or line + 1
            if row.get("hidden") in _TRUE:
                markup.hidden_rows.append(range(line, line + 1))
            if _has_sign(cells, book):
                _read_row(cells, line, book, markup)
    return markup


def _blocks(stream: IO[bytes]) -> Iterator[str]:
    """A sheet's XML in pieces that end between rows. Latin-1 is quick, and keeps the tags."""
    rest = ""
    while chunk := stream.read(limits.MIB):
        text = rest + chunk.decode("latin-1")
        start = _last_row(text)
        cut = start.start() if start else 0
        rest = text[cut:]
        if len(rest) > _LONGEST_ROW:
            cut, rest = len(text), ""
        yield text[:cut]
    yield rest


def _last_row(text: str) -> re.Match[str] | None:
    at = len(text)
    while (at := text.rfind("row", 0, at)) > 0:
        start = text.rfind("<", max(0, at - 42), at)
        if start >= 0 and (found := _ROW.match(text, start)):
            return found
    return None


def _last_row_number(text: str) -> int | None:
    found = _last_row(text)
    return number(_attributes(found[1]).get("r")) if found else None


def number(text: str | None) -> int | None:
    return int(text) if text and text.isascii() and text.isdecimal() and len(text) < 16 else None


def _has_sign(text: str, book: _Book) -> bool:
    """Looking for one character is many times as fast as for several, so that comes first."""
    quotes = "\"'" if "'" in text else '"'
    return (
        ("h" in text and "hidden" in text)
        or (
            "f" in text
            and ("<f" in text or ":f" in text)
            and bool(_FORMULA_OF_NOTHING.search(text))
        )
        or len(book.widths) > 20
        or any(
            value[0] in text and f"{mark}{value}{mark}" in text
            for value, mark in product(("e", *book.widths), quotes)
        )
        or "0" in book.widths
    )


def _hidden_columns(head: str) -> Iterator[range]:
    for each in _elements(head, "col"):
        if each.get("hidden") in _TRUE and (first := number(each.get("min"))):
            yield range(first - 1, number(each.get("max")) or first)


def _read_row(cells: str, line: int, book: _Book, markup: Markup) -> None:
    pieces, index = _CELL.split(cells), -1
    for tag, content in zip(pieces[1::2], pieces[2::2], strict=True):
        cell = _attributes(tag)
        reference = _REFERENCE.fullmatch(cell.get("r", ""))
        index = column_index(reference[1]) if reference else index + 1
        if (shown := _stand_in(cell, content, book)) is not None:
            markup.put(line, index, shown)


def _stand_in(cell: dict[str, str], content: str, book: _Book) -> str | None:
    """What a cell holds, if calamine would not say so."""
    kind = cell.get("t", "n")
    value = found[1].strip() if (found := _VALUE.search(content)) else ""
    if kind == "e":
        return failure(unescape(value[:20]))
    # A formula may well give empty text, but never an empty number.
    unset = (("n", ""), ("n", "0"), ("str", "")) if book.stale else (("n", ""),)
    if (kind, value) in unset and _FORMULA.search(content):
        return failure(UNCALCULATED)
    if kind == "n" and (width := book.widths.get(cell.get("s", "0"))):
        whole = number(value.removesuffix(".0"))
        return None if whole is None else str(whole).zfill(width)
    return None


def failure(shown: str) -> str:
    """The cell that stands for a failed formula."""
    return f"{MARK}error{MARK}{shown or 'an error'}"
