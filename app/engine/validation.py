"""What makes a market valid, and words for each way in which it is not."""

import re
from collections.abc import Container, Iterator, Sequence

from app.engine.errors import Problem, quote
from app.engine.market import Couple, Hospital, Market, Pair, Resident, Row, as_pair

MAX_ID_LENGTH = 128
MAX_TEXT_LENGTH = 500
MAX_AMOUNT = 10**9
"""The greatest capacity or size. Sums of these stay far inside 64 bits."""

_NOT_IN_ID = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_NOT_IN_TEXT = re.compile("[\x00\ud800-\udfff]")


def id_fault(value: str) -> str | None:
    """Why `value` cannot be an id, which has to survive a URL and a spreadsheet; or None."""
    if not value:
        return "an id cannot be empty"
    if len(value) > MAX_ID_LENGTH:
        return f"id {quote(value)} is longer than {MAX_ID_LENGTH} characters"
    if value != value.strip():
        return f"id {quote(value)} starts or ends with a space"
    if not value.isprintable() and _NOT_IN_ID.search(value):
        return f"id {quote(value)} holds a control character"
    if value in (".", ".."):
        return f"id {quote(value)} cannot be written in a URL"
    return None


def text_fault(value: str) -> str | None:
    """Why `value` cannot be a name or a location; or None."""
    if len(value) > MAX_TEXT_LENGTH:
        return f"the text is longer than {MAX_TEXT_LENGTH} characters"
    if not value.isprintable() and _NOT_IN_TEXT.search(value):
        return "the text holds a NUL or half of a surrogate pair"
    return None


def amount_fault(field: str, value: object) -> str | None:
    """Why `value` cannot be a `capacity` or a `size`; or None."""
    least = 0 if field == "capacity" else 1
    if type(value) is not int or not least <= value <= MAX_AMOUNT:
        return f"{field} must be a whole number from {least} to {MAX_AMOUNT:,}, not {value!r}"
    return None


def entry_problems(market: Market) -> Iterator[Problem]:
    """The faults in everything but the rank lists."""
    tables: list[tuple[str, Sequence[Hospital | Resident | Couple]]] = [
        ("hospitals", market.hospitals),
        ("residents", market.residents),
        ("couples", market.couples),
    ]
    for table, entries in tables:
        first_use: dict[str, int] = {}
        for index, entry in enumerate(entries):
            if fault := id_fault(entry.id):
                yield Problem(f"{table}[{index}].id", fault, entry.id)
            if (first := first_use.setdefault(entry.id, index)) != index:
                message = f"id {quote(entry.id)} is given twice, first at {table}[{first}]"
                yield Problem(f"{table}[{index}].id", message, entry.id)
            if entry.name and (fault := text_fault(entry.name)):
                yield Problem(f"{table}[{index}].name", fault, entry.id)
    for index, hospital in enumerate(market.hospitals):
        if fault := amount_fault("capacity", hospital.capacity):
            message = f"hospital {quote(hospital.id)}: {fault}"
            yield Problem(f"hospitals[{index}].capacity", message, hospital.id)
        if hospital.location and (fault := text_fault(hospital.location)):
            yield Problem(f"hospitals[{index}].location", fault, hospital.id)
    for index, resident in enumerate(market.residents):
        if resident.size != 1 and (fault := amount_fault("size", resident.size)):
            message = f"resident {quote(resident.id)}: {fault}"
            yield Problem(f"residents[{index}].size", message, resident.id)
    yield from _member_problems(market)


def _member_problems(market: Market) -> Iterator[Problem]:
    residents = {resident.id for resident in market.residents} if market.couples else set()
    couple_of: dict[str, Couple] = {}
    for index, couple in enumerate(market.couples):
        if len(couple.members) != 2:
            yield Problem(f"couples[{index}].members", "a couple has two members", couple.id)
        for side, member in enumerate(couple.members):
            if member not in residents:
                fault = "who is not a known resident"
            elif couple_of.get(member) is couple:
                fault = "twice"
            elif member in couple_of:
                fault = f"who is already in couple {quote(couple_of[member].id)}"
            else:
                couple_of[member] = couple
                continue
            message = f"couple {quote(couple.id)} names {quote(member)}, {fault}"
            yield Problem(f"couples[{index}].members[{side}]", message, member)


def ranking_problems(
    ranking: Sequence[Row], *, owner: str, place: str, known: Container[str], side: str
) -> Iterator[Problem]:
    """The faults in one list, whose ids should all be `known` ones of `side`.

    `owner` opens each message, as in "hospital 'north'".
    """
    first_rank: dict[Pair, int] = {}
    for index, row in enumerate(ranking):
        here = f"{place}[{index}]"
        if not isinstance(row, str) and len(row) != 2:
            yield Problem(here, f"{owner} has a row that is neither one {side} nor a pair")
            continue
        pair = as_pair(row)
        named = [each for each in dict.fromkeys(pair) if each is not None]
        if not named:
            yield Problem(here, f"{owner} has a row that matches neither partner; leave it out")
            continue
        for each in named:
            if each not in known:
                yield Problem(here, f"{owner} ranks {quote(each)}, an unknown {side}", each)
        if (first := first_rank.setdefault(pair, index)) != index:
            message = f"{owner} ranks {row_words(row)} twice, as {first + 1} and {index + 1}"
            yield Problem(here, message, named[0])


def row_words(row: Row) -> str:
    """A row as it is quoted in a message."""
    if isinstance(row, str):
        return quote(row)
    return "(" + ", ".join("no match" if each is None else quote(each) for each in row) + ")"


def market_problems(market: Market) -> list[Problem]:
    """Everything that is wrong with a market. `number` finds out faster whether anything is."""
    problems = list(entry_problems(market))
    hospitals = {hospital.id for hospital in market.hospitals}
    residents = {resident.id for resident in market.residents}
    lists: list[tuple[str, Sequence[Hospital | Resident | Couple], set[str], str]] = [
        ("hospital", market.hospitals, residents, "resident"),
        ("resident", market.residents, hospitals, "hospital"),
        ("couple", market.couples, hospitals, "hospital"),
    ]
    for kind, entries, known, side in lists:
        for index, entry in enumerate(entries):
            owner, place = f"{kind} {quote(entry.id)}", f"{kind}s[{index}].ranking"
            problems += ranking_problems(
                entry.ranking, owner=owner, place=place, known=known, side=side
            )
    return problems
