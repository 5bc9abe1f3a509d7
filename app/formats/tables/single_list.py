"""One participant's rank list from a CSV file or a sheet."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.engine.errors import Problem
from app.engine.market import CoupleRanking
from app.formats import limits
from app.formats import vocabulary as words
from app.formats.files.opening import open_sheets, warn_of_hidden
from app.formats.files.sheets import Sheet
from app.formats.files.sources import Source
from app.formats.ids import Ids
from app.formats.report import Report, refusal
from app.formats.tables.columns import Body, Column
from app.formats.tables.plan import Plan
from app.formats.tables.reading.entries import Gathering
from app.formats.tables.reading.finder import Finder
from app.formats.tables.reading.ordering import Ordering, Ties
from app.formats.tables.values import rank_number, says_no_match
from app.formats.tables.working_out.headers import take_headed
from app.formats.tables.working_out.known import Side

_WIDTH = limits.MAX_LIST_COLUMNS


@dataclass(frozen=True)
class ListReading:
    ranking: CoupleRanking
    warnings: list[Problem]


def read_list(
    data: bytes,
    *,
    known: Collection[str] | Mapping[str, str | None],
    side: Literal["hospital", "resident"],
    pairs: bool = False,
    name: str = "list",
) -> ListReading:
    """A bare column of ids or names, or `rank,id` rows, with or without a header.

    `known` are the ids of `side`, which the list ranks, perhaps with their names. With `pairs`
    there may be two columns of hospitals. Equal ranks are a tie. Raises InputError with every
    problem in the list.
    """
    if len(data) > limits.MAX_LIST_FILE_BYTES:
        raise limits.too_large(name, "the file is", limits.MAX_LIST_FILE_BYTES, "bytes")
    report, ties = Report(), Ties()
    ids = Ids(side, known if isinstance(known, Mapping) else dict.fromkeys(known))
    with open_sheets(
        Source.of_bytes(name, data),
        report,
        expects=lambda cell: bool(ids.meant_by(cell)) or words.is_header_word(cell),
        one_list=True,
    ) as sheets:
        sheet = _the_sheet(sheets, name, report)
    table = f"{'couple' if pairs else 'hospital' if side == 'resident' else 'resident'}_rankings"
    plan = _by_header(sheet, table, Side(ids), report) or _by_cells(sheet, table, Side(ids), report)
    gathering = Gathering(Finder(ids, report))
    rows = gathering.naming_rows(plan)
    gathering.add_long(plan, rows, np.zeros(len(rows), np.int32))
    ranking = Ordering(gathering, lambda _: "the list", ties, pairs=pairs).lists().get(0, [])
    ties.warn(report)
    if not ranking:
        report.warn(name, "the list is empty")
    return ListReading(ranking, report.finish())


def _the_sheet(sheets: list[Sheet], name: str, report: Report) -> Sheet:
    """A hidden sheet beside the list is taken to hold the options of its drop-down menus."""
    shown = [each for each in sheets if not each.hidden] or sheets
    if len(shown) > 1:
        raise refusal(name, f"a list takes one sheet, and this has {len(shown)}")
    if not shown or not (shown[0].cells.codes[:, :_WIDTH] > 1).any():
        raise refusal(name, "the file is empty")
    if shown[0].cells.lines[-1] > limits.MAX_LIST_ROWS:
        raise limits.too_large(shown[0].place, "the list has", limits.MAX_LIST_ROWS, "rows")
    for each in sheets:
        if each not in shown:
            report.warn(each.place, "the sheet is hidden, and was passed over")
    warn_of_hidden(shown[0], report)
    return shown[0]


def _by_header(sheet: Sheet, table: str, side: Side, report: Report) -> Plan | None:
    """A header is looked for only above the first row that names somebody."""
    kind, pairs = side.ids.kind, table == "couple_rankings"
    own = (*words.id_of(kind), "id", f"(?:{kind} )?name")
    fields = {"rank": words.RANK, kind: own}
    if pairs:
        first, second = (words.partner("hospital", n) for n in (1, 2))
        fields = {"rank": words.RANK, "hospital_2": second, "hospital_1": (*first, *own)}
    plans = []
    for at in range(min(len(sheet.cells.lines), limits.MAX_TITLE_ROWS + 1)):
        row = sheet.cells.row(at, _WIDTH)
        if any(map(side.ids.meant_by, filter(None, row))) or row[0].isdecimal():
            break
        take_headed(plan := Plan(Body(sheet, (at,), _WIDTH), table), fields)
        if plan.column("hospital_1" if pairs else kind) or plan.doubts:
            plans.append(plan)
    if not plans:
        return None
    plan = max(plans, key=lambda each: len(each.roles))
    if plan.doubts:
        raise refusal(plan.body.place, f"{plan.doubts[0].question}; rename one")
    for column in plan.free():
        if fault := _bearing(plan, column, side):
            report.error(f"{plan.body.place}, column {column.label}", fault)
    return plan


def _bearing(plan: Plan, column: Column, side: Side) -> str | None:
    """Why a column cannot be left unread."""
    second = plan.kind == "couple" and len(plan.entries) < 2 and side.share(column) > 0
    if second and (column.is_numeric or not _is_echo(plan.entries[0], column, side)):
        return "this column names hospitals too; call the two hospital_1 and hospital_2"
    ranks = [rank_number(cell) or 0 for cell in column.texts(100)]
    if not plan.column("rank") and _is_count(ranks) and ranks != sorted(ranks):
        return "these numbers disagree with the order of the rows; call them rank, or remove them"
    return None


def _is_echo(first: Column, column: Column, side: Side) -> bool:
    """Whether a column only names again, in each row, whom the first does."""
    pairs = zip(
        map(side.ids.meant_by, first.texts()), map(side.ids.meant_by, column.texts()), strict=True
    )
    return all(not other or set(one) & set(other) for one, other in pairs)


def _by_cells(sheet: Sheet, table: str, side: Side, report: Report) -> Plan:
    """Without a header, tell the columns apart by what is in them."""
    plan = Plan(Body(sheet, (), _WIDTH, skip=_titles(sheet, side, report)), table)
    body, kind, pairs = plan.body, side.ids.kind, plan.kind == "couple"
    start = body.columns[0].index if body.columns else 0
    columns = [body.column(start + offset) for offset in range(3)]
    cells = [each.texts() for each in columns]
    width = body.codes.shape[1] - start
    numbers = [rank_number(cell) or 0 for cell in cells[0]]
    named = [sum(bool(cell and side.ids.meant_by(cell)) for cell in each) for each in cells]
    all_named = all(
        side.ids.meant_by(cell) or (pairs and (not cell or says_no_match(cell)))
        for cell in cells[0]
    )
    ranked = (any(cells[1]) or any(cells[2])) and 2 * sum(map(bool, numbers)) >= len(body)
    if ranked and all_named and not _is_count(numbers):
        ranked = bool(
            named[2] if pairs else named[1] and not _is_echo(columns[0], columns[1], side)
        )
    unclear = None
    if ranked and all_named and pairs and width == 2:
        unclear = "the first column could be ranks or hospitals"
    elif not ranked and not pairs:
        after = [rank_number(cell) or 0 for cell in cells[1]]
        if all(after) and after != sorted(after):
            unclear = "the second column could be ranks"
        elif not _is_echo(columns[0], columns[1], side):
            unclear = f"more than one column names {kind}s, and a list has one to a row"
    elif not ranked and named[2]:
        unclear = "more than two columns name hospitals"
    if unclear:
        header = "rank, hospital_1, hospital_2" if pairs else f"rank, {kind}"
        message = f"{unclear}; add a header that says which column is which ({header})"
        raise refusal(f"{sheet.place}, row {body.lines[0]}", message)
    if ranked and all_named and not _is_count(numbers):
        report.warn(
            columns[0].place(0),
            "this column was taken as the ranks, though its numbers are ids too",
        )
    roles = ["rank"] * ranked + (["hospital_1", "hospital_2"] if pairs else [kind])
    plan.roles = dict(zip(columns[: max(width, ranked + 1)], roles, strict=False))
    return plan


def _titles(sheet: Sheet, side: Side, report: Report) -> int:
    """How many opening rows cannot be entries. One that could be a misspelt id is kept."""
    count = min(len(sheet.cells.lines) - 1, limits.MAX_TITLE_ROWS)
    last = list(filter(None, sheet.cells.row(-1, _WIDTH)))
    numbered = len(last) > 1 and rank_number(last[0]) and not side.ids.meant_by(last[0])
    for at in range(count):
        cells = list(filter(None, sheet.cells.row(at, _WIDTH))) or [""]
        titled = re.search(
            r"\b(?:rank|lists?|order|exported|report)\b", words.meaning(" ".join(cells))
        )
        entry = any(map(side.ids.meant_by, cells)) or rank_number(cells[0]) is not None
        if entry or not (numbered or titled or cells[0].startswith("# ")):
            return at
        report.warn(f"{sheet.place}, row {sheet.cells.lines[at]}", "the row was skipped as a title")
    return count


def _is_count(numbers: list[int]) -> bool:
    """Whether the numbers are 1, 2, 3 and so on, in any order."""
    return sorted(numbers) == list(range(1, len(numbers) + 1))
