"""Small synthetic markets with ties, scores, reversions and supplemental lists."""

from random import Random

from app.engine.market import Reversion
from app.engine.rankings import from_tiers
from tests.engine.strategies import small_market


def tied(random, ranking, chance=0.5):
    groups = []
    for each in ranking:
        if groups and random.random() < chance:
            groups[-1].append(each)
        else:
            groups.append([each])
    return from_tiers(groups)


def rich_market(seed, *, ties=True, reversions=False, supplemental=False, **shape):
    random = Random(seed)
    market = small_market(random, **shape)
    ids = [each.id for each in market.hospitals]
    for resident in market.residents if supplemental else ():
        for advanced in ids:
            if random.random() < 0.25:
                others = [each for each in ids if each != advanced]
                first_years = random.sample(others, random.randint(0, len(others)))
                resident.supplemental[advanced] = tied(random, first_years, 0.3 * ties)
    for index, donor in enumerate(random.sample(market.hospitals, len(ids)) if reversions else ()):
        donor.capacity += random.randint(0, 2) if index == 0 else -(donor.capacity > 1)
        ids.remove(donor.id)
        donor.reverts_to = [Reversion(each, random.randint(0, 2)) for each in ids]
    if ties:
        for owner in (*market.hospitals, *market.residents, *market.couples):
            owner.ranking = tied(random, owner.ranking)
        for hospital in market.hospitals:
            if random.random() < 0.25:
                hospital.accepts_all, hospital.ranking = True, hospital.ranking[:1]
        for resident in market.residents:
            resident.score = random.choice([None, 1, 1, 2.5])
    return market
