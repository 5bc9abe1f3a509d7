"""A grid: a column for each hospital or resident, with ranks or scores in its cells."""

from collections import Counter
from difflib import SequenceMatcher
from itertools import takewhile

import numpy as np

from app.formats import vocabulary as words
from app.formats.files.sheets import whole_number
from app.formats.tables.columns import Column
from app.formats.tables.layout.model import role_subject
from app.formats.tables.plan import Plan, labels
from app.formats.tables.working_out import cues
from app.formats.tables.working_out.choices import headed_choices
from app.formats.tables.working_out.known import Known, Side, Subject
from app.formats.tables.working_out.long_lists import holds_values
from app.formats.tables.working_out.naming import kind_named

Grid = dict[Column, Subject]


def grid_columns(plan: Plan, side: Side) -> Grid:
    """The free columns that are headed by somebody of `side`, and hold values or a few labels."""
    found = {
        each: subject
        for each in plan.free()
        if each.heading and (holds_values(each) or _holds_labels(each))
        if (subject := side.subject(each.heading)) and not side.surely_fills(each)
    }
    counts = Counter(each.question for each in found.values())
    found = {
        column: subject
        for column, subject in found.items()
        if not subject.numbered
        or counts[subject.question] >= max(0.8 * len(side), 3)
        or _points_at(subject, side)
    }
    valued = {
        each.question for column, each in found.items() if column.sample and holds_values(column)
    }
    return {
        column: subject
        for column, subject in found.items()
        if not valued or subject.question in valued or (column.sample and holds_values(column))
    }


def _holds_labels(column: Column) -> bool:
    return len(set(column.sample)) <= 8 and all(len(each) <= 40 for each in column.sample)


def _points_at(subject: Subject, side: Side) -> bool:
    """Whether what stands before a number makes it an id, as in `Rank [7]` or `Project 7`."""
    question = subject.question
    return not question or question.endswith("[") or kind_named(question) == side.ids.kind


def take_grid(plan: Plan, side: Side) -> None:
    """Does nothing where the columns are better read as choices."""
    grid = grid_columns(plan, side)
    if side.ids.kind == plan.side and not plan.columns("grid"):
        if plan.columns("choice", "list") or not _is_grid_not_choices(plan, side, grid):
            return
        if len(grid) < min(2, len(side)) and "_" not in plan.table:
            return
    plan.roles.update(dict.fromkeys(grid, "grid"))
    if plan.columns("grid"):
        name_subjects(plan, side, "grid")
        _take_stragglers(plan, side)
        _doubt_overlap(plan, grid)


def _is_grid_not_choices(plan: Plan, side: Side, grid: Grid) -> bool:
    """Where ids are numbers, `1,2,3` over `3,1,2` reads both ways. Short lists may tell which."""
    choices = headed_choices(plan, side)
    if not grid or any(
        side.surely_fills(each) or (each not in grid and each.sample) for each in choices
    ):
        return False
    columns = list(grid)
    if not all(each.numbered for each in grid.values()):
        return any(each.sample for each in columns) or not choices
    called = all(_is_called_choice(column, subject) for column, subject in grid.items())
    if not all(side.fills(each) or not each.sample for each in columns):
        return not called or cues.SCORE(columns[0].heading)
    rows = list(zip(*(each.texts(500) for each in columns), strict=True))
    as_choices = all(all(row[: sum(map(bool, row))]) for row in rows)
    as_ranks = all((whole_number(cell) or 0) <= sum(map(bool, row)) for row in rows for cell in row)
    if called and (as_choices or not as_ranks):
        return False
    if cues.SCORE(columns[0].heading) or (as_ranks and not as_choices and not called):
        return True
    if as_choices and not as_ranks and not grid[columns[0]].question.endswith("["):
        return False
    options = [
        plan.option(f"each column is a {plan.side}, and holds its rank or score", columns, "grid"),
        plan.option(f"each column is a choice, and holds a {plan.side}", columns, "choice"),
    ]
    plan.doubt(f"the numbers in {labels(columns)} read both ways", options, columns)
    return False


def _is_called_choice(column: Column, subject: Subject) -> bool:
    plain = not subject.question.rstrip().endswith(("[", "(", "-", ":"))
    found = words.choice_number(column.heading, "nobody")
    return plain and bool((found and found[0] == 0) or cues.CHOICE(subject.question))


def name_subjects(plan: Plan, side: Side, role: str) -> None:
    """Write into each role whom its column stands for, unless the heading is just that."""
    for column in plan.columns(role):
        if role_subject(plan.roles[column]) or side.one(column.heading):
            continue
        if subject := side.subject(column.heading):
            plan.roles[column] = f"{role} {subject.id}"
        else:
            name = plan.reference(column)
            message = (
                f"column {column.label} is headed by no known {side.ids.kind}"
                f"{side.ids.advice(column.heading)}; a layout can say `column {name} = {role} ID`"
            )
            plan.notes.error(plan.body.place, message)


def _subject_of(plan: Plan, side: Side, column: Column) -> str | None:
    return role_subject(plan.roles[column]) or side.one(column.heading)


