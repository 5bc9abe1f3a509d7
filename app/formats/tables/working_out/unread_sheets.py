"""The sheets that are no table: a doubt if they seem to bear on the match, and else a warning."""

from app.formats.ids import nearest_word
from app.formats.tables.layout.model import KINDS, RANKED, ROLES, Option
from app.formats.tables.plan import Plan
from app.formats.tables.working_out import cues
from app.formats.tables.working_out.sheets import Sheets


def account_for_sheets(sheets: Sheets, wanted: set[str]) -> None:
    """An unread sheet is a doubt if it names people, and speaks of a rule or lists are missing."""
    for sheet in sheets.faulty:
        if sheet.fault and sheet not in sheets.tables:
            for problem in sheet.fault.problems:
                if wanted:
                    sheets.report.error(problem.place, problem.message)
                else:
                    sheets.report.warn(problem.place, f"this was not read: {problem.message}")
    for sheet in sheets.unnamed():
        plan = sheets.unread(sheet)
        if tables := _possible_tables(sheets, plan, wanted):
            options = [Option(f"it is {each}", [f"table = {each}"]) for each in tables]
            options.append(Option("it is to be left unread", ["table = ignore"]))
            plan.doubt("this was not understood, and looks as if it bears on the match", options)
            sheets.keep(plan)
            continue
        near = nearest_word(
            sheet.title, [each for each in ROLES if "s" in each and not sheets.has(each)]
        )
        advice = f"; did you mean {near}?" if near else ""
        message = f"this was not read, as it is not one of the tables{advice}"
        sheets.report.warn(sheet.place, message, kind="files that were not read")


def _possible_tables(sheets: Sheets, plan: Plan, wanted: set[str]) -> list[str]:
    known, columns, title = sheets.known, plan.body.columns[:100], plan.body.sheet.title
    if cues.RECORD(title) or title.lower().startswith(("placement", "roster")):
        return []
    filled = {kind: list(filter(known[kind].fills, columns)) for kind in KINDS}
    headed = {kind: list(filter(known[kind].heads, columns)) for kind in KINDS}
    counts = {kind: len(filled[kind]) + len(headed[kind]) for kind in KINDS}
    tables = [
        f"{kind}_rankings"
        for kind in sorted(wanted)
        if counts[RANKED[kind]] > (not counts[kind])
        and (kind != "couple" or counts[kind] or cues.PARTNER(title))
        and len({each for n in (kind, RANKED[kind]) for each in filled[n] + headed[n]}) > 1
    ]
    residents, hospitals = (
        list(filter(known[kind].surely_fills, columns)) for kind in ("resident", "hospital")
    )
    others = [each for each in residents[1:] if not known["resident"].alike(residents[0], each)]
    if (
        others
        and not sheets.has("couples")
        and not cues.OTHER_PERSON(f"{title} {others[0].heading}")
    ):
        tables.append("couples")
    elif _is_about_rules(plan) and not tables and not counts["couple"]:
        return (
            ["resident_rankings"]
            if residents and hospitals
            else ["reversions"] * bool(hospitals[1:])
        )
    return tables


def _is_about_rules(plan: Plan) -> bool:
    """Whether a sheet's name or headings speak of partners, or of what must or must not be."""
    texts = [plan.body.sheet.title, *(each.heading[:40] for each in plan.body.columns[:10])]
    return any(cues.PARTNER(each) or cues.RULE(each) or "revert" in each.lower() for each in texts)
