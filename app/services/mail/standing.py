"""Conditions on a row of `participants`: how far a hospital or a resident has got."""

from sqlalchemy import exists

from app.db.tables import mail, participants
from app.services.outbox import has_mail

_own, _couple, _member = (
    participants.c,
    participants.alias("joint").c,
    participants.alias("member").c,
)

_PARTNER_WITHDREW = exists().where(
    _member.match_id == _couple.match_id,
    _member.kind == "resident",
    _member.id.in_([_couple.member_1, _couple.member_2]),
    _member.removed_at.is_(None),
    _member.withdrawn,
)
_JOINT_LIST_IN_FORCE = exists().where(
    _couple.match_id == _own.match_id,
    _couple.kind == "couple",
    _couple.id == _own.couple,
    _couple.removed_at.is_(None),
    _couple.certified_version.is_not(None),
    ~_PARTNER_WITHDREW,
)

TAKES_PART = (_own.kind != "couple") & _own.removed_at.is_(None) & ~_own.withdrawn
CERTIFIED = (
    _own.certified_version.is_not(None)
    | _own.accepts_all
    | (_own.couple.is_not(None) & _JOINT_LIST_IN_FORCE)
)
"""They have a list in force, their own or a joint one, or they need none."""
INVITED = has_mail("invitation", mail.c.status == "sent")
