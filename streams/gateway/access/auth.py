"""Authenticates callers and checks what they may access. A link carries its own signed scope and expiry."""

import base64
import hashlib
import hmac
import itertools
import secrets
import time
from collections.abc import Container
from typing import Literal, NamedTuple

import msgspec
from aiohttp import web

from ..responses import Refusal, Role

# Who may call a route, beside the operator. "region" and "tour" mean the ones in the request's path.
Scope = Literal["anyone", "token", "region", "tour", "invited", "operator"]


class Grant(NamedTuple):
    """What a caller may access. The operator's grant has no region, and an invitation's has no tour."""

    region: str | None = None
    tour: str | None = None
    serial: str | None = None  # tells links of one scope apart
    expires: int | None = None  # epoch seconds, by the wall clock

    @property
    def role(self) -> Role:
        return "operator" if self.region is None else "invited" if self.tour is None else "visitor"

    def require(self, scope: Scope, region: str | None = None, tour: str | None = None) -> None:
        """Raises a 403 unless the grant covers the scope."""
        if self.role == "operator" or scope in ("anyone", "token"):
            return
        if self.region == region and (
            scope == "region"
            or (scope == "invited" and self.tour is None)
            or (scope == "tour" and self.tour is not None and self.tour == tour)
        ):
            return
        limit = "opens one tour" if self.tour else "creates tours in one region"
        raise Refusal(403, f"this link {limit}, and nothing else")


def link_id(token: str) -> str:
    """Returns an id that identifies a link, but gives no access."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()[:24]


class Authenticator:
    """Signs and verifies links, and identifies the caller of a request.

    Without a token every caller is the operator, and a link only narrows what its page shows.
    """

    def __init__(self, token: str | None, revoked: Container[str] = ()) -> None:
        self._token, self._revoked = (token or "").encode(), revoked

    def sign(self, grant: Grant) -> str:
        return self._signed(_base64(msgspec.json.encode(grant if grant.serial else grant[:2])))

    def permanent_grant(self, region: str, tour: str | None) -> Grant:
        """Returns the grant that never expires. It is the same every time, until it is revoked."""
        grants = (Grant(region, tour, str(number) if number else None) for number in itertools.count())
        return next(grant for grant in grants if link_id(self.sign(grant)) not in self._revoked)

    def new_grant(self, region: str, tour: str | None, seconds: int | None) -> Grant:
        """Returns a grant with a random serial, which can be revoked on its own."""
        expires = None if seconds is None else int(time.time()) + seconds
        return Grant(region, tour, secrets.token_urlsafe(9), expires)

    def identify(self, request: web.Request) -> Grant:
        scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
        bearer = bearer.strip() if scheme.lower() == "bearer" else ""
        if self._token and _same(bearer, self._token):
            return Grant()
        # Addresses end up in logs and histories, so only a link may travel in one.
        if link := bearer or request.query.get("token"):
            grant = self.verify(link)
            if reason := self.why_invalid(grant):
                raise Refusal(401, reason)
            return grant
        if self._token:
            raise Refusal(401, "a token is needed: send `Authorization: Bearer TOKEN`")
        return Grant()

    def why_invalid(self, grant: Grant) -> str | None:
        """Returns why a link has stopped working, or None if it still works."""
        if grant.expires is not None and time.time() >= grant.expires:
            return "this link has expired"
        if self._revoked and grant.region is not None and link_id(self.sign(grant)) in self._revoked:
            return "this link has been revoked"
        return None

    def verify(self, link: str) -> Grant:
        scope = link.partition(".")[0]
        if scope.isascii() and _same(link, self._signed(scope).encode()):
            try:
                grant = msgspec.json.decode(base64.urlsafe_b64decode(f"{scope}=="), type=Grant)
                # One spelling for each link, or a revoked one could be spelt anew.
                if grant.region is not None and self.sign(grant) == link:
                    return grant
            except ValueError:
                pass
        raise Refusal(401, "the token or link is not valid here")

    def _signed(self, scope: str) -> str:
        return (
            f"{scope}.{_base64(hmac.digest(self._token, f'retour link 1:{scope}'.encode(), 'sha256')[:18])}"
        )


def _same(given: str, secret: bytes) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret)


def _base64(content: bytes) -> str:
    return base64.urlsafe_b64encode(content).decode().rstrip("=")
