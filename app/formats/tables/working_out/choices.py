"""Lists with a row for each owner, and a column for each choice."""

import re
from itertools import pairwise, takewhile

import numpy as np

from app.formats import vocabulary as words
from app.formats.files.sheets import whole_number
from app.formats.tables.columns import Column
from app.formats.tables.layout.model import Option, choice_in
from app.formats.tables.layout.text import column_line, listed
from app.formats.tables.plan import Plan, labels
from app.formats.tables.working_out import cues
from app.formats.tables.working_out.keys import stems
from app.formats.tables.working_out.known import Known, Side
from app.formats.tables.working_out.long_lists import give_to_partners

Numbers = dict[Column, tuple[int, int]]
"""The rank and the partner that each column's heading gives, with 0 for no partner."""


def headed_choices(plan: Plan, side: Side) -> Numbers:
    """The columns whose headings number them as choices, or that are headed 1, 2, 3 and so on."""
    free = plan.free()
    found = {each: words.choice_number(each.heading, plan.side) for each in free}
    fits = {each: fit for each, fit in found.items() if fit and _may_name(each, side, fit[0])}
    surest: dict[tuple[int, int], int] = {}
    for column, fit in fits.items():
        surest[fit[1:]] = (
            min(fit[0], surest.get(fit[1:], 9)) if column.sample else surest.get(fit[1:], 8)
        )
    numbers = {
        each: fit[1:]
        for each, fit in fits.items()
        if fit[0] <= surest[fit[1:]] or side.surely_fills(each)
    }
    bare = [each for each in free if whole_number(each.heading) is not None]
    if not numbers and [whole_number(each.heading) for each in bare] == [*range(1, len(bare) + 1)]:
        return {each: (rank, 0) for rank, each in enumerate(bare, 1)}
    return numbers


def _may_name(column: Column, side: Side, sureness: int) -> bool:
    """Under a plain heading, cells that name nobody are errors."""
    return sureness <= 1 or not column.sample or side.share(column) > 0


def take_choices(plan: Plan, known: Known) -> None:
    """A column of ids is a choice whatever it is called, unless its heading or cells deny it."""
    side = known[plan.side]
    numbers = headed_choices(plan, side)
    others = [each for each in _filled_with_ids(plan, side, bool(numbers)) if each not in numbers]
    said = plan.columns("choice")
    if not numbers and not said:
        numbers = _numbered_alike(_siblings(plan, side, others))
        others = [each for each in others if each not in numbers]
    _take_numbered(plan, known, numbers)
    if others and not plan.doubts:
        if plan.columns("choice"):
            _take_further(plan, side, others)
        else:
            _take_in_order(plan, side, others)
    _take_padding(plan, side)


def _filled_with_ids(plan: Plan, side: Side, has_choices: bool) -> list[Column]:
    """Small numbers are ids by chance, so they need a heading or one another to count."""
    found = [
        each
        for each in plan.free()
        if side.fills(each) and not (cues.RECORD(each.heading) or cues.RULE(each.heading))
    ]
    numbers = [each for each in found if side.by_chance(each) and not _is_other_number(each)]
    hinted = [each for each in numbers if cues.CHOICE(each.heading) or each in stems(numbers)]
    if not has_choices and not hinted:
        beside = {each.index + step for each in numbers for step in (-1, 1)}
        numbers = [each for each in numbers if each.index in beside]
        numbers = numbers if _never_repeat(numbers) else []
    elif not has_choices:
        numbers = [each for each in numbers if each in hinted or _is_fresh(each, hinted)]
    return [each for each in found if not side.by_chance(each) or each in numbers]


def _is_other_number(column: Column) -> bool:
    counts = column.is_counter and column.variety == 1 and len(column.body) > 5
    return counts or cues.ASIDE(column.heading) or cues.SCORE(column.heading)


def _is_fresh(column: Column, choices: list[Column]) -> bool:
    return all(_never_repeat([each, column]) for each in choices)


def _never_repeat(columns: list[Column]) -> bool:
    """Whether hardly a row has the same in two of the columns."""
    rows = zip(*(each.texts(200) for each in columns), strict=True)
    repeats = [len(filled := list(filter(None, row))) != len(set(filled)) for row in rows]
    return 10 * sum(repeats) <= len(repeats)


def _siblings(plan: Plan, side: Side, columns: list[Column]) -> list[Column]:
    """Some columns, with those headed like them that are empty, padded or partly mistyped."""
    stem = stems(plan.free())
    shared = {stem[each] for each in columns if each in stem}
    return [
        each
        for each in plan.free()
        if each in columns
        or (stem.get(each) in shared and (side.share(each) or len(set(each.sample)) < 2))
    ]


def _numbered_alike(columns: list[Column]) -> Numbers:
    """Headings that differ in one number only, such as `Pick 2` or `Q7_2`."""
    stem = stems(columns)
    if len(set(stem.values())) != 1:
        return {}
    digits = [[int(n[:5]) for n in re.findall("[0-9]+", each.heading)] for each in stem]
    varying = [each for each in zip(*digits, strict=False) if len(set(each)) > 1]
    if len(varying) != 1:
        return {}
    return {each: (rank, 0) for each, rank in zip(stem, varying[0], strict=True)}


