"""Supplemental lists, against enumeration on small synthetic markets."""

from itertools import islice

import msgspec
import pytest

from app.engine import ALGORITHMS, InputError, Market, audit, explain, generate, solve
from app.engine.numbering import number
from tests.engine import weak_oracle as oracle
from tests.engine.rich_markets import rich_market

ADVANCED = msgspec.convert(
    {
        "hospitals": [
            {"id": "adv", "capacity": 2, "ranking": ["x", "y"]},
            {"id": "pre", "capacity": 1, "ranking": ["x", "y"]},
        ],
        "residents": [
            {"id": each, "ranking": ["adv"], "supplemental": {"adv": ["pre"]}} for each in "xy"
        ]
        + [{"id": "z"}],
    },
    Market,
)


def test_an_advanced_place_stands_even_without_a_first_year():
    result = solve(ADVANCED, "roth-peranson")
    assert result.placements == {"x": "adv", "y": "adv", "z": None}
    assert result.supplemental == {"x": "pre", "y": None}
    assert "gave no first year" in explain(ADVANCED, result, "y").summary


def test_the_audit_names_a_better_first_year_and_one_that_was_not_ranked():
    placements = {"x": "adv", "y": "adv"}
    (pair,) = audit(ADVANCED, placements, supplemental={"y": "pre"}).blocking_pairs
    assert (pair.residents, pair.hospitals, pair.supplemental) == (["x"], ["adv"], ["pre"])
    report = audit(ADVANCED, placements, supplemental={"x": "pre", "z": "pre"})
    assert {each.kind for each in report.violations} == {"not-ranked", "over-capacity"}


@pytest.mark.parametrize("algorithm", ALGORITHMS[:3])
def test_a_relaxed_algorithm_names_the_one_that_takes_these_lists(algorithm):
    with pytest.raises(InputError, match="roth-peranson"):
        solve(ADVANCED, algorithm)


@pytest.mark.parametrize("ties", [False, True])
def test_the_solver_and_the_audit_agree_with_enumeration(ties):
    first_years = 0
    for seed in range(70):
        market = rich_market(seed, ties=ties, supplemental=True, paired=True)
        everything = list(islice(oracle.outcomes(market), 3001))
        if len(everything) > 3000:
            continue
        numbered = number(market)
        stable = [each for each in everything if oracle.is_stable(market, each, "classical")]
        for outcome in stable[:10] + everything[:: len(everything) // 12 + 1]:
            places, years = oracle.places(outcome), oracle.places(outcome, 2)
            report = audit(numbered, places, supplemental=years, stability="classical")
            assert report.stable == (outcome in stable), seed
        result = solve(market, "roth-peranson", lottery="x")
        assert result.stable, seed
        if not result.overcapacity:
            assert oracle.outcome_of(market, result) in stable, seed
        elif not ties:
            assert (stable, result.capacity_verdict) == ([], "proved-impossible"), seed
        first_years += any((result.supplemental or {}).values())
    assert first_years > 5


@pytest.mark.parametrize("seed", range(4))
def test_a_regional_market_with_every_rule_passes_its_audit(seed):
    rules = {"supplemental": 150, "reversions": 20, "resident_ties": 0.2, "hospital_ties": 0.2}
    market = generate(residents=600, paired=True, couple_rows=20, seed=seed, **rules)
    result = solve(market, "roth-peranson", lottery="x")
    assert result.stable and any(result.supplemental.values())
