"""The sheets in a workbook, a zip, a folder or a single CSV file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from app.formats import limits
from app.formats.files.archives import check_sizes, folder_members, is_litter, zip_members
from app.formats.files.delimited import csv_sheets
from app.formats.files.sheets import Sheet
from app.formats.files.sources import Source
from app.formats.files.workbooks import is_workbook, workbook_sheets
from app.formats.report import Report
from app.formats.vocabulary import is_header_word

_CSV_ENDINGS = (".csv", ".tsv", ".tab", ".txt")


@contextmanager
def open_sheets(
    source: Source,
    report: Report,
    *,
    expects: Callable[[str], bool] = is_header_word,
    one_list: bool = False,
) -> Iterator[list[Sheet]]:
    """The sheets of a file, whose rows can be read until the block ends."""
    form = source.form()
    most_unpacked = limits.MAX_UNPACKED_LIST_BYTES if one_list else None
    memory = limits.MAX_LIST_MEMORY if one_list else limits.MAX_WORKBOOK_MEMORY
    if form == "zip":
        with zip_members(source) as members:
            if is_workbook(members):
                most = most_unpacked or limits.MAX_UNPACKED_WORKBOOK_BYTES
                check_sizes(members, source.name, most)
                yield workbook_sheets(source, list(members), memory)
            else:
                check_sizes(members, source.name, most_unpacked or limits.MAX_UNPACKED_BYTES)
                yield csv_sheets(list(_csv_files(members, report)), report, expects)
    elif form == "old-workbook":
        yield workbook_sheets(source, [], memory)
    else:
        yield csv_sheets([source], report, expects)


def folder_sheets(folder: Path, name: str, report: Report) -> list[Sheet]:
    members = _csv_files(folder_members(folder, name), report)
    check_sizes(members, name, limits.MAX_UNPACKED_BYTES)
    return csv_sheets(list(members), report)


def _csv_files(members: dict[Source, int], report: Report) -> dict[Source, int]:
    kept = {}
    for member, size in members.items():
        if is_litter(member.name):
            continue
        if member.name.lower().endswith(_CSV_ENDINGS):
            kept[member] = size
        else:
            message = "this was not read, as it is not a CSV file"
            report.warn(member.name, message, kind="files that were not read")
    return kept
