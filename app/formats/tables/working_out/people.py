"""The columns about a resident that bear on the match: a partner, and a score or a priority."""

import re
from collections import Counter

from app.formats.tables.columns import Column
from app.formats.tables.layout.model import Option
from app.formats.tables.plan import Plan, labels
from app.formats.tables.values import decimal, value_of, yes_or_no
from app.formats.tables.working_out import cues
from app.formats.tables.working_out.known import Known, Side
from app.formats.vocabulary import meaning

_NOT_READ = "it has no bearing on the match"


def take_partner(plan: Plan, known: Known, *, has_couples: bool) -> None:
    """A column in which two residents name each other, or share a couple's label."""
    if not (key := plan.key) or plan.columns("partner", "couple"):
        return
    for column in plan.free():
        if (
            not column.sample
            or known["hospital"].surely_fills(column)
            or plan.columns("partner", "couple")
        ):
            continue
        hinted = cues.PARTNER(column.heading) and not cues.RULE(column.heading)
        if (
            not hinted
            and column.is_numeric
            and (column.filled.all() or _is_headed_as_list(column, known))
        ):
            continue
        role, sure = _as_partner(key, column, known["resident"], hinted)
        if cues.ASIDE(column.heading):
            continue
        if not role and hinted and not has_couples and known["resident"].share(column):
            role = "partner"
        if (
            not role
            and not has_couples
            and not known["resident"].surely_fills(column)
            and (hinted or not _is_of_lists(column, known))
        ):
            role, sure = _as_label(column, hinted)
        if role and sure:
            plan.roles[column] = role
        elif role:
            options = [
                plan.option("it makes couples", column, role),
                plan.option(_NOT_READ, column, "ignore"),
            ]
            plan.doubt(f"column {column.label} seems to tie residents together", options, [column])


def _is_of_lists(column: Column, known: Known) -> bool:
    return known["hospital"].fills(column) or _is_headed_as_list(column, known)


def _is_headed_as_list(column: Column, known: Known) -> bool:
    return cues.CHOICE(column.heading) or bool(known["hospital"].subject(column.heading))


def _as_partner(key: Column, column: Column, residents: Side, hinted: bool) -> tuple[str, bool]:
    if not residents.fills(column) or residents.alike(key, column):
        return "", False
    pairs = zip(key.texts(), column.texts(), strict=True)
    named = {residents.one(own): residents.one(other) for own, other in pairs if other}
    mutual = all(named.get(other) == own for own, other in named.items() if other)
    aside = cues.OTHER_PERSON(column.heading)
    if hinted or (mutual and not aside):
        return "partner", hinted or not cues.RULE(column.heading)
    return "" if aside or column.is_numeric else "partner", False


def _as_label(column: Column, hinted: bool) -> tuple[str, bool]:
    if all(yes_or_no(each) is False for each in column.sample):
        return "", False
    counts = Counter(each for each in column.texts() if each and yes_or_no(each) is not False)
    twice = set(counts.values()) == {2} and not any(
        each.isalpha() and yes_or_no(each) for each in counts
    )
    if hinted:
        return "couple", twice
    coded = cues.GROUP(column.heading) or all(
        re.fullmatch(r"\w{0,2}[0-9]{1,3}", each) for each in counts
    )
    sparse = 2 * counts.total() <= len(column.body) or len(counts) > 2
    return "couple" if twice and coded and sparse and not column.filled.all() else "", False


def merit_columns(plan: Plan) -> list[Column]:
    """Those that may order the residents."""
    return [
        each
        for each in plan.free()
        if each.sample
        and not (cues.ASIDE(each.heading) and not _is_merit(each.heading))
        and (
            (each.share(lambda text: value_of(text) is not None) > 0.5 and not _is_number(each))
            or (
                (cues.SCORE(each.heading) or cues.STANDING(each.heading)) and len(each.heading) < 40
            )
        )
    ]


def _is_merit(heading: str) -> bool:
    return cues.SCORE(heading) or cues.STANDING(heading) or cues.MERIT(heading)


def _is_number(column: Column) -> bool:
    """Whether it numbers people or answers, and says nothing of them."""
    numbered = "id" in meaning(column.heading).split() or column.share(lambda x: len(x) > 6) == 1
    return numbered and column.share(str.isdigit) == 1 and not _is_merit(column.heading)


def take_merit(plan: Plan) -> None:
    """The one column that orders the residents, where a hospital accepts all."""
    if plan.columns("score", "priority") or not (columns := merit_columns(plan)):
        return
    columns = (
        [each for each in columns if each.heading.lower() == "score"]
        or [each for each in columns if _is_merit(each.heading)]
        or columns
    )
    if len(columns) == 1 and (role := _merit_role(columns[0])):
        plan.roles[columns[0]] = role
        return
    options: list[Option] = []
    for each in columns[:4]:
        options.append(plan.option(f"{each.label}, highest first", each, "score"))
        options.append(plan.option(f"{each.label}, lowest first", each, "priority"))
    options.append(plan.option("nobody comes first", columns, "ignore"))
    question = f"a hospital accepts all, and {labels(columns)} may say whom it takes first"
    plan.doubt(question, options, columns)


def _merit_role(column: Column) -> str | None:
    heading = column.heading
    if not column.share(lambda text: value_of(text) is not None) > 0.5 or cues.PENALTY(heading):
        return None
    if len(stated := cues.stated_best(heading)) == 1:
        return "score" if "highest" in stated else "priority"
    numbers = sorted(each for each in map(decimal, column.texts()) if each is not None)
    counted = numbers[1:] and numbers == list(range(1, len(numbers) + 1))
    if cues.SCORE(heading) and not (cues.RANK(heading) and counted):
        return "score" if not cues.RANK(heading) or "percentile" in heading.lower() else None
    if cues.STANDING(heading):
        return "priority" if counted or (cues.RANK(heading) and numbers[:1] == [1]) else None
    return "score" if cues.MERIT(heading) and numbers[:1] != [1] else None
