"""The columns that say who a hospital, a resident or a couple is."""

import re
from collections.abc import Callable

from app.formats import vocabulary as words
from app.formats.files.sheets import whole_number
from app.formats.tables.columns import Column
from app.formats.tables.plan import Plan
from app.formats.tables.values import is_address, moments
from app.formats.tables.working_out import cues
from app.formats.tables.working_out.headers import (
    complain_of_missing,
    heading_tier,
    take_headed,
    take_one,
)
from app.formats.tables.working_out.known import Known

Mentioned = Callable[[list[str]], float]
"""How many of some texts, as a share, the other sheets hold too."""

MEMBERS = {f"member_{n}": words.partner("(?:member|resident)", n) for n in (1, 2)}
_OF_AN_ANSWER = {"id", "response", "respondent", "answer", "entry", "submission", "row", "record"}
_FIELDS = {
    "hospital": {"capacity": words.CAPACITY, "location": words.LOCATION, "accepts_all": ()},
    "resident": {"size": words.SIZE},
    "couple": MEMBERS,
}


def take_identity(plan: Plan, known: Known, mentioned: Mentioned) -> None:
    """For a roster, or for lists of residents that have none and so must serve as one."""
    kind, role = plan.kind, plan.kind if "_" in plan.table else "id"
    take_headed(plan, {role: (*words.id_of(kind), "id")})
    take_headed(plan, _FIELDS[kind] | {"name": words.name_of(kind)})
    if kind == "couple":
        _take_members(plan, known)
    else:
        _take_address(plan)
    _drop_counter(plan, role)
    if not plan.column(role) and not plan.doubts:
        _take_id(plan, role, known, mentioned)
    if not plan.column("name") and kind != "couple":
        _take_name(plan, role, known, mentioned)
    if not plan.key and (address := plan.column("email")):
        plan.roles[address] = role
    if not plan.key and kind != "couple":
        complain_of_missing(plan, role)
    elif kind == "hospital" and not plan.column("capacity"):
        _take_capacity(plan, known)


def _take_address(plan: Plan) -> None:
    """Mail goes there, so a resident's is taken only if it is plainly their own."""
    if plan.column("email"):
        return
    filled = [each for each in plan.free() if each.share(is_address) > 0.5]
    headed = [each for each in plan.free() if heading_tier(each, "email", words.EMAIL) is not None]
    own = [
        each
        for each in filled
        if plan.kind == "hospital"
        or not (cues.OTHER_PERSON(each.heading) or cues.PARTNER(each.heading))
    ]
    if fits := [each for each in headed if each in filled or not each.sample] or own[:1]:
        plan.roles[fits[0]] = "email"


def is_time(column: Column) -> bool:
    return column.share(moments) > 0.8


def counts_answers(plan: Plan, column: Column) -> bool:
    """Whether a column seems to be the number that a form gave each answer."""
    return (
        column not in plan.said
        and set(words.meaning(column.heading).split()) <= _OF_AN_ANSWER
        and column.is_counter
        and any(is_time(each) and cues.TIME(each.heading) for each in plan.body.columns)
    )


def _drop_counter(plan: Plan, role: str) -> None:
    if "_" in plan.table and (column := plan.column(role)) and counts_answers(plan, column):
        del plan.roles[column]


def _could_identify(plan: Plan, known: Known) -> list[Column]:
    least = 0.6 if "_" in plan.table else 0.9
    return [
        each
        for each in plan.free()
        if each.variety >= least - 0.25 * (len(plan.body) < 10)
        and not is_time(each)
        and not known[plan.side].surely_fills(each)
        and not words.choice_number(each.heading, plan.side)
        and not any(cue(each.heading) for cue in (cues.SCORE, cues.ASIDE, cues.PARTNER))
    ]


def _take_id(plan: Plan, role: str, known: Known, mentioned: Mentioned) -> None:
    """A code, or else what the other sheets call people by. Failing both, the names serve."""
    name = plan.column("name")
    columns = [each for each in _could_identify(plan, known) if each.variety > 0.5]
    columns = [each for each in columns if not _is_part_of_name(each)]
    first = next((each for each in plan.body.columns if not is_time(each)), None)
    named = bool(name and mentioned(name.sample) >= 0.5)
    codes = [each for each in columns if each.share(_is_code) > 0.9]
    numbers = [
        each
        for each in columns
        if each.share(lambda text: whole_number(text) is not None) > 0.9
        and not counts_answers(plan, each)
        and not (cues.STANDING(each.heading) or cues.MOST(each.heading))
        and (each is first or min(map(len, each.sample)) > 3)
        and not (named and each.is_counter)
    ]
    texts = [each for each in columns if not each.is_numeric and each not in codes]
    fits = [each for each in codes + numbers if mentioned(each.sample) >= 0.5]
    if not fits and not named:
        fits = [each for each in texts if mentioned(each.sample) >= 0.5]
    if not fits:
        leading = [each for each in codes + numbers if not name or each.index < name.index]
        fits = leading or ([] if name else [each for each in texts if each is first])
    if fits and all(each.is_numeric for each in fits) and mentioned(fits[-1].sample) >= 0.5:
        take_one(plan, role, fits)
    elif fits:
        plan.roles[fits[0]] = role


