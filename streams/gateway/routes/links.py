"""Serves the routes that issue and revoke links."""

import re
from datetime import UTC, datetime

from aiohttp import web

from ..access.auth import Grant, link_id
from ..responses import Link, Refusal, Revoked, json_response
from .route import REGION, TOUR, ApiCall, IntParameter, Route

LIFETIME = IntParameter("expires_in_seconds", 1, 10**9, "How long the link opens. Without it, for ever.")


def link_of(call: ApiCall, grant: Grant) -> Link:
    page = call.settings.public_url or f"{call.request.scheme}://{call.request.host}"
    token = call.auth.sign(grant)
    expires = None if grant.expires is None else datetime.fromtimestamp(grant.expires, UTC)
    return Link(call.region, grant.tour, token, f"{page.rstrip('/')}/#token={token}", link_id(token), expires)


def _permanent_link(call: ApiCall, tour: str | None) -> web.Response:
    # A link that expires must not be traded for one that does not.
    is_operator = call.grant.role == "operator"
    return json_response(
        link_of(call, call.auth.permanent_grant(call.region, tour) if is_operator else call.grant)
    )


async def link_to_tour(call: ApiCall) -> web.Response:
    """The link that opens this tour and no other.

    The operator gets the one that never expires, and a visitor their own.
    """
    return _permanent_link(call, call.tour)


async def invite(call: ApiCall) -> web.Response:
    """The link that lets visitors create their own tours in this region.

    The operator gets the one that never expires, and an invited caller their own.
    """
    return _permanent_link(call, None)


async def make_link(call: ApiCall) -> web.Response:
    """A further link to this tour, which can expire or be revoked on its own."""
    return json_response(link_of(call, call.auth.new_grant(call.region, call.tour, LIFETIME.read(call))), 201)


async def make_invitation(call: ApiCall) -> web.Response:
    """A further invitation, which can expire or be revoked on its own."""
    return json_response(link_of(call, call.auth.new_grant(call.region, None, LIFETIME.read(call))), 201)


async def revoke_link(call: ApiCall) -> web.Response:
    """Revoke one link for good, on every gateway.

    Name it by its `id` or its token. A visitor may revoke the link that they call with.
    """
    name = call.request.match_info["link"]
    if not re.fullmatch("[0-9a-f]{24}", name):
        try:
            call.auth.verify(name)
        except Refusal:
            raise Refusal(404, "link: neither a link's id nor a token of this gateway") from None
        name = link_id(name)
    is_own = call.grant.role == "visitor" and name == link_id(call.auth.sign(call.grant))
    if not (is_own or call.grant.role == "operator"):
        raise Refusal(403, "the operator revokes links, and a visitor only their own")
    await call.backend.revoke(name)
    return json_response(Revoked(name))


_LINK = {"name": "link", "in": "path", "required": True, "schema": {"type": "string"}}
_LASTING = [LIFETIME.parameter]
ROUTES = [
    Route("GET", f"{TOUR}/link", "tour", link_to_tour, {200: Link}),
    Route("POST", f"{TOUR}/links", "operator", make_link, {201: Link}, parameters=_LASTING),
    Route("GET", f"{REGION}/invitation", "invited", invite, {200: Link}),
    Route("POST", f"{REGION}/invitations", "operator", make_invitation, {201: Link}, parameters=_LASTING),
    Route("DELETE", "/links/{link}", "token", revoke_link, {200: Revoked}, parameters=[_LINK]),
]
