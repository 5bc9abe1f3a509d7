"""A hospital, a resident or a couple, as each caller is shown it."""

from dataclasses import dataclass, field

from app.db.records import ParticipantRecord
from app.services.context import WHERE_USED, Context
from app.services.participants.columns import read_reversions


@dataclass(frozen=True)
class _Participant:
    id: str
    name: str | None
    certified_version: int | None
    uncertified_changes: bool


@dataclass(frozen=True)
class Receiver:
    """`hospital` gets up to `seats` of those that the donor cannot fill."""

    hospital: str
    seats: int


@dataclass(frozen=True)
class HospitalEntry(_Participant):
    capacity: int
    location: str | None
    withdrawn: bool
    accepts_all: bool = field(default=False, metadata=WHERE_USED)
    reverts_to: list[Receiver] = field(default_factory=list, metadata=WHERE_USED)
    receiver_names: dict[str, str] = field(default_factory=dict, metadata=WHERE_USED)
    email: str | None = field(default=None, metadata=WHERE_USED)


@dataclass(frozen=True)
class ResidentEntry(_Participant):
    """Only an admin is shown `score`, because it tells how hospitals rank the resident.

    An admin's listing adds `partner_name`, and `joint_list` if a couple's list counts for them.
    """

    size: int
    couple: str | None
    withdrawn: bool
    score: float | None = field(default=None, metadata=WHERE_USED)
    email: str | None = field(default=None, metadata=WHERE_USED)
    partner_name: str | None = field(default=None, metadata=WHERE_USED)
    joint_list: bool = field(default=False, metadata=WHERE_USED)


@dataclass(frozen=True)
class CoupleEntry(_Participant):
    """An admin's listing adds `member_names`, with the id of a partner who has no name."""

    members: list[str]
    member_names: list[str] = field(default_factory=list, metadata=WHERE_USED)


Entry = HospitalEntry | ResidentEntry | CoupleEntry


def has_uncertified_changes(row: ParticipantRecord) -> bool:
    return row.latest_version != (row.certified_version or 0)


def entry_of(context: Context, row: ParticipantRecord) -> Entry:
    """An address is shown to admins and to its owner only."""
    caller = context.caller
    admin = caller.role == "admin"
    email = row.email if admin or (caller.role, caller.subject) == (row.kind, row.id) else None
    common = (row.id, row.name, row.certified_version, has_uncertified_changes(row))
    if row.kind == "hospital":
        return HospitalEntry(
            *common,
            row.capacity or 0,
            row.location,
            row.withdrawn,
            accepts_all=row.accepts_all,
            reverts_to=[Receiver(r.hospital, r.seats) for r in read_reversions(row.reverts_to)],
            email=email,
        )
    if row.kind == "resident":
        score = row.score if admin else None
        return ResidentEntry(
            *common, row.size or 1, row.couple, row.withdrawn, score=score, email=email
        )
    return CoupleEntry(*common, list(row.members))
