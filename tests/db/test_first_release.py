import sqlite3
from contextlib import closing

from alembic import command

from app.cli.main import run
from app.db.database import Database
from app.db.migrate import alembic_config
from tests.db.first_release import CASE, DUMP, MATCH
from tests.markets import expected
from tests.serving import Admin, Server


def test_a_database_of_the_first_release_migrates_and_serves_its_results(tmp_path):
    file, bundle = tmp_path / "match.db", tmp_path / "bundle.json"
    with closing(sqlite3.connect(file)) as connection:
        connection.executescript(DUMP.read_text())
    placements = expected(CASE)["hospital-optimal"]
    with Server(f"sqlite:///{file}", tmp_path) as server:
        admin = Admin(server, MATCH)
        (old,) = admin.get("runs")["items"]
        assert old["published"]
        assert admin.get(f"runs/{old['id']}/result")["placements"] == placements
        for id, hospital in placements.items():
            result = admin.sign_in("resident", id).get(f"residents/{id}/result")
            assert result.get("hospital") == hospital
        bundle.write_bytes(admin.request("GET", f"runs/{old['id']}/bundle", expect=200).content)
        new = admin.get(f"runs/{admin.run()}")
        assert new["market_fingerprint"] == old["market_fingerprint"]
    assert run(["verify", str(bundle)]) == 0
    db = Database(f"sqlite:///{file}")
    with db.write() as connection:
        command.check(alembic_config(connection))
    db.close()
