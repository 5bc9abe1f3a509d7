"""Every integral stable allocation of a small market by enumeration, and markets to try.

An allocation here is a dict from (kind, id, hospital) to a positive amount.
"""

from itertools import product

from app.engine.allocation import Share
from app.engine.market import Couple, Hospital, Market, Resident
from tests.engine import oracle


class Definition:
    """Stable allocation as the paper defines it, sharing nothing with the engine."""

    def __init__(self, market, edge_capacities=()):
        couple_ids = {couple.members: couple.id for couple in market.couples}
        hospitals = {hospital.id: hospital for hospital in market.hospitals}
        self.capacity = oracle.capacities(market)
        self.limit = as_dict(edge_capacities, keep_zeros=True)
        self.size, self.edges, self.rank = {}, {}, {}
        for unit in oracle.units(market):
            couple = couple_ids.get(unit.members)
            name = ("couple", couple) if couple else ("resident", unit.members[0])
            self.size[name], self.edges[name] = unit.size, []
            for hospital, *_ in unit.rows:
                if set(unit.members) <= set(hospitals[hospital].ranking):
                    self.edges[name].append((*name, hospital))
                    self.rank[*name, hospital] = oracle.standing(hospitals[hospital], unit.members)

    def held_by_unit(self, amounts, edge):
        """What the edge's unit has there or at a better hospital."""
        edges = self.edges[edge[:2]]
        return sum(amounts.get(each, 0) for each in edges[: edges.index(edge) + 1])

    def held_by_hospital(self, amounts, edge):
        """What the edge's hospital has of that unit or better ones."""
        return sum(
            amount
            for each, amount in amounts.items()
            if each[2] == edge[2] and self.rank[each] <= self.rank[edge]
        )

    def unit_wants(self, amounts, edge):
        size = self.size[edge[:2]]
        has_room = amounts.get(edge, 0) < self.limit.get(edge, size)
        return has_room and self.held_by_unit(amounts, edge) < size

    def blocking(self, amounts):
        return {
            edge
            for edge in self.rank
            if self.unit_wants(amounts, edge)
            and self.held_by_hospital(amounts, edge) < self.capacity[edge[2]]
        }

    def is_feasible(self, amounts):
        return all(
            amount <= self.limit.get(edge, amount)
            and self.held_by_unit(amounts, edge) <= self.size[edge[:2]]
            and self.held_by_hospital(amounts, edge) <= self.capacity[edge[2]]
            for edge, amount in amounts.items()
        )

    def all_stable(self):
        """Adds one unit at a time, and drops whatever no later unit can mend."""
        partial, seen = [{}], []
        for name, edges in self.edges.items():
            seen += edges
            splits = [
                {edge: amount for edge, amount in zip(edges, split, strict=True) if amount}
                for split in product(range(self.size[name] + 1), repeat=len(edges))
                if sum(split) <= self.size[name]
            ]
            grown = (amounts | split for amounts in partial for split in splits)
            partial = [
                amounts
                for amounts in grown
                if self.is_feasible(amounts) and not self._has_envy(amounts, seen)
            ]
        return [amounts for amounts in partial if not self.blocking(amounts)]

    def _has_envy(self, amounts, edges):
        return any(
            self.unit_wants(amounts, edge)
            for edge in edges
            if any(each[2] == edge[2] and self.rank[each] > self.rank[edge] for each in amounts)
        )


def as_dict(shares, *, keep_zeros=False):
    return {(s.kind, s.id, s.hospital): s.amount for s in shares if s.amount or keep_zeros}


def as_shares(amounts):
    return [Share(*edge, amount) for edge, amount in amounts.items()]


def ladder(length, name="", *, couples=False, seats=1):
    """A cyclic market whose stable outcomes give everybody the same choice, whichever that is.

    Each hospital has room for `seats` singles, or for one couple.
    """
    hospitals = [f"{name}h{n}" for n in range(length)]
    groups = [[f"{name}r{n}-{k}" for k in range(2 if couples else seats)] for n in range(length)]
    wishes = [hospitals[n:] + hospitals[:n] for n in range(length)]
    return Market(
        hospitals=[
            Hospital(
                id=hospital,
                capacity=len(groups[n]),
                ranking=[each for group in groups[n + 1 :] + groups[: n + 1] for each in group],
            )
            for n, hospital in enumerate(hospitals)
        ],
        residents=[
            Resident(id=each, ranking=wishes[n]) for n in range(length) for each in groups[n]
        ],
        couples=[
            Couple(id=f"{name}c{n}", members=tuple(groups[n]), ranking=wishes[n])
            for n in range(length if couples else 0)
        ],
    )


def side_by_side(*markets):
    return Market(
        hospitals=[each for market in markets for each in market.hospitals],
        residents=[each for market in markets for each in market.residents],
        couples=[each for market in markets for each in market.couples],
    )


def contested(random, hospitals, residents, max_size=1):
    """A synthetic market with complete, roughly opposed lists, and so with many rotations."""
    names = [f"h{n}" for n in range(hospitals)]
    size = {f"r{n}": random.randint(1, max_size) for n in range(residents)}
    wishes = {each: random.sample(names, hospitals) for each in size}
    noise = random.choice([0.5, 2, hospitals])

    def ranking(hospital):
        return sorted(size, key=lambda r: random.uniform(0, noise) - wishes[r].index(hospital))

    share = sum(size.values()) // hospitals
    return Market(
        hospitals=[
            Hospital(id=each, capacity=share + (random.random() < 0.2), ranking=ranking(each))
            for each in names
        ],
        residents=[Resident(id=each, size=size[each], ranking=wishes[each]) for each in size],
    )
