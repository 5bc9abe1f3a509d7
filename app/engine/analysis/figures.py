"""A result in numbers."""

from collections import Counter
from dataclasses import dataclass

from app.engine.analysis.loads import result_loads
from app.engine.analysis.placed import choices, couples_by_member, require_fit
from app.engine.auditing.words import counted
from app.engine.market import Market, Placements
from app.engine.outcome import Algorithm, Result


@dataclass(frozen=True)
class MatchRate:
    """How many of some residents are matched. `rate` runs from 0 to 1, and is null for nobody."""

    total: int
    matched: int
    unmatched: int
    rate: float | None


@dataclass(frozen=True)
class CoupleMatchRate:
    """A couple counts as matched if both partners are, and as half matched if only one is."""

    total: int
    matched: int
    half_matched: int
    unmatched: int
    rate: float | None


@dataclass(frozen=True)
class ChoiceShare:
    """Who obtained the row at one rank of their list.

    `residents` counts the singles and those partners whom the row places. `share` is their part
    of all residents, from 0 to 1.
    """

    choice: int
    singles: int
    couples: int
    residents: int
    share: float


@dataclass(frozen=True)
class Statistics:
    """A result in numbers.

    `choices` runs from the first choice to the lowest that anybody obtained. `seats` is the total
    capacity, which is `filled_seats` plus `unfilled_seats`; `overcapacity` comes on top of it.
    """

    algorithm: Algorithm
    summary: str
    residents: MatchRate
    singles: MatchRate
    couples: CoupleMatchRate
    choices: list[ChoiceShare]
    seats: int
    filled_seats: int
    unfilled_seats: int
    overcapacity: int
    hospitals: int
    unfilled_hospitals: int
    overfilled_hospitals: int


def statistics(market: Market, result: Result) -> Statistics:
    """Count a result. Raises InputError if it is not a result of this market."""
    placements = result.placements
    require_fit(market, placements)
    couple_of = couples_by_member(market)
    singles = [resident for resident in placements if resident not in couple_of]
    everybody = _match_rate(list(placements), placements)
    loads = result_loads(market, result)
    seats = sum(each.capacity for each in loads)
    unfilled = sum(each.unfilled for each in loads)
    overcapacity = sum(each.overcapacity for each in loads)
    return Statistics(
        algorithm=result.algorithm,
        summary=(
            f"Matched {everybody.matched:,} of {counted(everybody.total, 'resident')} and filled "
            f"{seats - unfilled:,} of {counted(seats, 'seat')}, with "
            f"{counted(overcapacity, 'seat') if overcapacity else 'no seat'} over capacity."
        ),
        residents=everybody,
        singles=_match_rate(singles, placements),
        couples=_couple_match_rate(market, placements),
        choices=_choice_shares(market, placements, singles),
        seats=seats,
        filled_seats=seats - unfilled,
        unfilled_seats=unfilled,
        overcapacity=overcapacity,
        hospitals=len(loads),
        unfilled_hospitals=sum(each.unfilled > 0 for each in loads),
        overfilled_hospitals=sum(each.overcapacity > 0 for each in loads),
    )


def _match_rate(residents: list[str], placements: Placements) -> MatchRate:
    total = len(residents)
    matched = sum(placements[resident] is not None for resident in residents)
    return MatchRate(total, matched, total - matched, matched / total if total else None)


def _couple_match_rate(market: Market, placements: Placements) -> CoupleMatchRate:
    total = len(market.couples)
    placed = Counter(
        sum(placements[member] is not None for member in couple.members)
        for couple in market.couples
    )
    rate = placed[2] / total if total else None
    return CoupleMatchRate(total, placed[2], placed[1], placed[0], rate)


def _choice_shares(market: Market, placements: Placements, singles: list[str]) -> list[ChoiceShare]:
    rank = choices(market, placements)
    by_singles = Counter(map(rank.__getitem__, singles))
    by_couples = Counter(rank[couple.members[0]] for couple in market.couples)
    by_residents = Counter(rank[each] for each in placements if placements[each] is not None)
    return [
        ChoiceShare(
            choice,
            by_singles[choice],
            by_couples[choice],
            by_residents[choice],
            by_residents[choice] / len(placements),
        )
        for choice in range(1, max(filter(None, by_residents), default=0) + 1)
    ]
