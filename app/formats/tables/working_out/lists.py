"""The form of a table of lists, and whose lists they are."""

import numpy as np

from app.formats import vocabulary as words
from app.formats.tables.layout.model import Option
from app.formats.tables.plan import Plan
from app.formats.tables.values import rank_number
from app.formats.tables.working_out.choices import take_choices
from app.formats.tables.working_out.direction import sample_lists, share_of_ranks, take_denial
from app.formats.tables.working_out.down_lists import take_down
from app.formats.tables.working_out.grids import rows_are_ranked, take_grid
from app.formats.tables.working_out.headers import complain_of_missing, take_headed
from app.formats.tables.working_out.keys import take_key, take_time
from app.formats.tables.working_out.known import Known
from app.formats.tables.working_out.long_lists import take_long
from app.formats.tables.working_out.naming import kind_named
from app.formats.tables.working_out.one_cell import take_cell_lists


def take_lists(plan: Plan, known: Known) -> None:
    """The columns of a table of rankings, in whichever form it has."""
    if not _take_standard(plan) and not take_down(plan, known):
        if rows_are_ranked(plan, known):
            take_key(plan, known, plan.side)
            take_grid(plan, known[plan.kind])
        else:
            take_key(plan, known, plan.kind)
            if plan.is_sound and not take_long(plan, known):
                take_wide(plan, known)
    _take_blanks(plan)
    if plan.kind == "couple" and plan.entries[1:]:
        texts = {text for each in plan.entries for text in each.sample}
        side = known["hospital"]
        take_denial(plan, [each for each in texts if not (side.one(each) or side.subject(each))])
    if not plan.has_lists and not plan.notes.errors:
        role = "hospital_1" if plan.kind == "couple" else plan.side
        complain_of_missing(plan, role, "; or give a column for each choice")


def _take_standard(plan: Plan) -> bool:
    """A header that has the table's own words for it all leaves nothing to ask of the cells."""
    entries = ("hospital_1", "hospital_2") if plan.kind == "couple" else (plan.side,)
    roles = plan.kind, "rank", *entries
    if plan.roles or sorted(each.heading for each in plan.body.columns) != sorted(roles):
        return False
    plan.roles = {each: each.heading for each in plan.body.columns}
    return True


def _take_blanks(plan: Plan) -> None:
    """An owner who is written only beside the first entry, as merged cells are saved in CSV."""
    key, rank = plan.key, plan.column("rank")
    if not key or not plan.entries or not len(plan.body) or not key.filled[0]:
        return
    named = int(key.filled.sum())
    if named > 0.7 * len(plan.body) or round(key.variety * len(plan.body)) != named:
        return
    ranks = [rank_number(each) or 0 for each in rank.texts()] if rank else range(len(plan.body))
    if all(ranks[row - 1] <= ranks[row] for row in np.flatnonzero(~key.filled).tolist()):
        plan.settings.setdefault("blanks", "above")


def take_wide(plan: Plan, known: Known) -> None:
    """The lists in a table that has a row for each owner, as a roster has."""
    if not plan.free() and not plan.has_lists:
        return
    if not plan.columns("choice", "grid"):
        take_cell_lists(plan, known)
    if not plan.columns("list") and not plan.doubts:
        take_grid(plan, known[plan.side])
    if not plan.columns("list", "grid") and not plan.doubts:
        take_choices(plan, known)
    if plan.has_lists:
        take_time(plan)


def take_rules(plan: Plan) -> None:
    """The columns of `supplemental_rankings` or `reversions`, which go by their headings."""
    fields: dict[str, words.Tiers] = {
        "from": ("(?:from|donor)(?: hospital)?(?: id)?",),
        "to": ("(?:to|receiver|reverts to)(?: hospital)?(?: id)?",),
        "seats": words.CAPACITY,
    }
    if plan.table == "supplemental_rankings":
        fields = {
            "resident": (*words.id_of("resident"), "id"),
            "advanced": ("advanced(?: hospital)?(?: id)?",),
            "rank": words.RANK,
            "hospital": (*words.id_of("hospital"), "preliminary(?: hospital)?(?: id)?"),
        }
    take_headed(plan, fields)
    for role in fields:
        if not plan.column(role) and not plan.notes.errors:
            complain_of_missing(plan, role)


def holds_lists(plan: Plan, known: Known) -> bool:
    """Whether a plan that was tried on a sheet found lists, of and by people who are known."""
    if plan.notes.errors or not (plan.has_lists or plan.doubts):
        return False
    key, side = plan.key or next(iter(plan.entries), None), plan.kind if plan.key else plan.side
    if plan.columns("down"):
        return True
    if key is None:
        return any(known[plan.kind].fills(each) for each in plan.body.columns)
    named = plan.columns("choice") + plan.entries
    filled = any(known[plan.side].share(each) >= 0.5 for each in named) or not named
    lone = len(named) == 1 and not plan.columns("rank", "score") and key.variety == 1
    if lone and not plan.columns("grid") and not words.choice_number(named[0].heading, plan.side):
        return False  # more likely a result than lists
    return known[side].share(key) >= 0.5 and filled


def likeliest(plans: list[Plan], known: Known, wanted: set[str]) -> Plan:
    """Of the readings of one sheet as several kinds' lists. `wanted` kinds have none yet."""

    def merit(plan: Plan) -> tuple[bool, ...]:
        key = plan.key
        return (
            any(known[plan.side].surely_fills(each) for each in plan.columns("down")),
            bool(plan.columns("down") or (key and not key.is_numeric) or _is_two_sided(plan)),
            plan.is_sound,
            _is_two_sided(plan) or bool(key and kind_named(key.heading) == plan.kind),
            not _is_two_sided(plan) or share_of_ranks(sample_lists(plan)) >= 0.8,
            plan.kind in wanted,
            bool(plan.column("time")),
            kind_named(plan.body.sheet.title) == plan.kind,
        )

    if all(known[each.kind].by_chance(each.key) for each in plans if each.key):
        plans = [each for each in plans if each.kind in wanted] or plans
    merits = {plan: merit(plan) for plan in plans}
    best = max(plans, key=merits.__getitem__)
    if len(rivals := [each for each in plans if merits[each] == merits[best]]) > 1:
        doubt_owner(best, [each.kind for each in rivals])
    return best


def _is_two_sided(plan: Plan) -> bool:
    """Whether the same columns could hold the other side's lists."""
    return bool(plan.columns("grid") or (plan.entries and plan.kind != "couple"))


def doubt_owner(plan: Plan, kinds: list[str]) -> None:
    options = [Option(f"the {kind}s' lists", [f"table = {kind}_rankings"]) for kind in kinds]
    plan.doubts.clear()
    plan.doubt("it is not clear whose lists these are", options)
