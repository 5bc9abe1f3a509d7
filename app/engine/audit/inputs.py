"""What the audit refuses to judge."""

from collections.abc import Iterator, Mapping
from typing import get_args

from app.engine.errors import InputError, Problem, quote
from app.engine.fitness import size_problems
from app.engine.numbering import Numbered
from app.engine.outcome import Stability
from app.engine.validation import MAX_AMOUNT


def check_inputs(
    market: Numbered,
    placements: Mapping[str, str | None],
    stability: Stability,
    added_seats: Mapping[str, int],
) -> None:
    """Raises InputError with every problem at once."""
    problems = [*_placement_problems(market, placements), *_seat_problems(market, added_seats)]
    if stability not in get_args(Stability):
        message = f"{quote(stability)} is not one of {', '.join(get_args(Stability))}"
        problems.append(Problem("stability", message))
    if stability == "classical" and (market.size != 1).any():
        problems += size_problems(market.market.residents)
    if problems:
        raise InputError(problems)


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
