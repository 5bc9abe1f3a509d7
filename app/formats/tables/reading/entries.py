"""Every entry of the lists in a table, whatever its form, as columns of numbers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import count

import numpy as np

from app.formats.files.sheets import ABSENT, EMPTY, Codes
from app.formats.tables.cell_lists import split_list
from app.formats.tables.columns import Body, Column, Flags
from app.formats.tables.layout.model import choice_in, role_subject
from app.formats.tables.plan import Plan
from app.formats.tables.reading.finder import BAD, GAP, NOWHERE, Finder, Spots, where
from app.formats.tables.reading.numbers import Numbers, read_order


@dataclass(frozen=True)
class Entries:
    """An entry is `first`, or with `second` a couple's pair. The lowest `order` is the best.

    `source` numbers the body that `row` and `column` lie in. A `lenient` entry may repeat an
    earlier one, as in a form whose questions must all be answered.
    """

    owner: Codes
    order: Numbers
    first: Codes
    second: Codes
    source: Codes
    row: Codes
    column: Codes
    lenient: Flags

    def __len__(self) -> int:
        return len(self.owner)

    def __getitem__(self, which: Flags | Codes) -> "Entries":
        if which.dtype == bool and which.all():
            return self
        return Entries(*(getattr(self, each.name)[which] for each in fields(self)))

    @staticmethod
    def joined(parts: list["Entries"]) -> "Entries":
        if len(parts) == 1:
            return parts[0]
        return Entries(
            *(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Entries))
        )


class Gathering:
    """The entries of one kind's lists, from one table after another."""

    def __init__(self, entries: Finder) -> None:
        self.finder, self.report = entries, entries.report
        self.bodies: list[Body] = []
        self.parts: list[Entries] = []

    def place(self, entries: Entries, at: int) -> str:
        return self.bodies[int(entries.source[at])].cell_place(entries.row[at], entries.column[at])

    def _add(
        self,
        spots: Spots,
        owner: Codes,
        order: Numbers,
        first: Codes,
        second: Codes | None = None,
        *,
        lenient: bool = False,
    ) -> None:
        """Leaves out what says nothing, and what was reported."""
        second = first if second is None else second
        sound = (owner >= 0) & np.isfinite(order) & (first != BAD) & (second != BAD)
        sound &= (first != GAP) | (second != GAP)
        if spots.body not in self.bodies:
            self.bodies.append(spots.body)
        source = np.broadcast_to(np.int32(self.bodies.index(spots.body)), len(owner))
        both = np.maximum(first, NOWHERE)
        pair = both, both if second is first else np.maximum(second, NOWHERE)
        mild = np.broadcast_to(lenient, len(owner))
        self.parts.append(
            Entries(owner, order, *pair, source, spots.rows, spots.columns, mild)[sound]
        )

    def _find(self, plan: Plan, spots: Spots) -> Codes:
        found = self.finder.find(spots, plan.values("unranked"))
        if self.finder.kind == "hospital":
            self.finder.warn_of_lookalikes(spots, found)
        return found

    def _order(self, plan: Plan, rows: Codes) -> Numbers:
        """With no column of ranks or scores, the rows are the order."""
        for role in ("rank", "score"):
            if column := plan.column(role):
                spots = Spots.down(column, None if len(rows) == len(plan.body) else rows)
                order = read_order(plan, role, spots, self.report)
                for at in where(np.isinf(order)) if "unranked" not in plan.settings else ():
                    message = f"the row has no {role}, so it is not on the list"
                    self.report.warn(spots.place(at), message, kind=f"rows with no {role}")
                return order
        return rows.astype(np.float64)

    def naming_rows(self, plan: Plan) -> Codes:
        """The rows of a long table that rank somebody. The others are skipped with a warning."""
        filled = np.any([each.filled for each in plan.entries], axis=0)
        if (rank := plan.column("rank")) and not filled.all():
            rows = np.flatnonzero(~filled & rank.filled).astype(np.int32)
            read_order(plan, "rank", Spots.down(rank, rows), self.report)  # it may hold the id
        for row in where(~filled):
            message = f"the row names no {self.finder.kind}, and was skipped"
            self.report.warn(plan.entries[0].place(row), message, kind="rows that name nobody")
        return np.flatnonzero(filled).astype(np.int32)

    def add_long(self, plan: Plan, rows: Codes, owners: Codes) -> None:
        """A row for each entry. `owners` has the owner of each of `rows`."""
        self._add_rows(plan, plan.entries, rows, owners, self._order(plan, rows))

    def _add_rows(
        self, plan: Plan, columns: list[Column], rows: Codes, owners: Codes, order: Numbers
    ) -> None:
        spots = [
            Spots.down(each, None if len(rows) == len(plan.body) else rows) for each in columns
        ]
        found = [self._find(plan, each) for each in spots]
        for each in spots[1:]:
            for at in where(each.codes == ABSENT):
                message = "the row stops short of this column, which was taken as no match"
                self.report.warn(each.place(at), message, kind="rows that stop short")
        self._add(spots[0], owners, order, *found, lenient=not plan.entries)

    def add_choices(self, plan: Plan, rows: Codes, owners: Codes) -> None:
        """A column for each choice, or a couple's two. `owners` has each row's, here and below."""
        single: dict[Column, int] = {}
        paired: dict[int, dict[int, Column]] = {}
        rank = 0
        for column in plan.columns("choice"):
            rank, partner = choice_in(plan.roles[column]) or (rank + 1, 0)
            if partner:
                paired.setdefault(rank, {})[partner] = column
            else:
                single[column] = rank
        if single:
            spots, across = Spots.filled(list(single), rows)
            order = np.array(list(single.values()), np.float64)[across]
            self._add(spots, owners[spots.rows], order, self._find(plan, spots), lenient=True)
        for rank, two in paired.items():
            if len(two) < 2 or plan.kind != "couple" or rank in single.values():
                message = f"choice {rank} needs one column, or for couples one for each partner"
                self.report.error(plan.body.place, message)
                continue
            used = rows[two[1].filled[rows] | two[2].filled[rows]]
            self._add_rows(
                plan, [two[1], two[2]], used, owners[used], np.full(len(used), rank * 1.0)
            )

    def add_cell_lists(self, plan: Plan, rows: Codes, owners: Codes) -> None:
        cells, _ = Spots.filled(plan.columns("list"), rows)
        separator = plan.settings.get("separator", ";")
        numbers = defaultdict[str, int](count(EMPTY + 1).__next__)
        lists = [
            split_list(cells.text(at), separator, self.finder.ids) for at in range(len(cells.rows))
        ]
        codes = np.array([numbers[entry] for each in lists for entry in each], np.int32)
        of = np.repeat(np.arange(len(lists)), list(map(len, lists)) or 0)
        spots = Spots(plan.body, cells.rows[of], cells.columns[of], codes, ["", "", *numbers], {})
        order = np.arange(len(codes), dtype=np.float64)
        self._add(spots, owners[spots.rows], order, self._find(plan, spots), lenient=True)

    def add_grid(self, plan: Plan, rows: Codes, keys: Codes, owners: Finder | None = None) -> None:
        """With `owners`, each column is a list, and `keys` says whom each row ranks."""
        columns = plan.columns("grid")
        spots, across = Spots.filled(columns, rows)
        heads = np.array(list(_subjects(plan, columns, owners or self.finder)), np.int32)[across]
        order = read_order(plan, "grid", spots, self.report)
        owner, entry = (heads, keys[spots.rows]) if owners else (keys[spots.rows], heads)
        self._add(spots, owner, order, entry)

    def add_down(self, plan: Plan, owners: Finder) -> None:
        columns, rows = plan.columns("down"), np.arange(len(plan.body), dtype=np.int32)
        rows = rows[np.any([each.filled for each in columns], axis=0)]
        spots, across = Spots.filled(columns, rows)
        owner = np.array(list(_subjects(plan, columns, owners)), np.int32)[across]
        order = self._order(plan, rows)[np.searchsorted(rows, spots.rows)]
        self._add(spots, owner, order, self._find(plan, spots))


def _subjects(plan: Plan, columns: list[Column], finder: Finder) -> Iterator[int]:
    """Whom each column stands for, by its role or else its heading."""
    for column in columns:
        text = role_subject(plan.roles[column]) or column.heading
        if len(found := finder.ids.meant_by(text)) != 1:
            message = f"column {column.label} is for {text!r}, an unknown {finder.kind}"
            finder.report.error(plan.body.place, message + finder.ids.advice(text), text)
        yield finder.number[found[0]] if len(found) == 1 else BAD
