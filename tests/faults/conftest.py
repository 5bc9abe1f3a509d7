import sys

import pytest

from tests.faults.rig import Sql


@pytest.fixture(autouse=True)
def _needs_linux():
    if sys.platform != "linux":
        pytest.skip("these tests find processes through /proc")


@pytest.fixture
def sql(database_url):
    return Sql(database_url)


@pytest.fixture
def sqlite_url(tmp_path):
    """For what does not depend on the kind of database."""
    return f"sqlite:///{tmp_path / 'match.db'}"


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    """The temporary folder of the processes that a test starts. It is too deep for a socket."""
    folder = tmp_path / ("deep" * 20)
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder
