"""What keeps a resident or a couple out of a hospital."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from app.engine.analysis.loads import Seated, capacities, rosters, seating
from app.engine.analysis.placed import HospitalRanks, couples_by_member
from app.engine.auditing.words import counted
from app.engine.lottery import ticket
from app.engine.market import Hospital, Market
from app.engine.names import Names
from app.engine.outcome import Result, stability_of

ObstacleKind = Literal[
    "not-ranked", "partner-not-ranked", "no-seats", "filled", "one-seat-short", "tie"
]
_TICKET_SHOWN = 8


@dataclass(frozen=True)
class ChoiceObstacle:
    """Why one hospital would not take the `residents` whom a row sends there.

    `rank` is where they stand on its list, from 1, a couple at its lower-ranked partner.
    `filled_to_rank` is the lowest rank among those who hold its seats ahead of them.
    `one-seat-short` arises only under classical stability, for a couple sent to one hospital.
    `tie` means that the last seats went to people whom the hospital likes just as well.
    """

    kind: ObstacleKind
    hospital: str
    residents: list[str]
    rank: int | None
    filled_to_rank: int | None
    reason: str


class Admissions:
    """Who holds each hospital's seats in a result, seen from one resident's side."""

    def __init__(self, market: Market, result: Result, asker: str) -> None:
        self.names, self.couple_of = Names(market), couples_by_member(market)
        self._result, self._asker, self._ranks = result, asker, HospitalRanks(market)
        self._classical = stability_of(result.algorithm) == "classical"
        self._hospitals = {hospital.id: hospital for hospital in market.hospitals}
        self._sizes = {resident.id: resident.size for resident in market.residents}
        self._present = rosters(market, result.placements, result.supplemental)
        self._seats = capacities(market, result.reversions)
        for hospital, seats in result.overcapacity.items() if self._classical else ():
            self._seats[hospital] = self._seats.get(hospital, 0) + seats

    @property
    def tie_words(self) -> str:
        if self._result.ties == "most-placed":
            return "and the tie was broken so as to place the most people"
        return "and the lottery broke the tie" if self._result.ties else "and the tie was broken"

    def obstacles(self, unit: list[str], hospitals: list[str | None]) -> list[ChoiceObstacle]:
        sent: dict[str, list[str]] = {}
        for resident, hospital in zip(unit, hospitals, strict=True):
            if hospital is not None:
                sent.setdefault(hospital, []).append(resident)
        found = (self._obstacle(self._hospitals[each], sent[each]) for each in sent)
        return [each for each in found if each]

    def first_year_obstacles(self, hospital: str) -> list[ChoiceObstacle]:
        """A partner who is there already needs to stay, so the two are weighed together."""
        couple = self.couple_of.get(self._asker)
        there = (
            [each for each in couple.members if each in self._present[hospital]] if couple else []
        )
        unit = [self._asker, *there]
        return self.obstacles(unit, [hospital] * len(unit))

    def _obstacle(self, hospital: Hospital, sent: list[str]) -> ChoiceObstacle | None:
        def obstacle(
            kind: ObstacleKind, words: str, rank: int | None = None, filled_to: int | None = None
        ) -> ChoiceObstacle:
            reason = f"{self.names.hospital(hospital.id)} {words}."
            return ChoiceObstacle(kind, hospital.id, sent, rank, filled_to, reason)

        ranks = self._ranks.at(hospital)
        if unranked := [each for each in sent if each not in ranks]:
            names = " or ".join(map(self.names.resident, unranked))
            if self._asker in unranked:
                return obstacle("not-ranked", f"did not rank {names}")
            return obstacle("partner-not-ranked", f"did not rank the partner, {names}")

        rank, capacity = max(ranks[each] for each in sent), self._seats[hospital.id]
        if capacity <= 0:
            return obstacle("no-seats", "has no seats", rank)

        # Classically a hospital weighs individuals; in the relaxed model, whole units.
        others = [each for each in self._present[hospital.id] if each not in sent]
        units = seating(ranks, others, self._sizes, {} if self._classical else self.couple_of)
        ahead = [unit for unit in units if unit.rank < rank]
        free = capacity - sum(unit.size for unit in ahead)
        filled_to = ahead[-1].rank if ahead else None
        lowest = [each for each in sent if ranks[each] == rank]
        standing = f"ranks {self.names.unit(lowest)} at {rank:,}"
        if len(lowest) < len(sent):
            standing = f"ranks the lower partner, {self.names.unit(lowest)}, at {rank:,}"
        needed = len(sent) if self._classical else 1
        if free <= 0:
            words = f"filled its {counted(capacity, 'seat')} down to rank {filled_to:,}"
            return obstacle("filled", f"{words}, and {standing}", rank, filled_to)
        if free < needed:
            words = f"{standing}, and at that rank has a seat for only one of the two"
            return obstacle("one-seat-short", words, rank, filled_to)
        level = [unit for unit in units if unit.rank == rank]
        if free - sum(unit.size for unit in level) < needed:
            words = (
                f"{standing}, tied with those who took its last {counted(free, 'seat')}, "
                + self.tie_words
                + self._tickets(lowest, level, ranks)
            )
            return obstacle("tie", words, rank, rank)
        return None

    def _tickets(self, losers: list[str], level: list[Seated], ranks: Mapping[str, int]) -> str:
        lottery = self._result.lottery
        if self._result.ties != "lottery" or lottery is None:
            return ""
        winners = [each for unit in level for each in unit.residents if ranks[each] == unit.rank]
        own, last = (max(ticket(lottery, each) for each in side) for side in (losers, winners))
        whose = "the worse of their two tickets" if losers[1:] else "the ticket"
        return (
            f": {whose} starts with {own[:_TICKET_SHOWN]}, lower tickets come first, and the last "
            f"one taken starts with {last[:_TICKET_SHOWN]}"
        )
