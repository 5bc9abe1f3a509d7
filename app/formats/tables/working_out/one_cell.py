"""Lists that each stand whole in one cell."""

from itertools import pairwise

import numpy as np

from app.formats.tables.cell_lists import SEPARATORS, split_list
from app.formats.tables.columns import Column
from app.formats.tables.plan import Plan, labels
from app.formats.tables.working_out import cues
from app.formats.tables.working_out.known import Known, Side


def take_cell_lists(plan: Plan, known: Known) -> None:
    """A column whose cells each hold a whole list."""
    side = known[plan.side]
    said = plan.columns("list")
    if "separator" in plan.settings and said:
        return
    found = {each: _separator(each, side) for each in said or plan.free() if not each.is_numeric}
    found = {
        each: separator
        for each, separator in found.items()
        if separator and (said or not (cues.RECORD(each.heading) or cues.RULE(each.heading)))
    }
    if not found and not said:
        return
    plan.settings.setdefault("separator", next(iter(found.values()), None) or ";")
    columns = list(found)
    overlap = np.sum([each.filled for each in columns], axis=0).max(initial=0) > 1
    if not said and (overlap or _in_one_order(columns[0], side, plan.settings["separator"])):
        options = [
            plan.option(f"{each.label} is the list, best first", each, "list") for each in columns
        ]
        options.append(plan.option("no list", columns, "ignore"))
        fault = "could each be the list" if overlap else "may be ticks, as all are in one order"
        plan.doubt(f"the {plan.side}s in {labels(columns)} {fault}", options, columns)
    else:
        plan.roles.update(dict.fromkeys(columns, "list"))


def _separator(column: Column, side: Side) -> str | None:
    """The one that splits most cells into the most that are known, if any has several."""
    best, most = None, 0
    for name, sign in SEPARATORS.items():
        if any(sign in cell for cell in column.sample[:50]):
            lists = [split_list(cell, name, side.ids) for cell in column.sample[:50]]
            found = [sum(bool(side.ids.meant_by(each)) for each in parts) for parts in lists]
            if sum(found) > max(most, 0.7 * sum(map(len, lists))) and max(found) > 1:
                best, most = name, sum(found)
    return best


def _in_one_order(column: Column, side: Side, separator: str) -> bool:
    """Whether the cells keep the order of the roster, as a question with tick boxes gives them."""
    order = {id: at for at, id in enumerate(side.ids.names)}
    lists = [
        [order[id] for each in split_list(cell, separator, side.ids) if (id := side.one(each))]
        for cell in column.sample
    ]
    steps = [one < other for each in lists for one, other in pairwise(each)]
    return len(steps) > 3 and all(steps)
