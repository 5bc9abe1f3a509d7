import csv
import datetime

import pytest

from app.engine import solve
from app.formats.exports.instructions import EXAMPLE
from app.formats.exports.tables import template_tables
from app.formats.exports.writing import workbook_bytes
from app.formats.files import workbooks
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


def ods_cell(text, more=""):
    kind = f'office:value-type="string" {more}'
    return f"<table:table-cell {kind}><text:p>{text}</text:p></table:table-cell>"


def ods(**changes):
    sheets = {
        name: "".join(
            f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>" for row in rows
        )
        for name, rows in SHEETS.items()
    }
    tables = "".join(
        f'<table:table table:name="{name}">{rows}</table:table>'
        for name, rows in (sheets | changes).items()
    )
    files = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:document-content>{tables}</office:document-content>",
    }
    return zipped(files)


def test_an_opendocument_workbook_is_read(read):
    assert read(ods()).market == MARKET


@pytest.mark.parametrize(
    "data", [b"\xd0\xcf\x11\xe0" + bytes(600), zipped({"xl/workbook.xml": "<"}), b"PK\3\4 cut"]
)
def test_a_damaged_workbook_is_bad_input(read, data):
    assert "damaged" in read.errors(data)[0]


def test_the_blank_workbook_is_blank_and_its_example_is_a_market(read):
    reading = read(workbook_bytes(template_tables(workbook=True)))
    assert texts(reading.warnings) == [
        "upload: the tables are blank: they name no hospital or resident"
    ]
    placements = solve(read(workbook(EXAMPLE)).market).placements
    assert placements == {"ana": "south", "ben": "north", "cai": "north"}


def test_a_formula_counts_once_it_has_been_calculated(read):
    def with_capacity(value):
        return workbook(SHEETS | {"hospitals": lambda sheet: write_hospitals(sheet, value)})

    def write_hospitals(sheet, value):
        for line, row in enumerate(SHEETS["hospitals"]):
            sheet.write_row(line, 0, row)
        sheet.write_formula("C2", "=1+1", None, value)

    assert read(with_capacity(2)).market == MARKET
    assert "a formula that was never calculated" in read.errors(with_capacity(0))[0]


def test_a_workbook_beside_the_csv_files_that_it_copies_is_passed_over(read):
    files = {f"{name}.csv": text for name, text in TABLES.items()}
    reading = read(zipped(files | {"market.xlsx": workbook(SHEETS)}))
    assert reading.market == MARKET
    assert [each.place for each in reading.warnings] == ["market.xlsx"]


def test_two_processes_read_what_one_does(read, monkeypatch):
    monkeypatch.setattr(workbooks, "_WORTH_A_PROCESS", 0)
    reading = read(workbook(SHEETS))
    assert (reading.market, [each.name for each in reading.layout.sheets]) == (MARKET, [*SHEETS])


def test_an_opendocument_sheet_has_merged_hidden_and_failed_cells_too(read):
    def couple_row(*cells, more=""):
        plain = "".join(map(ods_cell, ["bc", "1"]))
        header = "".join(map(ods_cell, SHEETS["couple_rankings"][0]))
        rows = f"<table:table-row>{header}</table:table-row>"
        rows += f"<table:table-row {more}>{plain}{''.join(cells)}</table:table-row>"
        return ods(couple_rankings=rows)

    merged = ods_cell("south", 'table:number-columns-spanned="2"'), "<table:covered-table-cell/>"
    reading = read(couple_row(*merged, more='table:visibility="collapse"'))
    assert reading.market.couples[0].ranking == ["south"]
    assert "hidden, and read all the same: row 2" in reading.warnings[0].message
    failed = ods_cell("#N/A", 'office:string-value="" calcext:value-type="error"')
    assert "shows #N/A" in read.errors(couple_row(ods_cell("south"), failed))[0]
