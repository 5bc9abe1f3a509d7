"""The names that the queue of runs goes by in DBOS, and putting a run on it."""

from sqlalchemy import Connection

from app.db.database import Database

APPLICATION = "couplematch"
VERSION = "1"
"""Fixed, because DBOS's default changes with the code and would strand queued runs."""
QUEUE = "runs"
WORKFLOW = "execute_run"


def enqueue(db: Database, connection: Connection, run_id: str) -> None:
    """Queue a run in the caller's transaction, so that its row and its job commit together."""
    from dbos import DBOSClient, DBOSPortableJSONSerializer  # child processes do without it

    client = DBOSClient(
        system_database_engine=db.engine,
        serializer=DBOSPortableJSONSerializer(),
        application_name=APPLICATION,
        lazy=True,
        retry_connection_errors=False,
    )
    client.enqueue_in_transaction(
        connection,
        {
            "workflow_name": WORKFLOW,
            "queue_name": QUEUE,
            "workflow_id": run_id,
            "app_version": VERSION,
        },
        run_id,
    )
