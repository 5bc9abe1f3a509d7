"""A market from JSON, by the quickest way that a sound file allows."""

from contextlib import suppress

import msgspec

from app.engine.errors import InputError
from app.engine.market import Couple, Hospital, Market, Resident
from app.engine.numbering import Numbered, number
from app.formats.documents.json_text import as_utf8, count_byte, parse


def read_json_market(data: bytes, name: str) -> Numbered:
    """Raises InputError with every problem, each by its path or its line and column."""
    data = as_utf8(data, name)
    with suppress(msgspec.DecodeError, UnicodeError, InputError):
        market = msgspec.json.decode(data, type=Market)
        if not _repeats_a_key(data, market):
            return number(market)

    from app.formats.documents.dictionaries import as_market_document
    from app.formats.documents.json_faults import checked_market

    return number(checked_market(as_market_document(parse(data, name), name), name))


def _repeats_a_key(data: bytes, market: Market) -> bool:
    """Whether the decoder dropped a key's earlier value. Each key has a colon, so count those."""
    colons = count_byte(data, ":")
    entries: list[Hospital | Resident | Couple]
    entries = [*market.hospitals, *market.residents, *market.couples]
    surely_given = (
        2
        + bool(market.couples)
        + sum([1 + (each.name is not None) + bool(each.ranking) for each in entries])
        + sum([1 + (each.location is not None) + each.accepts_all for each in market.hospitals])
        + sum([(each.size != 1) + (each.score is not None) for each in market.residents])
        + len(market.couples)
    )
    if colons == surely_given:
        return False
    ties = sum([list(map(type, each.ranking)).count(dict) for each in entries])
    if colons == surely_given + ties:
        return False
    # An escaped colon is written out here, which at worst sends a sound file the slower way.
    kept = msgspec.json.encode(msgspec.json.decode(data))
    return count_byte(kept, ":") != colons or b"\\u003" in data
