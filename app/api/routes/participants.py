"""Hospitals and residents."""

from typing import Annotated

from pydantic import Field, StrictBool

from app.api.http.fields import (
    Body,
    Capacity,
    Email,
    Id,
    Score,
    Size,
    Text,
    example,
    unchanged,
)
from app.api.http.routing import InMatch, M, Paged, Routes, Words
from app.services.access.rules import Rule
from app.services.context import Kind, Page
from app.services.participants import directory, entries, listing
from app.services.participants.directory import DirectoryEntry, Order
from app.services.participants.removal import remove_participant
from app.services.participants.views import Entry, HospitalEntry, ResidentEntry

HOSPITAL, RESIDENT, COUPLE = (
    f"{M}/{many}/{{id}}" for many in ("hospitals", "residents", "couples")
)
OF_HOSPITAL, OF_RESIDENT, OF_COUPLE = {"kind": "hospital"}, {"kind": "resident"}, {"kind": "couple"}

route = Routes("Participants")


class ReversionRule(Body):
    """Up to `seats` of those that a hospital cannot fill go to `hospital`."""

    hospital: Id
    seats: Capacity


ReversionRules = Annotated[list[ReversionRule], Field(max_length=1_000)]


class NewHospital(Body):
    model_config = example(id="north", name="North General", capacity=2)
    id: Id
    name: Text | None = None
    capacity: Capacity
    location: Text | None = None
    accepts_all: StrictBool = False
    reverts_to: ReversionRules = []
    email: Email | None = None


class HospitalChanges(Body):
    model_config = example(capacity=3)
    name: Text | None = None
    capacity: Capacity = unchanged()
    location: Text | None = None
    accepts_all: StrictBool = unchanged()
    reverts_to: ReversionRules = unchanged()
    email: Email | None = None


class NewResident(Body):
    model_config = example(id="ana")
    id: Id
    name: Text | None = None
    size: Size = 1
    score: Score | None = None
    email: Email | None = None


class ResidentChanges(Body):
    model_config = example(size=1)
    name: Text | None = None
    size: Size = unchanged()
    score: Score | None = None
    email: Email | None = None


@route("GET", f"{M}/hospitals", Rule.ADMIN)
def list_hospitals(context: InMatch, paging: Paged, q: Words = None) -> Page[HospitalEntry]:
    return listing.list_participants(context, "hospital", paging, search=q)


@route("GET", HOSPITAL, Rule.THAT_HOSPITAL, response_model=HospitalEntry)
def get_hospital(context: InMatch, id: str) -> Entry:
    return listing.get_participant(context, "hospital", id)


@route("PATCH", HOSPITAL, Rule.ADMIN, response_model=HospitalEntry)
def change_hospital(context: InMatch, id: str, body: HospitalChanges) -> Entry:
    """Change the fields that are given. This is allowed after closing too."""
    return entries.change_participant(context, "hospital", id, body.model_dump(exclude_unset=True))


@route("POST", f"{M}/hospitals", Rule.ADMIN, status_code=201, response_model=HospitalEntry)
def create_hospital(context: InMatch, body: NewHospital) -> Entry:
    return entries.create_participant(context, "hospital", **body.model_dump())


@route("GET", f"{M}/residents", Rule.ADMIN)
def list_residents(context: InMatch, paging: Paged, q: Words = None) -> Page[ResidentEntry]:
    return listing.list_participants(context, "resident", paging, search=q)


@route("GET", RESIDENT, Rule.THAT_RESIDENT, response_model=ResidentEntry)
def get_resident(context: InMatch, id: str) -> Entry:
    return listing.get_participant(context, "resident", id)


@route("PATCH", RESIDENT, Rule.ADMIN, response_model=ResidentEntry)
def change_resident(context: InMatch, id: str, body: ResidentChanges) -> Entry:
    """Change the fields that are given. This is allowed after closing too."""
    return entries.change_participant(context, "resident", id, body.model_dump(exclude_unset=True))


@route("POST", f"{M}/residents", Rule.ADMIN, status_code=201, response_model=ResidentEntry)
def create_resident(context: InMatch, body: NewResident) -> Entry:
    return entries.create_participant(context, "resident", **body.model_dump())


@route("DELETE", HOSPITAL, Rule.ADMIN, name="remove_hospital", given=OF_HOSPITAL, status_code=204)
@route("DELETE", RESIDENT, Rule.ADMIN, name="remove_resident", given=OF_RESIDENT, status_code=204)
def remove(context: InMatch, kind: Kind, id: str) -> None:
    """Remove for good: their tokens stop working, and others' lists skip them."""
    remove_participant(context, kind, id)


@route(
    "POST",
    f"{HOSPITAL}/withdraw",
    Rule.ADMIN,
    name="withdraw_hospital",
    given=OF_HOSPITAL,
    response_model=HospitalEntry,
)
@route(
    "POST",
    f"{RESIDENT}/withdraw",
    Rule.ADMIN,
    name="withdraw_resident",
    given=OF_RESIDENT,
    response_model=ResidentEntry,
)
def withdraw(context: InMatch, kind: Kind, id: str) -> Entry:
    """Leave them out of runs. Others' lists stay valid, and skip them."""
    return entries.change_participant(context, kind, id, {"withdrawn": True})


@route(
    "POST",
    f"{HOSPITAL}/reinstate",
    Rule.ADMIN,
    name="reinstate_hospital",
    given=OF_HOSPITAL,
    response_model=HospitalEntry,
)
@route(
    "POST",
    f"{RESIDENT}/reinstate",
    Rule.ADMIN,
    name="reinstate_resident",
    given=OF_RESIDENT,
    response_model=ResidentEntry,
)
def reinstate(context: InMatch, kind: Kind, id: str) -> Entry:
    """Undo a withdrawal. They are back on every list, where they were."""
    return entries.change_participant(context, kind, id, {"withdrawn": False})


@route(
    "GET", f"{M}/directory/hospitals", Rule.RESIDENTS, name="search_hospitals", given=OF_HOSPITAL
)
@route(
    "GET", f"{M}/directory/residents", Rule.HOSPITALS, name="search_residents", given=OF_RESIDENT
)
def search(
    context: InMatch,
    kind: Kind,
    paging: Paged,
    q: Words = None,
    sort: Order = "name",
    new: bool = False,
    reader: Id | None = None,
) -> Page[DirectoryEntry]:
    """Who can be ranked. With `new`, only those who joined after the caller last certified.

    An admin gets the same by naming the `reader` whom they act for.
    """
    return directory.list_directory(
        context, kind, paging, search=q, order=sort, only_new=new, reader=reader
    )
