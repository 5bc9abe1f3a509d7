"""From people to the graph of unsplittable units that the relaxed algorithms work on."""

from dataclasses import dataclass

import numpy as np

from app.engine.errors import InputError
from app.engine.fitness import split_row_problems
from app.engine.numbering import NO_MATCH, Ints, Numbered

NO_EDGE = -1


@dataclass(frozen=True)
class Graph:
    """Units, hospitals and the edges where both sides rank each other.

    The singles come first, in the market's order, and then the couples. Edges are numbered unit
    by unit, best first, so of a unit's two edges it prefers the one with the lower number.
    """

    capacity: Ints
    size: Ints
    unit_of: Ints
    """Each resident's unit."""
    unit_start: Ints
    """Unit `u` has the edges from `unit_start[u]` up to `unit_start[u + 1]`."""
    edge_unit: Ints
    edge_hospital: Ints
    edge_choice: Ints
    """The hospital's position on the unit's whole list, from 0."""
    edge_rank: Ints
    """The position, from 0, of the unit's lower-ranked member on the hospital's whole list."""
    hospital_start: Ints
    hospital_edges: Ints
    """Hospital `h` has `hospital_edges[hospital_start[h]:hospital_start[h + 1]]`, best first."""

    def hospitals_of(self, chosen: Ints) -> Ints:
        """Each resident's hospital or NO_MATCH, from each unit's edge or NO_EDGE."""
        return np.append(self.edge_hospital, NO_MATCH)[chosen][self.unit_of]


def build_graph(market: Numbered) -> Graph:
    """Raises InputError if a row would split a couple."""
    rows = market.couple_lists.items
    if (rows[:, 0] != rows[:, 1]).any():
        raise InputError(split_row_problems(market.market.couples))
    single = np.ones(len(market.size), bool)
    single[market.members] = False
    singles = int(single.sum())
    unit_of = np.cumsum(single) - 1
    unit_of[market.members] = singles + np.arange(len(market.members))[:, None]

    # Every row that a unit lists, singles first; `entry` is where the hospital lists the unit.
    resident, couple = market.resident_lists.owners(), market.couple_lists.owners()
    used = np.flatnonzero(single[resident])
    resident = resident[used]
    unit = np.concatenate([unit_of[resident], singles + couple])
    hospital = np.concatenate([market.resident_lists.items[used], rows[:, 0]])
    choice = np.concatenate(
        [
            used - market.resident_lists.start[resident],
            np.arange(len(rows)) - market.couple_lists.start[couple],
        ]
    )
    entries = find_entries(
        market,
        np.concatenate([hospital, rows[:, 0]]),
        np.concatenate([resident, market.members[couple, 0], market.members[couple, 1]]),
    )
    entry, partner = entries[: len(unit)], entries[len(unit) :]
    first = entry[len(used) :]
    first[:] = np.where(np.minimum(first, partner) < 0, NO_EDGE, np.maximum(first, partner))

    mutual = np.flatnonzero(entry >= 0)
    unit, hospital, entry = unit[mutual], hospital[mutual], entry[mutual]
    edge_at_entry = np.full(len(market.hospital_lists.items), NO_EDGE)
    edge_at_entry[entry] = np.arange(len(entry))
    size = np.concatenate([market.size[single], market.size[market.members].sum(axis=1)])
    return Graph(
        capacity=market.capacity,
        size=size,
        unit_of=unit_of,
        unit_start=_starts(unit, len(size)),
        edge_unit=unit,
        edge_hospital=hospital,
        edge_choice=choice[mutual],
        edge_rank=entry - market.hospital_lists.start[hospital],
        hospital_start=_starts(hospital, len(market.capacity)),
        hospital_edges=edge_at_entry[edge_at_entry >= 0],
    )


def find_entries(market: Numbered, hospital: Ints, resident: Ints) -> Ints:
    """Where in `market.hospital_lists.items` each hospital lists its resident, or -1."""
    listed = market.hospital_lists.items << 32 | market.hospital_lists.owners()
    if not len(listed):
        return np.full(len(hospital), -1)
    order = np.argsort(listed)
    listed = listed[order]
    wanted = resident << 32 | hospital
    at = np.minimum(np.searchsorted(listed, wanted), len(listed) - 1)
    return np.where(listed[at] == wanted, order[at], -1)


def _starts(owner: Ints, count: int) -> Ints:
    return np.concatenate([[0], np.cumsum(np.bincount(owner, minlength=count))])
