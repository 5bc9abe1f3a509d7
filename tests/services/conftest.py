from dataclasses import replace

import msgspec
import pytest

from app.db.database import Database
from app.db.migrate import migrate
from app.engine.market import Market
from app.services.access import callers, tokens
from app.services.context import Caller, Context
from app.services.importing.merge import import_market
from app.services.matches import lifecycle
from tests.api.season import market


@pytest.fixture
def admin(database_url):
    migrate(db := Database(database_url))
    context = Context(db, Caller("admin"), "spring")
    lifecycle.create_match(context, id="spring")
    import_market(context, msgspec.convert(market(), Market))
    yield context
    db.close()


def signed_in(admin, resident):
    token = tokens.issue_token(admin, role="resident", subject=resident, base_url="").token
    return replace(admin, caller=callers.authenticate(admin.db, [token])[token])
