"""A hospital's request for another capacity."""

from app.api.http.fields import Body, Capacity, Text, example
from app.api.http.routing import InMatch, M, Paged, Routes
from app.api.routes.participants import HOSPITAL
from app.services.access.rules import Rule
from app.services.context import Page
from app.services.participants import capacity
from app.services.participants.capacity import CapacityRequest

REQUEST = f"{HOSPITAL}/capacity-request"

route = Routes("Participants")


class NewCapacityRequest(Body):
    model_config = example(capacity=3, reason="A third post is funded.")
    capacity: Capacity
    reason: Text | None = None


class CapacityAnswer(Body):
    """Names the capacity that is asked for, to show that the admin has seen it."""

    model_config = example(capacity=3)
    capacity: Capacity


@route("PUT", REQUEST, Rule.THAT_HOSPITAL)
def ask_for_capacity(context: InMatch, id: str, body: NewCapacityRequest) -> CapacityRequest:
    """Nothing changes until an admin approves. This replaces any earlier request."""
    return capacity.ask(context, id, capacity=body.capacity, reason=body.reason)


@route("GET", REQUEST, Rule.THAT_HOSPITAL)
def get_capacity_request(context: InMatch, id: str) -> CapacityRequest | None:
    """The hospital's latest request, or null."""
    return capacity.get_request(context, id)


@route("DELETE", REQUEST, Rule.THAT_HOSPITAL, status_code=204)
def cancel_capacity_request(context: InMatch, id: str) -> None:
    capacity.answer(context, id, "cancelled")


@route("POST", f"{REQUEST}/approve", Rule.ADMIN)
def approve_capacity_request(context: InMatch, id: str, body: CapacityAnswer) -> CapacityRequest:
    """Change the capacity. A run that was made before this cannot be published."""
    return capacity.answer(context, id, "approved", capacity=body.capacity)


@route("POST", f"{REQUEST}/decline", Rule.ADMIN)
def decline_capacity_request(context: InMatch, id: str, body: CapacityAnswer) -> CapacityRequest:
    return capacity.answer(context, id, "declined", capacity=body.capacity)


@route("GET", f"{M}/capacity-requests", Rule.ADMIN)
def list_capacity_requests(
    context: InMatch, paging: Paged, pending: bool = False
) -> Page[CapacityRequest]:
    """Each hospital's latest, unanswered ones first. With `pending`, only those."""
    return capacity.list_requests(context, paging, only_pending=pending)
