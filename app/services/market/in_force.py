"""The market in force: what a run would freeze at this moment."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from msgspec import Raw
from sqlalchemy import Connection, select

from app.db.queries import select_as
from app.db.tables import list_versions, participants
from app.engine.changes import skip_absent
from app.engine.market import Couple, Hospital, Market, Ranking, Resident
from app.formats.documents.canonical import Written
from app.services.context import Context, Kind
from app.services.lists.content import decode_ranking, decode_supplemental
from app.services.lists.reused_ids import skip_former_holders
from app.services.participants.columns import read_reversions
from app.services.participants.entries import in_match, removed_ids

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
    supplemental: str | None
    accepts_all: bool
    reverts_to: str | None
    score: float | None


@dataclass(frozen=True)
class InForce:
    """A list that is in `unread` stands empty in `market`."""

    market: Market
    sources: Sources
    unread: Written


def market_in_force(connection: Connection, context: Context, *, to_copy: bool = False) -> InForce:
    """Everybody who has not withdrawn, with their certified lists. It takes a snapshot or a lock.

    A couple is in it once both partners have certified a list, and while neither has withdrawn.
    Otherwise they are singles, with their own lists.

    Lists are stored in their canonical form. So a caller who wants them only `to_copy` is spared
    the reading of each hospital's and resident's list that names nobody who has left.
    """
    query = select_as(_Certified, CERTIFIED).where(in_match(context))
    rows = query.order_by(participants.c.number).all(connection)
    left = {row.id for row in rows if row.withdrawn}.union(
        removed_ids(connection, context, "hospital"), removed_ids(connection, context, "resident")
    )
    in_force = _assemble(rows, lambda text: to_copy and not (left and _may_name(text, left)))
    if not left:
        return in_force
    skip_former_holders(connection, context, in_force.market)
    return replace(in_force, market=skip_absent(in_force.market))


def _may_name(stored: str, ids: set[str]) -> bool:
    """Where JSON has no escape, each id stands between two quotation marks, as it is."""
    return "\\" in stored or not ids.isdisjoint(stored.split('"'))


def _assemble(rows: Sequence[_Certified], leave_unread: Callable[[str], bool]) -> InForce:
    market, unread = Market(hospitals=[], residents=[], couples=[]), Written({}, {})
    sources: Sources = {"hospital": {}, "resident": {}, "couple": {}}
    withdrawn = set()
    for row in rows:
        kind, id = row.kind, row.id
        if row.withdrawn:
            withdrawn.add((kind, id))
            continue
        ranking: list[Any] = []
        if version := row.certified_version:
            sources[kind][id] = (row.number, version)
            if kind != "couple" and leave_unread(row.ranking):
                (unread.residents if kind == "resident" else unread.hospitals)[id] = Raw(
                    row.ranking
                )
            else:
                ranking = decode_ranking(row.ranking)
        if kind == "resident":
            market.residents.append(_resident(row, ranking))
        elif kind == "hospital":
            market.hospitals.append(_hospital(row, ranking))
        elif version:
            members = (row.member_1, row.member_2)
            market.couples.append(Couple(id=id, name=row.name, members=members, ranking=ranking))
    market.couples = [
        couple
        for couple in market.couples
        if withdrawn.isdisjoint(("resident", member) for member in couple.members)
    ]
    return InForce(market, sources, unread)


def _resident(row: _Certified, ranking: Ranking) -> Resident:
    return Resident(
        id=row.id,
        name=row.name,
        size=row.size,
        ranking=ranking,
        score=row.score,
        supplemental=decode_supplemental(row.supplemental),
    )


def _hospital(row: _Certified, ranking: Ranking) -> Hospital:
    return Hospital(
        id=row.id,
        name=row.name,
        capacity=row.capacity,
        location=row.location,
        ranking=ranking,
        accepts_all=row.accepts_all,
        reverts_to=read_reversions(row.reverts_to),
    )


def current_market(context: Context, *, with_addresses: bool = False) -> Market:
    """Addresses are for an admin's export, and no run ever sees one."""
    with context.db.snapshot() as connection:
        market = market_in_force(connection, context).market
        if with_addresses:
            _add_addresses(connection, context, market)
        return market


def _add_addresses(connection: Connection, context: Context, market: Market) -> None:
    query = select(*participants.c["kind", "id", "email"]).where(
        in_match(context), participants.c.email.is_not(None)
    )
    addresses = {(kind, id): email for kind, id, email in connection.execute(query)}
    for hospital in market.hospitals:
        hospital.email = addresses.get(("hospital", hospital.id))
    for resident in market.residents:
        resident.email = addresses.get(("resident", resident.id))
