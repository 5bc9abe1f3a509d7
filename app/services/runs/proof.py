"""Check a run's bundle with no server or database."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from app.engine.auditing import audit
from app.engine.errors import InputError, quote
from app.engine.numbering import Numbered, number
from app.engine.outcome import Result, stability_of
from app.engine.solving import solve_and_audit
from app.formats.documents.bundle import (
    Bundle,
    DamagedBundleError,
    Fingerprints,
    bundle_fingerprints,
    read_bundle,
)
from app.formats.documents.canonical import canonical_market, canonical_result, fingerprint


@dataclass(frozen=True)
class Difference:
    """One way in which a bundle is not what it claims, with the check that found it."""

    check: Literal["form", "fingerprint", "audit", "replay"]
    message: str


@dataclass(frozen=True)
class Verification:
    """The verdict on a bundle. `fingerprints` are computed from its content, not copied.

    The fields after `differences` are None if the bundle is too damaged to read.
    """

    verified: bool
    differences: list[Difference]
    match_id: str | None = None
    run_id: str | int | None = None
    algorithm: str | None = None
    seed: int | None = None
    fingerprints: Fingerprints | None = None


def verify(data: bytes, *, name: str = "bundle", announced: str | None = None) -> Verification:
    """Check a bundle's fingerprints, audit its result, and solve its market again.

    That proves that the result follows from the market. That they are the real run's is proved
    only by `announced`: the bundle's fingerprint, from a source that one trusts.

    Raises InputError if `data` is no bundle, or one of a newer format version.
    """
    try:
        bundle = read_bundle(data, name)
    except DamagedBundleError as error:
        return Verification(False, [Difference("form", str(each)) for each in error.problems])
    actual = bundle_fingerprints(
        market=fingerprint(canonical_market(bundle.market)),
        result=fingerprint(canonical_result(bundle.result)),
        algorithm=bundle.algorithm,
        seed=bundle.seed,
        match_id=bundle.match_id,
        run_id=bundle.run_id,
    )
    differences = [
        Difference("fingerprint", each)
        for each in _fingerprint_faults(bundle.fingerprints, actual, announced)
    ]
    try:
        market = number(bundle.market)
        differences += [Difference("audit", each) for each in _audit_faults(market, bundle)]
        replayed, _ = solve_and_audit(market, bundle.algorithm, seed=bundle.seed)
    except InputError as error:
        differences += [
            Difference("replay", f"the run cannot be replayed: {each}") for each in error.problems
        ]
    else:
        differences += [
            Difference("replay", each) for each in _replay_faults(bundle.result, replayed)
        ]
    return Verification(
        verified=not differences,
        differences=differences,
        match_id=bundle.match_id,
        run_id=bundle.run_id,
        algorithm=bundle.algorithm,
        seed=bundle.seed,
        fingerprints=actual,
    )


def _fingerprint_faults(
    stated: Fingerprints, actual: Fingerprints, announced: str | None
) -> Iterator[str]:
    for part in Fingerprints.__struct_fields__:
        claim, fact = getattr(stated, part), getattr(actual, part)
        if claim != fact:
            yield f"the {part} has the fingerprint {fact}, not the stated {quote(claim)}"
    if announced is not None and announced.strip().lower() != actual.bundle:
        yield f"the bundle's fingerprint is {actual.bundle}, not the announced {quote(announced)}"


def _audit_faults(market: Numbered, bundle: Bundle) -> Iterator[str]:
    stability = stability_of(bundle.algorithm)
    added = bundle.result.overcapacity if stability == "classical" else None
    try:
        report = audit(market, bundle.result.placements, stability=stability, added_seats=added)
    except InputError as error:
        yield from map(str, error.problems)
    else:
        yield from (each.reason for each in report.violations)
        yield from (each.reason for each in report.blocking_pairs)


def _replay_faults(stated: Result, replayed: Result) -> Iterator[str]:
    fields = ("algorithm", "seed", "stable", "capacity_verdict")
    claims, facts = ({name: getattr(each, name) for name in fields} for each in (stated, replayed))
    yield from _unequal("the result's", claims, facts)
    yield from _unequal("the overcapacity of", stated.overcapacity, replayed.overcapacity)
    yield from _unequal("the placement of", stated.placements, replayed.placements)


def _unequal(
    what: str, stated: Mapping[str, object], replayed: Mapping[str, object]
) -> Iterator[str]:
    def words(values: Mapping[str, object], key: str) -> str:
        value = values.get(key)
        if value is None:
            return "none" if key in values else "absent"
        return quote(value) if isinstance(value, str) else str(value).lower()

    for key in sorted({key for key, _ in stated.items() ^ replayed.items()}):
        yield (
            f"{what} {quote(key)} is {words(stated, key)} in the bundle, "
            f"and {words(replayed, key)} when solved again"
        )
