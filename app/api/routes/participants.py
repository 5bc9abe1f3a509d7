"""Hospitals, residents and couples."""

from typing import Any

from app.api.http.fields import (
    Body,
    Capacity,
    Id,
    Size,
    Text,
    example,
    unchanged,
)
from app.api.http.routing import InMatch, M, Paged, Routes, Words
from app.services.access.rules import Rule
from app.services.context import Kind, Page
from app.services.participants import couples, entries
from app.services.participants.couples import CoupleRequest
from app.services.participants.entries import (
    CoupleEntry,
    DirectoryEntry,
    Entry,
    HospitalEntry,
    ResidentEntry,
)
from app.services.participants.removal import remove_participant

OWNER: dict[Kind, Rule] = {
    "hospital": Rule.THAT_HOSPITAL,
    "resident": Rule.THAT_RESIDENT,
    "couple": Rule.THAT_COUPLE,
}

route = Routes("Participants")


class NewHospital(Body):
    model_config = example(id="north", name="North General", capacity=2)
    id: Id
    name: Text | None = None
    capacity: Capacity
    location: Text | None = None


class HospitalChanges(Body):
    model_config = example(capacity=3)
    name: Text | None = None
    capacity: Capacity = unchanged()
    location: Text | None = None


class NewResident(Body):
    model_config = example(id="ana")
    id: Id
    name: Text | None = None
    size: Size = 1


class ResidentChanges(Body):
    model_config = example(size=1)
    name: Text | None = None
    size: Size = unchanged()


class NewCouple(Body):
    model_config = example(id="ben-cai", members=["ben", "cai"])
    id: Id
    name: Text | None = None
    members: tuple[Id, Id]


class CoupleChanges(Body):
    """To change who is in a couple, remove it and create another."""

    model_config = example(name="ben and cai")
    name: Text | None = None


class NewCoupleRequest(Body):
    """An admin who asks on somebody's behalf names the `asker`."""

    model_config = example(partner="cai")
    partner: Id
    asker: Id | None = None


def _for_every_kind(kind: Kind, entry: Any, changes: Any) -> None:
    many, one = f"{M}/{kind}s", f"{M}/{kind}s/{{id}}"

    @route("GET", many, Rule.ADMIN, name=f"list_{kind}s", response_model=Page[entry])
    def list_all(context: InMatch, paging: Paged, q: Words = None) -> Page[Entry]:
        return entries.list_participants(context, kind, paging, search=q)

    @route("GET", one, OWNER[kind], name=f"get_{kind}", response_model=entry)
    def get(context: InMatch, id: str) -> Entry:
        return entries.get_participant(context, kind, id)

    @route("PATCH", one, Rule.ADMIN, name=f"change_{kind}", response_model=entry)
    def change(context: InMatch, id: str, body: changes) -> Entry:
        """Change the fields that are given. This is allowed after closing too."""
        fields = body.model_dump(exclude_unset=True)
        return entries.change_participant(context, kind, id, fields)


def _for_each_side(kind: Kind, entry: Any, new: Any, ranked_by: Rule) -> None:
    many, one = f"{M}/{kind}s", f"{M}/{kind}s/{{id}}"

    @route("POST", many, Rule.ADMIN, name=f"create_{kind}", status_code=201, response_model=entry)
    def create(context: InMatch, body: new) -> Entry:
        return entries.create_participant(context, kind, **body.model_dump())

    @route("DELETE", one, Rule.ADMIN, name=f"remove_{kind}", status_code=204)
    def remove(context: InMatch, id: str) -> None:
        """Remove for good: their tokens stop working, and others' lists skip them."""
        remove_participant(context, kind, id)

    @route("POST", f"{one}/withdraw", Rule.ADMIN, name=f"withdraw_{kind}", response_model=entry)
    def withdraw(context: InMatch, id: str) -> Entry:
        """Leave them out of runs. Others' lists stay valid, and skip them."""
        return entries.change_participant(context, kind, id, {"withdrawn": True})

    @route("POST", f"{one}/reinstate", Rule.ADMIN, name=f"reinstate_{kind}", response_model=entry)
    def reinstate(context: InMatch, id: str) -> Entry:
        """Undo a withdrawal. They are back on every list, where they were."""
        return entries.change_participant(context, kind, id, {"withdrawn": False})

    @route("GET", f"{M}/directory/{kind}s", ranked_by, name=f"search_{kind}s")
    def search(context: InMatch, paging: Paged, q: Words = None) -> Page[DirectoryEntry]:
        """Who can be ranked, by name."""
        return entries.list_directory(context, kind, paging, search=q)


_for_each_side("hospital", HospitalEntry, NewHospital, Rule.RESIDENTS)
_for_every_kind("hospital", HospitalEntry, HospitalChanges)
_for_each_side("resident", ResidentEntry, NewResident, Rule.HOSPITALS)
_for_every_kind("resident", ResidentEntry, ResidentChanges)
_for_every_kind("couple", CoupleEntry, CoupleChanges)


@route("POST", f"{M}/couples", Rule.ADMIN, status_code=201, response_model=CoupleEntry)
def create_couple(context: InMatch, body: NewCouple) -> Entry:
    """Couple two residents on their behalf. They stay singles until a joint list is certified."""
    return couples.create_couple(context, **body.model_dump())


@route("DELETE", f"{M}/couples/{{id}}", Rule.THAT_COUPLE, status_code=204)
def remove_couple(context: InMatch, id: str) -> None:
    """Uncouple, which puts each partner's own certified list back in force."""
    couples.uncouple(context, id)


@route("POST", f"{M}/couple-requests", Rule.RESIDENTS, status_code=201)
def ask_to_couple(context: InMatch, body: NewCoupleRequest) -> CoupleRequest:
    return couples.ask(context, **body.model_dump())


@route("GET", f"{M}/couple-requests", Rule.RESIDENTS)
def list_couple_requests(context: InMatch, paging: Paged) -> Page[CoupleRequest]:
    """Newest first. A resident sees those that they made or were sent."""
    return couples.list_requests(context, paging)


@route("POST", f"{M}/couple-requests/{{id}}/accept", Rule.ASKED)
def accept_couple_request(context: InMatch, id: str) -> CoupleRequest:
    """Become a couple. The reply's `couple` is its id."""
    return couples.accept(context, id)


@route("POST", f"{M}/couple-requests/{{id}}/decline", Rule.ASKER_OR_ASKED)
def decline_couple_request(context: InMatch, id: str) -> CoupleRequest:
    """Decline a request, or take back one's own."""
    return couples.decline(context, id)
