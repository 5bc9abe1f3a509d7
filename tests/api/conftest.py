from types import SimpleNamespace

import pytest

from tests.api.season import market
from tests.serving import Admin


@pytest.fixture
def admin(server):
    """The admin of a new, open match that holds the season's market."""
    return Admin.of_new_match(server, market())


@pytest.fixture(scope="session")
def untouched(server):
    """As `admin`, but shared by the tests that change nothing."""
    return Admin.of_new_match(server, market())


@pytest.fixture(scope="session")
def published(server):
    """A match with its results out, shared by the tests that change nothing."""
    admin = Admin.of_new_match(server, market())
    return SimpleNamespace(admin=admin, run=f"runs/{admin.close_run_and_publish()}")
