"""Tables as CSV files and workbooks, and a market as JSON."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct

from app.engine.market import Couple, Hospital, Market, Resident
from app.formats.escaping import escape

Cell = str | int | None

SHEET_ROWS = 1_048_576
"""What Excel holds on one sheet. A longer table goes on in "NAME part 2" and so on."""
NUMBER_COLUMNS = frozenset({"capacity", "size", "rank", "load", "overcapacity", "unfilled"})
"""Every other column is formatted as text, so that an id typed into it keeps its zeros."""
_MISREAD = re.compile("^<r>|_x[0-9A-Fa-f]{4}")
"""XlsxWriter can let these through as markup, unless they are written a character at a time."""


class Table(Struct):
    """`name` is that of the file, without `.csv`, or of the sheet."""

    name: str
    columns: list[str]
    rows: list[Sequence[Cell]]


def csv_bytes(table: Table) -> bytes:
    """UTF-8 with a byte-order mark, which is how Excel knows to show accents."""

    @cache
    def written(cell: Cell) -> Cell:
        return escape(cell, workbook=False) if isinstance(cell, str) else cell

    text = io.StringIO(newline="")
    writer = csv.writer(text)
    writer.writerow(table.columns)
    writer.writerows(map(written, row) for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def zip_bytes(tables: Iterable[Table]) -> bytes:
    """A zip of `NAME.csv` files. The same tables give the same bytes."""
    import zipfile

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for table in tables:
            member = zipfile.ZipInfo(f"{table.name}.csv")
            member.external_attr = 0o644 << 16
            archive.writestr(member, csv_bytes(table), zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def write_folder(tables: Iterable[Table], folder: Path) -> None:
    """Write `NAME.csv` files, making the folder if need be."""
    folder.mkdir(parents=True, exist_ok=True)
    for table in tables:
        (folder / f"{table.name}.csv").write_bytes(csv_bytes(table))


def workbook_bytes(tables: Iterable[Table]) -> bytes:
    """An xlsx workbook with a sheet for each table, and text stored as text."""
    import xlsxwriter

    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"constant_memory": True}) as book:
        text = book.add_format({"num_format": "@"})
        bold = book.add_format({"bold": True, "bottom": 1})
        room = SHEET_ROWS - 1
        for table in tables:
            for part, start in enumerate(range(0, len(table.rows) or 1, room), 1):
                sheet = book.add_worksheet(f"{table.name} part {part}" if start else table.name)
                for index, column in enumerate(table.columns):
                    style = None if column in NUMBER_COLUMNS else text
                    sheet.set_column(index, index, _width(table, index), style)
                    sheet.write_string(0, index, column, bold)
                sheet.freeze_panes(1, 0)
                _fill(sheet, table.rows[start : start + room])
    return packed.getvalue()


def _width(table: Table, index: int) -> int:
    cells = [table.columns[index], *(row[index] or "" for row in table.rows[:200])]
    return min(max(10, *(len(str(cell)) for cell in cells)) + 2, 80)


def _fill(sheet: Any, rows: list[Sequence[Cell]]) -> None:
    for line, row in enumerate(rows, 1):
        for index, cell in enumerate(row):
            if isinstance(cell, int):
                sheet.write_number(line, index, cell)
            elif cell is not None and _MISREAD.search(cell):
                sheet.write_rich_string(line, index, *escape(cell, workbook=True))
            elif cell is not None:
                sheet.write_string(line, index, escape(cell, workbook=True))


def market_json(market: Market) -> bytes:
    """A market in the form that `read_market` takes, without absent names and sizes of 1."""
    document = {
        "hospitals": [_stated(each) for each in market.hospitals],
        "residents": [_stated(each) for each in market.residents],
        "couples": [_stated(each) for each in market.couples],
    }
    return msgspec.json.encode(document)


def _stated(entry: Hospital | Resident | Couple) -> dict[str, object]:
    return {
        field: value
        for field, value in msgspec.structs.asdict(entry).items()
        if value is not None and not (field == "size" and value == 1)
    }
