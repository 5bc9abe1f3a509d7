"""Weak stability, reversions and supplemental lists, straight from their definitions.

A *seat* is a resident and a hospital. A unit's *rows* are sets of seats, each with a key: one row
is strictly better than another if their keys first differ in a tier, and not merely within one.
"""

from itertools import product
from math import inf


def tiers(ranking):
    return [each["tie"] if isinstance(each, dict) else [each] for each in ranking]


def standing(market, hospital, resident):
    """Lower is better, and None is not ranked."""
    for index, tier in enumerate(tiers(hospital.ranking)):
        if resident in tier:
            return 0, index
    score = next(each.score for each in market.residents if each.id == resident)
    return (1, inf if score is None else -score) if hospital.accepts_all else None


def options(ranking):
    found = [(index, row) for index, tier in enumerate(tiers(ranking)) for row in tier]
    return [*found, (inf, None)]


def units(market):
    """Each unit's members, and its rows as (key, primary places, first years)."""
    resident = {each.id: each for each in market.residents}
    coupled = {member for couple in market.couples for member in couple.members}
    lists = [((each.id,), each.ranking) for each in market.residents if each.id not in coupled]
    for members, ranking in lists + [(each.members, each.ranking) for each in market.couples]:
        rows = []
        for tier, row in options(ranking):
            places = tuple(row) if isinstance(row, list | tuple) else (row,) * len(members)
            own = zip(members, places, strict=True)
            for years in product(*(options(resident[m].supplemental.get(h, [])) for m, h in own)):
                rows.append((((tier, places), *years), places, tuple(at for _, at in years)))
        yield members, rows


def better(key, other):
    return next((one[0] < two[0] for one, two in zip(key, other, strict=True) if one != two), False)


def seats(members, row):
    return {(m, h) for places in row[1:] for m, h in zip(members, places, strict=True) if h}


def outcomes(market):
    """Every way to give each unit a row at which it is ranked, as (members, rows, row) triples."""
    hospital = {each.id: each for each in market.hospitals}
    return product(
        *(
            [
                (members, rows, row)
                for row in rows
                if all(standing(market, hospital[h], m) for m, h in seats(members, row))
            ]
            for members, rows in units(market)
        )
    )


def places(outcome, part=1):
    """The primary places or, with `part` 2, the first years."""
    return {m: h for members, _, row in outcome for m, h in zip(members, row[part], strict=True)}


def is_stable(market, outcome, stability, capacity=None, offered=None):
    """`offered` are the seats that one may block for, if they are more than `capacity`."""
    capacity = capacity or {each.id: each.capacity for each in market.hospitals}
    hospital = {each.id: each for each in market.hospitals}
    size = {each.id: each.size for each in market.residents}
    held = {each: [] for each in hospital}
    for members, _, row in outcome:
        for at in hospital:
            here = [m for m, h in seats(members, row) if h == at]
            for group in [here] if stability == "relaxed" and here else [[m] for m in here]:
                worst = max(standing(market, hospital[at], m) for m in group)
                held[at].append((worst, sum(map(size.get, group)), group))
    for at, groups in held.items():
        if groups and sum(each[1] for each in sorted(groups)[:-1]) >= capacity[at]:
            return False

    def takes(at, sent):
        ranks = [standing(market, hospital[at], m) for m in sent]
        if None in ranks:
            return False
        kept = sum(n for rank, n, group in held[at] if rank <= max(ranks) and group[0] not in sent)
        return kept + (1 if stability == "relaxed" else len(sent)) <= (offered or capacity)[at]

    return not any(
        all(takes(at, [m for m, h in wanted if h == at]) for _, at in wanted)
        for members, rows, present in outcome
        for row in rows
        if better(row[0], present[0]) and (wanted := seats(members, row))
    )


def outcome_of(market, result):
    years = dict.fromkeys(result.placements) | (result.supplemental or {})
    wanted = result.placements, years
    return next(each for each in outcomes(market) if (places(each), places(each, 2)) == wanted)
