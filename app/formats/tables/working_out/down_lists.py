"""Lists that run down a column each."""

from app.formats import vocabulary as words
from app.formats.tables.columns import Column
from app.formats.tables.plan import Plan
from app.formats.tables.working_out import cues
from app.formats.tables.working_out.grids import is_numbered_wish, name_subjects
from app.formats.tables.working_out.headers import take_one
from app.formats.tables.working_out.known import Known, Side
from app.formats.tables.working_out.long_lists import holds_values
from app.formats.tables.working_out.naming import kind_named


def take_down(plan: Plan, known: Known) -> bool:
    """Lists that run down columns, under their owners or on a sheet named after one."""
    owners, side = known[plan.kind], known[plan.side]
    if plan.column(plan.kind) or plan.columns("grid", "choice", "list") or plan.entries:
        return False
    if any(
        kind_named(each.heading) == plan.kind and each.heading.isalpha() for each in plan.free()[:1]
    ):
        return False
    lists = [
        each
        for each in plan.free()
        if each.heading
        and (side.fills(each) or not each.sample)
        and owners.subject(each.heading)
        and not is_numbered_wish(each, owners)
    ]
    rest = [each for each in plan.free() if each not in lists]
    if not plan.columns("down"):
        keys = [each for each in rest if not _counts_ranks(each)]
        if not any(each.sample for each in lists) or any(map(owners.fills, keys)):
            return _take_own_sheet(plan, owners, side)
        if any(map(side.fills, keys)):
            return False
    plan.roles.update(dict.fromkeys(lists, "down"))
    name_subjects(plan, owners, "down")
    if not plan.columns("rank", "score"):
        plan.roles.update(dict.fromkeys(list(filter(_counts_ranks, rest))[:1], "rank"))
    return True


def _counts_ranks(column: Column) -> bool:
    if words.tier(column.heading, words.RANK) is not None or column.heading == "#":
        return holds_values(column)
    return not column.is_numeric and bool(column.sample) and holds_values(column)


def _take_own_sheet(plan: Plan, owners: Side, side: Side) -> bool:
    subject = owners.subject(plan.body.sheet.title)
    columns = [each for each in plan.free() if side.fills(each) and not _counts_ranks(each)]
    if not subject or (subject.numbered and subject.question) or not columns:
        return False
    if any(map(owners.surely_fills, plan.free())) or not all(
        side.alike(columns[0], each) or each.is_numeric for each in columns
    ):
        return False
    columns = [each for each in columns if not each.is_numeric] or columns
    if columns[0].is_numeric and columns[1:]:
        return False
    plan.roles[columns[0]] = f"down {subject.id}"
    values = [each for each in plan.free() if each.sample and holds_values(each)]
    values = [each for each in values if not cues.ASIDE(each.heading)]
    ranks = list(filter(_counts_ranks, values))
    if values and not plan.columns("rank", "score"):
        take_one(plan, "rank" if ranks else "score", ranks or values)
    return True
