"""Placements read against the lists that they came from."""

from collections.abc import Sequence

from app.engine.errors import InputError, Problem, quote
from app.engine.market import Couple, Market, Pair, Placements, Row, as_pair


def choices(market: Market, placements: Placements) -> dict[str, int | None]:
    """For each resident, the rank from 1 of the row obtained, on their own or their couple's list.

    Partners share a rank, also where the row leaves one of them unmatched. It is None for
    whoever obtained no row of that list.
    """
    ranks: dict[str, int | None] = {}
    for resident in market.residents:
        hospital = placements.get(resident.id)
        if hospital is not None and hospital in resident.ranking:
            ranks[resident.id] = resident.ranking.index(hospital) + 1
        else:
            ranks[resident.id] = None
    for couple in market.couples:
        first, second = couple.members
        ranks[first] = ranks[second] = rank_of(couple.ranking, row_of(couple.members, placements))
    return ranks


def row_of(residents: Sequence[str], placements: Placements) -> Pair:
    """Where a single or a couple is placed, spelt as `as_pair` spells the rows of its list."""
    return placements.get(residents[0]), placements.get(residents[-1])


def rank_of(ranking: Sequence[Row], pair: Pair) -> int | None:
    """The rank from 1 of a row on a list, or None if it is not there."""
    return next((rank for rank, row in enumerate(ranking, 1) if as_pair(row) == pair), None)


def couples_by_member(market: Market) -> dict[str, Couple]:
    return {member: couple for couple in market.couples for member in couple.members}


def require_fit(market: Market, placements: Placements) -> None:
    """Raise InputError unless the placements are of this market's residents and hospitals."""
    residents = {resident.id for resident in market.residents}
    hospitals = {None, *(hospital.id for hospital in market.hospitals)}
    faults = (
        ("is in the market and not in the result", residents - placements.keys()),
        ("is in the result and is not a resident in the market", placements.keys() - residents),
        (
            "is in the result and is not a hospital in the market",
            {*placements.values()} - hospitals,
        ),
    )
    problems = [
        Problem("placements", f"{quote(each)} {fault}", each)
        for fault, ids in faults
        for each in sorted(map(str, ids))
    ]
    if problems:
        raise InputError(problems)
