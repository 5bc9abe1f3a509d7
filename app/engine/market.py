"""A market as people write it: ids, capacities and rank lists, best first."""

from types import NoneType
from typing import Literal, TypeVar

from msgspec import Struct, field

Pair = tuple[str | None, str | None]
"""A hospital for each partner, in the order of `members`; None stands for no match."""

Row = str | Pair
"""One row of a couple's list: a hospital for both, or a pair."""

Item = TypeVar("Item", bound=Row)

Tie = dict[Literal["tie"], list[Item]]
"""Entries that are liked equally, written `{"tie": [...]}` in Python as in JSON."""

Ranking = list[str | Tie[str]]
"""A hospital's or a resident's list. `rankings` has the functions that read one."""

CoupleRanking = list[Row | Tie[Row]]

Placements = dict[str, str | None]
"""Each resident's hospital, or None for unmatched."""


class _Entry(Struct, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """A misspelt field is refused, because ignoring it could lose a list.

    A field with a plain default is written only where it is used. Readers count on finding the
    others, so those take their default from a factory that msgspec cannot see through.
    """

    def __repr__(self) -> str:
        values = ((name, getattr(self, name)) for name in self.__struct_fields__)
        shown = (f"{name}={value!r}" for name, value in values if not _is_default(name, value))
        return f"{type(self).__name__}({', '.join(shown)})"


def _is_default(name: str, value: object) -> bool:
    if name in ("hospitals", "residents"):
        return False
    return value is False or value in (None, [], {}) or (name, value) == ("size", 1)


class Reversion(Struct, forbid_unknown_fields=True):
    """A donor's rule: up to `seats` of those that it cannot fill go to `hospital`."""

    hospital: str
    seats: int


class Hospital(_Entry, kw_only=True):
    """One that `accepts_all` ranks everybody: its own list, and then the others by score.

    `email` is contact data, here as for a resident, and is no part of any fingerprint.
    """

    id: str
    name: str | None = field(default_factory=NoneType)
    capacity: int
    location: str | None = field(default_factory=NoneType)
    ranking: Ranking = field(default_factory=Ranking)
    accepts_all: bool = False
    reverts_to: list[Reversion] = []
    email: str | None = None


class Resident(_Entry, kw_only=True):
    """`supplemental` has a list of first-year hospitals for each advanced one."""

    id: str
    name: str | None = field(default_factory=NoneType)
    size: int = field(default_factory=(1).__int__)
    ranking: Ranking = field(default_factory=Ranking)
    score: float | None = None
    supplemental: dict[str, Ranking] = {}
    email: str | None = None


class Couple(_Entry, kw_only=True):
    """Two residents matched together. Their own lists are kept and not used."""

    id: str
    name: str | None = field(default_factory=NoneType)
    members: tuple[str, str]
    ranking: CoupleRanking = field(default_factory=CoupleRanking)


class Market(_Entry, kw_only=True):
    hospitals: list[Hospital]
    residents: list[Resident]
    couples: list[Couple] = field(default_factory=list[Couple])


def as_pair(row: Row) -> Pair:
    """A row with one hospital for each partner."""
    return (row, row) if isinstance(row, str) else (row[0], row[1])


def shortest_row(row: Row) -> Row:
    """A row in its canonical spelling: a pair that names one hospital twice is that hospital."""
    first, second = as_pair(row)
    return first if first is not None and first == second else (first, second)
