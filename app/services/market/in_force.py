"""The market in force: what a run would freeze at this moment."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from sqlalchemy import Connection, select

from app.db.queries import select_as
from app.db.tables import list_versions, participants
from app.engine.changes import skip_absent
from app.engine.market import Couple, Hospital, Market, Resident
from app.services.context import Context, Kind
from app.services.lists.reading import decode_ranking
from app.services.lists.reused_ids import skip_former_holders
from app.services.participants.entries import in_match

Sources = dict[str, dict[str, tuple[int, int]]]
"""For each kind and id, the key of the list that is in the market: its owner and version."""

CERTIFIED = participants.outerjoin(
    list_versions,
    (list_versions.c.match_id == participants.c.match_id)
    & (list_versions.c.owner == participants.c.number)
    & (list_versions.c.version == participants.c.certified_version),
)


class _Certified(NamedTuple):
    """A participant and their certified list. Each kind reads only the fields that it has."""

    number: int
    kind: Kind
    id: str
    name: str | None
    capacity: int
    location: str | None
    size: int
    member_1: str
    member_2: str
    certified_version: int | None
    withdrawn: bool
    ranking: str


@dataclass(frozen=True)
class InForce:
    market: Market
    sources: Sources


def market_in_force(connection: Connection, context: Context) -> InForce:
    """Everybody who has not withdrawn, with their certified lists. It takes a snapshot or a lock.

    A couple is in it once both partners have certified a list, and while neither has withdrawn.
    Otherwise they are singles, with their own lists.
    """
    query = select_as(_Certified, CERTIFIED).where(in_match(context))
    rows = query.order_by(participants.c.number).all(connection)
    in_force, somebody_withdrew = _assemble(rows)
    removed = select(participants.c.number).where(
        participants.c.match_id == context.match_id,
        participants.c.removed_at.is_not(None),
        participants.c.kind != "couple",
    )
    if somebody_withdrew or connection.scalar(removed.limit(1)):
        skip_former_holders(connection, context, in_force.market)
        return InForce(skip_absent(in_force.market), in_force.sources)
    return in_force


def _assemble(rows: Sequence[_Certified]) -> tuple[InForce, bool]:
    market = Market(hospitals=[], residents=[], couples=[])
    sources: Sources = {"hospital": {}, "resident": {}, "couple": {}}
    gone = set()
    for number, kind, id, name, capacity, place, size, one, two, version, withdrawn, text in rows:
        if withdrawn:
            gone.add((kind, id))
            continue
        ranking: list[Any] = []
        if version:
            ranking = decode_ranking(text)
            sources[kind][id] = (number, version)
        if kind == "resident":
            market.residents.append(Resident(id=id, name=name, size=size, ranking=ranking))
        elif kind == "hospital":
            market.hospitals.append(
                Hospital(id=id, name=name, capacity=capacity, location=place, ranking=ranking)
            )
        elif version:
            market.couples.append(Couple(id=id, name=name, members=(one, two), ranking=ranking))
    market.couples = [
        couple
        for couple in market.couples
        if gone.isdisjoint(("resident", member) for member in couple.members)
    ]
    return InForce(market, sources), bool(gone)


def current_market(context: Context) -> Market:
    with context.db.snapshot() as connection:
        return market_in_force(connection, context).market
