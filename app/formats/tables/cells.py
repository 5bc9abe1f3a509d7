"""Ids and numbers out of cells, with a word about each that needed mending."""

from app.engine.errors import quote
from app.formats.files.sheets import Column, whole_number
from app.formats.ids import Ids, either
from app.formats.report import Report
from app.formats.vocabulary import rank_number, says_no_match

_AS_TEXT = "format the column as text and type the id again"
_LOST = {
    "date": f"the spreadsheet has made a date of this id, {{}}; {_AS_TEXT}",
    "rounded": f"the spreadsheet has rounded this id to {{}}, as it keeps 15 digits; {_AS_TEXT}",
    "error": "the cell shows {} in place of an id",
}


def is_lost(column: Column, line: int, row: list[str], report: Report) -> bool:
    """Whether a workbook has replaced an id by something else; if so, it is reported."""
    if message := _LOST.get(column.mark(row) or ""):
        report.error(column.place(line), message.format(column.text(row)))
    return bool(message)


class Finder:
    """Finds the ids that cells name. Without `ids`, whose table was unreadable, it takes any."""

    def __init__(self, kind: str, ids: Ids | None, report: Report) -> None:
        self.kind = kind
        self.ids = ids
        self.report = report
        plain = (each for each in (ids.names if ids else ()) if not each.startswith(("'", "=")))
        self.found = {each: each for each in plain if not says_no_match(each)}
        """The id for a cell exactly as written: those that need no thought, and those seen."""
        self._doubted: set[str] = set()

    def knows(self, text: str) -> bool:
        return self.ids is not None and (text in self.ids.names or bool(self.ids.fits(text)))

    def find(self, column: Column, line: int, row: list[str]) -> str | None:
        """The id in a cell; or None, once the reason is reported."""
        if column.index < len(row) and (known := self.found.get(row[column.index])):
            return known
        if is_lost(column, line, row, self.report):
            return None
        text = column.text(row)
        if not text:
            self.report.error(column.place(line), f"the {self.kind} is missing")
            return None
        found = text
        if self.ids is not None and text not in self.ids.names:
            fits = self.ids.fits(text)
            if len(fits) != 1:
                fault = f"is an unknown {self.kind}{self.ids.advice(text)}"
                fault = f"could be {self.kind} {either(fits)}; write it exactly" if fits else fault
                self.report.error(column.place(line), f"{quote(text)} {fault}", text)
                return None
            found = fits[0]
            message = f"{quote(text)} was taken as {self.kind} {quote(found)}, the one id that fits"
            self.report.warn(
                column.place(line), message, found, kind="ids taken as the one that fits"
            )
        self.found[row[column.index]] = found
        return found

    def is_no_match(self, column: Column, line: int, row: list[str]) -> bool:
        """Whether a cell is empty or says "no match". An id that is spelt so is still that id."""
        text = column.text(row)
        if not text:
            return True
        if not says_no_match(text):
            return False
        if not self.knows(text):
            return True
        if text not in self._doubted:
            self._doubted.add(text)
            message = f"{quote(text)} was taken as the {self.kind}; for no match, leave it empty"
            self.report.warn(column.place(line), message, text)
        return False


def read_rank(column: Column, line: int, row: list[str], report: Report) -> int | None:
    """The rank in a cell; or None, once the reason is reported."""
    text = column.text(row)
    if rank := rank_number(text):
        return rank
    fault = f"the rank must be a whole number from 1, not {quote(text)}"
    report.error(column.place(line), fault if text else "the rank is missing")
    return None


def read_number(text: str) -> int | str:
    """A whole number, or else the text as a message should quote it."""
    number = whole_number(text.removeprefix("-"))
    if number is None:
        return text if len(text) <= 40 else text[:40] + "…"
    return -number if text.startswith("-") else number
