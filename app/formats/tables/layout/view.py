"""Plans, shown to a person: as a layout file, in plain words, and with each sheet's first rows."""

from app.engine.market import Market, Row, Tie, as_pair
from app.formats.files.sheets import Sheet
from app.formats.tables.columns import Column
from app.formats.tables.layout.model import (
    KINDS,
    ROLES,
    ColumnView,
    Layout,
    LayoutView,
    SheetLayout,
    SheetView,
    choice_in,
    role_name,
)
from app.formats.tables.layout.text import column_line, layout_text, one_line, sheet_lines
from app.formats.tables.plan import Plan, labels

_ROWS, _COLUMNS, _CELL = 5, 300, 80
_BEST = {"lowest": "ranks, lowest best", "highest": "scores, highest best"}
_ABOUT = {
    "capacity": "capacities",
    "partner": "partners",
    "couple": "couples",
    "score": "scores (highest first)",
    "priority": "priorities (lowest first)",
    "email": "addresses",
}


def view_of(
    plans: list[Plan], ignored: list[Sheet], market: Market | None, said: Layout
) -> LayoutView:
    """A plan whose table is `ignore` shows an unread sheet; `ignored` are those meant to be."""
    blocks = [[f"encoding = {said.encoding}"]] * bool(said.encoding)
    blocks += [_lines(each, each.body.sheet in ignored) for each in plans]
    text = "\n".join("".join(f"{one_line(line)}\n" for line in block) for block in blocks)
    lines = [
        _in_words(each)
        for each in plans
        if each.table != "ignore" and each.is_sound and len(each.body)
    ]
    lines += _example(market) if market else []
    sheets = [_sheet_view(each, each.body.sheet in ignored) for each in plans]
    doubts = [doubt for each in plans for doubt in each.doubts]
    return LayoutView(text, layout_text(said), lines, sheets, doubts)


def _settings(plan: Plan, ignored: bool) -> dict[str, str]:
    if plan.table == "ignore":
        return {"table": "ignore"} if ignored else {}
    header = " and ".join(map(str, plan.body.header_lines)) or "none"
    return {"table": plan.table, "header": header} | plan.settings


def _roles(plan: Plan) -> dict[Column, str]:
    """From left to right, and with no number on choices that are in order."""
    choices = plan.columns("choice")
    plain = all(choice_in(plan.roles[each]) in (None, (n, 0)) for n, each in enumerate(choices, 1))
    ordered = sorted(plan.roles, key=lambda each: each.index)
    return {each: "choice" if plain and each in choices else plan.roles[each] for each in ordered}


def _lines(plan: Plan, ignored: bool) -> list[str]:
    """What is in doubt, or unread though nobody said so, is left as a comment."""
    settings = _settings(plan, ignored)
    if settings.get("header") == "1":
        del settings["header"]
    if any(option.lines[1].startswith("table") for each in plan.doubts for option in each.options):
        settings = {}
    lines = sheet_lines(SheetLayout(plan.body.sheet.name, settings, again=plan.again))
    if settings.get("table", "ignore") != "ignore":
        runs: list[tuple[str, list[Column]]] = []
        for column, role in _roles(plan).items():
            if runs and runs[-1][0] == role:
                runs[-1][1].append(column)
            elif role:
                runs.append((role, [column]))
        lines += [column_line(span, role) for role, run in runs for span in plan.spans(run)]
        lines += [f"# not read: {labels([each])}" for each in plan.free()[:20]]
    for doubt in plan.doubts:
        lines.append(f"# In doubt: {doubt.question}. Take the # from the lines of one reading.")
        for option in doubt.options:
            lines += [f"## {option.meaning}:", *(f"# {each}" for each in option.lines[1:])]
    return lines


def _sheet_view(plan: Plan, ignored: bool) -> SheetView:
    columns, roles = plan.body.columns[:_COLUMNS], _roles(plan)
    return SheetView(
        name=plan.body.sheet.name,
        settings=_settings(plan, ignored),
        columns=[
            ColumnView(each.letters, each.heading[-300:], roles.get(each, ""), plan.reference(each))
            for each in columns
        ],
        rows=[
            [each.text(row)[:_CELL] for each in columns] for row in range(len(plan.body))[:_ROWS]
        ],
        row_count=len(plan.body),
        roles=[*ROLES[plan.table], "ignore"],
        again=plan.again,
    )


def _in_words(plan: Plan) -> str:
    place, key, count = plan.body.sheet.place, plan.key, len(plan.body)
    rows = f"{count:,} row{'s' * (count != 1)}"
    if plan.kind not in KINDS or plan.table == "resident_scores":
        return f"{place}: {plan.table.replace('_', ' ')}, {rows}."
    parts = [f"the {plan.kind}s' lists" if "_" in plan.table else f"{plan.kind}s", rows]
    if key and (key.heading.lower() not in ("id", plan.kind)):
        parts.append(f"each known by column {key.label}")
    for column in plan.columns(*_ABOUT):
        role = role_name(plan.roles[column])
        if column is not key and column.heading != role and not (role == "score" and plan.entries):
            parts.append(f"{_ABOUT[role]} in column {column.label}")
    return f"{place}: {', '.join(parts + _form(plan))}."


def _form(plan: Plan) -> list[str]:
    valued = plan.columns("grid") or plan.columns("rank", "score")
    scored = bool(valued) and plan.roles[valued[0]] == "score"
    best = _BEST.get(plan.settings.get("best", ""), _BEST["highest" if scored else "lowest"])
    if "labels" in plan.settings:
        best = "labels"
    if columns := plan.columns("grid"):
        whose = f"a {plan.side}" if plan.key else f"a {plan.kind}'s list"
        return [f"each of {labels(columns)} is {whose} and holds {best}"]
    if columns := plan.columns("choice"):
        columns.sort(key=lambda each: choice_in(plan.roles[each]) or (0, 0))
        return [f"choices in {labels(columns)}, best first"]
    if columns := plan.columns("list"):
        return [f"a whole list in each cell of {labels(columns)}, best first"]
    order = f"by the {best}, in column {valued[0].label}" if valued else "best first"
    if columns := plan.columns("down"):
        return [f"running down {labels(columns)}, {order}"]
    if len(two := plan.entries) == 2:
        return [
            f"the first partner in column {two[0].label} and the second in {two[1].label}",
            order,
        ]
    return [order] if two else []


def _example(market: Market) -> list[str]:
    """One list of each kind, by name, for a person to check against the sheet."""
    lines = []
    for owners, side in (
        (market.residents, market.hospitals),
        (market.hospitals, market.residents),
        (market.couples, market.hospitals),
    ):
        if listed := [each for each in owners[:1000] if each.ranking]:
            owner = next((each for each in listed if each.ranking[1:]), listed[0])
            names = {each.id: each.name or each.id for each in side}
            words = [_tier(each, names) for each in owner.ranking[:5]]
            shown = "; ".join(words + ["…"] * bool(owner.ranking[5:]))
            lines.append(f"For example, {owner.name or owner.id} ranks, best first: {shown}")
    return lines


def _tier(entry: Row | Tie[str] | Tie[Row], names: dict[str, str]) -> str:
    rows = entry["tie"] if isinstance(entry, dict) else [entry]
    words = [
        " with ".join(names.get(id or "", "no match") for id in dict.fromkeys(as_pair(row)))
        for row in rows[:4]
    ]
    return " = ".join(words + ["…"] * bool(rows[4:]))
