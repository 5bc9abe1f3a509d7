"""The six tables of a market: their columns, and which file or sheet is which."""

import re
from collections.abc import Callable

from app.engine.errors import InputError
from app.formats import vocabulary as words
from app.formats.files.sheets import Sheet
from app.formats.report import Report
from app.formats.tables.headers import Header, Layout, find_header

KINDS = ("hospital", "resident", "couple")
RANKED = {"hospital": "resident", "resident": "hospital", "couple": "hospital"}
TABLES = (*(f"{kind}s" for kind in KINDS), *(f"{kind}_rankings" for kind in KINDS))

_KIND = "(hospital|resident|couple)"
_RANKS = "rank(?: order)?(?: lists?)?"
_CONTINUATION = re.compile(r"(.+) part [0-9]+")


def entry_layout(kind: str) -> Layout:
    """The columns of `hospitals`, `residents` or `couples`."""
    columns = {"id": (*words.id_of(kind), "id")}
    required: tuple[str, ...] = ("id",)
    if kind == "hospital":
        columns |= {"capacity": words.CAPACITY, "location": words.LOCATION}
        required += ("capacity",)
    elif kind == "resident":
        columns |= {"size": words.SIZE}
    else:
        columns |= {f"member_{n}": words.partner("(?:member|resident)", n) for n in (1, 2)}
        required += ("member_1", "member_2")
    columns["name"] = (f"(?:{kind} )?(?:full |display )?name", f"title|{kind}")
    return Layout(columns, required, RANKED[kind])


def entry_columns(side: str, *, pairs: bool) -> dict[str, words.Tiers]:
    """The column of a list's entries, or the two of a couple's list."""
    if not pairs:
        return {side: words.id_of(side)}
    return {
        "hospital_2": words.partner("hospital", 2),
        "hospital_1": (*words.partner("hospital", 1), *words.id_of("hospital")),
    }


def ranking_layout(kind: str, heads_grid: Callable[[str], str | None] | None = None) -> Layout:
    """The columns of a table of rankings, in the long form or the wide."""
    side, pairs = RANKED[kind], kind == "couple"
    owner = (*words.id_of(kind), "id", f"(?:{kind} )?(?:user ?name|e ?mail(?: address)?)")
    columns = {kind: (*owner, f"(?:{kind} )?(?:full )?name"), "rank": words.RANK}
    columns |= entry_columns(side, pairs=pairs)
    return Layout(columns, (kind,), side, ("rank", "hospital_1" if pairs else side), heads_grid)


def _table_named(title: str) -> tuple[str, bool] | None:
    """The table that a name speaks of, and whether it says nothing more than that."""
    # Google Sheets saves a sheet as "Workbook - Sheet.csv", and people number their files.
    text = words.meaning(re.sub(r"^[0-9]{1,2}\b|^[0-9]{1,2}_", "", title.rpartition(" - ")[2]))
    text = re.sub(rf"\b{_KIND}s?rankings?\b", r"\1 rank", text)
    if found := re.fullmatch(f"{_KIND} {_RANKS}|{_RANKS} (?:by |from )?{_KIND}", text):
        return f"{found[1] or found[2]}_rankings", True
    if found := re.fullmatch(f"(?:lists? )?{_KIND}(?: list| table)?", text):
        return f"{found[1]}s", True
    if found := re.search(rf"\b{_KIND}\b", words.meaning(title)):
        ranks = re.search(r"\b(?:rank|responses|survey|lists)\b", words.meaning(title))
        return f"{found[1]}_rankings" if ranks else f"{found[1]}s", False
    return None


def assign_tables(
    sheets: list[Sheet], report: Report
) -> tuple[dict[str, list[Sheet]], list[Sheet]]:
    """The sheets of each table that is there, and the sheets that are none of them."""
    titles = {sheet.title for sheet in sheets if sheet.workbook}
    parts: dict[str, list[Sheet]] = {}
    claims: dict[tuple[str, bool] | None, list[Sheet]] = {}
    for sheet in sheets:
        if (continues := _CONTINUATION.fullmatch(sheet.title)) and continues[1] in titles:
            parts.setdefault(continues[1], []).append(sheet)
        else:
            claims.setdefault(_table_named(sheet.title), []).append(sheet)
    tables: dict[str, list[Sheet]] = {}
    for table in TABLES:
        exact = claims.get((table, True), [])
        fitting = exact or [
            sheet for sheet in claims.get((table, False), []) if _fits(sheet, table_layout(table))
        ]
        if len(fitting) > 1:
            message = f"this and {fitting[0].place} could both be the table {table}; keep one"
            report.error(fitting[1].place, message)
            tables[table] = []
        elif fitting:
            tables[table] = [fitting[0], *parts.get(fitting[0].title, [])]
            if not exact:
                report.warn(fitting[0].place, f"this was taken as the table {table}")
    used = {sheet for each in tables.values() for sheet in each}
    return tables, [sheet for sheet in sheets if sheet not in used]


def table_layout(table: str) -> Layout:
    kind, _, rankings = table.partition("_")
    return ranking_layout(kind) if rankings else entry_layout(kind.removesuffix("s"))


def fitting_header(sheet: Sheet, layout: Layout) -> Header | None:
    """The header of a sheet that need not be a table at all, if it has one for `layout`."""
    try:
        header, _ = find_header(sheet, layout)
    except InputError:
        return None
    return header if header and not header.missing else None


def _fits(sheet: Sheet, layout: Layout) -> bool:
    return fitting_header(sheet, layout) is not None
