"""The layout of a whole market."""

from app.formats.files.sheets import Sheet
from app.formats.tables.layout.model import KINDS, Option
from app.formats.tables.plan import Plan
from app.formats.tables.values import yes_or_no
from app.formats.tables.working_out import cues
from app.formats.tables.working_out.choices import headed_choices
from app.formats.tables.working_out.direction import (
    is_crosswise,
    sample_lists,
    settle_values,
    share_of_ranks,
)
from app.formats.tables.working_out.directory import couples_in
from app.formats.tables.working_out.finding_rosters import find_roster
from app.formats.tables.working_out.keys import take_key
from app.formats.tables.working_out.leftovers import account_for_columns
from app.formats.tables.working_out.lists import (
    doubt_owner,
    holds_lists,
    likeliest,
    take_lists,
    take_rules,
    take_wide,
)
from app.formats.tables.working_out.naming import is_standard
from app.formats.tables.working_out.people import merit_columns, take_merit, take_partner
from app.formats.tables.working_out.sheets import Sheets
from app.formats.tables.working_out.unread_sheets import account_for_sheets

_LISTS = tuple(f"{kind}_rankings" for kind in KINDS)
_RULES = ("supplemental_rankings", "reversions")


def work_out(sheets: Sheets, name: str, *, accepts_all: bool) -> bool:
    """Leave a plan in `sheets` for each table. False if not even the rosters can be read."""
    for kind in KINDS:
        find_roster(sheets, kind, name)
        if not _is_found(sheets, kind):
            return False
    known = sheets.known
    accepts_all = accepts_all or any(
        any(map(yes_or_no, each.texts()))
        for plan in sheets.of("hospitals")
        for each in plan.columns("accepts_all")
    )
    for plan in sheets.of("residents"):
        take_partner(plan, known, has_couples=sheets.has("couples"))
    known["couple"] = couples_in(sheets.plans, known["resident"])
    needed = {kind for kind in KINDS if len(known[kind])} - ({"hospital"} if accepts_all else set())
    _plan_lists(sheets, needed)
    _doubt_lone_grids(sheets, needed)
    for table in _RULES:
        named = [sheets.start(each, table) for each in sheets.named(table)]
        for plan in named + sheets.second_readings(table):
            if sheets.keep(plan).body.columns:
                take_rules(plan)
    _plan_people(sheets, accepts_all)
    for plan in sheets.plans:
        if plan.is_sound and plan.kind in KINDS and plan.has_lists:
            settle_values(plan, known)
    wanted = needed - sheets.with_lists()
    for plan in sheets.plans:
        account_for_columns(plan, known, wanted)
    account_for_sheets(sheets, wanted)
    return all(_is_found(sheets, kind) for kind in KINDS)


def _is_found(sheets: Sheets, kind: str) -> bool:
    table = f"{kind}s"
    plans = sheets.of(table) or (sheets.of(f"{kind}_rankings") if kind == "resident" else [])
    broken = any(sheets.tables.get(each) == table for each in sheets.faulty)
    return not broken and all(each.is_sound for each in plans) and bool(plans or kind == "couple")


def _plan_lists(sheets: Sheets, needed: set[str]) -> None:
    for plan in sheets.of(*_LISTS):  # those that serve as a roster
        take_lists(plan, sheets.known)
        _doubt_crosswise(sheets, plan)
    for plan in sheets.second_readings(*_LISTS):
        take_lists(sheets.keep(plan), sheets.known)
    for table in _LISTS:
        for sheet in sheets.named(table):
            _plan_named(sheets, sheet, table, needed)
    tried = {sheet: _readings(sheets, sheet, KINDS) for sheet in sheets.unnamed()}
    offered = {plan.kind for plans in tried.values() for plan in plans if len(plans) == 1}
    for plan in sheets.of(*(f"{kind}s" for kind in KINDS)):
        _plan_roster_lists(sheets, plan, elsewhere=plan.kind in offered | sheets.with_lists())
    listed = sheets.with_lists()
    # Those that read only one way go first, and so may settle the others.
    for plans in sorted(tried.values(), key=_openness):
        if plans:
            plan = likeliest(plans, sheets.known, needed - sheets.with_lists())
            if plan.kind not in listed or _doubt_further_lists(sheets, plan):
                _doubt_crosswise(sheets, sheets.keep(plan))


def _openness(plans: list[Plan]) -> tuple[bool, bool]:
    return len(plans) > 1, not any(map(is_crosswise, plans))


def _readings(sheets: Sheets, sheet: Sheet, kinds: tuple[str, ...]) -> list[Plan]:
    plans = [sheets.start(sheet, f"{kind}_rankings") for kind in kinds if len(sheets.known[kind])]
    for plan in plans:
        take_lists(plan, sheets.known)
    return [each for each in plans if holds_lists(each, sheets.known)]


