"""Placements to be audited, from a JSON result or a table."""

from pathlib import Path

from app.engine.errors import quote
from app.engine.market import Market
from app.formats.documents.json_result import (
    ResultFile,
    algorithm_named,
    is_seats,
    json_result,
    note_draw,
)
from app.formats.documents.json_text import as_utf8, parse
from app.formats.files.opening import open_sheets
from app.formats.files.sheets import Column, Sheet
from app.formats.files.sources import Source, unreadable_as_refusal
from app.formats.ids import Ids
from app.formats.report import Report, refusal
from app.formats.tables.cells import Finder, read_number
from app.formats.tables.headers import Layout, data_rows, find_header, is_usable
from app.formats.tables.standard import fitting_header
from app.formats.vocabulary import id_of, meaning

_LAYOUT = Layout(
    {
        "resident": (*id_of("resident"), "id"),
        "hospital": (*id_of("hospital"), "placement|match|matched to|assignment"),
        "algorithm": (),
        "added_seats": (),
        "supplemental": ("first year|preliminary",),
        "supplemental_added_seats": (),
        "ties": (),
        "lottery": (),
    },
    required=("resident", "hospital"),
)


def read_result(source: Path, *, name: str | None = None, market: Market) -> ResultFile:
    """Read a JSON result, or a CSV file or workbook with the columns `resident` and `hospital`.

    Ids that are not in `market` are kept, for the audit to report. Raises InputError with every
    problem in the file.
    """
    name = name or source.name or str(source)
    report = Report()
    with unreadable_as_refusal(name):
        file = Source.of_path(name, source)
        if file.form() == "json":
            result = json_result(parse(as_utf8(file.read(), name), name), name, report)
        else:
            with open_sheets(file, report) as sheets:
                result = _from_sheets(_placement_sheets(sheets, name), market, report)
    result.warnings = report.finish()
    return result


def _placement_sheets(sheets: list[Sheet], name: str) -> list[Sheet]:
    named = [sheet for sheet in sheets if meaning(sheet.title).split()[:1] == ["placements"]]
    if len(sheets) > 1:
        sheets = named or [sheet for sheet in sheets if fitting_header(sheet, _LAYOUT)]
    if not sheets or (len(sheets) > 1 and not named):
        raise refusal(name, "it must have one table of placements; name that one 'placements'")
    return sheets


def _from_sheets(sheets: list[Sheet], market: Market, report: Report) -> ResultFile:
    residents = Finder(
        "resident", Ids("resident", {r.id: r.name for r in market.residents}), report
    )
    hospitals = Finder(
        "hospital", Ids("hospital", {h.id: h.name for h in market.hospitals}), report
    )
    result = ResultFile()
    first_row: dict[str, int] = {}
    algorithms: dict[str, str] = {}
    for sheet in sheets:
        header, rows = find_header(sheet, _LAYOUT)
        if header is None:
            raise refusal(sheet.place, "the file is empty")
        if not is_usable(header, _LAYOUT, report):
            continue
        who, where = header.columns["resident"], header.columns["hospital"]
        how, year, ties, lottery = map(
            header.columns.get, ("algorithm", "supplemental", "ties", "lottery")
        )
        for line, row in data_rows(header, rows, report):
            resident, hospital = _id(residents, who, line, row), None
            if not hospitals.is_no_match(where, line, row):
                hospital = _id(hospitals, where, line, row)
            if resident is None:
                continue
            if (first := first_row.get(resident)) is not None:
                message = f"{quote(resident)} is placed twice, in rows {first} and {line}"
                report.error(who.place(line), message, resident)
            first_row[resident], result.placements[resident] = line, hospital
            if how and (text := how.text(row)) and text not in algorithms:
                algorithms[text] = how.place(line)
            first_year = None
            if year and not hospitals.is_no_match(year, line, row):
                first_year = _id(hospitals, year, line, row)
                result.supplemental = result.supplemental or {}
                result.supplemental[resident] = first_year
            for at, name in ((hospital, "added_seats"), (first_year, "supplemental_added_seats")):
                if at and (added := header.columns.get(name)) and added.text(row):
                    _add_seats(result, at, read_number(added.text(row)), added.place(line), report)
            if ties and lottery and not result.ties:
                note_draw(result, ties.text(row), lottery.text(row))
    for text, place in algorithms.items():
        algorithm = algorithm_named(text, place, report)
        if algorithm and result.algorithm not in (None, algorithm):
            report.error(place, f"an earlier row names the algorithm {result.algorithm}")
        result.algorithm = result.algorithm or algorithm
    return result


def _id(finder: Finder, column: Column, line: int, row: list[str]) -> str | None:
    text = column.text(row)
    if finder.ids is None or not text or column.mark(row) or finder.knows(text):
        return finder.find(column, line, row)
    message = f"{quote(text)} is an unknown {finder.kind}{finder.ids.advice(text)}"
    finder.report.warn(column.place(line), message, text, kind="unknown ids")
    return text


def _add_seats(
    result: ResultFile, hospital: str, seats: int | str, place: str, report: Report
) -> None:
    if isinstance(seats, str) or not is_seats(seats):
        report.error(place, f"added seats must be a whole number, not {seats!r}", hospital)
    elif result.overcapacity.setdefault(hospital, seats) != seats:
        message = f"an earlier row adds another number of seats to {quote(hospital)}"
        report.error(place, message, hospital)
