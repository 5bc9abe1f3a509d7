"""The sheets that list the hospitals, the residents and the couples, whatever they are called."""

from app.formats import vocabulary as words
from app.formats.files.sheets import Sheet
from app.formats.tables.columns import Column
from app.formats.tables.layout.model import Option
from app.formats.tables.plan import Plan
from app.formats.tables.working_out import cues
from app.formats.tables.working_out.directory import people_in
from app.formats.tables.working_out.headers import heading_tier
from app.formats.tables.working_out.lists import take_wide
from app.formats.tables.working_out.naming import kind_named, speaks_of_lists
from app.formats.tables.working_out.rosters import MEMBERS, take_identity
from app.formats.tables.working_out.sheets import Sheets


def find_roster(sheets: Sheets, kind: str, name: str) -> None:
    """Plan who is listed in the table of `kind`, and make them known. `name` is the whole's."""
    table = f"{kind}s"
    for plan in sheets.second_readings(table):
        take_identity(sheets.keep(plan), sheets.known, sheets.mentions(plan.body.sheet))
    for sheet in sheets.named(table):
        sheets.keep(_tried(sheets, sheet, table))
    if not sheets.has(table):
        _adopt(sheets, table)
    if kind == "resident" and not sheets.has(table):
        _let_lists_serve(sheets)
    if kind == "couple":
        return
    plans = sheets.of(table) or sheets.of(f"{kind}_rankings")
    sheets.known[kind] = people_in(plans, kind)
    if kind == "resident":
        _release_false_names(sheets)
    if not plans and not sheets.has(table):
        needs = " and its capacity" * (kind == "hospital")
        message = (
            f"there is no table {table}: add a sheet named {table}, or {table}.csv, "
            f"with a row for each {kind}{needs}"
        )
        if found := ", ".join(each.place for each in sheets.unnamed()[:10]):
            message += (
                f"; or rename the one that lists them, or give --layout `[its name]`, "
                f"`table = {table}` (not recognised: {found})"
            )
        sheets.report.error(name, message)


def _release_false_names(sheets: Sheets) -> None:
    """What seemed to be the hospitals' names may be their first choices, now that we can tell."""
    for plan in sheets.of("hospitals"):
        for column in plan.columns("name"):
            guessed = column not in plan.said and not cues.NAME(column.heading)
            if guessed and column is not plan.key and sheets.known["resident"].fills(column):
                del plan.roles[column]
                sheets.known["hospital"] = people_in(sheets.of("hospitals"), "hospital")


def _tried(sheets: Sheets, sheet: Sheet, table: str) -> Plan:
    plan = sheets.start(sheet, table)
    if len(sheet.cells.lines):
        take_identity(plan, sheets.known, sheets.mentions(sheet))
    elif table != "couples":
        plan.notes.error(sheet.place, "the table is empty, without even a header")
    return plan


def _adopt(sheets: Sheets, table: str) -> None:
    """The sheet with the most signs of being the table. Equal signs are a doubt."""
    candidates = sheets.unnamed()
    if table == "couples":
        candidates = list(filter(_speaks_of_couples, candidates))
    if table == "hospitals":  # their lists may hold their capacities
        candidates += [
            each for each in sheets.named("hospital_rankings") if not sheets.is_said(each)
        ]
    plans = [_tried(sheets, each, table) for each in candidates]
    signs = {each: _signs(sheets, each) for each in plans if not each.notes.errors}
    if not (fitting := [each for each in signs if signs[each]]):
        return
    best = max(fitting, key=signs.__getitem__)
    if rivals := [each for each in fitting if each is not best and signs[each] == signs[best]]:
        other = rivals[0].body.sheet
        options = [
            Option("this one", [f"table = {table}"]),
            Option("the other", ["table = ignore", f"[{other.name}]", f"table = {table}"]),
        ]
        best.doubt(f"this and {other.place} could both be the table {table}", options)
    sheets.keep(best)


