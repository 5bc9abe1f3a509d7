"""One participant's rank list from a CSV file or a sheet."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from app.engine.errors import Problem
from app.engine.market import Row
from app.formats import limits
from app.formats.files.opening import open_sheets
from app.formats.files.sheets import Column, Sheet, is_blank, shown
from app.formats.files.sources import Source
from app.formats.ids import Ids
from app.formats.report import Report, refusal
from app.formats.tables.cells import Finder
from app.formats.tables.headers import Layout, data_rows, is_usable, match_header
from app.formats.tables.list_rows import RowReader, in_order
from app.formats.tables.standard import entry_columns
from app.formats.vocabulary import RANK, is_header_word, meaning, rank_number, says_no_match

_Lines = list[tuple[int, list[str]]]
_Shape = tuple[Column | None, RowReader, _Lines]
"""The column of ranks if there is one, the reader of entries, and the rows that hold them."""


@dataclass(frozen=True)
class ListReading:
    ranking: list[Row]
    warnings: list[Problem]


def read_list(
    data: bytes,
    *,
    known: Collection[str],
    side: Literal["hospital", "resident"],
    pairs: bool = False,
    name: str = "list",
) -> ListReading:
    """A bare column of ids, or `rank,id` rows, with or without a header.

    `known` are the ids of `side`, which the list ranks. With `pairs` there may be two columns of
    hospitals, one for each partner. Raises InputError with every problem in the list.
    """
    if len(data) > limits.MAX_LIST_FILE_BYTES:
        raise limits.too_large(name, "the file is", limits.MAX_LIST_FILE_BYTES, "bytes")
    report = Report()
    finder = Finder(side, Ids(side, dict.fromkeys(known)), report)
    with open_sheets(
        Source.of_bytes(name, data),
        report,
        expects=lambda cell: finder.knows(cell) or is_header_word(cell),
        one_list=True,
    ) as sheets:
        if len(sheets) > 1:
            raise refusal(name, f"a list takes one sheet, and this has {len(sheets)}")
        lines = _filled_rows(sheets[0]) if sheets else []
    if not lines:
        raise refusal(name, "the file is empty")
    shape = _by_header(sheets[0], lines, finder, pairs) or _by_cells(
        sheets[0], lines, finder, pairs
    )
    rank, reader, lines = shape
    choices = [choice for line, row in lines if (choice := reader.choice(rank, line, row))]
    reader.warn_if_second_unused(choices)
    ranking = in_order(choices, "the list", report, pairs=pairs)
    if not ranking:
        report.warn(name, "the list is empty")
    return ListReading(ranking, report.finish())


def _filled_rows(sheet: Sheet) -> _Lines:
    lines = []
    for line, row in sheet.rows():
        if not is_blank(kept := row[: limits.MAX_LIST_COLUMNS]):
            lines.append((line, kept))
        if line > limits.MAX_LIST_ROWS:
            raise limits.too_large(sheet.place, "the list has", limits.MAX_LIST_ROWS, "rows")
    return lines


def _by_header(sheet: Sheet, lines: _Lines, finder: Finder, pairs: bool) -> _Shape | None:
    """A header is looked for only above the first row that names somebody."""
    first = "hospital_1" if pairs else finder.kind
    columns = {"rank": RANK, **entry_columns(finder.kind, pairs=pairs)}
    columns[first] += ("id", f"(?:{finder.kind} )?name")
    layout = Layout(columns, (first,))
    headers = []
    for line, row in lines[: limits.MAX_TITLE_ROWS + 1]:
        if _names_somebody(row, finder) or any(shown(cell).isdecimal() for cell in row[:1]):
            break
        headers.append(match_header(sheet, line, row, layout))
    header = max(headers, key=lambda each: each.merit, default=None)
    if header is None or header.missing:
        return None
    if not is_usable(header, layout, finder.report):
        finder.report.finish()
    rows = list(data_rows(header, (each for each in lines if each[0] > header.line), finder.report))
    for column in header.unused():
        cells = [column.text(row) for _, row in rows[:100]]
        ranks = [rank_number(cell) or 0 for cell in cells]
        if pairs and "hospital_2" not in header.columns and any(map(finder.knows, cells)):
            message = "this column names hospitals too; call the two hospital_1 and hospital_2"
            finder.report.error(column.place(header.line), message)
        elif "rank" not in header.columns and _is_count(ranks) and ranks != sorted(ranks):
            message = "these numbers disagree with the order of the rows; call them rank, or remove"
            finder.report.error(column.place(header.line), f"{message} them")
    reader = RowReader(finder, header.columns[first], header.columns.get("hospital_2"))
    return header.columns.get("rank"), reader, rows


def _by_cells(sheet: Sheet, lines: _Lines, finder: Finder, pairs: bool) -> _Shape:
    """Without a header, tell the columns apart by what is in them."""
    lines = _without_titles(sheet, lines, finder)
    start = min(next(at for at, cell in enumerate(row) if cell.strip()) for _, row in lines)
    columns = [Column(sheet, start + offset) for offset in range(3)]
    cells = [[column.text(row) for _, row in lines] for column in columns]
    width = max(len(row) for _, row in lines) - start
    numbers = [rank_number(cell) or 0 for cell in cells[0]]
    named = [sum(map(finder.knows, column)) for column in cells]
    all_named = all(
        finder.knows(cell) or (pairs and (not cell or says_no_match(cell))) for cell in cells[0]
    )
    entries_follow = named[2] if pairs else named[1]
    ranked = (any(cells[1]) or any(cells[2])) and 2 * sum(map(bool, numbers)) >= len(lines)
    if ranked and all_named and not _is_count(numbers):
        ranked = bool(entries_follow)
    unclear = None
    if ranked and all_named and pairs and width == 2:
        unclear = "the first column could be ranks or hospitals"
    elif not ranked and not pairs:
        after = [rank_number(cell) or 0 for cell in cells[1]]
        if all(after) and after != sorted(after):
            unclear = "the second column could be ranks"
        elif named[1] and cells[1] != cells[0]:
            unclear = f"more than one column names {finder.kind}s, and a list has one to a row"
    elif not ranked and named[2]:
        unclear = "more than two columns name hospitals"
    if unclear:
        header = "rank, hospital_1, hospital_2" if pairs else f"rank, {finder.kind}"
        message = f"{unclear}; add a header that says which column is which ({header})"
        raise refusal(f"{sheet.place}, row {lines[0][0]}", message)
    if ranked and all_named and not _is_count(numbers):
        message = "this column was taken as the ranks, though its numbers are ids too"
        finder.report.warn(columns[0].place(lines[0][0]), message)
    first, second = columns[ranked : ranked + 2]
    two = pairs and width > ranked + 1
    return columns[0] if ranked else None, RowReader(finder, first, second if two else None), lines


def _without_titles(sheet: Sheet, lines: _Lines, finder: Finder) -> _Lines:
    """Skip opening rows that cannot be entries. One that could be a misspelt id is kept."""
    last = [cell for cell in map(shown, lines[-1][1]) if cell]
    numbered = len(last) > 1 and rank_number(last[0]) and not finder.knows(last[0])
    for skipped, (line, row) in enumerate(lines[: min(len(lines) - 1, limits.MAX_TITLE_ROWS)]):
        cells = [cell for cell in map(shown, row) if cell] or [""]
        titled = re.search(r"\b(?:rank|lists?|order|exported|report)\b", meaning(" ".join(cells)))
        entry = _names_somebody(row, finder) or rank_number(cells[0]) is not None
        if entry or not (numbered or titled or cells[0].startswith("# ")):
            return lines[skipped:]
        finder.report.warn(f"{sheet.place}, row {line}", "the row was skipped as a title")
    return lines[min(len(lines) - 1, limits.MAX_TITLE_ROWS) :]


def _names_somebody(row: list[str], finder: Finder) -> bool:
    return any(finder.knows(cell) for cell in map(shown, row) if cell)


def _is_count(numbers: list[int]) -> bool:
    """Whether the numbers are 1, 2, 3 and so on, in any order."""
    return sorted(numbers) == list(range(1, len(numbers) + 1))
