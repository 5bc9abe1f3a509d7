"""The one way to write a market, a list or a result that is fingerprinted.

It is JSON in UTF-8 with sorted keys, no white space and no needless escape. Every field is
written, entries are sorted by id, and a row that names one hospital twice is that hospital.
docs/proof.md reproduces it with the standard library.

The fields are listed here, in alphabetical order, so that a field added to the engine's types
cannot change a fingerprint that somebody already holds.
"""

from collections.abc import Sequence
from hashlib import sha256
from operator import attrgetter

from msgspec import Struct
from msgspec.json import encode

from app.engine.market import Market, Row, shortest_row
from app.engine.outcome import Result

_BY_ID = attrgetter("id")


class _Hospital(Struct, gc=False):
    capacity: int
    id: str
    location: str | None
    name: str | None
    ranking: list[str]


class _Resident(Struct, gc=False):
    id: str
    name: str | None
    ranking: list[str]
    size: int


class _Couple(Struct, gc=False):
    id: str
    members: tuple[str, str]
    name: str | None
    ranking: list[Row]


def canonical_market(market: Market) -> bytes:
    """Market JSON that is the same whatever the order of entries and the spelling of rows."""
    return encode(
        {
            "couples": [
                _Couple(each.id, each.members, each.name, _shortest(each.ranking))
                for each in sorted(market.couples, key=_BY_ID)
            ],
            "hospitals": [
                _Hospital(each.capacity, each.id, each.location, each.name, each.ranking)
                for each in sorted(market.hospitals, key=_BY_ID)
            ],
            "residents": [
                _Resident(each.id, each.name, each.ranking, each.size)
                for each in sorted(market.residents, key=_BY_ID)
            ],
        }
    )


def canonical_result(result: Result) -> bytes:
    """Result JSON that is the same whatever the order of residents and hospitals."""
    fields = {
        "algorithm": result.algorithm,
        "capacity_verdict": result.capacity_verdict,
        "overcapacity": result.overcapacity,
        "placements": result.placements,
        "seed": result.seed,
        "stable": result.stable,
    }
    return encode(fields, order="sorted")


def fingerprint(data: bytes) -> str:
    """SHA-256, in lower-case hexadecimal."""
    return sha256(data).hexdigest()


def canonical_ranking(ranking: Sequence[Row]) -> bytes:
    """One list, as it is written in a canonical market. It is stored and fingerprinted so."""
    return encode(_shortest(ranking))


def _shortest(ranking: Sequence[Row]) -> list[Row]:
    return [row if type(row) is str else shortest_row(row) for row in ranking]