def _speaks_of_couples(sheet: Sheet) -> bool:
    top = [each for at in range(min(5, len(sheet.cells.lines))) for each in sheet.cells.row(at, 20)]
    return any(cues.PARTNER(each) or "member" in each.lower() for each in [sheet.title, *top])


def _signs(sheets: Sheets, plan: Plan) -> tuple[int, ...]:
    """Empty if the sheet cannot be that table."""
    sheet, kind, key = plan.body.sheet, plan.kind, plan.key
    titled = kind_named(sheet.title) == kind and not speaks_of_lists(sheet.title)
    if kind == "couple":
        return _signs_of_couples(sheets, plan, titled)
    if not key or (
        key.variety < 1 and not titled and len(plan.body) > key.variety * len(plan.body) + 1
    ):
        return ()
    headed = kind_named(key.heading)
    if headed not in (None, kind) or (not headed and kind_named(sheet.title) not in (None, kind)):
        return ()
    mentioned = sheets.mentions(sheet)
    used = max(mentioned(each.sample) for each in plan.columns("id", "name", "email")) >= 0.5
    if kind == "hospital":
        seats = plan.column("capacity")
        said = bool(seats and heading_tier(seats, "capacity", words.CAPACITY) is not None)
        counted = bool(seats and cues.MOST(seats.heading))
        signs = titled, said or counted, headed == kind, used
        return signs if any(signs[:3]) or (used and seats) else ()
    if sheets.known["hospital"].surely_fills(key) or any(
        _is_member(each) for each in plan.body.columns
    ):
        return ()
    trial = _tried(sheets, sheet, plan.table)
    take_wide(trial, sheets.known)
    listing = len(trial.columns("choice")) > 1 or trial.columns("grid", "list") or trial.doubts
    if listing and not titled:
        return ()
    named = bool(plan.column("name"))
    return (titled, used, named, len(plan.body)) if titled or used or headed == kind else ()


def _is_member(column: Column) -> bool:
    return heading_tier(column, "member_1", MEMBERS["member_1"]) is not None


def _signs_of_couples(sheets: Sheets, plan: Plan, titled: bool) -> tuple[int, ...]:
    """Two columns of residents are couples only if a name or a heading says so."""
    members = plan.columns(*MEMBERS)
    texts = [plan.body.sheet.title, *(each.heading for each in plan.body.columns)]
    hinted = titled or any(map(cues.PARTNER, texts)) or any(map(_is_member, members))
    filled = len(members) == 2 and all(map(sheets.known["resident"].fills, members))
    whole = all(each.filled.all() for each in members)
    fits = hinted and filled and whole and not any(map(cues.RULE, texts))
    listing = len(plan.body) == len(sheets.known["resident"])
    return (titled, True) if (fits and not listing) or (titled and not len(plan.body)) else ()


def _let_lists_serve(sheets: Sheets) -> None:
    """With no roster, the residents are those who have a row in their table of lists."""
    table = "resident_rankings"
    plans = [_tried(sheets, each, table) for each in sheets.named(table)]
    if not plans:
        tried = {each: _tried(sheets, each, table) for each in sheets.unnamed()}
        counts = {plan: _hospital_columns(sheets, plan) for plan in tried.values() if plan.key}
        plans = [max(counts, key=counts.__getitem__)] if any(counts.values()) else []
    for plan in plans:
        sheets.keep(plan)


def _hospital_columns(sheets: Sheets, plan: Plan) -> int:
    hospitals, key = sheets.known["hospital"], plan.key
    if not key or hospitals.surely_fills(key) or kind_named(key.heading) in ("hospital", "couple"):
        return 0
    if kind_named(plan.body.sheet.title) == "couple":
        return 0
    trial = _tried(sheets, plan.body.sheet, plan.table)
    take_wide(trial, sheets.known)
    found = len(trial.columns("choice", "grid", "list")) + len(trial.doubts)
    return found * (3 if kind_named(plan.body.sheet.title) != "hospital" else 1)
