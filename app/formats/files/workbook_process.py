"""The process that parses a workbook: the file on standard input, its sheets on standard output.

calamine sets memory aside for the whole rectangle around a sheet's cells, and when it cannot, it
aborts the process instead of raising. So it runs here, under a memory limit. To start quickly,
this script imports nothing from the package.

The output is a marshalled tuple for each sheet: its name, a fault or None, and marshalled blocks
of rows of text, from A1 on. A fault with no name is that of the whole workbook.
"""

import datetime
import io
import marshal
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import Any

_BLOCK_CELLS = 30_000
_EXACT_DIGITS = 15

Parsed = tuple[str | None, str | None, list[bytes]]


def _text(value: object) -> str:
    """See `sheets.MARK` for the values that are marked."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if not abs(value) < 10**_EXACT_DIGITS:
            return f"\0rounded\0{value:.15G}"
        return str(int(value)) if value % 1 == 0 else f"\0fraction\0{value:.15g}"
    dated = isinstance(value, datetime.date | datetime.time | datetime.timedelta)
    return f"\0date\0{value}" if dated else str(value)


def _blocks(sheet: Any, room: int) -> list[bytes]:
    margin = [""] * sheet.start[1]
    text = lru_cache(maxsize=2**16, typed=True)(_text)
    rows, blocks = sheet.iter_rows(), []
    while block := list(islice(rows, _BLOCK_CELLS // (sheet.end[1] + 1) + 1)):
        for row in block:
            for index, value in enumerate(row):
                if type(value) is not str:
                    row[index] = text(value)
        blocks.append(marshal.dumps([margin + row for row in block] if margin else block))
        if (room := room - len(blocks[-1])) < 0:
            raise MemoryError
    return blocks


def _parse(sheets: int, sheet_cells: int, cells: int, room: int) -> Iterator[Parsed]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    if len(book.sheet_names) > sheets:
        yield None, "sheets", []
        return
    for index, about in enumerate(book.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        try:
            sheet = book.get_sheet_by_index(index)
        except CalamineError as error:
            yield about.name, "extent" if "limit" in str(error) else "damaged", []
            continue
        area = (sheet.end[0] + 1) * (sheet.end[1] + 1) if sheet.end else 0
        if area > sheet_cells:
            yield about.name, "extent", []
        elif (cells := cells - area) < 0:
            yield None, "cells", []
            return
        else:
            blocks = _blocks(sheet, room) if area else []
            room -= sum(map(len, blocks))
            yield about.name, None, blocks
        del sheet


def main() -> None:
    memory, sheets, sheet_cells, cells = map(int, sys.argv[1:5])
    sys.path[:] = sys.argv[5:]
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):  # a lower limit is in force, or the system has none
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    from python_calamine import PasswordError

    try:
        for parsed in _parse(sheets, sheet_cells, cells, memory // 2):
            marshal.dump(parsed, sys.stdout.buffer)
        return
    except MemoryError:
        fault = "memory"
    except PasswordError:
        fault = "password"
    except BaseException as error:  # a panic in Rust is not an Exception
        fault = "memory" if "limit exceeded" in str(error) else "damaged"
    marshal.dump((None, fault, []), sys.stdout.buffer)


if __name__ == "__main__":
    main()
