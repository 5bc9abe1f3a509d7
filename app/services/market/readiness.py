"""Everything to look at before a run, each with its remedy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from app.db.queries import select_as
from app.db.records import (
    ParticipantRecord,
)
from app.db.tables import couple_requests, participants
from app.engine.errors import quote
from app.engine.fitness import size_problems, split_row_problems
from app.engine.market import Market, as_pair
from app.engine.outcome import ALGORITHMS, Algorithm
from app.services.context import Context, Kind
from app.services.market.in_force import market_in_force
from app.services.participants.entries import PARTICIPANTS, in_match

Code = Literal[
    "no-certified-list",
    "uncertified-changes",
    "unanswered-couple-request",
    "couple-not-in-force",
    "couple-not-ranked-together",
    "empty-list",
    "short-hospital-list",
    "unranked-resident",
    "split-rows",
    "sizes",
]
_Found = tuple[Code, Kind, str, str]

_WORDS: dict[Code, tuple[str, str]] = {
    "no-certified-list": (
        "No certified list",
        "Nobody is matched without one. Ask them to certify a list, certify one for them, or "
        "withdraw them.",
    ),
    "uncertified-changes": (
        "Uncertified changes",
        "The changes will not be used. Ask them to certify the latest version, or to confirm that "
        "the one in force is what they want.",
    ),
    "unanswered-couple-request": (
        "Unanswered requests to couple",
        "They are not matched as a couple. Ask the partner to accept or decline, or answer for "
        "them.",
    ),
    "couple-not-in-force": (
        "Couples who will be matched separately",
        "Each partner goes by their own certified list. Ask both to certify the same joint list, "
        "or reinstate the one who withdrew.",
    ),
    "couple-not-ranked-together": (
        "Couples whom no hospital ranks together",
        "No row of their list can place both. Check that the hospitals' lists are complete, and "
        "do not tell the couple how they are ranked.",
    ),
    "empty-list": (
        "Lists in force that name nobody",
        "They will not be matched. Ask whether that is meant.",
    ),
    "short-hospital-list": (
        "Hospitals that rank fewer people than they have seats",
        "They cannot fill. Ask them to rank more people, or lower the capacity.",
    ),
    "unranked-resident": (
        "Residents whom none of their choices ranks",
        "They will not be matched. Check that the hospitals' lists are complete, and do not tell "
        "the resident how they are ranked.",
    ),
    "split-rows": (
        "Couples with rows that split them",
        "The relaxed algorithms refuse these lists. Run roth-peranson, or have the rows removed.",
    ),
    "sizes": (
        "Residents with a size other than 1",
        "roth-peranson refuses them. Run one of the relaxed algorithms, or set the sizes to 1.",
    ),
}


class _Request(NamedTuple):
    asker: str
    partner: str


@dataclass(frozen=True)
class Concerned:
    kind: Kind
    id: str
    name: str | None
    detail: str


@dataclass(frozen=True)
class Finding:
    """`concerned` are the first of the `count` participants that the finding is about."""

    code: Code
    title: str
    remedy: str
    count: int
    concerned: list[Concerned]


@dataclass(frozen=True)
class Readiness:
    """`ready` means that nothing was found. `algorithms` are those that can take the market."""

    ready: bool
    hospitals: int
    seats: int
    residents: int
    couples: int
    algorithms: list[Algorithm]
    findings: list[Finding]


def check_readiness(context: Context, *, limit: int) -> Readiness:
    """`limit` is how many participants each finding names."""
    everybody = PARTICIPANTS.where(in_match(context)).order_by(participants.c.number)
    pending = select_as(_Request, couple_requests).where(
        couple_requests.c.match_id == context.match_id, couple_requests.c.status == "pending"
    )
    with context.db.snapshot() as connection:
        market = market_in_force(connection, context).market
        rows = everybody.all(connection)
        requests = pending.order_by(couple_requests.c.asked_at).all(connection)
    names = {(row.kind, row.id): row.name for row in rows}
    found: dict[Code, list[Concerned]] = {code: [] for code in _WORDS}
    for code, kind, id, detail in (*_unsettled(market, rows, requests), *_hopeless(market, rows)):
        found[code].append(Concerned(kind, id, names[kind, id], detail))
    findings = [
        Finding(code, *_WORDS[code], len(concerned), concerned[:limit])
        for code, concerned in found.items()
        if concerned
    ]
    return Readiness(
        ready=not findings,
        hospitals=len(market.hospitals),
        seats=sum(hospital.capacity for hospital in market.hospitals),
        residents=len(market.residents),
        couples=len(market.couples),
        algorithms=[
            each
            for each in ALGORITHMS
            if not found["sizes" if each == "roth-peranson" else "split-rows"]
        ],
        findings=findings,
    )


def _unsettled(
    market: Market, rows: Sequence[ParticipantRecord], requests: Sequence[_Request]
) -> Iterator[_Found]:
    """What participants have left undone."""
    in_force = {couple.id for couple in market.couples}
    for row in rows:
        if row.withdrawn or row.couple in in_force:
            continue
        latest, certified = row.latest_version, row.certified_version
        if row.kind == "couple" and row.id not in in_force:
            why = "a partner has withdrawn" if certified else "no joint list is certified by both"
            yield "couple-not-in-force", "couple", row.id, why
        elif not certified:
            saved = f"version {latest} is saved" if latest else "nothing is saved"
            yield "no-certified-list", row.kind, row.id, saved
        elif latest != certified:
            detail = f"version {certified} is in force, and version {latest} is saved"
            yield "uncertified-changes", row.kind, row.id, detail
    for request in requests:
        detail = f"asked {quote(request.partner)}"
        yield "unanswered-couple-request", "resident", request.asker, detail


def _hopeless(market: Market, rows: Sequence[ParticipantRecord]) -> Iterator[_Found]:
    """What the lists in force already rule out."""
    certified = {(row.kind, row.id) for row in rows if row.certified_version}
    ranks = {hospital.id: set(hospital.ranking) for hospital in market.hospitals}
    size = {resident.id: resident.size for resident in market.residents}
    coupled = {member for couple in market.couples for member in couple.members}
    for hospital in market.hospitals:
        wanted = sum(map(size.__getitem__, hospital.ranking))
        if ("hospital", hospital.id) in certified and wanted < hospital.capacity:
            detail = f"ranks {len(hospital.ranking)} for {hospital.capacity} seats"
            yield "short-hospital-list", "hospital", hospital.id, detail
    for resident in market.residents:
        id = resident.id
        if id in coupled or ("resident", id) not in certified:
            continue
        if not resident.ranking:
            yield "empty-list", "resident", id, "it is empty, or all on it have withdrawn"
        elif not any(id in ranks[each] for each in resident.ranking):
            yield "unranked-resident", "resident", id, f"ranks {len(resident.ranking)}"
    for couple in market.couples:
        first, second = couple.members
        if not couple.ranking:
            yield "empty-list", "couple", couple.id, "it is empty, or all on it have withdrawn"
        elif not any(
            one and other and first in ranks[one] and second in ranks[other]
            for one, other in map(as_pair, couple.ranking)
        ):
            detail = f"{quote(first)} and {quote(second)}"
            yield "couple-not-ranked-together", "couple", couple.id, detail
    for problem in split_row_problems(market.couples):
        yield "split-rows", "couple", problem.id or "", f"first at {problem.place}"
    for problem in size_problems(market.residents):
        yield "sizes", "resident", problem.id or "", f"size {size[problem.id or '']}"
