"""Solving again and again, while hospitals pass on the seats that they cannot fill."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from app.engine.numbering import Ints, Numbered
from app.engine.outcome import Move


class Loaded(Protocol):
    @property
    def load(self) -> Ints: ...


Outcome = TypeVar("Outcome", bound=Loaded)
_Pair = tuple[int, int]
"""A donor and a receiver."""


class _Rule(NamedTuple):
    donor: int
    receiver: int
    seats: int


@dataclass(frozen=True)
class Reverted(Generic[Outcome]):
    """An outcome, its final capacities and the moves that led to them, by donor and then rule."""

    outcome: Outcome
    capacity: Ints
    given: Ints
    moves: list[Move]
    cut_short: list[Move]


def revert(market: Numbered, solve: Callable[[Numbered], Outcome]) -> Reverted[Outcome]:
    """Solve, move free seats, and solve again until none moves.

    A donor is always solved with the seats that it gave away, so that nobody loses by a move. If
    it then needs one of them, its last rule that moved any is cut by one seat, and all starts anew.
    """
    rules = [
        _Rule(market.hospital_number[donor.id], market.hospital_number[rule.hospital], rule.seats)
        for donor in sorted(market.market.hospitals, key=lambda each: each.id)
        for rule in donor.reverts_to
    ]

    @cache
    def solved(capacity: bytes) -> Outcome:
        return solve(replace(market, capacity=np.frombuffer(capacity, np.int64).copy()))

    limits: dict[_Pair, int] = {}
    while True:
        ledger = _Ledger(market.capacity, rules, limits)
        outcome = solved(ledger.offered.tobytes())
        while ledger.pass_on(outcome.load):
            outcome = solved(ledger.offered.tobytes())
        if not (cuts := ledger.cuts(outcome.load)):
            break
        limits |= cuts
    ids, pairs = market.hospital_ids, dict.fromkeys(rule[:2] for rule in rules)
    return Reverted(
        outcome,
        ledger.final,
        ledger.offered - ledger.final,
        [Move(ids[one], ids[to], seats) for one, to in pairs if (seats := ledger.moved[one, to])],
        [Move(ids[one], ids[to], limits[one, to]) for one, to in pairs if (one, to) in limits],
    )


class _Ledger:
    """`offered` is each hospital's own seats and those received; `final` is less those given."""

    def __init__(self, capacity: Ints, rules: list[_Rule], limits: dict[_Pair, int]) -> None:
        self.rules, self.limits = rules, limits
        self.offered, self.final = capacity.copy(), capacity.copy()
        self.used = [0] * len(rules)
        self.moved: Counter[_Pair] = Counter()

    def pass_on(self, load: Ints) -> bool:
        """Move the seats that are free at the start of this pass, and say whether any moved."""
        free, before = (self.final - load).tolist(), self.moved.total()
        for index, (donor, receiver, most) in enumerate(self.rules):
            seats = min(free[donor], most - self.used[index])
            if (donor, receiver) in self.limits:
                seats = min(seats, self.limits[donor, receiver] - self.moved[donor, receiver])
            if seats > 0:
                self.used[index] += seats
                self.moved[donor, receiver] += seats
                free[donor] -= seats
                self.final[donor] -= seats
                self.final[receiver] += seats
                self.offered[receiver] += seats
        return self.moved.total() > before

    def cuts(self, load: Ints) -> dict[_Pair, int]:
        """A lower limit for each donor that needs a seat that it gave away."""
        last = {
            donor: receiver
            for (donor, receiver, _), used in zip(self.rules, self.used, strict=True)
            if used and load[donor] > self.final[donor]
        }
        return {pair: self.moved[pair] - 1 for pair in last.items()}
