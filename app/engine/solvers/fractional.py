"""The two optimal fractional stable allocations (Cseh and Dean, section 2.1).

Plain Gale-Shapley can pass one seat round a cycle as many times as a unit is large. Here a
proposal is first followed through the whole chain of refusals and new proposals that it would set
off, and then as much as fits is moved along that path or cycle at once. Each such augmentation
fills or empties an edge, fills a receiver or settles a proposer. There are therefore O(E) of them,
of O(V) steps each, whatever the sizes.
"""

import numpy as np

from app.engine.numbering import Ints
from app.engine.shares import Side
from app.engine.solvers.units import NO_EDGE, Graph

Step = tuple[int, int]
"""An edge that gains, and the edge that its receiver refuses in exchange, or NO_EDGE."""


def stable_allocation(graph: Graph, optimal_for: Side, edge_capacity: Ints | None = None) -> Ints:
    """The amount on each edge in the stable allocation that is best for one side."""
    if edge_capacity is None:
        edge_capacity = graph.size[graph.edge_unit]
    if optimal_for == "hospitals":
        return Proposals(
            supply=graph.capacity,
            list_start=graph.hospital_start,
            lists=graph.hospital_edges,
            room=graph.size,
            receiver_start=graph.unit_start,
            proposer=graph.edge_hospital,
            receiver=graph.edge_unit,
            limit=edge_capacity,
        ).run()
    by_hospital = graph.hospital_edges
    slots = np.empty_like(by_hospital)
    slots[by_hospital] = np.arange(len(slots))
    return Proposals(
        supply=graph.size,
        list_start=graph.unit_start,
        lists=slots,
        room=graph.capacity,
        receiver_start=graph.hospital_start,
        proposer=graph.edge_unit[by_hospital],
        receiver=graph.edge_hospital[by_hospital],
        limit=edge_capacity[by_hospital],
    ).run()[slots]


class Proposals:
    """Deferred acceptance in amounts, for either side as the proposers.

    Edges are numbered receiver by receiver, best first. `lists` holds each proposer's edges.
    """

    def __init__(
        self,
        *,
        supply: Ints,
        list_start: Ints,
        lists: Ints,
        room: Ints,
        receiver_start: Ints,
        proposer: Ints,
        receiver: Ints,
        limit: Ints,
    ) -> None:
        self.supply: list[int] = supply.tolist()
        self.room: list[int] = room.tolist()
        self.cursor: list[int] = list_start[:-1].tolist()
        self.end: list[int] = list_start[1:].tolist()
        self.lists, self.listed_receiver = lists.data, receiver[lists].data
        self.proposer, self.receiver, self.limit = proposer.data, receiver.data, limit.data
        self.amount = [0] * len(lists)
        # A receiver accepts on edges before its cutoff: once it is full, the worst edge in use.
        self.cutoff: list[int] = np.where(room > 0, receiver_start[1:], 0).tolist()

    def run(self) -> Ints:
        """The amount on each edge, once nobody has anything left to propose."""
        # At first whatever is refused just waits, so that many small refusals travel on as one.
        for settle in (self._propose, self._follow):
            for proposer in range(len(self.supply)):
                while self.supply[proposer] and self.cursor[proposer] < self.end[proposer]:
                    settle(proposer)
        return np.array(self.amount, np.int64)

    def next_step(self, proposer: int) -> Step | None:
        """The best edge on which the proposer can still place something, and at whose cost."""
        receivers, edges, cutoff = self.listed_receiver, self.lists, self.cutoff
        for at in range(self.cursor[proposer], self.end[proposer]):
            edge, receiver = edges[at], receivers[at]
            if edge < cutoff[receiver] and self.amount[edge] < self.limit[edge]:
                self.cursor[proposer] = at
                return edge, NO_EDGE if self.room[receiver] else cutoff[receiver]
        self.cursor[proposer] = self.end[proposer]
        return None

    def _propose(self, proposer: int) -> None:
        if step := self.next_step(proposer):
            self._send(proposer, [step])

    def _follow(self, first: int) -> None:
        """Send supply down one whole chain of refusals, turning each cycle that it runs into."""
        path: list[Step] = []
        position: dict[int, int] = {}
        proposer = first
        while step := self.next_step(proposer):
            position[proposer] = len(path)
            path.append(step)
            if step[1] == NO_EDGE:
                break
            proposer = self.proposer[step[1]]
            if proposer in position:
                entry = position[proposer]
                cycle = path[entry:]
                self._move(cycle, self._bottleneck(cycle, self.amount[step[1]]))
                # The step that led into the cycle may have lost its refusal edge: take it again.
                while len(path) > max(entry - 1, 0):
                    path.pop()
                    proposer = position.popitem()[0]
        if path:
            self._send(first, path)

    def _send(self, proposer: int, path: list[Step]) -> None:
        """Move supply along a path, into free room or back to the last proposer to be refused."""
        moved = self._bottleneck(path, self.supply[proposer])
        self.supply[proposer] -= moved
        if (refused := path[-1][1]) != NO_EDGE:
            self.supply[self.proposer[refused]] += moved
        self._move(path, moved)

    def _bottleneck(self, steps: list[Step], most: int) -> int:
        amount = self.amount
        for edge, refused in steps:
            given_up = self.room[self.receiver[edge]] if refused == NO_EDGE else amount[refused]
            most = min(most, given_up, self.limit[edge] - amount[edge])
        return most

    def _move(self, steps: list[Step], moved: int) -> None:
        amount = self.amount
        for edge, refused in steps:
            receiver = self.receiver[edge]
            amount[edge] += moved
            if refused != NO_EDGE:
                amount[refused] -= moved
                worst = refused
            else:
                self.room[receiver] -= moved
                if self.room[receiver]:
                    continue
                worst = self.cutoff[receiver] - 1
            while not amount[worst]:
                worst -= 1
            self.cutoff[receiver] = worst
