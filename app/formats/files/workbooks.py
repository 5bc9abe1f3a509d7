"""The sheets of a workbook: xlsx, xlsm, xlsb, xls or ods."""

import io
import marshal
import re
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from html import unescape
from pathlib import Path

from app.engine.errors import InputError, Problem, TooLargeError, quote
from app.formats import limits
from app.formats.files.sheets import MARK, Rows, Sheet
from app.formats.files.sources import Source
from app.formats.files.workbook_process import Parsed
from app.formats.report import refusal

Failures = dict[int, dict[int, str]]
"""What each failed formula of a sheet shows, by row number and column index."""

_INDEXES = ("xl/workbook.xml", "xl/workbook.bin", "content.xml")
_FAILURE_SIGNS = (b't="e"', b"</f>")
_FAILED_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})([0-9]{1,7})"'
    rb'(?:[^<>]{0,80} t="e"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]{1,20})'
    rb'|(?![^<>]{0,80} t="str")[^<>]{0,80}><f[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


def is_workbook(members: dict[Source, int]) -> bool:
    """Whether the files of a zip are the parts of a workbook."""
    return any(member.name.lower() in _INDEXES for member in members)


def workbook_sheets(source: Source, parts: list[Source], memory: int) -> list[Sheet]:
    """The sheets that have anything on them. `parts` are the files inside a zipped workbook."""
    failures = _failures(parts)
    sheets = []
    for title, fault, blocks in _parse(source, memory):
        if title is None:
            raise _error(source.name, fault)
        if fault or blocks:
            place = f"sheet {quote(title)}"
            rows = partial(_rows, place, fault, blocks, failures.get(title, {}))
            sheets.append(Sheet(title, place, True, rows))
    return sheets


def _parse(source: Source, memory: int) -> Iterator[Parsed]:
    script = Path(__file__).with_name("workbook_process.py")
    bounds = memory, limits.MAX_FILES, limits.MAX_SHEET_CELLS, limits.MAX_CELLS
    command = [sys.executable, "-I", "-S", str(script), *map(str, bounds), *filter(None, sys.path)]
    seconds = limits.MAX_WORKBOOK_SECONDS
    try:
        done = subprocess.run(command, input=source.read(), capture_output=True, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise limits.too_large(source.name, "reading it takes", seconds, "seconds") from None
    if done.returncode == 1 and b"MemoryError" not in done.stderr:
        raise RuntimeError(f"cannot parse workbooks: {done.stderr.decode(errors='replace')}")
    if done.returncode:
        raise _error(source.name, "memory")
    output = io.BytesIO(done.stdout)
    while output.tell() < len(done.stdout):
        yield marshal.load(output)


def _error(place: str, fault: str | None) -> InputError:
    stray = "look for a stray cell far below or to the right of the table (Ctrl+End finds it)"
    match fault:
        case "password":
            return refusal(place, "the workbook has a password; save it without one")
        case "sheets":
            return limits.too_large(place, "the workbook has", limits.MAX_FILES, "sheets")
        case "cells":
            return limits.too_large(place, "the sheets span", limits.MAX_CELLS, "cells")
        case "extent":
            excess = (
                f"the sheet spans more than {limits.MAX_SHEET_CELLS:,} cells, which is the limit"
            )
        case "memory":
            excess = "reading it needs more memory than is allowed"
        case _:
            return refusal(place, "this is damaged or is not a workbook; save it again as xlsx")
    return TooLargeError([Problem(place, f"{excess}; {stray}")])


def _rows(place: str, fault: str | None, blocks: list[bytes], failures: Failures) -> Rows:
    if fault:
        raise _error(place, fault)
    line = 1
    for block in blocks:
        rows: list[list[str]] = marshal.loads(block)
        for offset, row in enumerate(rows if failures else ()):
            for index, value in failures.get(line + offset, {}).items():
                row += [""] * (index + 1 - len(row))
                row[index] = f"{MARK}error{MARK}{value}"
        yield from enumerate(rows, line)
        line += len(rows)


def _failures(parts: list[Source]) -> dict[str, Failures]:
    """The failed formulas of an xlsx file by sheet, which calamine would pass off as empty.

    Unpacking each part here also shows that it is no larger than it was declared to be.
    """
    by_file = {part.name.rpartition("/")[2]: _failed_cells(part) for part in parts}
    if not any(by_file.values()):
        return {}
    named = {part.name: part for part in parts}
    targets = {
        each.get("Id"): each.get("Target", "").rpartition("/")[2]
        for each in _elements(named.get("xl/_rels/workbook.xml.rels"), "Relationship")
    }
    return {
        each.get("name", ""): by_file.get(targets.get(each.get("id"), ""), {})
        for each in _elements(named.get("xl/workbook.xml"), "sheet")
    }


def _failed_cells(part: Source) -> Failures:
    failures: Failures = {}
    overlap, found = b"", 0
    with part.open() as stream:
        while chunk := stream.read(limits.MIB):
            text, overlap = overlap + chunk, chunk[-16_384:]
            if found < limits.MAX_CELLS // 100 and any(sign in text for sign in _FAILURE_SIGNS):
                for letters, line, value in _FAILED_CELL.findall(text):
                    index = sum((each - 64) * 26**at for at, each in enumerate(letters[::-1])) - 1
                    shown = value.decode(errors="replace") or "a formula with no saved value"
                    failures.setdefault(int(line), {})[index] = shown
                    found += 1
    return failures


def _elements(part: Source | None, tag: str) -> list[dict[str, str]]:
    """The attributes of each `tag` in a small XML file, without their prefixes."""
    text = part.read(limits.MIB).decode(errors="replace") if part else ""
    return [
        {key: unescape(value) for key, value in re.findall(r'\b(\w+)="([^"]*)"', element)}
        for element in re.findall(rf"<{tag} [^<]*", text)
    ]
