"""What only a direct call can arrange: a deed that cannot be recorded, and a request held up."""

import msgspec
import pytest
from sqlalchemy import event, select

from app.db.tables import metadata
from app.engine.market import Market
from app.runtime.errors import ForbiddenError
from app.services.access import tokens
from app.services.importing.merge import import_market
from app.services.lists.reading import get_list
from app.services.lists.saving import Save, certify_list, save_list
from app.services.matches import lifecycle
from app.services.participants import couples, entries
from app.services.participants.removal import remove_participant
from app.services.publishing import publications
from app.services.runs import control
from app.services.runs.solving import solve_and_store
from tests.api.season import market
from tests.services.conftest import signed_in


def contents(db):
    with db.read() as connection:
        return [connection.execute(select(table)).all() for table in metadata.sorted_tables]


def test_a_deed_that_cannot_be_recorded_is_not_done(admin):
    def refuse(_connection, _cursor, statement, *_):
        if statement.startswith("INSERT INTO events"):
            raise OSError("the record cannot be written")

    def only_on_record(deed, *arguments, **options):
        before = contents(admin.db)
        event.listen(admin.db.engine, "before_cursor_execute", refuse)
        with pytest.raises(OSError, match="the record"):
            deed(*arguments, **options)
        event.remove(admin.db.engine, "before_cursor_execute", refuse)
        assert contents(admin.db) == before, deed
        return deed(*arguments, **options)

    only_on_record(import_market, admin, msgspec.convert(market(ana=["east"]), Market))
    only_on_record(save_list, Save(admin, "resident", "dee", ["east"], {}, 9))
    only_on_record(certify_list, admin, "resident", "dee", 2)
    request = only_on_record(couples.ask, admin, asker="ana", partner="dee")
    only_on_record(couples.accept, admin, request.id)
    only_on_record(couples.uncouple, admin, "ben-cai")
    only_on_record(entries.change_participant, admin, "hospital", "east", {"capacity": 3})
    only_on_record(remove_participant, admin, "resident", "eve")
    issued = only_on_record(tokens.issue_token, admin, role="resident", subject="ana", base_url="")
    only_on_record(tokens.revoke_token, admin, issued.id)
    only_on_record(lifecycle.close_match, admin)
    cancelled, run = (only_on_record(control.start_run, admin).id for _ in range(2))
    only_on_record(control.cancel_run, admin, cancelled)
    only_on_record(solve_and_store, admin.db, run)
    only_on_record(publications.publish, admin, run)
    only_on_record(publications.retract, admin, "a mistake")


def test_a_request_that_was_admitted_does_not_reach_whoever_has_the_id_by_now(admin):
    ana, ben = signed_in(admin, "ana"), signed_in(admin, "ben")
    remove_participant(admin, "resident", "ana")
    entries.create_participant(admin, "resident", id="ana", size=1)
    couples.uncouple(admin, "ben-cai")
    couples.create_couple(admin, id="ben-cai", members=["cai", "dee"])
    for late, kind, id in ((ana, "resident", "ana"), (ben, "couple", "ben-cai")):
        with pytest.raises(ForbiddenError):
            save_list(Save(late, kind, id, ["east"], {}, 9))
        with pytest.raises(ForbiddenError):
            get_list(late, kind, id)
    with pytest.raises(ForbiddenError):
        couples.uncouple(ben, "ben-cai")
