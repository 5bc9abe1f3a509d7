"""A finished match as the first release stored it, which every later release must open.

`python -m tests.db.first_release` writes the dump anew. Once a release is out, that would defeat
its purpose: add a migration instead.
"""

import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.markets import market_data
from tests.serving import Admin, Server

DUMP = Path(__file__).with_suffix(".sql")
CASE = "couple-takes-last-seat"
MATCH = "first"


def write_dump():
    with TemporaryDirectory() as folder:
        file = Path(folder, "match.db")
        with Server(f"sqlite:///{file}", folder) as server:
            admin = Admin(server, MATCH)
            admin.post("/v1/matches", {"id": MATCH, "name": "A finished match"})
            admin.post("import", market_data(CASE))
            admin.close_run_and_publish()
        with closing(sqlite3.connect(file)) as connection:
            lines = "\n".join(connection.iterdump()).splitlines()
    DUMP.write_text("".join(f"{line.rstrip()}\n" for line in lines))


if __name__ == "__main__":
    write_dump()
