"""What is left unread: a doubt if it looks as if it bears on the match, and else a warning."""

import numpy as np

from app.formats.ids import nearest_word
from app.formats.tables.cell_lists import split_list
from app.formats.tables.columns import Column
from app.formats.tables.layout.model import RANKED, ROLES, Option
from app.formats.tables.layout.text import column_line
from app.formats.tables.plan import Plan, labels
from app.formats.tables.working_out import cues
from app.formats.tables.working_out.grids import grid_columns
from app.formats.tables.working_out.known import Known, Side
from app.formats.tables.working_out.long_lists import holds_values
from app.formats.tables.working_out.naming import kind_named
from app.formats.vocabulary import meaning

_FIELDS = ("name", "size", "capacity", "location", "email", "hospital_2")


def account_for_columns(plan: Plan, known: Known, wanted: set[str]) -> None:
    """`wanted` are the kinds that should have lists, and have none in any table."""
    for line in plan.body.repeats:
        place = f"{plan.body.sheet.place}, row {line}"
        plan.notes.warn(
            place, "the row repeats the header, and was skipped", kind="repeated headers"
        )
    if not plan.is_sound or not plan.free() or plan.again or plan.kind not in RANKED:
        return _warn_of_unread(plan, [] if plan.again or not plan.is_sound else plan.free())
    if plan.side in wanted and plan.kind != "couple":
        _doubt_other_sides_lists(plan, known)
    unread = []
    for column in plan.free():
        if question := _bearing(plan, known, column, wanted):
            options = [plan.option("it is to be left unread", column, "ignore")]
            if not cues.RULE(column.heading):
                options.insert(0, plan.option("it is part of the list", column, _list_role(plan)))
            plan.doubt(f"column {column.label} {question}", options, [column])
        elif plan.table == "hospitals" and _is_limit(column):
            message = (
                f"column {column.label} was not read: minimums and shared caps are not enforced"
            )
            plan.notes.warn(plan.body.place, message)
        elif not _warn_of_echo(plan, known, column):
            unread.append(column)
    return _warn_of_unread(plan, unread)


def _list_role(plan: Plan) -> str:
    if plan.entries:
        return "hospital_2" if plan.kind == "couple" else plan.side
    return "down" if plan.columns("down") else "choice"


def _names(side: Side, column: Column) -> bool:
    """Whether its cells name somebody of `side`, alone or several to a cell."""
    if side.by_chance(column) or not column.sample:
        return False
    signs = [name for name in ";|,/" if any(name in cell for cell in column.sample[:20])]
    return side.share(column) > 0.3 or any(_holds_lists(side, column, each) for each in signs)


def _holds_lists(side: Side, column: Column, separator: str) -> bool:
    return (
        column.share(lambda cell: all(map(side.one, split_list(cell, separator, side.ids)))) > 0.7
    )


def _bearing(plan: Plan, known: Known, column: Column, wanted: set[str]) -> str | None:
    """Why a column may bear on the match."""
    side, heading = known[plan.side], column.heading
    if cues.RULE(heading) and (_names(side, column) or (side.fills(column) and len(heading) < 30)):
        return f"seems to rule {plan.side}s in or out, which only the lists can do"
    if not _names(side, column) or cues.RECORD(heading):
        return None
    if any(side.alike(column, each) for each in plan.entries + plan.columns("choice", "down")):
        return None
    if plan.has_lists or plan.kind in wanted:
        return f"names {plan.side}s, and may be part of the lists"
    return None


def _doubt_other_sides_lists(plan: Plan, known: Known) -> None:
    """One sheet may hold both sides' numbers, in a second grid or a second column."""
    if columns := list(grid_columns(plan, known[plan.side])):
        role = "grid"
    elif plan.entries:
        columns = [each for each in plan.free() if each.is_numeric and holds_values(each)]
        columns, role = list(filter(_may_order, columns)), "score"
    if not columns or not plan.key:
        return
    name = plan.body.sheet.name
    lines = [f"[{name}] again", f"table = {plan.side}_rankings"]
    lines += [column_line(plan.reference(plan.key), plan.kind)]
    lines += plan.option("", columns if role == "grid" else columns[:1], role).lines
    unread = plan.option("they are to be left unread", columns, "ignore")
    options = [Option(f"they are the {plan.side}s'", unread.lines + lines), unread]
    question = f"no table has the {plan.side}s' lists, and {labels(columns)} may hold them"
    plan.doubt(question, options, columns)


def _may_order(column: Column) -> bool:
    hinted = cues.SCORE(column.heading) or cues.STANDING(column.heading)
    return hinted or kind_named(column.heading) is not None


def _is_limit(column: Column) -> bool:
    seats = "capacity" in meaning(column.heading).split() or (
        cues.MOST(column.heading) and not cues.ASIDE(column.heading)
    )
    return column.is_numeric and (
        seats or cues.LEAST(column.heading) or cues.SHARED(column.heading)
    )


def _warn_of_echo(plan: Plan, known: Known, column: Column) -> bool:
    """A name beside an id needs no reading, but shows a mistyped id that is somebody else's."""
    key, side = plan.key, known[plan.kind]
    if (
        "_" not in plan.table
        or not key
        or not (side.surely_fills(column) and side.alike(key, column))
    ):
        return False
    pairs = np.unique(np.stack([key.codes, column.codes], axis=1), axis=0, return_index=True)[1]
    for row in sorted(pairs.tolist()):
        one, other = side.one(key.text(row)), side.one(column.text(row))
        if one and other and one != other:
            message = f"this is {plan.kind} {other!r}, but the row was read as {one!r}'s"
            plan.notes.warn(column.place(row), message, one, kind="rows that name two people")
    return True


def _warn_of_unread(plan: Plan, columns: list[Column]) -> None:
    """A misspelt header would otherwise go unseen."""
    for column in [each for each in columns if not each.heading and plan.body.header_lines][:1]:
        message = "cells beyond the header were not read; does a name need quotation marks?"
        plan.notes.warn(column.place(int(column.filled.argmax())), message)
    columns = [each for each in columns if each.heading or not plan.body.header_lines]
    absent = [each for each in _FIELDS if each in ROLES[plan.table] and not plan.column(each)]
    notes = []
    for column in columns[:20]:
        near = nearest_word(column.heading, absent, cutoff=0.75)
        note = (
            f", which may be meant as {near!r}" if near and near != column.heading.lower() else ""
        )
        if plan.table == "residents" and (
            cues.SCORE(column.heading) or cues.STANDING(column.heading)
        ):
            note = ", which counts only where a hospital accepts all"
        notes.append(column.label + note)
    if notes:
        more = f"; and {len(columns) - 20} more" if columns[20:] else ""
        plan.notes.warn(plan.body.place, f"columns that were not read: {'; '.join(notes)}{more}")
