"""Whether numbers are ranks or scores. A wrong guess would reverse every list."""

from collections import Counter
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from app.formats.files.sheets import EMPTY, Codes
from app.formats.tables.columns import Column, distinct
from app.formats.tables.layout.model import Option
from app.formats.tables.layout.text import listed
from app.formats.tables.plan import Plan, labels
from app.formats.tables.values import decimal, says_no_match, says_nothing, value_of
from app.formats.tables.working_out import cues
from app.formats.tables.working_out.known import Known

Lists = list[list[float]]
"""The numbers of some lists, each sorted and without zeros."""

_LISTS = 100


def sample_lists(plan: Plan, *, crosswise: bool = False) -> Lists:
    """The numbers that each owner gives; or `crosswise`, that each entry is given."""
    body, grid, values = plan.body, plan.columns("grid"), plan.columns("rank", "score")
    if grid:
        block = body.codes[:, [each.index for each in grid]]
        by_row = bool(plan.key) != crosswise
        groups = list((block if by_row else block.T)[:_LISTS])
    elif values and (keys := plan.entries if crosswise else [plan.key] if plan.key else []):
        codes = keys[0].codes
        firsts = list(dict.fromkeys(codes[codes > EMPTY][: 100 * _LISTS].tolist()))[:_LISTS]
        groups = [values[0].codes[codes == each] for each in firsts]
    else:
        groups = [each.codes for each in values]
    unranked = plan.values("unranked")
    numbers = {
        code: None if body.texts[code].casefold() in unranked else value_of(body.texts[code])
        for code in {code for each in groups for code in each[each > EMPTY].tolist()}
    }
    lists = (sorted(filter(None, map(numbers.get, each[each > EMPTY].tolist()))) for each in groups)
    return list(filter(None, lists))


def share_of_ranks(lists: Lists) -> float:
    """How many lists count as ranks do: 1, 2, 3, or with a tie 1, 2, 2, 4."""

    def counts(numbers: list[float]) -> bool:
        steps = enumerate(pairwise([0, *numbers]), 1)
        return all(number in (place, last) for place, (last, number) in steps)

    varied = [each for each in lists if each[0] != each[-1]]
    return _share(varied or [each for each in lists if len(each) == 1] or [[0]], counts)


def _share(lists: Lists, test: Callable[[list[float]], bool]) -> float:
    return sum(map(test, lists)) / max(len(lists), 1)


def is_crosswise(plan: Plan) -> bool:
    """Whether the numbers count as ranks for those who are ranked, and not for the owners."""
    if plan.kind == "couple" or plan.columns("down") or not plan.columns("grid", "rank", "score"):
        return False
    other = [each for each in sample_lists(plan, crosswise=True) if each[0] != each[-1]]
    return (
        len(other) > 1 and share_of_ranks(other) >= 0.9 > share_of_ranks(sample_lists(plan)) + 0.3
    )


def settle_values(plan: Plan, known: Known) -> None:
    """Say in `best` which end is, and in `unranked` what is no value; or raise a doubt."""
    columns = plan.columns("grid") or plan.columns("rank", "score")
    if not columns:
        return _settle_row_order(plan)
    if "labels" in plan.settings or plan.doubts:
        return None
    context, role = _context(plan, known, columns), plan.roles[columns[0]]
    stated = cues.stated_best(context)
    if role == "rank" and (
        columns[0] in plan.said or (cues.RANK(context) and "highest" not in stated)
    ):
        return None
    block = plan.body.codes[:, [each.index for each in columns]]
    texts = [plan.body.texts[code] for code in distinct(block, plan.body.texts) if code > EMPTY]
    texts = [each for each in texts if each.casefold() not in plan.values("unranked")]
    if _doubt_labels(plan, columns, texts):
        return None
    denials = [each for each in texts[:1000] if value_of(each) is None]
    lists = sample_lists(plan)
    best = plan.settings.get(
        "best", "highest" if role == "score" and columns[0] in plan.said else None
    )
    labelled = [each for each in texts[:1000] if decimal(each) is None]
    stated = stated or cues.stated_best(", ".join(labelled))
    if not best and len(stated) < 2:
        title = plan.body.sheet.title
        best = next(iter(stated), None) or _best(lists, " ".join([context, *labelled]), title)
    if not best:
        options = [
            Option("they are ranks, and the lowest is best", ["best = lowest"]),
            Option("they are scores, and the highest is best", ["best = highest"]),
        ]
        shown = ", ".join(f"{each:g}" for each in max(lists[:5], key=len, default=[])[:6])
        plan.doubt(
            f"the numbers in {labels(columns)}, such as {shown}, could run either way", options
        )
    else:
        plan.settings["best"] = best
        if role == "rank" and best == "highest":
            plan.roles[columns[0]] = "score"
    if "unranked" not in plan.settings and plan.roles[columns[0]] != "rank":
        _settle_unranked(plan, block, texts, lists, len(known[plan.side]))
    if plan.columns("grid") and share_of_ranks(lists) >= 0.9:
        take_denial(plan, denials)
    return None


