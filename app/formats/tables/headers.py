"""Finding a table's header below any title, and each column in it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice

from app.engine.errors import quote
from app.formats import limits
from app.formats.files.sheets import Column, Rows, Sheet, is_blank, shown, whole_number
from app.formats.ids import nearest_word
from app.formats.report import Report
from app.formats.vocabulary import Tiers, choice_number, plain_words, tier


@dataclass(frozen=True)
class Layout:
    """The columns that a table may have.

    Where `side` is set, choice columns that name a hospital or a resident may stand in for the
    columns in `long_form`; so may a column for each one that `heads_grid` finds in a header.
    """

    columns: Mapping[str, Tiers]
    required: tuple[str, ...]
    side: str | None = None
    long_form: tuple[str, ...] = ()
    heads_grid: Callable[[str], str | None] | None = None


@dataclass
class Header:
    """`choices` are by rank and partner, and `grid` by the id that a column gives a rank to."""

    sheet: Sheet
    line: int
    cells: list[str]
    columns: dict[str, Column] = field(default_factory=dict)
    choices: dict[tuple[int, int], Column] = field(default_factory=dict)
    grid: dict[str, Column] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    clashes: list[tuple[str, Column, Column]] = field(default_factory=list)
    doubt: int = 0

    @property
    def merit(self) -> tuple[bool, int, int]:
        return not self.missing, len(self.columns) + bool(self.choices or self.grid), -self.doubt

    def unused(self) -> list[Column]:
        used = chain(self.columns.values(), self.choices.values(), self.grid.values())
        taken = {column.index for column in used}
        return [
            Column(self.sheet, index, title)
            for index, title in enumerate(self.cells)
            if title and index not in taken
        ]


def match_header(sheet: Sheet, line: int, row: list[str], layout: Layout) -> Header:
    """One row, read as the header of `layout`."""
    header = Header(sheet, line, [shown(cell) for cell in row])
    free = header.unused()
    for name, tiers in layout.columns.items():
        exact = name.split("_")
        fits = [
            (-1 if plain_words(each.title) == exact else tier(each.title, tiers), each)
            for each in free
        ]
        if best := _surest(header, name, [(fit, each) for fit, each in fits if fit is not None]):
            header.doubt += best[0]
            header.columns[name] = best[1]
            free.remove(best[1])
    wanted = layout.required
    if layout.side and not (layout.long_form and header.columns.keys() >= set(layout.long_form)):
        _match_wide(header, layout, layout.side)
        wanted += () if header.choices or header.grid else layout.long_form
    header.missing = [name for name in wanted if name not in header.columns]
    return header


def _surest(header: Header, name: str, fits: list[tuple[int, Column]]) -> tuple[int, Column] | None:
    fits.sort(key=lambda each: each[0])
    if len(fits) > 1 and fits[0][0] == fits[1][0]:
        header.clashes.append((name, fits[0][1], fits[1][1]))
    return fits[0] if fits else None


def _match_wide(header: Header, layout: Layout, side: str) -> None:
    free = header.unused()
    fits: dict[tuple[int, int], list[tuple[int, Column]]] = {}
    for column in free:
        if choice := choice_number(column.title, side):
            fits.setdefault(choice[1:], []).append((choice[0], column))
    named = [(layout.heads_grid(each.title), each) for each in free if layout.heads_grid]
    grid = [(entry, column) for entry, column in named if entry is not None]
    if not fits:
        numbered = [each for each in free if whole_number(each.title) is not None]
        if [whole_number(each.title) for each in numbered] == list(range(1, len(numbered) + 1)):
            if any(whole_number(column.title) for _, column in grid):
                return  # the numbers could be ranks or ids
            fits = {(rank, 0): [(0, each)] for rank, each in enumerate(numbered, 1)}
    if len(grid) >= len(fits) and not any(fit[0] < 2 for each in fits.values() for fit in each):
        for entry, column in grid:
            if (first := header.grid.setdefault(entry, column)) is not column:
                header.clashes.append((quote(entry), first, column))
    else:
        for key in sorted(fits):
            if best := _surest(header, f"choice {key[0]}", fits[key]):
                header.choices[key] = best[1]


def find_header(sheet: Sheet, layout: Layout) -> tuple[Header | None, Rows]:
    """The row near the top that is most like a header, and the rows below it.

    The header is None if the sheet is empty.
    """
    rows = sheet.rows()
    top = list(islice((each for each in rows if not is_blank(each[1])), limits.MAX_TITLE_ROWS + 1))
    best = None
    for line, row in top:
        header = match_header(sheet, line, row, layout)
        if best is None or header.merit > best.merit:
            best = header
        elif not best.missing and len(best.columns) > 1:
            break
    below = [each for each in top if best and each[0] > best.line]
    return best, chain((each for each in below if not _is_survey_metadata(each[1])), rows)


def _is_survey_metadata(row: list[str]) -> bool:
    """Qualtrics puts a row of these under the header."""
    return all(cell.startswith('{"ImportId":') for cell in row if cell) and len(row) > 1


def is_usable(header: Header, layout: Layout, report: Report) -> bool:
    """Report a header's missing and ambiguous columns."""
    place = f"{header.sheet.place}, row {header.line}"
    for name in header.missing:
        found = ", ".join(quote(cell) for cell in islice(filter(None, header.cells), 8))
        message = f"there is no column {name!r} in the header, which has {found}"
        if name in layout.long_form:
            message += "; or give a column for each choice"
        elif name == "id":
            message += "; add it, or if the lists use names, head the column of names 'id'"
        report.error(place, message)
    for name, first, second in header.clashes:
        message = f"columns {first.label} and {second.label} could both be {name}; rename one"
        report.error(place, message)
    return not header.missing and not header.clashes


def warn_of_unused(header: Header, layout: Layout, report: Report) -> None:
    """Say which columns are not read, since a misspelt header would otherwise go unseen."""
    if not (unused := header.unused()):
        return
    absent = [name for name in layout.columns if name not in header.columns]
    notes = []
    for column in unused[:20]:
        near = nearest_word(column.title, absent, cutoff=0.75)
        notes.append(column.label + (f", which may be meant as {near!r}" if near else ""))
    more = f"; and {len(unused) - 20} more" if len(unused) > 20 else ""
    message = f"columns that were not read: {'; '.join(notes)}{more}"
    report.warn(f"{header.sheet.place}, row {header.line}", message)


def is_repeated_header(header: Header, line: int, row: list[str], report: Report) -> bool:
    """Whether a row is the header again, as where two files were pasted together."""
    if header.cells[0] != row[0].strip():
        return False
    filled = [cell for cell in header.cells if cell]
    if len(filled) < 2 or filled != [cell for cell in map(shown, row) if cell]:
        return False
    message = "the row repeats the header, and was skipped"
    report.warn(f"{header.sheet.place}, row {line}", message, kind="repeated headers")
    return True


def data_rows(header: Header, rows: Rows, report: Report) -> Iterator[tuple[int, list[str]]]:
    """The rows that hold anything but the header."""
    return (
        (line, row)
        for line, row in rows
        if not is_blank(row) and not is_repeated_header(header, line, row, report)
    )
