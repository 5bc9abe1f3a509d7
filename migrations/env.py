"""Alembic's entry point. `app.db.migrate` hands it a connection in an open transaction."""

from alembic import context

from app.db.migrate import is_ours
from app.db.tables import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    include_name=is_ours,
    render_as_batch=True,
)
context.run_migrations()
