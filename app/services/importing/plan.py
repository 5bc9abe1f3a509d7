"""What importing a market into a match would add, change and leave alone.

An import applies only what differs from the last import of that entry, so that a file which is
imported again does not undo what has happened since.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from msgspec.structs import replace

from app.db.records import ParticipantRecord
from app.engine.errors import Problem, quote
from app.engine.market import Couple, Hospital, Market, Resident
from app.services.context import Kind
from app.services.importing.memory import Key, Traces, trace
from app.services.importing.stored import LISTS, Stored, among
from app.services.lists.content import ids_in, ranked_side
from app.services.participants.views import has_uncertified_changes

FileEntry = Hospital | Resident | Couple

FIELDS: dict[Kind, tuple[str, ...]] = {
    "hospital": ("name", "capacity", "location", "accepts_all", "reverts_to", "email", "ranking"),
    "resident": ("name", "size", "score", "email", "ranking", "supplemental"),
    "couple": ("name", "members", "ranking"),
}
_RULES = ("accepts_all", "reverts_to", "supplemental")
"""A file that uses one of these can also take it away, from an entry that an import gave it."""


@dataclass(frozen=True)
class Revision:
    """What changes in a stored participant."""

    row: ParticipantRecord
    fields: dict[str, Any]


@dataclass
class Plan:
    """`kept` are the fields, and `removed` the entries, that changed since and are left so."""

    added: dict[Kind, list[Any]] = field(default_factory=lambda: {kind: [] for kind in FIELDS})
    revised: list[Revision] = field(default_factory=list)
    kept: dict[Key, list[str]] = field(default_factory=dict)
    removed: dict[Key, None] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)
    memory: dict[Key, Traces] = field(default_factory=dict)


def entries_of(market: Market) -> dict[Kind, Sequence[FileEntry]]:
    return {"hospital": market.hospitals, "resident": market.residents, "couple": market.couples}


def place_of(kind: str, id: str) -> str:
    return f"{kind} {quote(id)}"


def plan_import(market: Market, stored: Stored, *, overwrite: bool) -> Plan:
    """Merge by id. What the file leaves out, be it an entry, a name or a list, stays as it is.

    With `overwrite`, all that the file says applies, whatever was imported before.
    """
    planner = _Planner(market, stored, overwrite)
    for kind, entries in entries_of(market).items():
        for entry in entries:
            if (kind, entry.id) in planner.plan.removed:
                continue
            if row := stored.rows[kind].get(entry.id):
                planner.revise(row, entry)
            else:
                planner.add(kind, entry)
    planner.warn_of_couples(market)
    return planner.plan


class _Planner:
    def __init__(self, market: Market, stored: Stored, overwrite: bool) -> None:
        self.stored, self.overwrite, self.plan = stored, overwrite, Plan()
        self.traces: dict[Key, Traces] = {
            (kind, entry.id): _traces(kind, entry)
            for kind, entries in entries_of(market).items()
            for entry in entries
        }
        self.used = {name for traces in self.traces.values() for name in _RULES if name in traces}
        self.plan.memory = {
            key: was for key, was in stored.last.items() if key[1] in stored.rows[key[0]]
        }
        for key, traces in self.traces.items():
            self.plan.memory[key] = stored.last.get(key, {}) | traces
            if not overwrite and self._stays_removed(key):
                self.plan.removed[key] = None
        self.present: dict[str, set[str]] = {
            kind: {
                *stored.rows[kind],
                *(e.id for e in entries if (kind, e.id) not in self.plan.removed),
            }
            for kind, entries in entries_of(market).items()
        }

    def _stays_removed(self, key: Key) -> bool:
        """Partners who have parted stay so even if their list differs: only they can undo that."""
        (kind, id), traces, last = key, self.traces[key], self.stored.last.get(key)
        if id in self.stored.rows[kind]:
            return False
        if kind == "couple":
            gone = any(("resident", each) in self.plan.removed for each in traces["members"])
            return gone or (last is not None and last.get("members") == traces["members"])
        return last is not None and all(
            last.get(name, value) == value for name, value in traces.items()
        )

    def _given(self, kind: Kind, entry: FileEntry, name: str) -> Any:
        """The file's value, without those who stay removed."""
        value = getattr(entry, name)
        side = "hospital" if name == "reverts_to" else ranked_side(kind)
        return among(name, value, self.present[side]) if self.plan.removed else value

    def add(self, kind: Kind, entry: FileEntry) -> None:
        if self.plan.removed:
            entry = replace(
                entry, **{name: self._given(kind, entry, name) for name in FIELDS[kind]}
            )
        self.plan.added[kind].append(entry)

    def revise(self, row: ParticipantRecord, entry: FileEntry) -> None:
        key, fields = (row.kind, row.id), {}
        traces, last = self.traces[key], self.stored.last.get(key, {})
        for name in FIELDS[row.kind]:
            withdrawn = name in _RULES and (
                self.overwrite or (name in self.used and last.get(name))
            )
            if name not in traces and not withdrawn:
                continue
            self.plan.memory[key][name] = traces.get(name)
            value = self._given(row.kind, entry, name)
            if self._is_stored(row, name, value):
                continue
            same = name in last and last[name] == traces.get(name) and not self.overwrite
            if same and not self._names_a_newcomer(row, name, value):
                self.plan.kept.setdefault(key, []).append(name)
            else:
                fields[name] = value
        if "members" in self.plan.kept.get(key, ()):  # another couple has the id now
            self.plan.kept[key] += fields
        elif fields:
            self.plan.revised.append(Revision(row, fields))
        self._warn(entry, row, fields)

    def _is_stored(self, row: ParticipantRecord, name: str, value: Any) -> bool:
        """A list is the one in force with or without the withdrawn, whom an export leaves out."""
        stored = self.stored.value(row, name)
        if value == stored or trace(name, value) == trace(name, stored):
            return True
        side = "hospital" if name == "reverts_to" else ranked_side(row.kind)
        return bool(
            trace(name, value) == trace(name, among(name, stored, self.stored.active[side]))
        )

    def _names_a_newcomer(self, row: ParticipantRecord, name: str, value: Any) -> bool:
        """Whether a list differs from the stored one only by those whom this import adds."""
        if name != "ranking":
            return False
        known = self.stored.rows[ranked_side(row.kind)]
        new = any(each not in known for each in ids_in(value))
        return new and self._is_stored(row, name, among(name, value, known))

    def _warn(self, entry: FileEntry, row: ParticipantRecord, fields: dict[str, Any]) -> None:
        def warn(message: str) -> None:
            self.plan.warnings.append(Problem(place_of(row.kind, row.id), message, row.id))

        certified, replaced = (
            self.stored.lists.get(row.number),
            any(each in fields for each in LISTS),
        )
        last = self.stored.last.get((row.kind, row.id))
        if row.withdrawn:
            warn("has withdrawn, and stays withdrawn")
        if fields.get("size") == 1:
            warn(f"goes from size {row.size} to 1, which is also what no size in a file means")
        if replaced and has_uncertified_changes(row):
            warn("has uncertified changes, which the file's list supersedes; they are kept")
        elif replaced and certified and certified.certified_by != "admin":
            warn("certified a list themselves, which the file's list supersedes; it is kept")
        elif (
            not entry.ranking
            and certified
            and certified.ranking != "[]"
            and last
            and last.get("ranking")
        ):
            warn("has no list in the file, so the stored one stays in force")
        for name in _RULES if last else ():
            if last and last.get(name) and name not in self.used and not self.overwrite:
                warn(f"has no {name} in the file, so the stored one stays; overwrite to end it")

    def warn_of_couples(self, market: Market) -> None:
        def warn(id: str, message: str) -> None:
            self.plan.warnings.append(Problem(place_of("couple", id), message, id))

        for couple in self.plan.added["couple"]:
            if not couple.ranking:
                warn(couple.id, "has no list, so its partners are matched apart until it has one")
        residents = {each.id for each in market.residents} if self.stored.rows["couple"] else set()
        for id, row in self.stored.rows["couple"].items():
            if ("couple", id) not in self.traces and not residents.isdisjoint(row.members):
                warn(id, "is not in the file, and stays a couple")


def _traces(kind: Kind, entry: FileEntry) -> Traces:
    """Those of the fields that a file gives. An empty list and a rule that is off are not given."""
    values = ((name, getattr(entry, name)) for name in FIELDS[kind])
    return {
        name: trace(name, value)
        for name, value in values
        if value is not None and value is not False and value not in ([], {})
    }
