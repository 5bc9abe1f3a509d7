from statistics import mean

import pytest

from app.engine.errors import InputError
from app.engine.generator import generate
from app.engine.market import as_pair
from app.engine.rankings import flat
from app.engine.solving import solve
from app.engine.validation import market_problems


@pytest.fixture(scope="module")
def tenth():
    """A tenth of the national size."""
    return generate(residents=4_700, paired=True, seed=1)


def test_the_seed_alone_decides_the_market():
    one, again, other = (generate(residents=200, paired=True, seed=seed) for seed in (1, 1, 2))
    assert one == again != other


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize(
    "counts",
    [
        *({"residents": residents} for residents in (1, 2, 3, 4, 7, 60, 500)),
        {"residents": 10, "couples": 5, "hospitals": 1},
        {"residents": 10, "hospitals": 300, "seats": 0},
        {"residents": 300, "ranks": 1, "couple_rows": 1},
        {"residents": 40, "ranks": 500, "couple_rows": 5_000},
    ],
)
def test_every_market_is_valid_and_has_a_stable_match(counts, paired):
    market = generate(**counts, paired=paired)
    assert market_problems(market) == []
    assert solve(market, "roth-peranson" if paired else "hospital-optimal").stable


def test_given_counts_are_met_exactly():
    market = generate(residents=300, hospitals=17, seats=123, couples=40)
    assert (len(market.residents), len(market.hospitals), len(market.couples)) == (300, 17, 40)
    assert sum(hospital.capacity for hospital in market.hospitals) == 123


def test_other_counts_scale_from_the_national_ones(tenth):
    capacities = [hospital.capacity for hospital in tenth.hospitals]
    assert (len(capacities), sum(capacities), len(tenth.couples)) == (660, 4_300, 125)
    assert min(capacities) == 1 and max(capacities) > 25
    assert 12 < mean(len(resident.ranking) for resident in tenth.residents) < 14


def test_a_small_market_still_has_couples_cities_and_competition():
    market = generate(residents=60)
    assert len(market.couples) >= 4
    assert len({hospital.location for hospital in market.hospitals}) > 1
    assert None in solve(market).placements.values()


def test_hospitals_rank_most_of_their_applicants_and_nobody_else(tenth):
    applied = {(each.id, hospital) for each in tenth.residents for hospital in each.ranking}
    ranked = {(resident, each.id) for each in tenth.hospitals for resident in each.ranking}
    assert ranked < applied
    assert len(ranked) > 0.8 * len(applied)


def test_most_seats_fill_and_about_half_of_the_matched_get_their_first_choice(tenth):
    placements = solve(tenth, "roth-peranson").placements
    matched = [each for each in tenth.residents if placements[each.id]]
    assert 0.88 < len(matched) / 4_300 < 0.99
    assert 0.4 < mean(placements[each.id] == each.ranking[0] for each in matched) < 0.6


def test_paired_rows_are_mostly_two_programmes_in_one_city(tenth):
    city = {hospital.id: hospital.location for hospital in tenth.hospitals}
    rows = [as_pair(row) for couple in tenth.couples for row in couple.ranking]
    assert 63 < len(rows) / len(tenth.couples) < 77
    assert mean(one != other and city.get(one) == city.get(other) for one, other in rows) > 0.6
    assert 0.01 < mean(one == other for one, other in rows) < 0.2
    assert 0.05 < mean(None in row for row in rows) < 0.2


def test_coupled_residents_keep_lists_of_their_own(tenth):
    own = {resident.id: resident.ranking for resident in tenth.residents}
    assert all(own[member] for couple in tenth.couples for member in couple.members)


def test_ties_join_neighbours_of_the_same_seeds_strict_lists():
    strict = generate(residents=400, paired=True)
    tied = generate(residents=400, paired=True, resident_ties=0.25, hospital_ties=0.75)
    for side, chance in (("residents", 0.25), ("couples", 0.25), ("hospitals", 0.75)):
        lists = [each.ranking for each in getattr(tied, side)]
        assert [flat(each) for each in lists] == [each.ranking for each in getattr(strict, side)]
        joined = sum(len(flat(each)) - len(each) for each in lists)
        gaps = sum(len(flat(each)) - 1 for each in lists if each)
        assert joined / gaps == pytest.approx(chance, abs=0.05)


def test_scores_take_the_place_of_the_hospitals_lists():
    market = generate(residents=200, scores=5)
    assert {(each.accepts_all, len(each.ranking)) for each in market.hospitals} == {(True, 0)}
    assert {each.score for each in market.residents} == {1, 2, 3, 4, 5}
    with pytest.raises(InputError, match="no lists"):
        generate(residents=200, scores=5, hospital_ties=0.5)


def test_the_given_numbers_have_reversions_and_supplemental_lists():
    market = generate(residents=600, reversions=20, supplemental=50)
    assert sum(len(each.reverts_to) for each in market.hospitals) == 20
    applicants = [each for each in market.residents if each.supplemental]
    assert len(applicants) == 50
    assert all(set(each.supplemental) <= set(each.ranking) for each in applicants)
    first_years = {id for each in applicants for own in each.supplemental.values() for id in own}
    assert first_years <= {each.id for each in market.hospitals if "Preliminary" in each.name}


@pytest.mark.parametrize("residents", [2, 3, 7, 60])
@pytest.mark.parametrize("hospitals_rank", [{"scores": 3}, {"hospital_ties": 1}])
def test_every_rule_at_its_limit_still_makes_a_valid_market(residents, hospitals_rank):
    most = {"reversions": 4, "supplemental": residents, "resident_ties": 1}
    market = generate(residents=residents, hospitals=5, paired=True, **most, **hospitals_rank)
    assert market_problems(market) == []


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("residents", 0),
        ("residents", 10**9),
        ("residents", 2.5),
        ("hospitals", 0),
        ("seats", -1),
        ("couples", 51),
        ("ranks", 0),
        ("ranks", 10**9),
        ("couple_rows", 0),
        ("seed", -1),
        ("resident_ties", 1.5),
        ("hospital_ties", float("nan")),
        ("scores", -1),
        ("reversions", 100),
        ("supplemental", 101),
    ],
)
def test_a_bad_argument_is_refused_by_name(name, value):
    with pytest.raises(InputError) as refusal:
        generate(**{"residents": 100, name: value})
    assert [problem.place for problem in refusal.value.problems] == [name]
