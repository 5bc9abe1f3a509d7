"""The audit's arguments, read or refused."""

from collections.abc import Iterator, Mapping
from typing import get_args

import numpy as np

from app.engine.errors import InputError, Problem, quote
from app.engine.fitness import size_problems
from app.engine.numbering import NO_MATCH, Ints, Numbered
from app.engine.outcome import Stability
from app.engine.validation import MAX_AMOUNT


def read_placements(
    market: Numbered,
    placements: Mapping[str, str | None],
    stability: Stability,
    added_seats: Mapping[str, int],
) -> Ints:
    """Each resident's hospital number or NO_MATCH.

    Raises InputError with the problems in all the arguments at once.
    """
    numbers: dict[str | None, int] = {None: NO_MATCH}
    numbers.update(market.hospital_number.items())
    in_order = list(placements) == market.resident_ids  # as in a result, and quicker to read
    known = in_order or placements.keys() <= market.resident_number.keys()
    problems: list[Problem] = []
    if not known or not set(placements.values()) <= numbers.keys():
        problems += _placement_problems(market, placements)
    problems += _seat_problems(market, added_seats)
    if stability not in get_args(Stability):
        message = f"{quote(stability)} is not one of {', '.join(get_args(Stability))}"
        problems.append(Problem("stability", message))
    if stability == "classical" and (market.size != 1).any():
        problems += size_problems(market.market.residents)
    if problems:
        raise InputError(problems)
    named = placements.values() if in_order else map(placements.get, market.resident_ids)
    return np.fromiter(map(numbers.__getitem__, named), np.int64, len(market.resident_ids))


def _placement_problems(
    market: Numbered, placements: Mapping[str, str | None]
) -> Iterator[Problem]:
    residents, hospitals = market.resident_number, market.hospital_number
    for resident, hospital in placements.items():
        if resident not in residents:
            message = f"{quote(resident)} is not a resident in this market"
            yield Problem(f"placements[{quote(resident)}]", message, resident)
        if hospital is not None and hospital not in hospitals:
            message = f"{quote(hospital)} is not a hospital in this market"
            yield Problem(f"placements[{quote(resident)}]", message, hospital)


def _seat_problems(market: Numbered, added_seats: Mapping[str, int]) -> Iterator[Problem]:
    for hospital, seats in added_seats.items():
        place = f"added_seats[{quote(hospital)}]"
        if hospital not in market.hospital_number:
            yield Problem(place, f"{quote(hospital)} is not a hospital in this market", hospital)
        if type(seats) is not int or not 0 <= seats <= MAX_AMOUNT:
            message = f"added seats must be a whole number from 0 to {MAX_AMOUNT:,}, not {seats!r}"
            yield Problem(place, message, hospital)
