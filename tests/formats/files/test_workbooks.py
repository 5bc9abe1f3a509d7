import csv
import datetime

import pytest

from tests.formats.samples import MARKET, TABLES, texts, workbook, zipped

SHEETS = {name: list(csv.reader(text.splitlines())) for name, text in TABLES.items()}


def test_numbers_margins_and_other_sheets_are_taken_in_stride(read):
    def below_a_title(sheet):
        sheet.write("B2", "Couples")
        sheet.write_row("C4", ["id", "member_1", "member_2"])
        sheet.write_row("C5", ["bc", 7, "cai"])

    reading = read(workbook(SHEETS | {"couples": below_a_title, "Notes": [["hi"]], "Sheet3": []}))
    assert reading.market == MARKET
    assert sorted((each.place for each in reading.warnings), reverse=True) == [
        "sheet 'couples', row 5, column D (member_1)",
        "sheet 'Notes'",
    ]


def test_ids_that_excel_has_destroyed_are_refused(read):
    extra = [[datetime.date(2027, 3, 1)], [1234567890123456789]]
    date, rounded = read.errors(workbook(SHEETS | {"residents": SHEETS["residents"] + extra}))
    assert "row 5, column A (id): the spreadsheet has made a date of this id, 2027-03-01" in date
    assert "has rounded this id to 1.23456789012346E+18" in rounded


def test_an_id_stored_as_a_fraction_is_pointed_out(read):
    reading = read(workbook(SHEETS | {"residents": [*SHEETS["residents"], [1.10]]}))
    assert "'1.1' was taken as a resident's id, but" in texts(reading.warnings)[0]


def test_a_failed_formula_is_not_taken_for_no_match(read):
    def rankings(sheet):
        sheet.write_row("A1", ["couple", "rank", "hospital_1", "hospital_2"])
        sheet.write_row("A2", ["bc", 1, "north"])
        sheet.write_formula("D2", "=VLOOKUP(A2,F:G,2)", None, "#N/A")

    assert read.errors(workbook(SHEETS | {"couple_rankings": rankings})) == [
        "sheet 'couple_rankings', row 2, column D (hospital_2): "
        "the cell shows #N/A in place of an id"
    ]


def test_an_opendocument_workbook_is_read(read):
    def cell(text):
        kind = 'office:value-type="string"'
        return f"<table:table-cell {kind}><text:p>{text}</text:p></table:table-cell>"

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
        + "</table:table>"
        for name, rows in SHEETS.items()
    )
    files = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:document-content>{tables}</office:document-content>",
    }
    assert read(zipped(files)).market == MARKET


@pytest.mark.parametrize(
    "data", [b"\xd0\xcf\x11\xe0" + bytes(600), zipped({"xl/workbook.xml": "<"}), b"PK\3\4 cut"]
)
def test_a_damaged_workbook_is_bad_input(read, data):
    assert "damaged" in read.errors(data)[0]
