"""What a match remembers of its imports: its layout, and each entry as a file last gave it."""

from collections.abc import Mapping
from typing import Any

import msgspec
from sqlalchemy import Connection, bindparam, select

from app.db.queries import insert_many
from app.db.tables import imported_entries, imports
from app.formats.documents.canonical import canonical_ranking, canonical_supplemental, fingerprint
from app.services.context import Context, Kind
from app.services.participants.columns import email_key

Key = tuple[Kind, str]
Traces = dict[str, Any]
"""By field: what `trace` keeps of its value."""

_decode = msgspec.json.Decoder(Traces).decode


def trace(field: str, value: Any) -> Any:
    """Enough of a value to know it again. A list or an address leaves only its fingerprint."""
    if not value:
        return value if isinstance(value, int | float | str) else None
    if field == "ranking":
        return fingerprint(canonical_ranking(value))
    if field == "supplemental":
        return fingerprint(canonical_supplemental(value))
    if field == "email":
        return fingerprint(email_key(value).encode())
    return (
        msgspec.json.decode(msgspec.json.encode(value))
        if isinstance(value, list | tuple)
        else value
    )


def remembered_layout(connection: Connection, context: Context) -> str | None:
    """None if nothing has been imported, or only by a release that kept no memory of it."""
    query = select(imports.c.layout).filter_by(match_id=context.match_id)
    layout: str | None = connection.scalar(query)
    return layout


def last_imports(connection: Connection, context: Context) -> dict[Key, Traces]:
    query = select(*imported_entries.c["kind", "id", "fields"]).filter_by(match_id=context.match_id)
    return {(kind, id): _decode(fields) for kind, id, fields in connection.execute(query)}


def remember(
    connection: Connection,
    context: Context,
    *,
    layout: str,
    before: Mapping[Key, Traces],
    after: Mapping[Key, Traces],
) -> None:
    """`before` is what is stored, so that only the entries that differ are written."""
    connection.execute(imports.delete().filter_by(match_id=context.match_id))
    connection.execute(imports.insert().values(match_id=context.match_id, layout=layout))
    if stale := [key for key, traces in before.items() if after.get(key) != traces]:
        one = imported_entries.delete().filter_by(
            match_id=context.match_id, kind=bindparam("of_kind"), id=bindparam("of_id")
        )
        connection.execute(one, [{"of_kind": kind, "of_id": id} for kind, id in stale])
    rows = (
        (*key, msgspec.json.encode(traces).decode())
        for key, traces in after.items()
        if before.get(key) != traces
    )
    insert_many(
        connection, imported_entries, ("kind", "id", "fields"), rows, match_id=context.match_id
    )