def take_denial(plan: Plan, unknown: list[str]) -> None:
    """The one text that is not understood means "not there", if it has a word such as `not`."""
    unknown = [each for each in unknown if not (says_nothing(each) or says_no_match(each))]
    if len(unknown) == 1 and cues.DENIAL(unknown[0]) and "unranked" not in plan.settings:
        plan.settings["unranked"] = listed(unknown)
        plan.notes.warn(plan.body.place, f"{unknown[0]!r} was taken to mean no {plan.side}")


def _context(plan: Plan, known: Known, columns: list[Column]) -> str:
    """The headings and titles, without the names in them."""
    side = known[plan.side if plan.key else plan.kind]
    questions = [each.heading for each in columns[:50]]
    if plan.columns("grid"):
        questions = [found.question for each in questions if (found := side.subject(each))]
    return "; ".join([*dict.fromkeys(questions), *plan.body.titles])


def _best(lists: Lists, context: str, title: str) -> str | None:
    counted = share_of_ranks(lists) >= 0.8 or not lists
    ranks = cues.RANK(context)
    if cues.PENALTY(context):
        return None
    if not ranks and (cues.SCORE(context) or cues.SCORE(title)):
        return None if counted and lists else "highest"
    if not lists:
        return "lowest"
    from_low, from_high = (_aligned([each[end] for each in lists]) for end in (0, -1))
    hanging = len({each[-1] for each in lists}) == 1 < len({each[0] for each in lists})
    if cues.MERIT(context) and not ranks and all(each[0] > 2 * len(each) for each in lists):
        return "highest"
    if counted:  # unless the short lists lack the low numbers, as they do with points
        return None if hanging and not ranks else "lowest"
    strict = _share(lists, lambda each: len(set(each)) == len(each)) >= 0.9
    from_one = _share(lists, lambda each: each[0] == 1)
    if ranks and not cues.SCORE(context):
        return "lowest" if from_one >= 0.5 or (from_low and not from_high) else None
    if strict and from_low and (from_one >= 0.8 or not from_high) and not cues.SCORE(context):
        return "lowest"
    return "highest" if strict and from_high and not from_low and len(lists) > 2 else None


def _aligned(ends: list[float]) -> bool:
    """Whether the lists end at one number, as they do at their best end when lengths differ."""
    return Counter(ends).most_common(1)[0][1] >= 0.9 * len(ends)


def _doubt_labels(plan: Plan, columns: list[Column], texts: list[str]) -> bool:
    errors = {plan.body.texts[code] for code, mark in plan.body.marks.items() if mark == "error"}
    texts = [each for each in texts[:200] if not (says_nothing(each) or says_no_match(each))]
    words = [each for each in texts if value_of(each) is None and each not in errors]
    if not words or 2 * len(words) <= len(texts):
        return False
    options = [
        Option(f"best first, they are {', '.join(each)}", [f"labels = {listed(each)}"])
        for each in dict.fromkeys([tuple(words[:12]), tuple(words[:12][::-1])])
    ]
    question = f"the cells of {labels(columns)} are words, which `labels` must put in order"
    plan.doubt(question, options)
    return True


def _settle_unranked(plan: Plan, block: Codes, texts: list[str], lists: Lists, most: int) -> None:
    """0, or 99 among ranks, may be a value or may mean that there is none."""
    numbers = {each: number for each in texts if (number := decimal(each)) is not None}
    lowest = plan.settings.get("best") == "lowest"
    odd = [0.0] if min(numbers.values(), default=1) == 0 else []
    if lowest and not odd:
        top = sorted({0.0, *numbers.values()})[-2:]
        apart = top[0] <= most or any(each[-2:] == top[-1:] * 2 for each in lists)
        odd = top[-1:] if top[-1] > max(2 * most, 8) and apart else []
    if not odd:
        return
    shown = f"{odd[0]:g}"
    zeros = np.isin(block, [plan.body.texts.index(each) for each in numbers if numbers[each] == 0])
    per_list = zeros.sum(axis=1 if plan.key else 0)
    if (
        lowest
        and odd == [0]
        and plan.columns("grid")
        and per_list.min() == 0 < share_of_ranks(lists)
    ):
        plan.settings["unranked"] = shown
        return
    options = [
        Option(
            f"{shown} means not ranked, so that nobody is placed there", [f"unranked = {shown}"]
        ),
        Option(f"{shown} is a value like the others", ["unranked = none"]),
    ]
    plan.doubt(f"some cells hold {shown}, which may or may not mean unacceptable", options)


def _settle_row_order(plan: Plan) -> None:
    """With no ranks, the rows are the order, unless something else in the table may be."""
    if not plan.entries or "best" in plan.settings or plan.doubts:
        return
    entries = plan.entries[0].texts(500)
    owners = plan.key.texts(500) if plan.key else [""] * len(entries)
    rows = pairwise(zip(owners, entries, strict=True))
    rising = [(len(a), a) < (len(b), b) for (one, a), (other, b) in rows if one == other]
    others = [each for each in plan.free() if 1 < len(set(each.sample)) <= 8]
    if (rising[2:] and all(rising)) or others:
        options = [Option("each list is in the order of its rows", ["best = first"])]
        options += [plan.option(f"{each.label} ranks them", each, "rank") for each in others[:3]]
        plan.doubt("no column holds ranks or scores", options)
    else:
        plan.settings["best"] = "first"
        message = "no column holds ranks, so each list was taken in the order of its rows"
        plan.notes.warn(plan.body.place, message)
