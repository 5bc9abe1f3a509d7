"""The hospitals and the residents, without their lists."""

from dataclasses import dataclass

import numpy as np

from app.engine.errors import quote
from app.engine.market import Hospital, Resident
from app.engine.validation import amount_fault, id_fault, text_fault
from app.formats import limits
from app.formats.files.escaping import TOTALS
from app.formats.files.sheets import EMPTY, Codes, whole_number
from app.formats.ids import spreadsheet_damage
from app.formats.report import Report
from app.formats.tables.columns import Column, distinct
from app.formats.tables.plan import Plan
from app.formats.tables.reading.answers import counting_rows
from app.formats.tables.reading.finder import LOST, where
from app.formats.tables.values import amount, is_address, says_nothing, yes_or_no


@dataclass(frozen=True)
class Roster:
    """The rows of a plan that each list somebody, and their ids."""

    plan: Plan
    rows: Codes
    ids: list[str]


def identities(plan: Plan) -> tuple[list[str], list[str | None]]:
    """Each row's id and name. With no column of ids, the names serve."""
    columns, key = plan.columns("name"), plan.key
    names: list[str | None] = [None] * len(plan.body)
    if len(columns) == 1:
        names = [*columns[0].texts()]
        for row in where(~columns[0].filled):
            names[row] = None
    elif columns:
        parts = zip(*(each.texts() for each in columns), strict=True)
        names = [" ".join(filter(None, each)) or None for each in parts]
    if key is None or key in columns:
        return [each or "" for each in names], names
    ids = key.texts()
    if "_" in plan.table and all(each.endswith(".0") for each in ids):  # as pandas writes them
        ids = [each.removesuffix(".0") for each in ids]
    return ids, names


def read_roster(plan: Plan, seen: dict[str, tuple[Column, int]], report: Report) -> Roster:
    """`seen` has the cell of each id of this kind so far, and is added to."""
    key = plan.key
    assert key
    ids, answers = identities(plan)[0], "_" in plan.table or bool(plan.column("time"))
    rows = _answering_rows(plan, ids, report) if answers else list(range(len(ids)))
    if len(seen) + len(rows) > limits.MAX_ENTRIES:
        unit = f"{plan.kind}s"
        raise limits.too_large(plan.body.sheet.place, "the table has", limits.MAX_ENTRIES, unit)
    marks = list(map(plan.body.marks.get, key.codes.tolist())) if plan.body.marks else None
    kept: list[int] = []
    for row in rows:
        id, mark = ids[row], marks and marks[row]
        if id in seen:
            if not answers:
                message = f"id {quote(id)} is given twice, first at {Column.place(*seen[id])}"
                report.error(key.place(row), message, id)
        elif (_is_plain(id) and not mark) or _is_taken(plan, key, row, id, kept, report):
            seen[id] = key, row
            kept.append(row)
    return Roster(plan, np.array(kept, np.int32), [ids[row] for row in kept])


def _answering_rows(plan: Plan, ids: list[str], report: Report) -> list[int]:
    """One row for each id, where a person may have several."""
    numbers = {id: n for n, id in enumerate(dict.fromkeys(ids))}
    owners = np.array([numbers[each] for each in ids], np.int32)
    if "_" in plan.table:  # the lists are read later, and report a missing id and any repeat
        return [row for row, id in enumerate(ids) if id]
    return list(map(int, counting_rows(plan, owners, list(numbers), report)))


def _is_plain(id: str) -> bool:
    return id.isalnum() and len(id) < 100 and id.lower() not in TOTALS


def _is_taken(plan: Plan, key: Column, row: int, id: str, above: list[int], report: Report) -> bool:
    """Whether a row with an unusual id lists somebody. One whose id is faulty does, for now."""
    mark = key.mark(row)
    if message := LOST.get(mark or ""):
        report.error(key.place(row), message.format(id))
        return False
    if id.lower() in TOTALS and mark != "literal" and _is_sum(plan, row, above):
        report.warn(key.place(row), "the row was skipped as a row of totals")
        return False
    if fault := id_fault(id):
        report.error(key.place(row), fault if id else "the id is missing", id or None)
    elif doubt := _doubt(id, mark):
        message = f"{quote(id)} was taken as a {plan.kind}'s id, but {doubt}"
        report.warn(key.place(row), message, id, kind="doubtful ids")
    return bool(id)


def _is_sum(plan: Plan, row: int, above: list[int]) -> bool:
    if not (column := plan.column("capacity") or plan.column("size")):
        return False
    numbers = list(map(whole_number, column.texts()))
    return numbers[row] == sum(numbers[each] or 0 for each in above)


