"""The faults of an outcome that are not blocking pairs."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from app.engine.auditing.seating import UNLISTED, Seating
from app.engine.auditing.words import counted, hospital_names, place_words, records
from app.engine.errors import quote
from app.engine.numbering import NO_MATCH
from app.engine.outcome import Violation


def violations(seating: Seating) -> list[Violation]:
    """By kind, and then by the ids concerned."""
    found = [*_unranked_residents(seating), *_misplaced_couples(seating), *_overloads(seating)]
    return sorted(found, key=lambda v: (v.kind, v.hospital or "", v.residents, v.reason))


def _unranked_residents(seating: Seating) -> Iterator[Violation]:
    market, placed = seating.market, seating.hospital != NO_MATCH
    for unranked, fault in (
        (seating.single & (seating.own_rank == UNLISTED), "which is not on the resident's list"),
        (seating.line == UNLISTED, "which does not rank the resident"),
    ):
        residents = np.flatnonzero(placed & unranked)
        for who, where in records(residents, seating.hospital[residents]):
            name, hospital = market.resident_ids[who], market.hospital_ids[where]
            reason = f"resident {quote(name)} is placed at {quote(hospital)}, {fault}"
            yield Violation("not-ranked", [name], hospital, reason)


def _misplaced_couples(seating: Seating) -> Iterator[Violation]:
    market = seating.market
    placed = seating.hospital[market.members]
    split = (placed[:, 0] != placed[:, 1]) & seating.relaxed
    unlisted = (placed != NO_MATCH).any(axis=1) & (seating.couple_rank == UNLISTED)
    for number in np.flatnonzero(split | unlisted).tolist():
        couple = market.market.couples[number]
        first, second = hospitals = hospital_names(market, placed[number].tolist())
        if split[number]:
            sides = " and ".join(
                f"{quote(partner)} is " + ("unmatched" if at is None else f"at {quote(at)}")
                for partner, at in zip(couple.members, hospitals, strict=True)
            )
            reason = f"couple {quote(couple.id)} is split: {sides}"
            yield Violation("split-couple", list(couple.members), None, reason)
        else:
            reason = (
                f"couple {quote(couple.id)} is placed at {place_words(hospitals)}, "
                "which is not a row of the couple's list"
            )
            shared = first if first == second else None
            yield Violation("not-ranked", list(couple.members), shared, reason)


def _overloads(seating: Seating) -> Iterator[Violation]:
    """A violation names the hospital's lowest unit (relaxed), or those past its last seat."""
    market = seating.market
    placed = np.flatnonzero(seating.hospital != NO_MATCH)
    loads = np.zeros_like(seating.capacity)
    np.add.at(loads, seating.hospital[placed], market.size[placed])
    # Sizes are positive, so a load within capacity is feasible in either notion.
    crowded = placed[(loads > seating.capacity)[seating.hospital[placed]]]
    for where, units in _units_by_hospital(seating, crowded.tolist()).items():
        hospital = market.hospital_ids[where]
        load, capacity = int(loads[where]), int(seating.capacity[where])
        reason = (
            f"hospital {quote(hospital)} has a load of {load:,} for {counted(capacity, 'seat')}"
        )
        if not seating.relaxed:
            extra = [name for _, names in units[capacity:] for name in names]
            yield Violation("over-capacity", extra, hospital, reason)
            continue
        size, lowest = units[-1]
        if load - size >= capacity:
            whom = "resident " if len(lowest) == 1 else "couple, "
            reason += (
                f", and still has no free seat without its lowest-ranked {whom}"
                + " and ".join(map(quote, lowest))
            )
            yield Violation("over-capacity", lowest, hospital, reason)


def _units_by_hospital(
    seating: Seating, residents: list[int]
) -> dict[int, list[tuple[int, list[str]]]]:
    """The size and members of the units that `residents` form at each hospital, best first.

    Of units that a hospital does not rank, the largest comes last, which is the lenient order.
    """
    market, groups = seating.market, {each: [each] for each in residents}
    if seating.relaxed:
        for first, second in market.members.tolist():
            if first in groups and seating.hospital[first] == seating.hospital[second]:
                groups[first] += groups.pop(second)
    hospital, standing = seating.hospital.data, seating.standing.data
    size = market.size.data
    ordered = sorted(
        (
            standing[head],
            sum(size[each] for each in group),
            [market.resident_ids[each] for each in group],
            hospital[head],
        )
        for head, group in groups.items()
    )
    units = defaultdict(list)
    for _, total, names, where in ordered:
        units[where].append((total, names))
    return units
