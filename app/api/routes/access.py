"""Tokens, and whose one is."""

from typing import Literal

from fastapi import Response

from app.api.http.fields import Body, Id, Ids, Moment, Text, example
from app.api.http.lanes import HEAVY
from app.api.http.routing import (
    TABLE_REPLIES,
    Anywhere,
    BaseUrl,
    InMatch,
    M,
    Paged,
    Routes,
    Words,
    file_reply,
)
from app.runtime.children import in_child
from app.services import downloads
from app.services.access import tokens
from app.services.access.rules import Rule
from app.services.access.tokens import IssuedToken, TokenEntry
from app.services.context import Page

route = Routes("Tokens")


class NewAdminToken(Body):
    model_config = example(label="second coordinator")
    label: Text | None = None
    expires_at: Moment | None = None


class NewToken(NewAdminToken):
    model_config = example(role="resident", subject="ana")
    role: Literal["hospital", "resident"]
    subject: Id


class NewTokens(NewAdminToken):
    """Without `subjects`: one for everybody in the role who has not withdrawn."""

    model_config = example(role="resident")
    role: Literal["hospital", "resident"]
    subjects: Ids | None = None


@route("GET", "/v1/me", Rule.SIGNED_IN)
def get_me(context: Anywhere) -> tokens.ResidentIdentity | tokens.Identity:
    return tokens.identify(context)


@route("POST", f"{M}/tokens", Rule.ADMIN, status_code=201)
def issue_token(context: InMatch, body: NewToken, base_url: BaseUrl) -> IssuedToken:
    """A token for one hospital or resident, good for this match alone. It is shown only here."""
    return tokens.issue_token(context, base_url=base_url, **body.model_dump())


@route(
    "POST",
    f"{M}/tokens/bulk",
    Rule.ADMIN,
    lane=HEAVY,
    status_code=201,
    response_model=list[IssuedToken],
    responses={201: TABLE_REPLIES[200]},
)
def issue_tokens(
    context: InMatch,
    body: NewTokens,
    base_url: BaseUrl,
    format: Literal["json", "csv", "xlsx"] = "json",
) -> list[IssuedToken] | Response:
    """Tokens for many at once, as JSON or as a table for a mail merge. Earlier ones stay good."""
    issued = in_child(tokens.issue_tokens, context, base_url=base_url, **body.model_dump())
    if format == "json":
        return issued
    return file_reply(in_child(downloads.export_tokens, context.match_id, issued, format), 201)


@route("GET", f"{M}/tokens", Rule.ADMIN)
def list_tokens(context: InMatch, paging: Paged, q: Words = None) -> Page[TokenEntry]:
    return tokens.list_tokens(context, paging, search=q)


@route("DELETE", f"{M}/tokens/{{id}}", Rule.ADMIN, status_code=204)
def revoke_token(context: InMatch, id: str) -> None:
    tokens.revoke_token(context, id)


@route("POST", "/v1/tokens", Rule.ADMIN, status_code=201)
def issue_admin_token(context: Anywhere, body: NewAdminToken, base_url: BaseUrl) -> IssuedToken:
    """Another admin's token, good for every match. The record tells admins apart by token."""
    return tokens.issue_admin_token(context, base_url=base_url, **body.model_dump())


@route("GET", "/v1/tokens", Rule.ADMIN)
def list_admin_tokens(context: Anywhere, paging: Paged) -> Page[TokenEntry]:
    return tokens.list_tokens(context, paging)


@route("DELETE", "/v1/tokens/{id}", Rule.ADMIN, status_code=204)
def revoke_admin_token(context: Anywhere, id: str) -> None:
    tokens.revoke_token(context, id)
