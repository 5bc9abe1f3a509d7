"""A server of the benchmark's own, with default settings unless told, on an empty database."""

import os
import secrets
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import httpx
import psycopg
from sqlalchemy import make_url

from benchmarks.measuring import COUPLEMATCH


@contextmanager
def scratch_postgresql(server_url: str) -> Iterator[str]:
    url, name = make_url(server_url).set(drivername="postgresql"), f"bench_{secrets.token_hex(6)}"
    with psycopg.connect(url.render_as_string(hide_password=False), autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield url.set(database=name).render_as_string(hide_password=False)
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def serving(database_url: str, folder: Path, **others: str) -> Iterator[httpx.Client]:
    """An admin's client, which raises at any error."""
    with closing(socket.create_server(("127.0.0.1", 0))) as probe:
        port = probe.getsockname()[1]
    token = secrets.token_urlsafe()
    settings = {"COUPLEMATCH_DATABASE_URL": database_url, "COUPLEMATCH_ADMIN_TOKEN": token}
    settings |= {f"COUPLEMATCH_{name.upper()}": value for name, value in others.items()}
    command = [*COUPLEMATCH, "serve", "--port", str(port)]
    with (
        (folder / "server.log").open("ab") as log,
        subprocess.Popen(command, env=os.environ | settings, stdout=log, stderr=log) as server,
        httpx.Client(
            base_url=f"http://127.0.0.1:{port}",
            headers={"Authorization": f"Bearer {token}"},
            event_hooks={"response": [httpx.Response.raise_for_status]},
            timeout=300,
            trust_env=False,
        ) as admin,
    ):
        try:
            _await_start(admin)
            yield admin
        finally:
            server.terminate()


def _await_start(admin: httpx.Client) -> None:
    for _ in range(600):
        with suppress(httpx.TransportError):
            admin.get("/readyz")
            return
        time.sleep(0.1)
    raise TimeoutError("the server did not start")
