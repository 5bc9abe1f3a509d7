"""Saves that share a transaction are each judged, stored and answered as if they were alone."""

from dataclasses import replace

import pytest
from sqlalchemy import event

from app.engine.errors import InputError
from app.runtime.errors import ForbiddenError, StaleError
from app.services.context import Paging
from app.services.lists.reading import get_list
from app.services.lists.saving import Save, save_list, save_together
from app.services.participants import couples, entries
from app.services.record import list_events
from tests.services.conftest import signed_in


def own(admin, id, ranking, **options):
    return Save(signed_in(admin, id), "resident", id, ranking, {}, 9, **options)


def test_a_refusal_spoils_no_other_save_and_each_reply_is_what_was_stored(admin):
    ben, ana = signed_in(admin, "ben"), signed_in(admin, "ana")
    accepted = [
        own(admin, "ana", ["east"], certify=True),
        own(admin, "ben", ["north"]),
        Save(ben, "couple", "ben-cai", [("south", "south")], {}, 9, certify=True),
        Save(admin, "hospital", "north", [{"tie": ["eve", "dee"]}], {}, 9, certify=True),
    ]
    late = replace(ana, caller=replace(ana.caller, subject="eve"))
    refused = {
        own(admin, "dee", ["west"]): InputError,
        own(admin, "cai", [], only_if=lambda *_: False): StaleError,
        Save(late, "resident", "eve", [], {}, 9): ForbiddenError,
    }
    replies = save_together([*refused, *accepted])
    for save in accepted:
        assert replace(replies[save], receipt=None) == get_list(save.context, save.kind, save.id)
        assert replies[save].version == 2
    for save, refusal in refused.items():
        assert isinstance(replies[save], refusal)
        assert get_list(admin, save.kind, save.id).version == 1
    deeds = list_events(admin, Paging(), search="list.saved").items[::-1]
    assert [(each.token_id, each.target) for each in deeds] == [
        (each.context.caller.token_id, f"{each.kind}:{each.id}") for each in accepted
    ]


def test_more_saves_take_no_more_statements(admin):
    couples.uncouple(admin, "ben-cai")

    def statements(*ids):
        saves, sent = [own(admin, id, ["east", "south"], certify=True) for id in ids], []

        def note(*details):
            sent.append(details)

        event.listen(admin.db.engine, "before_cursor_execute", note)
        assert all(reply.in_force.version == 2 for reply in save_together(saves).values())
        event.remove(admin.db.engine, "before_cursor_execute", note)
        return len(sent)

    assert statements("ana") == statements("ben", "cai", "dee", "eve")


def test_a_second_save_of_one_list_and_a_long_one_are_left_to_go_alone(admin):
    first, second = own(admin, "ana", ["east"]), own(admin, "ana", ["south"])
    long = own(admin, "dee", ["east"] * 1001)
    replies = save_together([first, second, long])
    assert (replies[first].version, replies[second], replies[long]) == (2, None, None)
    assert save_list(second).version == 3


def test_an_unforeseen_error_stores_nothing_and_leaves_each_to_go_alone(admin):
    saves = [own(admin, "ana", ["east"]), own(admin, "dee", [], only_if=lambda *_: 1 / 0)]
    assert save_together(saves) == dict.fromkeys(saves)
    assert save_list(saves[0]).version == 2


def test_a_list_that_somebody_else_is_changing_holds_up_no_other(admin):
    if admin.db.file:
        pytest.skip("SQLite has one writer at a time")
    held, free = own(admin, "ana", ["east"]), own(admin, "dee", ["east"])
    with admin.db.write() as connection:
        entries.find(connection, admin, "resident", "ana", locked=True)
        replies = save_together([held, free])
    assert (replies[held], replies[free].version) == (None, 2)