def _take_numbered(plan: Plan, known: Known, numbers: Numbers) -> None:
    """A form's branches may give a choice several columns, of which each person fills one."""
    by_number: dict[tuple[int, int], list[Column]] = {}
    for column, number in numbers.items():
        by_number.setdefault(number, []).append(column)
    for (rank, partner), columns in sorted(by_number.items()):
        role = f"choice {rank}" + (f" partner {partner}" if partner else "")
        if np.sum([each.filled for each in columns], axis=0).max(initial=0) <= 1:
            plan.roles.update(dict.fromkeys(columns, role))
        elif plan.kind == "couple" and len(columns) == 2 and not partner:
            give_to_partners(plan, known, columns, (f"{role} partner 1", f"{role} partner 2"))
        elif not plan.doubts:
            options = [
                plan.option(f"only {each.label}", [c for c in columns if c is not each], "ignore")
                for each in columns[:4]
            ]
            plan.doubt(f"{labels(columns)} could both be choice {rank}", options, columns)


def _take_in_order(plan: Plan, side: Side, columns: list[Column]) -> None:
    """From left to right, if lists end as they would: no column is fuller than the one before."""
    counts = [sum(bool(side.ids.meant_by(text)) for text in each.texts(500)) for each in columns]
    falling = all(one >= other for one, other in pairwise(counts))
    places = [cues.place_named(each.heading) for each in columns]
    named = [each for each in places if each is not None]
    backwards = named != sorted(named) or (places[1:] and places[0]) or 0 in places[1:]
    partnered = any(cues.PARTNER(each.heading) for each in columns)
    paired = plan.kind == "couple" and columns[1:] and not _never_repeat(columns)
    unsure = all(side.by_chance(each) and not cues.CHOICE(each.heading) for each in columns)
    if falling and not (backwards or partnered or paired or unsure):
        plan.roles.update(dict.fromkeys(columns, "choice"))
        message = f"{labels(columns)}: taken as choices, best on the left"
        plan.notes.warn(plan.body.place, message)
        return
    numbered = [
        column_line(plan.reference(each), f"choice {rank}")
        for rank, each in enumerate(columns[::-1], 1)
    ]
    options = [
        plan.option("choices, best on the left", columns, "choice"),
        Option("choices, best on the right", numbered),
        plan.option("no choices", columns, "ignore"),
    ]
    plan.doubt(f"{labels(columns)} may be choices, but in no plain order", options, columns)


def _take_further(plan: Plan, side: Side, others: list[Column]) -> None:
    """A column such as `Backup`, which goes on from the numbered choices or fills a gap in them."""
    for column in others:
        choices = plan.columns("choice")
        if any(
            side.alike(column, each) and each.is_numeric != column.is_numeric for each in choices
        ):
            continue
        ranks = {
            (choice_in(plan.roles[each]) or (n, 0))[0]: each for n, each in enumerate(choices, 1)
        }
        rank = max((n for n, each in ranks.items() if each.index < column.index), default=0) + 1
        before = ranks.get(rank - 1)
        hinted = cues.CHOICE(column.heading) or bool(before and cues.FURTHER(column.heading))
        beside = any(abs(each.index - column.index) == 1 for each in choices)
        follows = before is not None and _follows(column, before)
        fresh = _is_fresh(column, choices)
        plain = plan.kind != "couple" and rank not in ranks and not cues.PARTNER(column.heading)
        missing = beside and rank < max(ranks) and rank + 1 in ranks
        if plain and (hinted or missing or (beside and follows and fresh)):
            plan.roles[column] = f"choice {rank}"
            if not hinted:
                plan.notes.warn(
                    plan.body.place, f"column {column.label} was taken as choice {rank}"
                )
        elif hinted or fresh or not side.by_chance(column):
            options = [
                plan.option("it is a last choice", column, f"choice {max(ranks) + 1}"),
                plan.option("it is no choice", column, "ignore"),
            ]
            plan.doubt(f"column {column.label} names {plan.side}s too", options, [column])


def _follows(column: Column, before: Column) -> bool:
    """Whether some lists end sooner, and a column is empty in just those and perhaps more."""
    return not before.filled.all() and not (column.filled & ~before.filled).any()


def _take_padding(plan: Plan, side: Side) -> None:
    """A text that is nobody, only ever ends lists, and is there more than once in one of them."""
    columns = plan.columns("choice")
    if "unranked" in plan.settings or not columns or not len(side):
        return
    last, inner, doubled = set[str](), set[str](), {"0"}
    for row in zip(*(each.texts(200) for each in columns), strict=True):
        tail = len(list(takewhile(row[-1].__eq__, reversed(row))))
        last.add(row[-1])
        inner.update(row[: max(len(row) - tail, 1)])
        doubled.update(row[-1:] * (tail > 1))
    sampled = {text for each in columns for text in each.sample}
    padding = [each for each in last & doubled & sampled - inner if not side.ids.meant_by(each)]
    if len(padding) == 1 and (padding == ["0"] or not side.ids.advice(padding[0])):
        plan.settings["unranked"] = listed(padding)
        plan.notes.warn(plan.body.place, f"{padding[0]!r} was taken to mean no choice")
