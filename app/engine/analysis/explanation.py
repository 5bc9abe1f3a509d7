"""Why a resident is not at a hospital that they preferred."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from app.engine.analysis.loads import rosters, seating
from app.engine.analysis.placed import couples_by_member, rank_of, require_fit, row_of
from app.engine.auditing.words import counted
from app.engine.errors import InputError, Problem, quote
from app.engine.market import Hospital, Market, Row, as_pair, shortest_row
from app.engine.outcome import Result, Stability, stability_of
from app.engine.validation import row_words

ObstacleKind = Literal["not-ranked", "partner-not-ranked", "no-seats", "filled", "one-seat-short"]


@dataclass(frozen=True)
class ChoiceObstacle:
    """Why one hospital would not take the `residents` whom a row sends there.

    `rank` is where they stand on its list, from 1, a couple at its lower-ranked partner.
    `filled_to_rank` is the lowest rank among those who hold its seats ahead of them.
    `one-seat-short` arises only under classical stability, for a couple sent to one hospital.
    """

    kind: ObstacleKind
    hospital: str
    residents: list[str]
    rank: int | None
    filled_to_rank: int | None
    reason: str


@dataclass(frozen=True)
class MissedChoice:
    """A row above the placement. `hospitals` has one entry for a single and two for a couple.

    It has no `obstacles` only if the result is not stable.
    """

    choice: int
    hospitals: list[str | None]
    reason: str
    obstacles: list[ChoiceObstacle]


@dataclass(frozen=True)
class Explanation:
    """A resident's placement, and what stood in the way of each row above it.

    It reveals ranks on hospitals' lists, so it is for administrators only.
    """

    resident: str
    name: str | None
    couple: str | None
    partner: str | None
    hospital: str | None
    choice: int | None
    stability: Stability
    summary: str
    missed: list[MissedChoice]


def explain(market: Market, result: Result, resident_id: str) -> Explanation:
    """Explain a placement by the notion of stability of the result's algorithm.

    Raises InputError for an unknown resident, or if the result is not one of this market.
    """
    resident = next((each for each in market.residents if each.id == resident_id), None)
    if resident is None:
        message = f"{quote(resident_id)} is not a resident in this market"
        raise InputError([Problem("resident", message, resident_id)])
    require_fit(market, result.placements)
    admissions = _Admissions(market, result, resident_id)
    couple = admissions.couple_of.get(resident_id)
    unit = list(couple.members) if couple else [resident_id]
    ranking: Sequence[Row] = couple.ranking if couple else resident.ranking
    obtained = row_of(unit, result.placements)
    choice = rank_of(ranking, obtained)
    above = ranking[: choice - 1] if choice else ranking
    who = quote(resident_id) + (f", in couple {quote(couple.id)}," if couple else "")
    where = row_words(shortest_row(obtained))
    if choice:
        summary = f"{who} obtained {where}, choice {choice:,} of {len(ranking):,}."
    elif any(obtained):
        summary = f"{who} obtained {where}, which is not on the list."
    else:
        summary = f"{who} is unmatched, with {counted(len(ranking), 'choice')} on the list."
    return Explanation(
        resident=resident_id,
        name=resident.name,
        couple=couple.id if couple else None,
        partner=next((each for each in unit if each != resident_id), None),
        hospital=result.placements[resident_id],
        choice=choice,
        stability=stability_of(result.algorithm),
        summary=summary,
        missed=[admissions.missed(rank, row, unit) for rank, row in enumerate(above, 1)],
    )


class _Admissions:
    """Who holds each hospital's seats in a result, seen from one resident's side."""

    def __init__(self, market: Market, result: Result, asker: str) -> None:
        self.asker = asker
        self.classical = stability_of(result.algorithm) == "classical"
        self.added_seats = result.overcapacity if self.classical else {}
        self.hospitals = {hospital.id: hospital for hospital in market.hospitals}
        self.sizes = {resident.id: resident.size for resident in market.residents}
        self.couple_of = couples_by_member(market)
        self.present = rosters(market, result.placements)

    def missed(self, choice: int, row: Row, unit: list[str]) -> MissedChoice:
        hospitals = list(as_pair(row)[: len(unit)])
        sent: dict[str, list[str]] = {}
        for resident, hospital in zip(unit, hospitals, strict=True):
            if hospital is not None:
                sent.setdefault(hospital, []).append(resident)
        found = (self._obstacle(self.hospitals[each], sent[each]) for each in sent)
        obstacles = [each for each in found if each]
        reason = " ".join(each.reason for each in obstacles)
        unstable = "Nothing stands in the way of this choice, so the result is not stable."
        return MissedChoice(choice, hospitals, reason or unstable, obstacles)

    def _obstacle(self, hospital: Hospital, sent: list[str]) -> ChoiceObstacle | None:
        def obstacle(
            kind: ObstacleKind, words: str, rank: int | None = None, filled_to: int | None = None
        ) -> ChoiceObstacle:
            reason = f"{quote(hospital.id)} {words}."
            return ChoiceObstacle(kind, hospital.id, sent, rank, filled_to, reason)

        if unranked := [each for each in sent if each not in hospital.ranking]:
            names = " or ".join(map(quote, unranked))
            if self.asker in unranked:
                return obstacle("not-ranked", f"did not rank {names}")
            return obstacle("partner-not-ranked", f"did not rank the partner, {names}")

        rank = max(map(hospital.ranking.index, sent)) + 1
        capacity = hospital.capacity + self.added_seats.get(hospital.id, 0)
        if not capacity:
            return obstacle("no-seats", "has no seats", rank)

        # Classically a hospital weighs individuals; in the relaxed model, whole units.
        others = [each for each in self.present[hospital.id] if each not in sent]
        units = seating(hospital, others, self.sizes, {} if self.classical else self.couple_of)
        ahead = [unit for unit in units if unit.rank < rank]
        free = capacity - sum(unit.size for unit in ahead)
        filled_to = ahead[-1].rank if ahead else None
        lowest = quote(hospital.ranking[rank - 1])
        standing = f"ranks {lowest} at {rank:,}"
        if len(sent) == 2:
            standing = f"ranks the lower partner, {lowest}, at {rank:,}"
        if free <= 0:
            words = f"filled its {counted(capacity, 'seat')} down to rank {filled_to:,}"
            return obstacle("filled", f"{words}, and {standing}", rank, filled_to)
        if self.classical and free < len(sent):
            words = f"{standing}, and at that rank has a seat for only one of the two"
            return obstacle("one-seat-short", words, rank, filled_to)
        return None
