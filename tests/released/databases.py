"""Restoring the dumps of earlier releases."""

import gzip
import json
import sqlite3
from contextlib import closing
from pathlib import Path

from sqlalchemy import NullPool, create_engine, make_url

RELEASES = sorted(path.parent.name for path in Path(__file__).parent.glob("*/sqlite.sql.gz"))


def restore(release, url):
    """Fill an empty database with a release's dump. Returns the facts that were noted with it."""
    url, folder = make_url(url), Path(__file__).parent / release
    kind = url.get_backend_name()
    dump = gzip.decompress((folder / f"{kind}.sql.gz").read_bytes()).decode()
    if kind == "sqlite":
        with closing(sqlite3.connect(url.database)) as connection:
            connection.executescript(dump)
    else:
        with closing(create_engine(url, poolclass=NullPool).raw_connection()) as connection:
            connection.cursor().execute(dump)
            connection.commit()
    return json.loads((folder / f"{kind}.json").read_bytes())