def _take_stragglers(plan: Plan, side: Side) -> None:
    """A column that seems to belong to the grid, though its heading names nobody known."""
    columns = plan.columns("grid")
    opening = _opening([each.heading for each in columns])
    for column in plan.free():
        if not column.sample or not holds_values(column):
            continue
        claimed = {_subject_of(plan, side, each) for each in plan.columns("grid")}
        left = {id: name or id for id, name in side.ids.names.items() if id not in claimed}
        rest = column.heading.removeprefix(opening)
        near = [id for id, name in left.items() if len(left) < 500 and _resembles(rest, name)]
        inside = columns[0].index < column.index < columns[-1].index
        beside = column.index in (columns[0].index - 1, columns[-1].index + 1)
        alike = len(opening) > 3 and column.heading.startswith(opening)
        if len(near) == 1:
            plan.roles[column] = f"grid {near[0]}"
            message = f"column {column.label} was taken as {side.ids.kind} {near[0]!r}"
            plan.notes.warn(plan.body.place, message, near[0])
        elif alike or ((inside or beside) and _could_be_of(columns, column, bool(left) or inside)):
            options = [
                plan.option(f"it is {left[id]!r}", column, f"grid {id}") for id in near or left
            ]
            options = [*options[:4], plan.option("it is not to be read", column, "ignore")]
            question = f"column {column.label} stands in a grid, and is no known {side.ids.kind}"
            plan.doubt(question, options, [column])


def _opening(headings: list[str]) -> str:
    """The whole words with which several headings all start."""
    alike = takewhile(lambda each: len(set(each)) == 1, zip(*headings, strict=False))
    opening = "".join(each[0] for each in alike) if headings[1:] else ""
    return opening[: max(map(opening.rfind, " [(")) + 1]


def _could_be_of(grid: list[Column], column: Column, has_room: bool) -> bool:
    if cues.ASIDE(column.heading) or cues.MERIT(column.heading) or column.is_counter:
        return False
    values = {text for each in grid[:50] for text in each.sample}
    rows = zip(column.texts(200), *(each.texts(200) for each in grid[:50]), strict=True)
    fills_gaps = all(own not in others for own, *others in rows if own)
    return column.share(values.__contains__) > 0.5 and (has_room or fills_gaps)


def _resembles(heading: str, name: str) -> bool:
    """Whether each word is one of the name's, cut short or misspelt, or the other way round."""

    def like(word: str, other: str) -> bool:
        short, long = sorted((word, other), key=len)
        letters = iter(long)
        cut = short[0] == long[0] and all(each in letters for each in short)
        spelt = short.isalpha() and (cut or SequenceMatcher(None, word, other).ratio() >= 0.82)
        return word == other or spelt

    own, others = words.plain_words(heading.partition("(")[0]), words.plain_words(name)
    fits = all(any(like(word, other) for other in others) for word in own)
    return fits and len("".join(own)) > 3


def _doubt_overlap(plan: Plan, grid: Grid) -> None:
    """A form's branches give several grids. That is one list only if each person fills one."""
    questions: dict[str, list[Column]] = {}
    for column, subject in grid.items():
        questions.setdefault(subject.question, []).append(column)
    grids = [each for each in questions.values() if each[1:]]
    if len(grids) < 2 or plan.doubts:
        return
    used = [np.any([each.filled for each in columns], axis=0) for columns in grids]
    if np.sum(used, axis=0).max(initial=0) > 1:
        options = [
            plan.option(
                f"only {labels(kept)}", [each for each in grid if each not in kept], "ignore"
            )
            for kept in grids[:4]
        ]
        options.append(plan.option("they are one grid", grid, "grid"))
        plan.doubt("there are several grids, and a row fills more than one", options, grid)


def rows_are_ranked(plan: Plan, known: Known) -> bool:
    """Whether a grid has a row for each one who is ranked, and a column for each list."""
    if plan.kind == "couple" or plan.column(plan.kind):
        return False
    grid = {*plan.columns("grid"), *grid_columns(plan, known[plan.kind])}
    grid -= {
        each for each in grid if each not in plan.said and is_numbered_wish(each, known[plan.kind])
    }
    if not grid or plan.column(plan.side):
        return bool(grid)

    if 2 * sum(map(known[plan.kind].heads, grid)) > len(grid):
        return any(known[plan.side].fills(each) for each in plan.free() if each not in grid)

    def merit(kind: str) -> tuple[bool, bool, bool, float, float]:
        side = known[kind]
        for each in plan.free():
            if each not in grid and side.fills(each):
                covered = each.variety * len(plan.body) / len(side)
                named = kind_named(each.heading) == kind
                return True, not each.is_numeric, named, side.share(each), min(covered, 1)
        return False, False, False, 0, 0

    return merit(plan.side) > merit(plan.kind)


def is_numbered_wish(column: Column, side: Side) -> bool:
    """Whether the number in a heading such as `Wish 2` is a rank, though it is an id too."""
    subject = side.subject(column.heading)
    return bool(subject and subject.numbered and _is_called_choice(column, subject))
