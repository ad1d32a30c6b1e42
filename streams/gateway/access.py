"""Who is calling, and what they may open. A link carries its own signed scope, so nothing is stored."""

import base64
import hmac
from typing import Literal, NamedTuple

import msgspec
from aiohttp import web

from .answers import Refusal, Role

# Who may call a route, beside the operator. "region" and "tour" mean the ones in the request's path.
Scope = Literal["anyone", "token", "region", "tour", "invited", "operator"]


class Grant(NamedTuple):
    """The operator's has no region, and an invitation has no tour."""

    region: str | None = None
    tour: str | None = None

    @property
    def role(self) -> Role:
        return "operator" if self.region is None else "invited" if self.tour is None else "visitor"

    def require(self, scope: Scope, region: str | None = None, tour: str | None = None) -> None:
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


class Keys:
    """Without a token every caller is the operator, and a link only narrows what its page shows."""

    def __init__(self, token: str | None) -> None:
        self._token = (token or "").encode()

    def sign(self, grant: Grant) -> str:
        return self._signed(_base64(msgspec.json.encode(grant)))

    def identify(self, request: web.Request) -> Grant:
        scheme, _, bearer = request.headers.get("Authorization", "").partition(" ")
        bearer = bearer.strip() if scheme.lower() == "bearer" else ""
        if self._token and _same(bearer, self._token):
            return Grant()
        # Addresses end up in logs and histories, so only a link may travel in one.
        if link := bearer or request.query.get("token"):
            return self._verify(link)
        if self._token:
            raise Refusal(401, "a token is needed: send `Authorization: Bearer TOKEN`")
        return Grant()

    def _verify(self, link: str) -> Grant:
        scope = link.partition(".")[0]
        if scope.isascii() and _same(link, self._signed(scope).encode()):
            try:
                return Grant(*msgspec.json.decode(base64.urlsafe_b64decode(f"{scope}=="), type=_Linked))
            except ValueError:
                pass
        raise Refusal(401, "the token or link is not valid here")

    def _signed(self, scope: str) -> str:
        return (
            f"{scope}.{_base64(hmac.digest(self._token, f'retour link 1:{scope}'.encode(), 'sha256')[:18])}"
        )


_Linked = tuple[str, str | None]


def _same(given: str, secret: bytes) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret)


def _base64(content: bytes) -> str:
    return base64.urlsafe_b64encode(content).decode().rstrip("=")
