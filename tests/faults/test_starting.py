"""Starting: together, twice, with the demo, and with settings that cannot work."""

import hashlib
import re
import socket
import sqlite3
from contextlib import ExitStack, closing

import pytest
from sqlalchemy import make_url

from app.cli.main import run
from app.db.database import Database
from app.services.access.tokens import first_admin_token
from tests.faults.rig import MARKET, Sql, assert_succeeds_once, start_run
from tests.serving import Admin, Caller, Process, Server, environment, free_port

PASSWORD = "swordfish"


def printed_tokens(process):
    return set(re.findall(r"cm_[\w-]{43}", process.output()))


def test_servers_that_start_at_once_migrate_safely_and_one_prints_the_first_token(
    database_url, tmp_path
):
    with ExitStack() as stack:
        servers = [Server(database_url, tmp_path, admin_token=None) for _ in range(3)]
        for server in servers:
            stack.callback(server.stop)
        for server in servers:
            stack.enter_context(server)
        assert sorted(len(printed_tokens(server)) for server in servers) == [0, 0, 1]
        (token,) = set().union(*map(printed_tokens, servers))
        admins = [Admin(server, "shared") for server in servers]
        for admin in admins:
            admin.token = token
        admins[0].post("/v1/matches", {"id": "shared"})
        admins[1].post("import", MARKET)
        assert_succeeds_once(admins[0], start_run(admins[2]))
    with Server(database_url, tmp_path, "--no-runs", admin_token=None) as again:
        assert not printed_tokens(again)
        assert Caller(again, token).get("/v1/matches")["total"] == 1


def test_the_demo_starts_twice_but_not_once_its_database_holds_another_match(sqlite_url, tmp_path):
    for start in (1, 2):
        with Server(sqlite_url, tmp_path, "--demo", admin_token=None) as server:
            admin = Caller(server, re.search("API: (.*)", server.output())[1], "demo")
            assert admin.get("/v1/matches")["total"] == 3
            assert [each["published"] for each in admin.get("runs")["items"]] == [
                True,
                False,
                False,
            ]
            for token in printed_tokens(server):
                Caller(server, token).get("/v1/me")
            first = Caller(server, re.search("#token=(.*)", server.output())[1], "demo")
            result = first.get(f"residents/{first.get('/v1/me')['subject']}/result")
            assert result["matched"] and result["partner"]["matched"] and result["lottery"]
            if start == 2:
                admin.post("/v1/matches", {"id": "real"})
    assert_demo_is_refused(sqlite_url, tmp_path)


def test_the_demo_leaves_alone_a_real_match_called_demo(sqlite_url, tmp_path):
    with Server(sqlite_url, tmp_path, "--no-runs") as server:
        Admin(server, "demo").post("/v1/matches", {"id": "demo"})
    assert_demo_is_refused(sqlite_url, tmp_path)


def assert_demo_is_refused(url, folder):
    deeds = Sql(url)("SELECT action FROM events")
    with Process(["serve", "--demo", "--port", str(free_port())], url, folder) as demo:
        assert demo.process.wait(90) == 2
    assert "not the demo's" in demo.output()
    assert not printed_tokens(demo)
    assert Sql(url)("SELECT action FROM events") == deeds


@pytest.mark.parametrize("command", ["serve", "worker"])
def test_an_unreachable_database_ends_a_start_with_a_message(command, tmp_path, temporary):
    url = f"postgresql://match:{PASSWORD}@127.0.0.1:{free_port()}/match"
    flags = ["--port", str(free_port())] if command == "serve" else []
    with Process([command, *flags], url, tmp_path) as process:
        assert process.process.wait(90) == 2
    (line,) = process.output().splitlines()
    assert "COUPLEMATCH_DATABASE_URL" in line and "refused" in line and PASSWORD not in line
    assert not list(temporary.iterdir())


