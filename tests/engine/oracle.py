"""Stability straight from its definitions, and every stable outcome by enumeration.

Slow, plain and independent of the engine: it reads a Market and works on ids. For placements
that break the rules it follows the conventions that `app.engine.auditing` documents.
"""

from itertools import product
from math import inf
from typing import NamedTuple


class Unit(NamedTuple):
    """A single or a couple. A row has one hospital, or None, for each member."""

    members: tuple
    size: int
    rows: list

    def placement(self, placements):
        return tuple(placements.get(member) for member in self.members)

    def position(self, placements):
        """Lower is better, and a placement that is not on the list is the worst."""
        return position(self.rows, self.placement(placements))

    def preferred(self, placements):
        here = self.position(placements)
        return [row for index, row in enumerate(self.rows) if index < here]


def position(ranking, entry):
    return ranking.index(entry) if entry in ranking else inf


def units(market):
    size = {resident.id: resident.size for resident in market.residents}
    coupled = {member for couple in market.couples for member in couple.members}
    singles = [
        Unit((resident.id,), resident.size, [(hospital,) for hospital in resident.ranking])
        for resident in market.residents
        if resident.id not in coupled
    ]
    couples = [
        Unit(
            tuple(couple.members),
            sum(size[member] for member in couple.members),
            [(row, row) if isinstance(row, str) else tuple(row) for row in couple.ranking],
        )
        for couple in market.couples
    ]
    return singles + couples


def loads(market, placements):
    return {
        hospital.id: sum(r.size for r in market.residents if placements.get(r.id) == hospital.id)
        for hospital in market.hospitals
    }


def overcapacity(market, placements):
    load = loads(market, placements)
    return {h.id: load[h.id] - h.capacity for h in market.hospitals if load[h.id] > h.capacity}


def standing(hospital, members):
    """A unit stands at its lowest-ranked member's position."""
    return max(position(hospital.ranking, member) for member in members)


def is_split(row):
    return len(set(row)) > 1


def is_acceptable(market, placements):
    """Whether everybody who is placed is on a row of their list, and ranked by the hospital."""
    ranking = {hospital.id: hospital.ranking for hospital in market.hospitals}
    return all(
        unit.placement(placements) in unit.rows or not any(unit.placement(placements))
        for unit in units(market)
    ) and all(at is None or resident in ranking[at] for resident, at in placements.items())


def units_at(market, placements, hospital):
    """(standing, size, members) for each unit at a hospital, best first."""
    size = {resident.id: resident.size for resident in market.residents}
    groups = [
        [member for member in unit.members if placements.get(member) == hospital.id]
        for unit in units(market)
    ]
    return sorted(
        (standing(hospital, group), sum(size[member] for member in group), group)
        for group in groups
        if group
    )


def relaxed_overloads(market, placements):
    """The hospitals whose load, without their lowest unit, is not strictly below capacity."""
    return {
        hospital.id
        for hospital in market.hospitals
        if (held := units_at(market, placements, hospital))
        and sum(size for _, size, _ in held[:-1]) >= hospital.capacity
    }


def relaxed_blocking_pairs(market, placements):
    """Yields (members, row) for each blocking pair."""
    hospitals = {hospital.id: hospital for hospital in market.hospitals}
    for unit in units(market):
        for row in unit.preferred(placements):
            if is_split(row):
                continue
            hospital = hospitals[row[0]]
            own = standing(hospital, unit.members)
            above = sum(
                size
                for other, size, members in units_at(market, placements, hospital)
                if other < own and members[0] not in unit.members
            )
            if own < inf and above < hospital.capacity:
                yield unit.members, row


def is_relaxed_stable(market, placements):
    return (
        not any(relaxed_blocking_pairs(market, placements))
        and not relaxed_overloads(market, placements)
        and is_acceptable(market, placements)
        and not any(is_split(unit.placement(placements)) for unit in units(market))
    )


def capacities(market, added_seats=None):
    return {h.id: h.capacity + (added_seats or {}).get(h.id, 0) for h in market.hospitals}


def would_take(hospital, capacity, placements, newcomers):
    """Whether all are among the hospital's best `capacity` of them and its present residents."""
    pool = {resident for resident, at in placements.items() if at == hospital.id} | newcomers
    best = [resident for resident in hospital.ranking if resident in pool][:capacity]
    return newcomers <= set(best)


def classical_overloads(market, placements, added_seats=None):
    load = loads(market, placements)
    return {each for each, seats in capacities(market, added_seats).items() if load[each] > seats}


def classical_blocking_pairs(market, placements, added_seats=None):
    """Yields (members, row) for each blocking pair."""
    hospitals = {hospital.id: hospital for hospital in market.hospitals}
    capacity = capacities(market, added_seats)
    for unit in units(market):
        for row in unit.preferred(placements):
            sent = list(zip(unit.members, row, strict=True))
            if all(
                would_take(hospitals[at], capacity[at], placements, {m for m, h in sent if h == at})
                for at in set(row) - {None}
            ):
                yield unit.members, row


def is_classically_stable(market, placements, added_seats=None):
    return (
        not classical_overloads(market, placements, added_seats)
        and not any(classical_blocking_pairs(market, placements, added_seats))
        and is_acceptable(market, placements)
    )


def all_acceptable(market):
    """Yields every way to give each unit no match, or a row at which it is ranked."""
    ranking = {hospital.id: hospital.ranking for hospital in market.hospitals}
    options = []
    for unit in units(market):
        rows = [*unit.rows, (None,) * len(unit.members)]
        sent = [dict(zip(unit.members, row, strict=True)) for row in rows]
        options.append(
            [row for row in sent if all(at is None or m in ranking[at] for m, at in row.items())]
        )
    for choice in product(*options):
        yield {member: at for row in choice for member, at in row.items()}


def all_relaxed_stable(market):
    return [each for each in all_acceptable(market) if is_relaxed_stable(market, each)]


def all_classically_stable(market, added_seats=None):
    return [
        each for each in all_acceptable(market) if is_classically_stable(market, each, added_seats)
    ]