def _plan_named(sheets: Sheets, sheet: Sheet, table: str, needed: set[str]) -> None:
    """`Programme choices` may be the programmes' own, or the applicants' choices of them."""
    plan = sheets.start(sheet, table)
    if len(sheet.cells.lines):
        take_lists(plan, sheets.known)
    free = not sheets.is_said(sheet) and not is_standard(sheet.title) and len(plan.body)
    if free and not (plan.is_sound and holds_lists(plan, sheets.known)):
        found = _readings(sheets, sheet, tuple(kind for kind in KINDS if kind != plan.kind))
        sure = [
            each for each in found if each.key and sheets.known[each.kind].surely_fills(each.key)
        ]
        if found := sure if holds_lists(plan, sheets.known) else found:
            plan = likeliest(found, sheets.known, needed - sheets.with_lists())
    _doubt_crosswise(sheets, sheets.keep(plan))


def _doubt_lone_grids(sheets: Sheets, needed: set[str]) -> None:
    """A grid whose rows are people with no lists may well be theirs, whatever it is called."""
    for plan in sheets.of(*_LISTS):
        sheet = plan.body.sheet
        named = sheets.is_said(sheet) or plan.again or is_standard(sheet.title)
        lone = plan.columns("grid") and not plan.key and plan.side in needed - sheets.with_lists()
        if lone and plan.is_sound and not named and share_of_ranks(sample_lists(plan)) < 0.8:
            doubt_owner(plan, [plan.kind, plan.side])


def _doubt_crosswise(sheets: Sheets, plan: Plan) -> None:
    sheet = plan.body.sheet
    own_form = is_standard(sheets.continued.get(sheet, sheet).title) and not plan.columns("grid")
    if plan.is_sound and not own_form and not sheets.is_said(sheet) and is_crosswise(plan):
        doubt_owner(plan, [plan.kind, plan.side])


def _plan_roster_lists(sheets: Sheets, plan: Plan, *, elsewhere: bool) -> None:
    """Where another table has the lists, only columns that are headed as choices count too."""
    if elsewhere and not plan.has_lists:
        side = sheets.known[plan.side]
        if not any(each.sample and side.fills(each) for each in headed_choices(plan, side)):
            return
    take_wide(plan, sheets.known)
    if plan.columns("grid") and not plan.said & {*plan.columns("grid")} and is_crosswise(plan):
        for column in plan.columns("grid"):  # `leftovers` asks about them
            del plan.roles[column]


def _doubt_further_lists(sheets: Sheets, plan: Plan) -> bool:
    """A second sheet of one kind's lists is an old copy, unless it has somebody new."""
    side = sheets.known[plan.kind]
    listed = {
        side.one(text)
        for each in sheets.of(plan.table, f"{plan.kind}s")
        if each.has_lists and each.key
        for text in set(each.key.texts())
    }
    owners = {side.one(each) for each in set(plan.key.texts())} if plan.key else set()
    if owners - listed - {None}:
        options = [
            Option("they are to be read too", [f"table = {plan.table}"]),
            Option("they are to be left unread", ["table = ignore"]),
        ]
        plan.doubts.clear()
        plan.doubt(f"these look like lists, of {plan.kind}s who have none elsewhere", options)
    return bool(owners - listed - {None})


def _plan_people(sheets: Sheets, accepts_all: bool) -> None:
    """Partners and scores may also stand beside residents' answers, or on a sheet of their own."""
    known, table = sheets.known, "resident_scores"
    answers = [each for each in sheets.of("resident_rankings") if each.key and each.is_sound]
    for plan in answers:
        take_partner(plan, known, has_couples=sheets.has("couples"))
    named = [sheets.start(each, table) for each in sheets.named(table)]
    for plan in named + sheets.second_readings(table):
        take_key(sheets.keep(plan), known, "resident")
        _plan_scores(plan)
    for plan in sheets.of("residents") + [each for each in answers if not each.entries]:
        if accepts_all and not _has_merit(sheets):
            take_merit(plan)
    for sheet in sheets.unnamed() if accepts_all else ():
        take_key(plan := sheets.start(sheet, table), known, "resident")
        ordered = any(cue(sheet.title) for cue in (cues.MERIT, cues.STANDING))
        fits = plan.key and known["resident"].fills(plan.key) and (ordered or merit_columns(plan))
        if fits and not _has_merit(sheets):
            _plan_scores(sheets.keep(plan))


def _plan_scores(plan: Plan) -> None:
    take_merit(plan)
    if plan.is_sound and not plan.columns("score", "priority") and "best" not in plan.settings:
        options = [
            Option("the first row comes first", ["table = resident_scores", "best = first"]),
            Option("it is to be left unread", ["table = ignore"]),
        ]
        plan.doubt("this may be an order of merit, but no column holds scores", options)


def _has_merit(sheets: Sheets) -> bool:
    plans = [each for each in sheets.plans if each.kind == "resident" and not each.entries]
    return sheets.has("resident_scores") or any(
        each.columns("score", "priority") or each.doubts for each in plans
    )
