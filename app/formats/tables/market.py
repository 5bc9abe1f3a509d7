"""A market from its tables."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import cast

from app.engine.errors import InputError, TooLargeError, quote
from app.engine.market import Couple, Hospital, Market, Resident
from app.engine.validation import amount_fault, id_fault, text_fault
from app.formats import limits
from app.formats.files.escaping import TOTALS
from app.formats.files.sheets import Rows, Sheet, is_blank, shown, whole_number
from app.formats.ids import Ids, nearest_word, spreadsheet_damage
from app.formats.report import Report
from app.formats.tables.cells import Finder, is_lost, read_number
from app.formats.tables.headers import (
    Header,
    Layout,
    data_rows,
    find_header,
    is_usable,
    warn_of_unused,
)
from app.formats.tables.list_rows import RankLists, wide_choices
from app.formats.tables.standard import (
    KINDS,
    RANKED,
    TABLES,
    assign_tables,
    entry_layout,
    fitting_header,
    ranking_layout,
)


@dataclass(frozen=True)
class _Entry:
    """A row of `hospitals`, `residents` or `couples`."""

    header: Header
    line: int
    row: list[str]

    def place(self, field: str) -> str:
        return self.header.columns[field].place(self.line)

    def text(self, field: str) -> str | None:
        column = self.header.columns.get(field)
        return column.optional_text(self.row) if column else None


def read_tables(
    sheets: list[Sheet], name: str, report: Report, progress: Callable[[str], None]
) -> Market:
    """The market in some sheets. It is valid only if no error has been added to `report`."""
    return _Tables(sheets, name, report, progress).market()


class _Tables:
    def __init__(
        self, sheets: list[Sheet], name: str, report: Report, progress: Callable[[str], None]
    ) -> None:
        self.name = name
        self.report = report
        self.progress = progress
        self.tables, self.others = assign_tables(sheets, report)
        self.entries: dict[str, dict[str, _Entry]] = {kind: {} for kind in KINDS}
        self.finders: dict[str, Finder] = {}

    def market(self) -> Market:
        for kind in KINDS:
            self.read_entries(kind)
        hospitals = [
            Hospital(
                id=id,
                name=self.text(entry, "name"),
                capacity=self.amount(id, entry, "capacity"),
                location=self.text(entry, "location"),
            )
            for id, entry in self.entries["hospital"].items()
        ]
        residents = [
            Resident(id=id, name=self.text(entry, "name"), size=self.amount(id, entry, "size"))
            for id, entry in self.entries["resident"].items()
        ]
        market = Market(hospitals=hospitals, residents=residents, couples=list(self.couples()))
        if not hospitals and not residents:
            self.report.warn(self.name, "the tables are blank: they name no hospital or resident")
        self.adopt_surveys()
        lists = {kind: self.read_lists(kind).finish() for kind in KINDS}
        for kind, owners in (("hospital", hospitals), ("resident", residents)):
            for owner in owners:
                owner.ranking = cast(list[str], lists[kind].get(owner.id, []))
        for couple in market.couples:
            couple.ranking = lists["couple"].get(couple.id, [])
        self.account_for_the_rest([kind for kind in KINDS if not any(lists[kind].values())])
        return market

    def read(self, table: str, layout: Layout, take: Callable[[Header, Rows], None]) -> bool:
        """Pass each sheet of a table to `take`. False if any of it could not be read."""
        whole = bool(self.tables.get(table))
        for sheet in self.tables.get(table, ()):
            self.progress(f"Reading {sheet.place}")
            try:
                header, rows = find_header(sheet, layout)
                if header and is_usable(header, layout, self.report):
                    warn_of_unused(header, layout, self.report)
                    take(header, rows)
                elif header:
                    whole = False
                elif table in ("hospitals", "residents"):
                    self.report.error(sheet.place, "the table is empty, without even a header")
                    whole = False
            except InputError as error:
                if isinstance(error, TooLargeError) or self.report.full:
                    raise
                self.report.extend(error.problems)
                whole = False
        return whole

    def read_entries(self, kind: str) -> None:
        table, entries = f"{kind}s", self.entries[kind]

        def take(header: Header, rows: Rows) -> None:
            for line, row in data_rows(header, rows, self.report):
                entry = _Entry(header, line, row)
                if _is_total(entry, entries.values()):
                    self.report.warn(entry.place("id"), "the row was skipped as a row of totals")
                elif id := self.new_id(kind, entry):
                    entries[id] = entry
                if len(entries) > limits.MAX_ENTRIES:
                    place = header.sheet.place
                    raise limits.too_large(place, "the table has", limits.MAX_ENTRIES, table)

        whole = self.read(table, entry_layout(kind), take)
        if table not in self.tables and kind == "couple":
            whole = True
        elif table not in self.tables:
            message = (
                f"there is no table {table}: add a sheet named {table}, or {table}.csv, "
                f"with a row for each {kind}"
            )
            if found := ", ".join(sheet.place for sheet in self.others[:10]):
                message += f"; or rename the one that lists them (not recognised: {found})"
            self.report.error(self.name, message)
        ids = Ids(kind, {id: entry.text("name") for id, entry in entries.items()})
        self.finders[kind] = Finder(kind, ids if whole else None, self.report)

    def new_id(self, kind: str, entry: _Entry) -> str | None:
        column, id = entry.header.columns["id"], entry.text("id") or ""
        if is_lost(column, entry.line, entry.row, self.report):
            return None
        if fault := id_fault(id):
            self.report.error(entry.place("id"), fault if id else "the id is missing", id or None)
        elif first := self.entries[kind].get(id):
            message = f"id {quote(id)} is given twice, first at {first.place('id')}"
            self.report.error(entry.place("id"), message, id)
            return None
        elif doubt := _doubt(id, column.mark(entry.row)):
            message = f"{quote(id)} was taken as a {kind}'s id, but {doubt}"
            self.report.warn(entry.place("id"), message, id, kind="doubtful ids")
        if (beyond := entry.row[len(entry.header.cells) :]) and not is_blank(beyond):
            place = f"{entry.header.sheet.place}, row {entry.line}"
            message = "cells beyond the header were not read; does a name need quotation marks?"
            self.report.warn(place, message, id, kind="rows longer than their header")
        return id

    def text(self, entry: _Entry, field: str) -> str | None:
        text = entry.text(field)
        if text and entry.header.columns[field].mark(entry.row) == "error":
            message = f"the cell shows {text}, so the {field} was left empty"
            self.report.warn(entry.place(field), message, kind="failed formulas")
            return None
        if text and (fault := text_fault(text)):
            self.report.error(entry.place(field), fault, entry.text("id"))
        return text

    def amount(self, id: str, entry: _Entry, field: str) -> int:
        text = entry.text(field)
        if not text and field == "size":
            return 1
        value = read_number(text or "")
        if fault := amount_fault(field, value):
            fault = fault if text else "the capacity is missing; write 0 for no seats"
            self.report.error(entry.place(field), f"{quote(id)}: {fault}", id)
        return value if isinstance(value, int) else 1

    def couples(self) -> Iterator[Couple]:
        couple_of: dict[str, str] = {}
        for id, entry in self.entries["couple"].items():
            members = []
            for field in ("member_1", "member_2"):
                column = entry.header.columns[field]
                member = self.finders["resident"].find(column, entry.line, entry.row)
                if member is not None and (other := couple_of.get(member)):
                    fault = "twice" if other == id else f"who is already in couple {quote(other)}"
                    message = f"couple {quote(id)} names {quote(member)}, {fault}"
                    self.report.error(entry.place(field), message, member)
                elif member is not None:
                    couple_of[member] = id
                members.append(member or "")
            yield Couple(id=id, name=self.text(entry, "name"), members=(members[0], members[1]))

    def ranking_layout(self, kind: str) -> Layout:
        ids = self.finders[RANKED[kind]].ids
        return ranking_layout(kind, ids.in_question if ids else None)

    def adopt_surveys(self) -> None:
        """A survey tool's sheet, whatever its name, is the rankings of whoever answered it."""
        for sheet in list(self.others):
            kinds = [
                kind
                for kind in KINDS
                if f"{kind}_rankings" not in self.tables and self.is_survey_of(kind, sheet)
            ]
            if len(kinds) == 1:
                self.tables[table := f"{kinds[0]}_rankings"] = [sheet]
                self.others.remove(sheet)
                self.report.warn(sheet.place, f"this was taken as the table {table}")

    def is_survey_of(self, kind: str, sheet: Sheet) -> bool:
        layout = self.ranking_layout(kind)
        header = fitting_header(sheet, layout)
        if header is None or not (header.choices or header.grid):
            return False
        try:
            rows = [
                row for _, row in islice(find_header(sheet, layout)[1], 20) if not is_blank(row)
            ]
        except InputError:
            return False
        known = sum(self.finders[kind].knows(header.columns[kind].text(row)) for row in rows)
        return 2 * known > len(rows)

    def read_lists(self, kind: str) -> RankLists:
        lists = RankLists(self.finders[kind], self.finders[RANKED[kind]])
        header, readers = None, []
        for id, entry in self.entries[kind].items():
            if entry.header is not header:
                header, readers = entry.header, lists.choice_readers(entry.header)
            if choices := wide_choices(readers, entry.line, entry.row):
                lists.add_whole(id, choices, entry.place("id"))

        def take(header: Header, rows: Rows) -> None:
            (lists.read_wide if header.choices or header.grid else lists.read_long)(header, rows)

        self.read(f"{kind}_rankings", self.ranking_layout(kind), take)
        return lists

    def account_for_the_rest(self, unlisted: list[str]) -> None:
        """A table of rankings may be absent, unless a sheet that was not read looks like it."""
        absent = []
        for kind in filter(self.entries.get, unlisted):
            table = f"{kind}_rankings"
            if table not in self.tables:
                absent.append(kind)
            fault = f"{table} ranks nobody" if table in self.tables else f"there is no {table}"
            self.report.warn(self.name, f"every {kind}'s list is empty, as {fault}")
        for sheet in self.others:
            fits = [kind for kind in absent if fitting_header(sheet, self.ranking_layout(kind))]
            if fits:
                names = " or ".join(f"{kind}_rankings" for kind in fits)
                self.report.error(sheet.place, f"these look like rankings; name the table {names}")
            elif not self.entries["couple"] and fitting_header(sheet, entry_layout("couple")):
                self.report.error(sheet.place, "these look like couples; name the table couples")
            else:
                near = nearest_word(
                    sheet.title, [each for each in TABLES if each not in self.tables]
                )
                advice = f"; did you mean {near}?" if near else ""
                message = f"this was not read, as its name is not that of a table{advice}"
                self.report.warn(sheet.place, message, kind="files that were not read")


def _is_total(entry: _Entry, above: Collection[_Entry]) -> bool:
    """Whether a row says "Total", and has the sum of the capacities or sizes above it."""
    at = entry.header.columns["id"].index
    if at >= len(entry.row) or shown(entry.row[at]).lower() not in TOTALS:
        return False
    field = "capacity" if "capacity" in entry.header.columns else "size"
    total = sum(whole_number(each.text(field) or "") or 0 for each in above)
    return total == whole_number(entry.text(field) or "")


def _doubt(id: str, mark: str | None) -> str | None:
    """Why an id that is valid may not be what its owner typed."""
    if mark == "fraction":
        return "it is stored as a number, which drops zeros at either end"
    if id.lower() in TOTALS:
        return "it looks like a row of totals"
    return spreadsheet_damage(id)
