"""How the fields of an entry are stored, and how the record tells of them."""

from collections.abc import Mapping
from typing import Any

import msgspec

from app.engine.market import Reversion

_decode_reversions = msgspec.json.Decoder(list[Reversion]).decode
_UNUSED: dict[str, object] = {"accepts_all": False, "reverts_to": [], "score": None, "email": None}


def email_key(address: str) -> str:
    """An address as it is compared, and as `participants.email_key` indexes it."""
    return address.strip().lower()


def without_unused(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The fields of a new entry, less those that few matches use and that it does not."""
    return {name: value for name, value in fields.items() if value != _UNUSED.get(name, ...)}


def as_columns(fields: Mapping[str, Any]) -> dict[str, Any]:
    """The columns of `participants` that hold some of an entry's fields."""
    columns = dict(fields)
    if "email" in fields:
        columns["email_key"] = fields["email"] and email_key(fields["email"])
    if "reverts_to" in fields:
        rules = fields["reverts_to"]
        columns["reverts_to"] = msgspec.json.encode(rules).decode() if rules else None
    return columns


def read_reversions(column: str | None) -> list[Reversion]:
    return _decode_reversions(column) if column else []


def for_record(columns: Mapping[str, Any]) -> dict[str, Any]:
    """The record says whether there is an address, and never what it is."""
    detail = {name: value for name, value in columns.items() if name != "email_key"}
    if "email" in detail:
        detail["has_email"] = bool(detail.pop("email"))
    if "reverts_to" in detail:
        detail["reverts_to"] = msgspec.to_builtins(read_reversions(detail["reverts_to"]))
    return detail
