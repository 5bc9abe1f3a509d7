"""What an import did, or would do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Literal

from app.engine.errors import Problem
from app.engine.market import Market
from app.formats.tables.layout.model import LayoutView
from app.services.context import WHERE_USED, Kind
from app.services.importing.plan import Plan, entries_of
from app.services.importing.stored import Stored
from app.services.remarks import Remark, remarks

MAX_LISTED = 1_000


@dataclass(frozen=True)
class ImportCounts:
    """`unchanged` are in the file and stay as they are stored, and so do those `not_in_file`."""

    added: int
    changed: int
    unchanged: int
    not_in_file: int


@dataclass(frozen=True)
class ImportChange:
    kind: Kind
    id: str
    change: Literal["added", "changed"]
    fields: list[str]


@dataclass(frozen=True)
class LeftAlone:
    """The file has what it had at the last import, but since then `fields` have been changed here,
    or the entry has been `removed`."""

    kind: Kind
    id: str
    removed: bool
    fields: list[str]


@dataclass(frozen=True)
class ImportReport:
    """What an import did or, in a dry run, would do. Each list stops at 1,000 entries.

    `layout` shows how tables were read.
    """

    dry_run: bool
    hospitals: ImportCounts
    residents: ImportCounts
    couples: ImportCounts
    changes: list[ImportChange]
    warnings: list[Remark]
    warning_count: int
    left_alone: list[LeftAlone] = field(default_factory=list, metadata=WHERE_USED)
    left_alone_count: int | None = field(default=None, metadata=WHERE_USED)
    layout: LayoutView | None = field(default=None, metadata=WHERE_USED)


def report_of(
    market: Market, stored: Stored, plan: Plan, warnings: Sequence[Problem], *, dry_run: bool
) -> ImportReport:
    changed = Counter(revision.row.kind for revision in plan.revised)
    counts = []
    for kind, entries in entries_of(market).items():
        added, rows = len(plan.added[kind]), stored.rows[kind]
        absent = len(rows) - sum(each.id in rows for each in entries)
        counts.append(
            ImportCounts(added, changed[kind], len(entries) - added - changed[kind], absent)
        )
    changes = chain(
        (ImportChange(e.row.kind, e.row.id, "changed", list(e.fields)) for e in plan.revised),
        (ImportChange(k, e.id, "added", []) for k, entries in plan.added.items() for e in entries),
    )
    left_alone = chain(
        (LeftAlone(*key, True, []) for key in plan.removed),
        (LeftAlone(*key, False, fields) for key, fields in plan.kept.items()),
    )
    warnings = [*warnings, *plan.warnings]
    hospitals, residents, couples = counts
    return ImportReport(
        dry_run=dry_run,
        hospitals=hospitals,
        residents=residents,
        couples=couples,
        changes=list(islice(changes, MAX_LISTED)),
        warnings=remarks(warnings[:MAX_LISTED]),
        warning_count=len(warnings),
        left_alone=list(islice(left_alone, MAX_LISTED)),
        left_alone_count=len(plan.removed) + len(plan.kept) or None,
    )
