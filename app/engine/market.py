"""A market as people write it: ids, capacities and rank lists, best first."""

from msgspec import Struct

Pair = tuple[str | None, str | None]
"""A hospital for each partner, in the order of `members`; None stands for no match."""

Row = str | Pair
"""One row of a couple's list: a hospital for both, or a pair."""

Placements = dict[str, str | None]
"""Each resident's hospital, or None for unmatched."""


class _Entry(Struct, kw_only=True, forbid_unknown_fields=True, repr_omit_defaults=True):
    """A misspelt field is refused, because ignoring it could lose a list."""


class Hospital(_Entry, kw_only=True):
    id: str
    name: str | None = None
    capacity: int
    location: str | None = None
    ranking: list[str] = []


class Resident(_Entry, kw_only=True):
    id: str
    name: str | None = None
    size: int = 1
    ranking: list[str] = []


class Couple(_Entry, kw_only=True):
    """Two residents matched together. Their own lists are kept and not used."""

    id: str
    name: str | None = None
    members: tuple[str, str]
    ranking: list[Row] = []


class Market(_Entry, kw_only=True):
    hospitals: list[Hospital]
    residents: list[Resident]
    couples: list[Couple] = []


def as_pair(row: Row) -> Pair:
    """A row with one hospital for each partner."""
    return (row, row) if isinstance(row, str) else (row[0], row[1])


def shortest_row(row: Row) -> Row:
    """A row in its canonical spelling: a pair that names one hospital twice is that hospital."""
    first, second = as_pair(row)
    return first if first is not None and first == second else (first, second)
