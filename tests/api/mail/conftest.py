import pytest

from tests.api.season import market
from tests.mailing import SITE, Inbox, addressed_match
from tests.serving import DATABASES, Server, fresh_database


@pytest.fixture(scope="session")
def inbox():
    with Inbox() as running:
        yield running


@pytest.fixture(scope="session", params=DATABASES)
def mailing(request, inbox, tmp_path_factory):
    """A server on each kind of database that sends to `inbox`."""
    folder = tmp_path_factory.mktemp("mailing")
    settings = inbox.settings() | {"public_url": SITE, "contact": "Ring 555 0100"}
    with fresh_database(request.param, folder) as url, Server(url, folder, **settings) as running:
        yield running


@pytest.fixture
def admin(mailing):
    """Everybody but east has an address."""
    return addressed_match(mailing, market(), without=["east"])
