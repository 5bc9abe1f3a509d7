"""Real couplematch processes on loopback, and fresh databases for them."""

import os
import secrets
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest
from sqlalchemy import create_engine, make_url

ROOT = Path(__file__).parents[1]
POSTGRES_VARIABLE = "COUPLEMATCH_TEST_POSTGRES_URL"
DATABASES = ["sqlite", "postgresql"]
ADMIN_TOKEN = secrets.token_urlsafe(24)


@contextmanager
def fresh_database(kind, folder):
    """The URL of an empty database, which is dropped afterwards."""
    if kind == "sqlite":
        yield f"sqlite:///{folder / 'match.db'}"
        return
    if not os.environ.get(POSTGRES_VARIABLE):
        pytest.skip(f"{POSTGRES_VARIABLE} names no PostgreSQL server")
    url = make_url(os.environ[POSTGRES_VARIABLE]).set(drivername="postgresql+psycopg")
    name = f"couplematch_test_{secrets.token_hex(6)}"
    engine = create_engine(url, isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
    engine.dispose()
    try:
        yield url.set(database=name).render_as_string(hide_password=False)
    finally:
        with engine.connect() as connection:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
        engine.dispose()


def wait_for(condition, seconds=90):
    """The first true value that `condition` gives. The limit only keeps a test from hanging."""
    give_up = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up, "the condition never held"
        time.sleep(0.03)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(database_url, **settings):
    """This process's environment with no COUPLEMATCH_* setting but those given."""
    kept = {key: value for key, value in os.environ.items() if not key.startswith("COUPLEMATCH_")}
    settings = {"database_url": database_url, "admin_token": ADMIN_TOKEN, **settings}
    given = {f"COUPLEMATCH_{key.upper()}": str(value) for key, value in settings.items() if value}
    return kept | given | {"PYTHONPATH": str(ROOT)}


class Process:
    """A running `couplematch` command. All that it prints goes to one file.

    `script` stands in for the command, with the package beside it in place of this checkout's.
    """

    def __init__(self, arguments, database_url, folder, script=None, **settings):
        self.database_url = database_url
        self.log = Path(folder) / f"{arguments[0]}-{secrets.token_hex(4)}.log"
        elsewhere = {"PYTHONPATH": str(script.parent), "PYTHONSAFEPATH": ""} if script else {}
        with self.log.open("wb") as output:
            self.process = subprocess.Popen(
                [sys.executable, *([script] if script else ["-m", "app"]), *arguments],
                cwd=folder,
                env=environment(database_url, **settings) | elsewhere,
                stdout=output,
                stderr=output,
            )

    def output(self):
        return self.log.read_text()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()


class Server(Process):
    """`couplematch serve`. As a context manager it waits until the server answers."""

    def __init__(self, database_url, folder, *flags, **settings):
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        super().__init__(["serve", "--port", str(port), *flags], database_url, folder, **settings)
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False, verify=False)

    def _answers(self):
        assert self.process.poll() is None, self.output()
        try:
            return self.http.get("/healthz").is_success
        except httpx.TransportError:
            return False

    def __enter__(self):
        try:
            wait_for(self._answers)
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_):
        self.http.close()
        self.stop()


class Caller:
    """Requests with one token. A path that does not start with a slash is inside the match."""

    def __init__(self, server, token, match_id=None):
        self.server, self.token, self.match_id = server, token, match_id

    def request(self, method, path="", json=None, *, expect=None, headers=None, **options):
        if not path.startswith("/"):
            path = f"/v1/matches/{self.match_id}/{path}".rstrip("/")
        bearer = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        reply = self.server.http.request(
            method, path, json=json, headers=bearer | (headers or {}), **options
        )
        if expect is not None:
            assert reply.status_code == expect, reply.text
        return reply

    def call(self, method, path="", json=None, *, expect=None, **options):
        """The reply's JSON. It must be a success, unless `expect` names another status."""
        reply = self.request(method, path, json, expect=expect, **options)
        assert expect or reply.is_success, reply.text
        return reply.json() if reply.content else None

    def get(self, path="", **options):
        return self.call("GET", path, **options)

    def post(self, path, json=None, **options):
        return self.call("POST", path, json, **options)

    def put(self, path, json, **options):
        return self.call("PUT", path, json, **options)

    def patch(self, path, json, **options):
        return self.call("PATCH", path, json, **options)

    def delete(self, path, **options):
        return self.call("DELETE", path, **options)


class Admin(Caller):
    """The admin of one match."""

    def __init__(self, server, match_id):
        super().__init__(server, ADMIN_TOKEN, match_id)

    @classmethod
    def of_new_match(cls, server, market=None, **fields):
        admin = cls(server, f"match-{secrets.token_hex(4)}")
        admin.post("/v1/matches", {"id": admin.match_id, "name": "A test match", **fields})
        if market is not None:
            admin.post("import", market)
        return admin

    def sign_in(self, role, subject=None):
        token = self.post("tokens", {"role": role, "subject": subject})["token"]
        return Caller(self.server, token, self.match_id)

    def finished(self, run_id):
        def ended():
            run = self.get(f"runs/{run_id}")
            return run["status"] in ("succeeded", "failed") and run

        return wait_for(ended)

    def run(self, **body):
        """The id of a new run, once it has succeeded."""
        run = self.finished(self.post("runs", body, expect=202)["id"])
        assert run["status"] == "succeeded", run
        return run["id"]

    def close_run_and_publish(self, **times):
        self.post("close")
        run = self.run()
        self.post(f"runs/{run}/publish", times)
        return run
