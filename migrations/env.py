"""Alembic's entry point. `app.db.migrate` hands it a connection in an open transaction."""

from typing import Any, Literal

from alembic import context

from app.db.migrate import is_ours
from app.db.tables import Instant, metadata


def render(kind: str, item: Any, _context: Any) -> str | Literal[False]:
    """A migration must not depend on the application's own types, which may change."""
    return "sa.DateTime(timezone=True)" if kind == "type" and isinstance(item, Instant) else False


context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    include_name=is_ours,
    render_as_batch=True,
    render_item=render,
)
context.run_migrations()
