"""The backups and restores that docs/deployment.md describes."""

import shutil
import subprocess

import pytest
from sqlalchemy import make_url

from app.cli.main import run
from tests.faults.rig import (
    MARKET,
    QUICK,
    Sql,
    assert_succeeds_once,
    start_run,
    wait_until_running,
)
from tests.serving import DATABASES, Admin, Server, fresh_database


def for_libpq(url):
    return make_url(url).set(drivername="postgresql").render_as_string(hide_password=False)


def back_up(monkeypatch, url, file):
    monkeypatch.setenv("COUPLEMATCH_DATABASE_URL", url)
    return run(["backup", str(file)])


@pytest.mark.parametrize("kind", DATABASES)
def test_a_backup_taken_while_serving_restores_everything_and_its_run_finishes(
    kind, tmp_path, monkeypatch
):
    if kind == "postgresql" and not (shutil.which("pg_dump") and shutil.which("pg_restore")):
        pytest.skip("pg_dump and pg_restore are not installed")
    file, elsewhere = tmp_path / "backup", tmp_path / "elsewhere"
    elsewhere.mkdir()
    with fresh_database(kind, tmp_path) as url, Server(url, tmp_path, **QUICK) as server:
        admin = Admin.of_new_match(server, MARKET)
        id = MARKET["residents"][0]["id"]
        resident = admin.sign_in("resident", id)
        resident.put(f"residents/{id}/ranking", {"ranking": []})
        published = admin.close_run_and_publish()

        def seen():
            own = [f"residents/{id}/{each}" for each in ("ranking/versions", "result")]
            whole = ["export", f"runs/{published}/bundle", "tokens"]
            return [*map(resident.get, own), *map(admin.get, whole)]

        Sql(url).hold_runs()
        in_flight = start_run(admin)
        wait_until_running(admin, in_flight)
        before = seen()
        if kind == "sqlite":
            assert back_up(monkeypatch, url, file) == 0
            assert file.stat().st_mode & 0o077 == 0
        else:
            subprocess.run(["pg_dump", "-Fc", "-f", file, for_libpq(url)], check=True)
        server.kill()

    with fresh_database(kind, elsewhere) as url:
        if kind == "sqlite":
            shutil.copy(file, Sql(url).file)
        else:
            flags = ["--no-owner", "--single-transaction"]
            subprocess.run(["pg_restore", *flags, "-d", for_libpq(url), file], check=True)
        Sql(url).release()
        with Server(url, elsewhere, **QUICK) as admin.server:
            resident.server = admin.server
            assert seen() == before
            assert_succeeds_once(admin, in_flight)
            assert_succeeds_once(admin, start_run(admin))


def test_a_backup_overwrites_nothing_and_leaves_nothing_when_it_fails(
    sqlite_url, tmp_path, monkeypatch, capsys
):
    def refusal(url, name):
        before = set(tmp_path.iterdir())
        assert back_up(monkeypatch, url, tmp_path / name) == 2
        assert set(tmp_path.iterdir()) == before
        return capsys.readouterr().err

    assert "no such file" in refusal(sqlite_url, "copy.db")
    assert "pg_dump" in refusal("postgresql://match@127.0.0.1:1/match", "copy.db")
    (tmp_path / "match.db").write_text("id,name\n" * 500)
    assert "not a database" in refusal(sqlite_url, "copy.db")
    assert "already there" in refusal(sqlite_url, "match.db")
    assert "cannot be written" in refusal(sqlite_url, "nowhere/copy.db")
