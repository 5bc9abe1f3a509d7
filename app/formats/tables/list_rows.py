"""Rank lists out of rows: one row for each rank, a column for each choice, or a grid."""

from collections import defaultdict
from itertools import chain
from operator import itemgetter
from typing import Any

from app.engine.errors import quote
from app.engine.market import Row, as_pair, shortest_row
from app.engine.validation import row_words
from app.formats.files.sheets import Column, Rows, is_blank
from app.formats.report import Report
from app.formats.tables.cells import Finder, read_rank
from app.formats.tables.headers import Header, data_rows, is_repeated_header

Choice = tuple[int, Row | None, int, Column]
"""A rank, what has that rank (None if it could not be read), its row, and the column to blame."""

NOWHERE: Row = (None, None)


class RowReader:
    """Reads what one rank names: an id from one column, or a couple's pair from two."""

    def __init__(self, finder: Finder, first: Column, second: Column | None = None) -> None:
        self.finder = finder
        self.first = first
        self.second = second
        self.columns = (first, second) if second else (first,)

    def is_empty(self, row: list[str]) -> bool:
        return not any(column.text(row) for column in self.columns)

    def read(self, line: int, row: list[str]) -> Row | None:
        """None, once the reason is reported, if a cell names nobody known."""
        finder, sound = self.finder, True
        ids: list[str | None] = []
        for column in self.columns:
            known = finder.found.get(row[column.index]) if column.index < len(row) else None
            if known is None and not finder.is_no_match(column, line, row):
                known = finder.find(column, line, row)
                sound &= known is not None
            ids.append(known)
        if self.second and self.second.index >= len(row):
            message = "the row stops short of this column, which was taken as no match"
            finder.report.warn(self.second.place(line), message, kind="rows that stop short")
        return shortest_row((ids[0], ids[-1])) if sound else None

    def choice(self, rank: Column | None, line: int, row: list[str]) -> Choice | None:
        """One row of the long form. With no column for the rank, the row's position is it."""
        report = self.finder.report
        if self.is_empty(row):
            if rank and rank.text(row):
                read_rank(rank, line, row, report)  # an id in the wrong column is an error
            message = f"the row names no {self.finder.kind}, and was skipped"
            report.warn(self.first.place(line), message, kind="rows that name nobody")
            return None
        number = read_rank(rank, line, row, report) if rank else line
        entry = self.read(line, row)
        return None if number is None else (number, entry, line, self.first)

    def warn_if_second_unused(self, choices: list[Choice]) -> None:
        """An empty second column is more often a mistake than a wish to leave a partner out."""
        seconds = [as_pair(entry)[1] for _, entry, _, _ in choices if entry]
        if self.second and seconds and not any(seconds):
            message = (
                "no row of this list gives the second partner a hospital; "
                "to send both to one hospital, write it in both columns"
            )
            place = self.second.place(choices[0][2])
            self.finder.report.warn(place, message, kind="lists that leave a partner out")


def in_order(choices: list[Choice], owner: str, report: Report, *, pairs: bool) -> list[Row]:
    """A list, best first. Reports equal ranks and repeated entries; `owner` opens the messages."""
    choices.sort(key=itemgetter(0))
    while not pairs and choices and choices[-1][1] == NOWHERE:
        choices.pop()  # an individual's list ends in no match anyway
    entries = dict.fromkeys(map(itemgetter(1), choices))
    ranks = set(map(itemgetter(0), choices))
    if not len(entries) == len(ranks) == len(choices) or NOWHERE in entries:
        _report_faults(choices, owner, report, pairs)
    return [entry for entry in entries if entry is not None]


def _report_faults(choices: list[Choice], owner: str, report: Report, pairs: bool) -> None:
    by_rank: dict[int, Choice] = {}
    by_entry: dict[Row, Choice] = {}
    for choice in choices:
        rank, entry, line, column = choice
        named = next(filter(None, as_pair(entry)), None) if entry else None
        tied = by_rank.setdefault(rank, choice)
        if entry == NOWHERE:
            fault = "has a row that matches neither partner" if pairs else "goes on after no match"
            report.error(column.place(line), f"{owner} {fault}; leave this out")
        elif entry and (first := by_entry.setdefault(entry, choice)) is not choice:
            message = f"{owner} ranks {row_words(entry)} twice, in {_both(first, choice)}"
            report.error(column.place(line), message, named)
        elif tied is not choice:
            message = (
                f"{owner} has rank {rank} twice, in {_both(tied, choice)}; ranks cannot be equal"
            )
            report.error(column.place(line), message, named)


def _both(first: Choice, second: Choice) -> str:
    (_, _, line, column), (_, _, other_line, other) = first, second
    if column.sheet is not other.sheet:
        return f"row {line} of {column.sheet.place} and row {other_line} of {other.sheet.place}"
    if line == other_line:
        return f"columns {column.label} and {other.label}"
    return "rows {} and {}".format(*sorted((line, other_line)))