def _is_code(text: str) -> bool:
    return bool(re.fullmatch(r"(?=.*[^\W\d])(?=.*[0-9])[\w./-]+|[A-Z_-]{1,10}", text))


def _is_part_of_name(column: Column) -> bool:
    parted = cues.GIVEN_NAME(column.heading) or cues.FAMILY_NAME(column.heading)
    return parted and not cues.CHOICE(column.heading) and not column.is_numeric


def _take_name(plan: Plan, role: str, known: Known, mentioned: Mentioned) -> None:
    """A name in two columns is joined only where it is needed to tell who is meant."""
    columns = [
        each
        for each in plan.free()
        if each.sample
        and not each.is_numeric
        and not (cues.OTHER_PERSON(each.heading) or cues.PARTNER(each.heading))
        and not known[plan.side].surely_fills(each)
    ]
    parts = list(filter(_is_part_of_name, columns))
    if len(parts) == 2:
        one, other = parts[0].texts(200), parts[1].texts(200)
        forms = ([form.format(*each) for each in zip(one, other, strict=True)] for form in _JOINED)
        if not plan.column(role) or max(map(mentioned, forms)) >= 0.5:
            plan.roles.update(dict.fromkeys(parts, "name"))
        return
    key = plan.column(role)
    foreign = key and heading_tier(key, role, (*words.id_of(plan.kind), "id")) is None
    for each in columns:
        follows = bool(key and foreign and each.index == key.index + 1 and each.share(_is_title))
        plain = _is_headed_name(each, plan.kind)
        used = each.share(_is_title) > 0.8 and mentioned(each.sample) >= 0.5
        if each.variety > 0.8 and (follows or plain or used):
            plan.roles[each] = "name"
            return


_JOINED = ("{0} {1}", "{1} {0}", "{0}, {1}", "{1}, {0}")


def _is_title(text: str) -> bool:
    return text[0].isupper() and "@" not in text and len(text) < 80


def _is_headed_name(column: Column, kind: str) -> bool:
    """As in `Name of the student`, and not in `Contact name`."""
    others = [each for each in words.meaning(column.heading).split() if not cues.NAME(each)]
    return cues.NAME(column.heading) and set(others) <= {kind, "full", "and", "surname"}


def _take_capacity(plan: Plan, known: Known) -> None:
    """The one column of counts, unless its heading says that it is something else."""
    counts = [
        each
        for each in plan.free()
        if each.share(lambda text: (whole_number(text) or 0) < 10**5 and text[0].isdigit()) > 0.7
        and each.is_numeric
        and not cues.LEAST(each.heading)
        and not cues.SHARED(each.heading)
        and not words.choice_number(each.heading, plan.side)
    ]
    plain = [
        each for each in counts if not cues.ASIDE(each.heading) and not cues.SCORE(each.heading)
    ]
    plain = [each for each in plain if not cues.RECORD(each.heading) and not _holds_years(each)]
    most = [each for each in counts if cues.MOST(each.heading) and not cues.RECORD(each.heading)]
    most = [each for each in most if each in plain or "capacity" in words.meaning(each.heading)]
    take_one(plan, "capacity", most or plain)
    if (column := plan.column("capacity")) and not most:
        message = f"column {column.label} was taken as the capacity"
        plan.notes.warn(plan.body.place, message)
    elif not column and counts and not plan.doubts:
        options = [plan.option(f"column {each.label}", each, "capacity") for each in counts[:6]]
        plan.doubt("no column is plainly the capacity", options)
    elif not column:
        complain_of_missing(plan, "capacity")


def _holds_years(column: Column) -> bool:
    return column.share(lambda text: 1900 < (whole_number(text) or 0) < 2100) > 0.9


def _take_members(plan: Plan, known: Known) -> None:
    """Two columns of residents, from left to right."""
    residents, missing = known["resident"], [role for role in MEMBERS if not plan.column(role)]
    columns = plan.columns(*MEMBERS)
    for each in plan.free() if missing else ():
        if residents.fills(each) and not any(residents.alike(each, other) for other in columns):
            columns.append(each)
    found = [each for each in columns if each not in plan.roles]
    if len(found) == len(missing) + 1 and found[0].is_counter:
        del found[0]
    if len(found) == len(missing):
        plan.roles.update(zip(found, missing, strict=True))
    elif missing:
        complain_of_missing(plan, missing[0])
