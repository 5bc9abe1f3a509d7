"""Synthetic markets with many couples and few seats, where proposals often cycle."""

from functools import cache
from itertools import count, islice, product
from random import Random

from msgspec.structs import replace

from app.engine.market import Couple, Hospital, Market, Resident, as_pair, shortest_row
from tests.engine.oracle import all_classically_stable
from tests.markets import load_market


def crowded_market(seed, *, hospitals=3, singles=2, couples=2, rows=3, seats=(1, 1, 2)):
    """Complete lists in random orders, except that a couple ranks only `rows` rows."""
    random = Random(seed)
    places = [f"h{n}" for n in range(hospitals)]
    people = [f"r{n}" for n in range(singles + 2 * couples)]
    pairs = [shortest_row(pair) for pair in product([*places, None], repeat=2) if any(pair)]
    return Market(
        hospitals=[
            Hospital(
                id=each, capacity=random.choice(seats), ranking=random.sample(people, len(people))
            )
            for each in places
        ],
        residents=[Resident(id=each, ranking=random.sample(places, hospitals)) for each in people],
        couples=[
            Couple(
                id=f"c{n}",
                members=(people[2 * n], people[2 * n + 1]),
                ranking=random.sample(pairs, rows),
            )
            for n in range(couples)
        ],
    )


@cache
def impossible_markets():
    """Small markets in which enumeration finds no stable outcome."""
    markets = map(crowded_market, count())
    return list(islice((each for each in markets if not all_classically_stable(each)), 8))


def side_by_side(*markets):
    """One market made of several that have nobody in common."""
    whole = Market(hospitals=[], residents=[], couples=[])
    for number, market in enumerate(markets):

        def own(ids, number=number):
            return [each and f"{number}-{each}" for each in ids]

        for each in market.hospitals:
            whole.hospitals.append(replace(each, id=own([each.id])[0], ranking=own(each.ranking)))
        for each in market.residents:
            whole.residents.append(replace(each, id=own([each.id])[0], ranking=own(each.ranking)))
        for each in market.couples:
            rows = [tuple(own(as_pair(row))) for row in each.ranking]
            members = tuple(own(each.members))
            whole.couples.append(Couple(id=own([each.id])[0], members=members, ranking=rows))
    return whole


def two_cycles_with_one_remedy():
    """Two impossible markets, and a hospital where one more seat lets a couple end both cycles."""
    market = side_by_side(*[load_market("pairs-none-stable")] * 2)
    market.residents += [Resident(id="x"), Resident(id="y"), Resident(id="z", ranking=["hub"])]
    market.couples.append(Couple(id="xy", members=("x", "y"), ranking=[("hub", "0-south")]))
    market.hospitals.append(Hospital(id="hub", capacity=1, ranking=["z", "x"]))
    south, other_north = market.hospitals[1], market.hospitals[2]
    south.ranking.insert(0, "y")
    # Once y has the seat at 0-south, 0-ben and 0-cai fall to a row that takes 1-north.
    market.couples[0].ranking.append(("1-north", None))
    other_north.ranking.insert(0, "0-ben")
    return market