class RankLists:
    """The lists of all the hospitals, all the residents or all the couples."""

    def __init__(self, owners: Finder, entries: Finder) -> None:
        self.owners = owners
        self.entries = entries
        self.report = owners.report
        self.pairs = owners.kind == "couple"
        self._flat: defaultdict[str, list[Any]] = defaultdict(list)
        """Each owner's choices end to end. Millions of tuples would slow the garbage collector."""
        self._whole: dict[str, str] = {}

    def read_long(self, header: Header, rows: Rows) -> None:
        """A row for each rank. The loop is written for millions of rows with familiar cells."""
        owner_column, rank_column = header.columns[self.owners.kind], header.columns["rank"]
        first = header.columns["hospital_1" if self.pairs else self.entries.kind]
        reader = RowReader(self.entries, first, header.columns.get("hospital_2"))
        at_owner, at_rank, at_entry = owner_column.index, rank_column.index, first.index
        entries = {} if reader.second else self.entries.found
        owners = {} if self._whole else self.owners.found
        ranks: dict[str, int] = {}
        lists = self._flat
        for line, row in rows:
            try:
                choice: Choice | None = ranks[row[at_rank]], entries[row[at_entry]], line, first
                owner: str | None = owners[row[at_owner]]
            except (KeyError, IndexError):
                if is_blank(row) or is_repeated_header(header, line, row, self.report):
                    continue
                if choice := reader.choice(rank_column, line, row):
                    ranks[row[at_rank]] = choice[0]
                elif reader.is_empty(row):
                    continue
                if (owner := self.owners.find(owner_column, line, row)) in self._whole:
                    self._refuse_second_list(str(owner), owner_column.place(line))
                    continue
            if owner and choice:
                lists[owner] += choice
        for flat in lists.values() if reader.second else ():
            reader.warn_if_second_unused(_choices_in(flat))

    def read_wide(self, header: Header, rows: Rows) -> None:
        """A row for each list."""
        column, readers = header.columns[self.owners.kind], self.choice_readers(header)
        if header.grid:
            message = f"each column was taken as a {self.entries.kind}, with 1 as the best rank"
            self.report.warn(f"{header.sheet.place}, row {header.line}", message)
        for line, row in data_rows(header, rows, self.report):
            owner = self.owners.find(column, line, row)
            choices = wide_choices(readers, line, row)
            for entry, cell in header.grid.items():
                if cell.text(row) and (rank := read_rank(cell, line, row, self.report)):
                    choices.append((rank, entry, line, cell))
            self.add_whole(owner, choices, column.place(line))

    def choice_readers(self, header: Header) -> list[tuple[int, RowReader]]:
        """A reader for each rank that has a column, or for a couple perhaps two."""
        readers = []
        for rank in dict.fromkeys(rank for rank, _ in header.choices):
            both, first, second = (header.choices.get((rank, each)) for each in range(3))
            if both and not first and not second:
                readers.append((rank, RowReader(self.entries, both)))
            elif self.pairs and first and second and not both:
                readers.append((rank, RowReader(self.entries, first, second)))
            else:
                message = f"choice {rank} needs one column, or for couples one for each partner"
                self.report.error(f"{header.sheet.place}, row {header.line}", message)
        return readers

    def add_whole(self, owner: str | None, choices: list[Choice], place: str) -> None:
        """A list that one row gives in full."""
        if owner is not None and owner in self._flat:
            self._refuse_second_list(owner, place)
        elif owner is not None:
            self._flat[owner], self._whole[owner] = list(chain.from_iterable(choices)), place

    def _refuse_second_list(self, owner: str, place: str) -> None:
        first = self._whole.get(owner) or self._flat[owner][3].sheet.place
        message = f"{self.owners.kind} {quote(owner)} already has a list, at {first}; keep one"
        self.report.error(place, message, owner)

    def finish(self) -> dict[str, list[Row]]:
        lists = {}
        for owner in list(self._flat):
            name = f"{self.owners.kind} {quote(owner)}"
            choices = _choices_in(self._flat.pop(owner))
            lists[owner] = in_order(choices, name, self.report, pairs=self.pairs)
        return lists


def _choices_in(flat: list[Any]) -> list[Choice]:
    return list(zip(flat[::4], flat[1::4], flat[2::4], flat[3::4], strict=True))


def wide_choices(readers: list[tuple[int, RowReader]], line: int, row: list[str]) -> list[Choice]:
    """The choices in one row's choice columns. An empty one is a gap."""
    choices: list[Choice] = []
    for rank, reader in readers:
        cell = row[reader.first.index] if reader.first.index < len(row) else ""
        if not reader.second and (known := reader.finder.found.get(cell)):
            choices.append((rank, known, line, reader.first))
        elif (cell or reader.second) and not reader.is_empty(row):
            choices.append((rank, reader.read(line, row), line, reader.first))
    return choices
