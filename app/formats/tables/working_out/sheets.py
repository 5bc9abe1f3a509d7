"""Which sheet is which table. The rosters come first, since they tell what the other cells name."""

from collections.abc import Callable

from app.engine.errors import TooLargeError
from app.formats.files.sheets import Sheet
from app.formats.report import Report
from app.formats.tables.layout.model import KINDS, Layout, Option, SheetLayout
from app.formats.tables.plan import Plan
from app.formats.tables.working_out.directory import mentions
from app.formats.tables.working_out.known import nobody
from app.formats.tables.working_out.naming import table_named
from app.formats.tables.working_out.said import first_parts, sections_by_sheet, start_plan


class Sheets:
    """The sheets of one reading, and the plans made for them so far.

    `tables` has the table that a layout or its name gives a sheet, and `spare` those with no plan.
    """

    def __init__(
        self, sheets: list[Sheet], layout: Layout, report: Report, progress: Callable[[str], None]
    ) -> None:
        self.report, self.known = report, nobody()
        self.plans: list[Plan] = []
        self.sections = sections_by_sheet(layout, sheets, report)
        self.continued = first_parts(sheets)
        self.tables = {sheet: table for sheet in sheets if (table := self._table_of(sheet))}
        self._pass_over_copies(sheets)
        sheets = [each for each in sheets if self.tables.get(each) != "ignore"]
        self.faulty: list[Sheet] = []
        self.spare = [each for each in sheets if self._is_readable(each, progress)]
        self.mentions = mentions(list(self.spare))
        self._doubt_twins()

    def is_said(self, sheet: Sheet) -> bool:
        """Whether a layout gives a sheet its table."""
        return "table" in self.sections.get((sheet, False), SheetLayout("")).settings

    def _table_of(self, sheet: Sheet) -> str | None:
        if self.is_said(sheet):
            return self.sections[sheet, False].settings["table"]
        return table_named(self.continued.get(sheet, sheet).title)

    def _pass_over_copies(self, sheets: list[Sheet]) -> None:
        """A workbook beside CSV files is their source or their result, if its sheets look so."""
        taken = {self.tables.get(each) for each in sheets if not each.book} - {None, "ignore"}
        books = {
            each.book
            for each in sheets
            if each.book and (self.tables.get(each) in taken or each.title == "placements")
        } - {each.book for each in sheets if self.is_said(each)}
        self.tables |= {each: "ignore" for each in sheets if each.book in books}
        for book in sorted(books):
            message = "this was not read, as it seems to be a copy of the tables or a result"
            self.report.warn(book, message, kind="files that were not read")

    def _is_readable(self, sheet: Sheet, progress: Callable[[str], None]) -> bool:
        progress(f"Reading {sheet.place}")
        if sheet.fault is None:
            return True
        if sheet in self.tables and isinstance(sheet.fault, TooLargeError):
            raise sheet.fault
        if sheet in self.tables:
            self.report.extend(sheet.fault.problems)
        self.faulty.append(sheet)
        return False

    def _doubt_twins(self) -> None:
        first: dict[str, Sheet] = {}
        for sheet in list(self.spare):
            table = self.tables.get(sheet)
            if not table or self.is_said(sheet) or sheet in self.continued:
                continue
            if (other := first.setdefault(table, sheet)) is not sheet:
                plan = self.keep(self.start(sheet, table))
                options = [
                    Option(f"only {other.place}", ["table = ignore"]),
                    Option("both, as one table", [f"table = {table}"]),
                ]
                plan.doubt(f"this and {other.place} could both be the table {table}", options)

    def named(self, table: str) -> list[Sheet]:
        return [each for each in self.spare if self.tables.get(each) == table]

    def unnamed(self) -> list[Sheet]:
        return [each for each in self.spare if each not in self.tables and len(each.cells.lines)]

    def has(self, table: str) -> bool:
        """Whether any sheet is that table, whether or not it could be read."""
        return table in self.tables.values() or any(each.table == table for each in self.plans)

    def of(self, *tables: str) -> list[Plan]:
        return [each for each in self.plans if each.table in tables]

    def start(self, sheet: Sheet, table: str, *, again: bool = False) -> Plan:
        return start_plan(sheet, table, self.sections.get((sheet, again)), self.known)

    def unread(self, sheet: Sheet) -> Plan:
        """A plan that only shows a sheet."""
        return start_plan(sheet, "ignore", None, self.known)

    def keep(self, plan: Plan) -> Plan:
        sheet = plan.body.sheet
        if not plan.again:
            self.spare.remove(sheet)
            if self.tables.get(sheet) != plan.table and not plan.doubts:
                self.report.warn(sheet.place, f"this was taken as the table {plan.table}")
            self.tables[sheet] = plan.table
        self.plans.append(plan)
        return plan

    def second_readings(self, *tables: str) -> list[Plan]:
        """Started plans for the sheets that a layout reads `again` as one of some tables."""
        return [
            self.start(sheet, section.settings["table"], again=True)
            for (sheet, again), section in self.sections.items()
            if again and section.settings.get("table") in tables and not sheet.fault
        ]

    def with_lists(self) -> set[str]:
        """The kinds that have lists, or will once a doubt is settled."""
        return {
            kind
            for kind in KINDS
            if any(each.has_lists or each.doubts for each in self.of(f"{kind}s"))
            or any(len(each.body) or not each.is_sound for each in self.of(f"{kind}_rankings"))
            or any(len(each.cells.lines) > 1 for each in self.named(f"{kind}_rankings"))
        }
