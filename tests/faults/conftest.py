import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

pytest.register_assert_rewrite("tests.faults.rig")

from tests.faults.rig import Sql  # noqa: E402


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
def temporary(monkeypatch):
    """The temporary folder of the processes that a test starts. Its path is short, for sockets."""
    with TemporaryDirectory() as folder:
        monkeypatch.setenv("TMPDIR", folder)
        yield Path(folder)
