"""Placements to be audited, from a JSON result or a table."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from app.engine.errors import Problem, quote
from app.engine.market import Market, Placements
from app.engine.outcome import ALGORITHMS, Algorithm
from app.engine.validation import MAX_AMOUNT, text_fault
from app.formats.documents.json_text import RepeatingObject, as_utf8, describe, parse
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
    },
    required=("resident", "hospital"),
)


@dataclass
class ResultFile:
    """`algorithm` and `overcapacity` are what the file claims, if it does."""

    placements: Placements = field(default_factory=dict)
    algorithm: Algorithm | None = None
    overcapacity: dict[str, int] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)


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
            result = _from_json(parse(as_utf8(file.read(), name), name), name, report)
        else:
            with open_sheets(file, report) as sheets:
                result = _from_sheets(_placement_sheets(sheets, name), market, report)
    result.warnings = report.finish()
    return result


def _from_json(document: Any, name: str, report: Report) -> ResultFile:
    if not isinstance(document, dict) or not isinstance(document.get("placements"), dict):
        message = "a result is an object whose 'placements' map each resident to a hospital or null"
        raise refusal(name, message)
    placements, claimed = document["placements"], document.get("overcapacity") or {}
    for place, each in ((name, document), ("placements", placements), ("overcapacity", claimed)):
        for key in each.repeated if isinstance(each, RepeatingObject) else ():
            report.error(place, f"{quote(key)} is given twice", key)
    for resident, hospital in placements.items():
        if hospital is not None and not isinstance(hospital, str):
            fault: str | None = f"a hospital's id must be text or null, not {describe(hospital)}"
        else:
            fault = text_fault(resident) or text_fault(hospital or "")
        if fault:
            report.error(f"placements[{quote(resident)}]", fault, resident)
    result = ResultFile(dict(placements))
    if document.get("algorithm") is not None:
        result.algorithm = _algorithm(document["algorithm"], "algorithm", report)
    if isinstance(claimed, dict) and all(map(_is_seats, claimed.values())):
        result.overcapacity = {hospital: int(seats) for hospital, seats in claimed.items()}
    elif result.algorithm == "roth-peranson":  # the only audit that depends on it
        report.error("overcapacity", "this must map hospitals to whole numbers of seats")
    return result


def _is_seats(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value <= MAX_AMOUNT and value % 1 == 0


def _algorithm(value: object, place: str, report: Report) -> Algorithm | None:
    for algorithm in ALGORITHMS:
        if isinstance(value, str) and meaning(value) == meaning(algorithm):
            return algorithm
    message = f"the algorithm must be {', '.join(ALGORITHMS)} or left out, not {describe(value)}"
    report.error(place, message)
    return None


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
        how, added = header.columns.get("algorithm"), header.columns.get("added_seats")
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
            if hospital and added and added.text(row):
                _add_seats(
                    result, hospital, read_number(added.text(row)), added.place(line), report
                )
    for text, place in algorithms.items():
        algorithm = _algorithm(text, place, report)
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
    if isinstance(seats, str) or not _is_seats(seats):
        report.error(place, f"added seats must be a whole number, not {seats!r}", hospital)
    elif result.overcapacity.setdefault(hospital, seats) != seats:
        message = f"an earlier row adds another number of seats to {quote(hospital)}"
        report.error(place, message, hospital)
