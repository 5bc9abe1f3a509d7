"""A market as rows that ask for slots, numbered in a way that the input's order cannot affect.

A *unit* is a single or a couple. A *slot* is one resident's position on one hospital's list. A
*row* is a line of a unit's list, and asks for a slot for each resident whom it places.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from app.engine.numbering import NO_MATCH, Ints, Lists, Numbered
from app.engine.solvers.units import by_id, entry_finder

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Rows:
    """Hospitals, singles and then couples, each in the order of their ids.

    Rows are numbered unit by unit and slots hospital by hospital, best first. Only rows that the
    hospitals rank in return are kept, and every unit ends with a row that places nobody. The
    last slot, `nowhere`, stands for no match; it belongs to a last hospital with room for all.
    An *outcome* is each unit's row.
    """

    singles: int
    capacity: Ints
    slot_start: Ints
    slot_hospital: Ints
    slot_unit: Ints
    row_start: Ints
    row_unit: Ints
    upper: Ints
    """Each row's slot with the lower number."""
    lower: Ints
    """Its other slot, or `nowhere`."""

    @property
    def nowhere(self) -> int:
        return len(self.slot_hospital) - 1

    @property
    def units(self) -> int:
        return len(self.row_start) - 1

    @cached_property
    def together(self) -> Mask:
        """Which rows send both partners to one hospital."""
        pairs = np.flatnonzero(self.lower != self.nowhere)
        together = np.zeros(len(self.lower), bool)
        hospital = self.slot_hospital
        together[pairs] = hospital[self.upper[pairs]] == hospital[self.lower[pairs]]
        return together

    @cached_property
    def askers(self) -> Lists:
        """For each slot, the rows that ask for it, best first."""
        slots = np.concatenate([self.upper, self.lower])
        real = np.flatnonzero(slots != self.nowhere)
        slots = slots[real]
        keys = np.sort(slots << 32 | real % len(self.upper))
        return Lists(starts(slots, len(self.slot_hospital)), keys & 0xFFFFFFFF)

    def slots(self, rows: Ints) -> Mask:
        """Which slots any of these rows ask for; `nowhere` never counts."""
        asked = np.zeros(len(self.slot_hospital), bool)
        asked[self.upper[rows]] = asked[self.lower[rows]] = True
        asked[self.nowhere] = False
        return asked

    def above(self, marked: Mask) -> Ints:
        """For each slot, how many marked slots its hospital ranks above it."""
        before = np.zeros(len(marked), np.int64)
        np.cumsum(marked[:-1], out=before[1:])
        before -= before[self.slot_start[:-1]][self.slot_hospital]
        return before

    def nobody_placed(self) -> Ints:
        return self.row_start[1:] - 1

    def loads(self, rows: Ints) -> Ints:
        """How many residents these rows, of different units, send to each hospital."""
        return np.bincount(self.slot_hospital[self.slots(rows)], minlength=len(self.capacity))

    def excess(self, outcome: Ints) -> Ints:
        """The seats that an outcome adds to each hospital."""
        return (self.loads(outcome) - self.capacity).clip(min=0)


@dataclass(frozen=True)
class Translation:
    """A market's rows, and the way back from an outcome to the market's own numbers."""

    market: Numbered
    rows: Rows
    slot_entry: Ints

    def hospitals_of(self, outcome: Ints) -> Ints:
        """Each resident's hospital number, or NO_MATCH."""
        lists = self.market.hospital_lists
        entries = self.slot_entry[self.rows.slots(outcome)[:-1]]
        hospital_of = np.full(len(self.market.size), NO_MATCH)
        hospital_of[lists.items[entries]] = np.searchsorted(lists.start, entries, "right") - 1
        return hospital_of


def starts(owner: Ints, count: int) -> Ints:
    """Where each of `count` owners' items start, once the items are sorted by owner."""
    return np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=count))])


def translate(market: Numbered) -> Translation:
    """A hospital of capacity 0 is closed: the rows that name it are left out."""
    coupled = np.zeros(len(market.size), bool)
    coupled[market.members] = True
    residents = by_id(market.resident_ids)
    singles = residents[~coupled[residents]]
    couples = by_id([couple.id for couple in market.market.couples])
    units = len(singles) + len(couples)
    unit, first, second = _mutual_rows(market, singles, couples)

    hospitals = by_id(market.hospital_ids)
    slot_hospital, slot_entry = _gather(market.hospital_lists, hospitals)
    asked = np.zeros(len(slot_entry) + 1, bool)
    asked[first] = asked[second] = True
    kept = np.flatnonzero(asked[slot_entry])
    nowhere = len(kept)
    slot_hospital, slot_entry = np.append(slot_hospital[kept], len(hospitals)), slot_entry[kept]
    slot_of = np.full(len(asked), nowhere)
    slot_of[slot_entry] = np.arange(nowhere)
    first, second = slot_of[first], slot_of[second]
    slot_unit = np.zeros(nowhere + 1, np.int64)
    slot_unit[first] = slot_unit[second] = unit

    row_start = starts(unit, units) + np.arange(units + 1)
    upper, lower = np.full(row_start[-1], nowhere), np.full(row_start[-1], nowhere)
    row = np.arange(len(unit)) + unit
    upper[row], lower[row] = np.minimum(first, second), np.maximum(first, second)
    rows = Rows(
        singles=len(singles),
        capacity=np.append(market.capacity[hospitals], 2 * units + 1),
        slot_start=starts(slot_hospital, len(hospitals) + 1),
        slot_hospital=slot_hospital,
        slot_unit=slot_unit,
        row_start=row_start,
        row_unit=np.repeat(np.arange(units), np.diff(row_start)),
        upper=upper,
        lower=lower,
    )
    return Translation(market, rows, slot_entry)


def _gather(lists: Lists, order: Ints) -> tuple[Ints, Ints]:
    """The items of the lists in `order`: each one's list, as a position in `order`, and index."""
    lengths = np.diff(lists.start)[order]
    shift = lists.start[order] - (np.cumsum(lengths) - lengths)
    owner = np.repeat(np.arange(len(order)), lengths)
    return owner, np.arange(len(owner)) + np.repeat(shift, lengths)


def _mutual_rows(market: Numbered, singles: Ints, couples: Ints) -> tuple[Ints, Ints, Ints]:
    """Each usable row's unit, and its two entries in the hospitals' lists, or -1 for none."""
    single, own = _gather(market.resident_lists, singles)
    couple, joint = _gather(market.couple_lists, couples)
    pairs = market.couple_lists.items[joint]
    hospital = np.concatenate([market.resident_lists.items[own], pairs.ravel()])
    resident = np.concatenate([singles[single], market.members[couples[couple]].ravel()])
    entry = entry_finder(market)(hospital, resident)
    usable = (entry >= 0) & np.append(market.capacity > 0, False)[hospital]
    usable |= hospital == NO_MATCH
    alone = np.flatnonzero(usable[: len(own)])
    both = np.flatnonzero(usable[len(own) :: 2] & usable[len(own) + 1 :: 2])
    entries = entry[len(own) :].reshape(-1, 2)[both]
    return (
        np.concatenate([single[alone], len(singles) + couple[both]]),
        np.concatenate([entry[alone], entries[:, 0]]),
        np.concatenate([np.full(len(alone), -1), entries[:, 1]]),
    )
