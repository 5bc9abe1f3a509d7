import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

pytest.register_assert_rewrite("tests.console.browsing")

from tests.console.browsing import MARKET, Visitor  # noqa: E402
from tests.serving import Admin, Server, fresh_database  # noqa: E402

# The first opens a page in half the time, for it draws no window around it.
BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The console sees only the API, so one kind of database is enough."""
    folder = tmp_path_factory.mktemp("console")
    with fresh_database("sqlite", folder) as url, Server(url, folder) as running:
        yield running


@pytest.fixture(scope="module")
def browser():
    """Playwright keeps an event loop running in this thread, so it must end with the module."""
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up(f"the console's tests need a browser on PATH: one of {', '.join(BROWSERS)}")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def visit(browser, server):
    """Opens the console with a token. Afterwards, no page may have misbehaved."""
    visitors = []

    def open_console(token=None, **options):
        visitors.append(Visitor(browser, server.url, **options))
        visitors[-1].open(token)
        return visitors[-1]

    yield open_console
    for visitor in visitors:
        visitor.page.context.close()
    assert [fault for visitor in visitors for fault in visitor.faults] == []


@pytest.fixture
def admin(server):
    return Admin.of_new_match(server, MARKET, deadline="2099-03-04T02:00:00Z")