def test_a_busy_port_ends_a_start_before_a_token_is_spent(sqlite_url, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        arguments = ["serve", "--port", str(taken.getsockname()[1])]
        with Process(arguments, sqlite_url, tmp_path, admin_token=None) as server:
            assert server.process.wait(90) == 2
    (line,) = server.output().splitlines()
    assert "--port" in line


def test_serving_processes_that_cannot_start_are_not_tried_for_ever(
    sqlite_url, tmp_path, monkeypatch
):
    arguments = ["serve", "--port", str(free_port()), "--workers", "2"]
    (tmp_path / "fastapi_offline.py").write_text("raise ImportError('a broken installation')")
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    with Process(arguments, sqlite_url, tmp_path) as server:
        assert server.process.wait(90) == 3
    assert "a broken installation" in server.output()


@pytest.fixture
def refusal(monkeypatch, capsys, tmp_path):
    """What `couplematch migrate` says as it exits 2. Every command opens the database alike."""

    def refused(database_url="sqlite:///match.db", **settings):
        monkeypatch.chdir(tmp_path)
        for name, value in environment(database_url, **settings).items():
            monkeypatch.setenv(name, value)
        assert run(["migrate"]) == 2
        message = capsys.readouterr().err
        assert PASSWORD not in message
        return message

    return refused


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("database_url", PASSWORD),
        ("database_url", "sqlite://"),
        ("database_url", f"mysql://match:{PASSWORD}@127.0.0.1/match"),
        ("database_url", f"postgresql://match:a@{PASSWORD}@127.0.0.1/match"),
        ("database_url", f"postgresql://match:{PASSWORD}/match"),
        ("admin_token", f"{PASSWORD}é"),
        ("admin_token", " "),
        ("public_url", "match.example"),
        ("log_level", "loud"),
        ("requests_per_minute", "-1"),
        ("worker_timeout_seconds", "inf"),
        ("worker_timeout_seconds", "nan"),
        ("shutdown_seconds", "soon"),
    ],
)
def test_a_bad_setting_is_named_and_its_secret_is_not(refusal, name, value):
    assert f"COUPLEMATCH_{name.upper()}" in refusal(**{name: value})


@pytest.mark.parametrize("query", ["no_such_option=1", "connect_timeout=x", "port=x", "sslmode=x"])
def test_a_bad_option_in_the_url_is_refused(refusal, query):
    url = f"postgresql://match:{PASSWORD}@127.0.0.1:{free_port()}/match?{query}"
    assert "COUPLEMATCH_DATABASE_URL" in refusal(url)


def test_a_file_that_is_no_database_is_refused_and_left_as_it_was(refusal, tmp_path):
    (tmp_path / "match.db").write_text("id,name\n" * 500)
    assert "not a database" in refusal()
    assert (tmp_path / "match.db").read_text() == "id,name\n" * 500
    assert "cannot use" in refusal(f"sqlite:///{tmp_path}")
    assert "cannot use" in refusal("sqlite:///match.db/inside.db")


def test_a_damaged_file_is_refused(refusal, tmp_path):
    file = tmp_path / "match.db"
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript("PRAGMA journal_mode = WAL; CREATE TABLE notes (text)")
    file.write_bytes(file.read_bytes()[:100].ljust(8_192, b"\xff"))
    assert "malformed" in refusal()


def test_a_database_of_another_program_or_a_newer_release_is_refused(refusal, database_url, sql):
    sql("CREATE TABLE matches (home TEXT)")
    assert "already exists" in refusal(database_url)
    sql(
        "CREATE TABLE alembic_version (version_num TEXT)",
        "INSERT INTO alembic_version VALUES ('9999')",
    )
    assert "newer release" in refusal(database_url)


@pytest.mark.parametrize("database_url", ["postgresql"], indirect=True)
@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_a_database_that_cannot_hold_every_name_is_refused(refusal, database_url, sql, encoding):
    url = make_url(database_url)
    name = f"{url.database}_narrow"
    sql(f"CREATE DATABASE {name} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    try:
        assert "UTF8" in refusal(url.set(database=name).render_as_string(hide_password=False))
    finally:
        sql(f"DROP DATABASE {name} WITH (FORCE)")


def test_the_admin_token_command_stands_in_for_the_first_start(sqlite_url, monkeypatch, capsys):
    monkeypatch.setenv("COUPLEMATCH_DATABASE_URL", sqlite_url)
    assert run(["admin-token"]) == 0
    db = Database(sqlite_url)
    hashed = hashlib.sha256(capsys.readouterr().out.strip().encode()).hexdigest()
    assert Sql(sqlite_url)("SELECT hash FROM tokens WHERE role = 'admin'") == [hashed]
    assert first_admin_token(db, base_url="") is None
    db.close()
