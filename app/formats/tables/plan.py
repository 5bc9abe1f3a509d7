"""A layout laid over one sheet: all that passes from working it out to reading by it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from app.formats.report import Report
from app.formats.tables.columns import Body, Column
from app.formats.tables.layout.model import RANKED, Doubt, Option, kind_of, role_name
from app.formats.tables.layout.text import column_line, quoted, values_in

LIST_ROLES = ("choice", "list", "grid", "down")
"""The roles of the columns that hold lists, but for those of a table with a row for each rank."""


@dataclass(eq=False)
class Plan:
    """`roles` are by column, and `said` has the columns and settings that a layout gave.

    `notes` holds the errors and warnings, so that a plan can be tried and thrown away.
    """

    body: Body
    table: str
    roles: dict[Column, str] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    said: set[Column | str] = field(default_factory=set)
    again: bool = False
    doubts: list[Doubt] = field(default_factory=list)
    notes: Report = field(default_factory=Report)

    @property
    def kind(self) -> str:
        """Whom it lists, or whose lists it holds."""
        return kind_of(self.table)

    @property
    def side(self) -> str:
        """Whom its lists rank."""
        return RANKED.get(self.kind, "hospital")

    @property
    def is_sound(self) -> bool:
        return not self.doubts and not self.notes.errors

    @property
    def key(self) -> Column | None:
        """The column that says whose row it is."""
        return self.column(self.kind if "_" in self.table else "id") or self.column("name")

    @property
    def entries(self) -> list[Column]:
        """The column that names what a row ranks, or a couple's two."""
        roles = ("hospital_1", "hospital_2") if self.kind == "couple" else (self.side,)
        return [column for role in roles for column in self.columns(role)]

    @property
    def has_lists(self) -> bool:
        return bool(self.columns(*LIST_ROLES) or self.entries)

    def column(self, role: str) -> Column | None:
        return next(iter(self.columns(role)), None)

    def columns(self, *roles: str) -> list[Column]:
        """From left to right."""
        found = [column for column, role in self.roles.items() if role_name(role) in roles]
        return sorted(found, key=lambda column: column.index)

    def free(self) -> list[Column]:
        """The columns that have no role yet."""
        return [column for column in self.body.columns if column not in self.roles]

    def values(self, setting: str) -> list[str]:
        return [each.casefold() for each in values_in(self.settings.get(setting, ""))]

    def reference(self, column: Column) -> str:
        """What a layout calls a column: its heading, which outlasts a move, or else its letters."""
        unique = 0 < len(column.heading) <= 200 and self._headings[column.heading.casefold()] == 1
        return quoted(column.heading) if unique else column.letters

    @cached_property
    def _headings(self) -> Counter[str]:
        return Counter(column.heading.casefold() for column in self.body.columns)

    def spans(self, columns: Iterable[Column]) -> list[str]:
        """References to some columns, with neighbours together as in `B to E`."""
        runs: list[list[Column]] = []
        for column in columns:
            if runs and runs[-1][-1].index + 1 == column.index:
                runs[-1].append(column)
            else:
                runs.append([column])
        return [" to ".join(map(self.reference, dict.fromkeys((r[0], r[-1])))) for r in runs]

    def option(self, meaning: str, columns: Column | Iterable[Column], role: str) -> Option:
        """The reading that gives some columns a role."""
        spans = self.spans([columns] if isinstance(columns, Column) else columns)
        return Option(meaning, [column_line(span, role) for span in spans])

    def doubt(self, question: str, options: list[Option], about: Iterable[Column] = ()) -> None:
        """Refuse to choose. The columns `about` which it asks are not looked at again."""
        name = self.body.sheet.name
        section = f"[{name}]" + " again" * self.again
        options = [Option(each.meaning, [section, *each.lines]) for each in options]
        self.doubts.append(Doubt(name, self.body.place, question, options))
        self.roles.update(dict.fromkeys(about, ""))


def labels(columns: list[Column]) -> str:
    """Some columns, for a message."""
    if len(columns) > 3:
        return f"columns {columns[0].label} to {columns[-1].label}"
    return f"column{'s' * (len(columns) > 1)} " + " and ".join(each.label for each in columns)


def doubt_message(doubt: Doubt) -> str:
    """A doubt on one line, with the lines of a layout that choose each reading."""
    readings = "; ".join(
        f"({number}) {option.meaning}: " + ", ".join(f"`{line}`" for line in option.lines)
        for number, option in enumerate(doubt.options, 1)
    )
    return f"{doubt.question}. To settle it, give --layout a file with the lines for {readings}"
