"""The two extreme relaxed stable outcomes (Cseh and Dean, section 3).

Each gives every unit's edge, or NO_EDGE, and looks at an edge a constant number of times.
"""

from array import array

import numpy as np

from app.engine.numbering import Ints
from app.engine.solvers.units import NO_EDGE, Graph


def hospital_optimal(graph: Graph) -> Ints:
    """Reversed Gale-Shapley: a hospital with a free seat offers it to the next unit on its list.

    Of all relaxed stable outcomes, this one has the least total overcapacity, and is each
    hospital's best and each unit's worst.
    """
    edges, units = graph.hospital_edges.data, graph.edge_unit[graph.hospital_edges].data
    size, free = graph.size.astype(np.uint32).data, graph.capacity.copy().data
    cursor, end = graph.hospital_start[:-1].copy().data, graph.hospital_start[1:].data
    nothing = len(edges)
    # These are read all over, and so are kept small enough for the cache.
    held, held_at = array("i", [nothing]) * len(size), array("i", [-1]) * len(size)
    waiting = list(range(len(free)))
    for hospital in waiting:  # grows as hospitals lose units
        at, stop, seats = cursor[hospital], end[hospital], free[hospital]
        while seats > 0 and at < stop:
            unit = units[at]
            if edges[at] < held[unit]:
                left = held_at[unit]
                if left >= 0:
                    if free[left] <= 0 < free[left] + size[unit]:
                        waiting.append(left)
                    free[left] += size[unit]
                held[unit], held_at[unit] = edges[at], hospital
                seats -= size[unit]
            at += 1
        cursor[hospital], free[hospital] = at, seats
    chosen = np.array(held, np.int64)
    return np.where(chosen == nothing, NO_EDGE, chosen)


def resident_optimal(graph: Graph) -> Ints:
    """Units propose, and a hospital drops its lowest unit while the rest still fill it.

    Of all relaxed stable outcomes, this one places the greatest total size, and is each unit's
    best. A *slot* is a position in `graph.hospital_edges`.
    """
    slots = np.empty_like(graph.hospital_edges)
    slots[graph.hospital_edges] = np.arange(len(slots))
    slot_of, hospital_of = slots.data, graph.edge_hospital.data
    unit_in = graph.edge_unit[graph.hospital_edges].data
    size, free = graph.size.tolist(), graph.capacity.tolist()
    cursor, end = graph.unit_start[:-1].tolist(), graph.unit_start[1:].tolist()
    # The last slot at which a hospital still accepts. It only ever moves up the list.
    cutoff = np.where(graph.capacity > 0, graph.hospital_start[1:] - 1, -1).tolist()
    taken = bytearray(len(slots))
    waiting = list(range(len(size)))
    for unit in waiting:  # grows as units are dropped
        edge, stop = cursor[unit], end[unit]
        while edge < stop and slot_of[edge] > cutoff[hospital_of[edge]]:
            edge += 1
        cursor[unit] = edge
        if edge == stop:
            continue
        hospital = hospital_of[edge]
        taken[slot_of[edge]] = 1
        free[hospital] -= size[unit]
        while free[hospital] <= 0:
            cutoff[hospital] = slot = taken.rfind(1, 0, cutoff[hospital] + 1)
            lowest = unit_in[slot]
            if free[hospital] + size[lowest] > 0:
                break
            taken[slot] = 0
            free[hospital] += size[lowest]
            waiting.append(lowest)
    chosen = np.array(cursor, np.int64)
    return np.where(chosen == graph.unit_start[1:], NO_EDGE, chosen)
