"""The audit against the plain definitions, on small synthetic markets."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.engine.auditing import audit
from app.engine.numbering import number
from app.engine.solving import solve
from tests.engine import oracle
from tests.engine.strategies import any_placements, paired_markets, relaxed_markets, shuffled
from tests.markets import NAMES, load_market


def pairs(report):
    return sorted(
        ((tuple(p.residents), tuple(p.hospitals)) for p in report.blocking_pairs), key=str
    )


def faults(report, kind):
    return [each for each in report.violations if each.kind == kind]


def check_relaxed(market, placements):
    report = audit(market, placements, stability="relaxed")
    assert report.stable == oracle.is_relaxed_stable(market, placements)
    assert pairs(report) == sorted(oracle.relaxed_blocking_pairs(market, placements), key=str)
    overloaded = [each.hospital for each in faults(report, "over-capacity")]
    assert overloaded == sorted(oracle.relaxed_overloads(market, placements))
    split = [u.members for u in oracle.units(market) if oracle.is_split(u.placement(placements))]
    assert [tuple(each.residents) for each in faults(report, "split-couple")] == sorted(split)
    if not split:
        assert bool(faults(report, "not-ranked")) != oracle.is_acceptable(market, placements)


def check_classical(market, placements, added=None):
    report = audit(market, placements, stability="classical", added_seats=added)
    assert report.stable == oracle.is_classically_stable(market, placements, added)
    blocking = oracle.classical_blocking_pairs(market, placements, added)
    assert pairs(report) == sorted(blocking, key=str)
    overloaded = [each.hospital for each in faults(report, "over-capacity")]
    assert overloaded == sorted(oracle.classical_overloads(market, placements, added))
    assert bool(faults(report, "not-ranked")) != oracle.is_acceptable(market, placements)
    assert not faults(report, "split-couple")


@settings(max_examples=300)
@given(relaxed_markets() | paired_markets(), st.data())
def test_the_relaxed_audit_finds_exactly_the_faults_of_any_placements(market, data):
    check_relaxed(market, data.draw(any_placements(market)))


@settings(max_examples=300)
@given(paired_markets(), st.data())
def test_the_classical_audit_finds_exactly_the_faults_of_any_placements(market, data):
    added = {each.id: data.draw(st.sampled_from([0, 0, 1, 2])) for each in market.hospitals}
    check_classical(market, data.draw(any_placements(market)), added)


@given(paired_markets())
def test_the_classical_audit_passes_every_stable_outcome(market):
    for outcome in oracle.all_classically_stable(market):
        assert audit(market, outcome, stability="classical").stable


@pytest.mark.parametrize("name", [each for each in NAMES if each.startswith(("couple", "pairs"))])
def test_the_audit_is_right_about_every_conceivable_outcome_of_a_case(name):
    market = load_market(name)
    residents = [each.id for each in market.residents]
    places = [None, *(each.id for each in market.hospitals)]
    for choice in product(places, repeat=len(residents)):
        placements = dict(zip(residents, choice, strict=True))
        check_relaxed(market, placements)
        check_classical(market, placements)


@given(relaxed_markets())
def test_an_extreme_is_spoiled_by_unmatching_or_promoting_any_one_unit(market):
    numbered, best = number(market), solve(market, "resident-optimal").placements
    assert audit(numbered, best).stable
    for unit in oracle.units(market):
        for row in unit.preferred(best):
            assert not audit(numbered, best | dict(zip(unit.members, row, strict=True))).stable
        if any(unit.placement(best)):
            report = audit(numbered, best | dict.fromkeys(unit.members))
            assert (unit.members, unit.placement(best)) in pairs(report)


@pytest.mark.parametrize("stability", ["relaxed", "classical"])
@given(market=paired_markets(), data=st.data())
def test_the_order_of_the_input_changes_nothing_in_an_audit(stability, market, data):
    placements = data.draw(any_placements(market))
    other, backwards = data.draw(shuffled(market)), dict(reversed(placements.items()))
    first = audit(market, placements, stability=stability)
    assert audit(other, backwards, stability=stability) == first
