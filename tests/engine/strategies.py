"""Hypothesis strategies for synthetic markets that are small enough to enumerate.

Independent random lists nearly always leave just one stable outcome, on which a theorem about
all of them says little. So most markets here start from opposed tastes, where a hospital likes
best the units that like it least, and are then roughened.
"""

from itertools import product
from random import Random

from hypothesis import strategies as st
from msgspec.structs import replace

from app.engine.market import Couple, Hospital, Market, Resident, shortest_row

MAX_PAIRED_ROWS = 6


def relaxed_markets():
    """Sizes 1 to 4 and same-hospital couples."""
    return _markets(max_size=4, paired=False)


def couple_markets():
    """Size 1 and same-hospital couples."""
    return _markets(max_size=1, paired=False)


def paired_markets():
    """Size 1, and couples that also rank pairs and no-match rows."""
    return _markets(max_size=1, paired=True)


@st.composite
def shuffled(draw, market):
    """The same market with its hospitals, residents and couples in another order."""
    return Market(
        hospitals=draw(st.permutations(market.hospitals)),
        residents=draw(st.permutations(market.residents)),
        couples=draw(st.permutations(market.couples)),
    )


@st.composite
def any_placements(draw, market):
    """Placements that heed neither lists nor capacities, with couples together or not."""
    random = Random(draw(st.integers(0, 2**32)))
    places = [None, *(hospital.id for hospital in market.hospitals)]
    placements = {resident.id: random.choice(places) for resident in market.residents}
    for couple in market.couples:
        first, second = couple.members
        if random.random() < 0.4:
            placements[second] = placements[first]
        elif couple.ranking and random.random() < 0.5:
            row = random.choice(couple.ranking)
            placements[first], placements[second] = (row, row) if isinstance(row, str) else row
    return placements


def _markets(*, max_size, paired):
    # One seed makes the whole market, because Hypothesis's own draws lean towards empty lists.
    return st.integers(0, 2**32).map(
        lambda seed: small_market(Random(seed), max_size=max_size, paired=paired)
    )


def small_market(random, *, max_size=1, paired=False):
    """Up to 3 hospitals and 5 units, with capacity 0, one-sided ranks and empty lists at times."""
    opposed = random.random() < 0.7
    hospitals = [f"h{n}" for n in range(random.randint(2 if opposed else 0, 3))]
    count = random.randint(len(hospitals) if opposed else 0, 5)
    coupled = random.choice([0.3, 0.6] if paired else [0, 0.3, 0.5])
    groups = [
        (f"r{n}a", f"r{n}b") if random.random() < coupled else (f"r{n}",) for n in range(count)
    ]
    largest = random.choice([min(2, max_size), max_size])
    size = {member: random.randint(1, largest) for group in groups for member in group}

    tastes = _opposed_tastes if opposed else _independent_tastes
    wishes, capacity, ranking = tastes(random, hospitals, groups, size)
    roughness = random.choice([0, 0, 0.1, 0.3])
    own = {member: random.sample(hospitals, len(hospitals)) for member in size}
    couples = []
    for group in groups:
        if len(group) == 1:
            own[group[0]] = wishes[group]
            continue
        rows = _with_pairs(random, wishes[group]) if paired else wishes[group]
        rows = _roughened(random, rows, roughness)
        couples.append(Couple(id=f"c{len(couples)}", members=group, ranking=rows))
    return Market(
        hospitals=[
            Hospital(
                id=each,
                capacity=0 if random.random() < roughness / 2 else capacity[each],
                ranking=_roughened(random, ranking[each], roughness),
            )
            for each in hospitals
        ],
        residents=[
            Resident(id=each, size=size[each], ranking=_roughened(random, own[each], roughness))
            for each in size
        ],
        couples=[_partners_in_any_order(random, couple) for couple in couples],
    )


def _independent_tastes(random, hospitals, groups, size):
    wishes = {group: random.sample(hospitals, len(hospitals)) for group in groups}
    capacity = {each: random.randint(1, 2 + max(size.values(), default=0)) for each in hospitals}
    ranking = {each: random.sample(list(size), len(size)) for each in hospitals}
    return wishes, capacity, ranking


def _opposed_tastes(random, hospitals, groups, size):
    """Units rank the hospitals round a circle, and a hospital has about its share of seats."""
    wishes = {}
    for index, group in enumerate(groups):
        first = index % len(hospitals)
        wishes[group] = hospitals[first:] + hospitals[:first]
    capacity, ranking = {}, {}
    for hospital in hospitals:
        order = {
            member: random.uniform(0, 1.2) - wishes[group].index(hospital)
            for group in groups
            for member in group
        }
        ranking[hospital] = sorted(order, key=order.get)
        share = sum(size[m] for group in groups if wishes[group][-1] == hospital for m in group)
        capacity[hospital] = max(1, share - random.choice([0, 0, 1, 2]))
    return wishes, capacity, ranking


def _with_pairs(random, hospitals):
    split = [pair for pair in product([*hospitals, None], repeat=2) if pair[0] != pair[1]]
    rows = [each for each in hospitals if random.random() < 0.6]
    for pair in random.sample(split, min(len(split), random.randint(1, MAX_PAIRED_ROWS - 2))):
        rows.insert(random.randint(0, len(rows)), pair)
    return rows[:MAX_PAIRED_ROWS]


def _roughened(random, ranking, roughness):
    if random.random() < roughness / 3:
        return []
    return [each for each in ranking if random.random() >= roughness]


def _partners_in_any_order(random, couple):
    if random.random() < 0.5:
        return couple
    rows = [row if isinstance(row, str) else shortest_row(row[::-1]) for row in couple.ranking]
    return replace(couple, members=couple.members[::-1], ranking=rows)