def _doubt(id: str, mark: str | None) -> str | None:
    """Why an id that is valid may not be what its owner typed."""
    if mark == "fraction":
        return "it is stored as a number, which drops zeros at either end"
    if id.lower() in TOTALS:
        return "it looks like a row of totals"
    return spreadsheet_damage(id)


def texts_of(roster: Roster, role: str, report: Report) -> list[str | None]:
    """Each one's name, location or address."""
    plan = roster.plan
    if not (columns := plan.columns(role)):
        return [None] * len(roster.ids)
    column, rows = columns[0], roster.rows.tolist()
    texts: list[str | None] = [*column.texts()] if role != "name" else identities(plan)[1]
    found = [texts[row] for row in rows]
    if role != "name":
        for at in where(~column.filled[roster.rows]):
            found[at] = None
    failed = [code for code, mark in plan.body.marks.items() if mark == "error"]
    for at in where(np.isin(column.codes[roster.rows], failed)) if failed else ():
        message = f"the cell shows {found[at]}, so the {role} was left empty"
        report.warn(column.place(rows[at]), message, kind="failed formulas")
        found[at] = None
    for at, text in enumerate(found):
        if text and (fault := text_fault(text)):
            report.error(column.place(rows[at]), fault, roster.ids[at])
    return found


def _addresses(roster: Roster, report: Report) -> list[str | None]:
    """A column of ids that are addresses gives those too."""
    if not (column := roster.plan.column("email")):
        return (
            [*roster.ids]
            if all(map(is_address, roster.ids)) and _by_mail(roster)
            else [None] * len(roster.ids)
        )
    found = texts_of(roster, "email", report)
    for at, text in enumerate(found):
        if text is not None and not is_address(text):
            found[at] = None
            if not says_nothing(text):
                message = f"{quote(text)} is not an address, so the email was left empty"
                report.warn(column.place(roster.rows[at]), message, kind="faulty addresses")
    return found


def _by_mail(roster: Roster) -> bool:
    return bool(roster.plan.key and "mail" in roster.plan.key.heading.lower())


def _amounts(roster: Roster, role: str, report: Report) -> list[int]:
    if not (column := roster.plan.column(role)):
        return [1] * len(roster.ids)
    codes, texts = column.codes[roster.rows], column.body.texts
    values = {
        code: 1 if code <= EMPTY and role == "size" else amount(texts[code])
        for code in distinct(codes, texts)
    }
    faults = {code: fault for code, each in values.items() if (fault := amount_fault(role, each))}
    for at in where(np.isin(codes, list(faults))) if faults else ():
        id, code = roster.ids[at], int(codes[at])
        fault = faults[code] if code > EMPTY else "the capacity is missing; write 0 for no seats"
        if column.body.marks.get(code) == "error":
            fault = f"the cell shows {texts[code]} in place of the {role}"
        report.error(column.place(roster.rows[at]), f"{quote(id)}: {fault}", id)
    whole = {code: each if isinstance(each, int) else 1 for code, each in values.items()}
    return list(map(whole.__getitem__, codes.tolist()))


def _accepting(roster: Roster, report: Report) -> list[bool]:
    if not (column := roster.plan.column("accepts_all")):
        return [False] * len(roster.ids)
    answers = [yes_or_no(column.text(row)) for row in roster.rows.tolist()]
    for row, answer in zip(roster.rows.tolist(), answers, strict=True):
        if answer is None:
            report.error(column.place(row), f"write yes or no, not {quote(column.text(row))}")
    return list(map(bool, answers))


def _warn_of_shared_seats(plan: Plan, report: Report) -> None:
    for column in plan.columns("capacity"):
        for (top, left), (bottom, right) in plan.body.sheet.cells.merged:
            if (
                left <= column.index <= right
                and max(plan.body.header_lines, default=0) <= top < bottom
            ):
                place = f"{plan.body.sheet.place}, rows {top + 1} to {bottom + 1}"
                message = "each was given the merged capacity in full: shared caps are not enforced"
                report.warn(place, message, kind="merged capacities")


def hospitals_of(roster: Roster, report: Report) -> list[Hospital]:
    _warn_of_shared_seats(roster.plan, report)
    fields = zip(
        roster.ids,
        texts_of(roster, "name", report),
        _amounts(roster, "capacity", report),
        texts_of(roster, "location", report),
        _accepting(roster, report),
        _addresses(roster, report),
        strict=True,
    )
    return [
        Hospital(id=id, name=name, capacity=seats, location=town, accepts_all=anybody, email=email)
        for id, name, seats, town, anybody, email in fields
    ]


def residents_of(roster: Roster, report: Report) -> list[Resident]:
    names, sizes = texts_of(roster, "name", report), _amounts(roster, "size", report)
    fields = zip(roster.ids, names, sizes, _addresses(roster, report), strict=True)
    return [Resident(id=id, name=name, size=size, email=email) for id, name, size, email in fields]
