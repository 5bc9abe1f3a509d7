"""A market from JSON, by the quickest way that a sound file allows."""

from contextlib import suppress

import msgspec
from msgspec import Raw, Struct

from app.engine.errors import InputError
from app.engine.market import Couple, Hospital, Market, Resident
from app.engine.numbering import Numbered, number
from app.formats.documents.json_text import as_utf8, count_byte, parse


class _Fields(Struct, omit_defaults=True, gc=False):
    """Any entry of a market, with its values left as they were written."""

    id: Raw = Raw()
    name: Raw = Raw()
    capacity: Raw = Raw()
    location: Raw = Raw()
    size: Raw = Raw()
    members: Raw = Raw()
    ranking: Raw = Raw()


def read_json_market(data: bytes, name: str) -> Numbered:
    """Raises InputError with every problem, each by its path or its line and column."""
    data = as_utf8(data, name)
    with suppress(msgspec.DecodeError, UnicodeError, InputError):
        market = msgspec.json.decode(data, type=Market)
        if not _repeats_a_key(data, market):
            return number(market)

    from app.formats.documents.json_faults import checked_market

    return number(checked_market(parse(data, name), name))


def _repeats_a_key(data: bytes, market: Market) -> bool:
    """Whether the decoder dropped a key's earlier value. Each key has a colon, so count those."""
    colons = count_byte(data, ":")
    entries: list[Hospital | Resident | Couple]
    entries = [*market.hospitals, *market.residents, *market.couples]
    surely_given = (
        2
        + bool(market.couples)
        + sum([1 + (each.name is not None) + bool(each.ranking) for each in entries])
        + sum([1 + (each.location is not None) for each in market.hospitals])
        + sum([each.size != 1 for each in market.residents])
        + len(market.couples)
    )
    if colons == surely_given:
        return False
    kept = msgspec.json.decode(data, type=dict[str, list[_Fields]])
    return count_byte(msgspec.json.encode(kept), ":") != colons
