"""Defines `Route`, from which the router and the OpenAPI document are built, and a handler's argument."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from aiohttp import web

from ..access.auth import Authenticator, Grant, Scope
from ..access.rate_limit import RateLimiter
from ..preview.previewer import Previewer
from ..responses import Refusal
from ..settings import GatewaySettings
from ..state.backend import Backend
from ..state.event_warnings import EventWarner
from ..state.plan_counts import PlanCounter
from ..state.region_cache import RegionCache
from ..state.subscribers import Subscribers

REGION = "/regions/{region}"
TOUR = REGION + "/tours/{tour}"


@dataclass(frozen=True)
class ApiCall:
    """An authorised request, with the services that its handler uses."""

    request: web.Request
    grant: Grant
    settings: GatewaySettings
    auth: Authenticator
    backend: Backend
    region_cache: RegionCache
    subscribers: Subscribers
    warner: EventWarner
    plan_counter: PlanCounter
    previewer: Previewer
    rate_limiter: RateLimiter

    @property
    def region(self) -> str:
        return self.request.match_info["region"]

    @property
    def tour(self) -> str:
        return self.request.match_info["tour"]


class IntParameter(NamedTuple):
    """An optional integer in the query, with its bounds and its description."""

    name: str
    least: int
    most: int
    about: str

    @property
    def parameter(self) -> dict[str, Any]:
        schema = {"type": "integer", "minimum": self.least, "maximum": self.most}
        return {"name": self.name, "in": "query", "description": self.about, "schema": schema}

    def read(self, call: ApiCall) -> int | None:
        if (text := call.request.query.get(self.name)) is None:
            return None
        if not (
            text.isascii() and text.isdigit() and len(text) < 20 and self.least <= int(text) <= self.most
        ):
            raise Refusal(400, f"{self.name}: expected a whole number from {self.least} to {self.most:,}")
        return int(text)


Handler = Callable[[ApiCall], Awaitable[web.StreamResponse]]


@dataclass(frozen=True)
class Route:
    """One HTTP route. The handler's name and docstring become the OpenAPI operation's id and description."""

    method: str
    path: str
    scope: Scope
    handler: Handler
    responses: Mapping[int, Any]  # a JSON answer's type, or the media types of another
    takes: Literal["Event", "Wishes"] | None = None  # the body's schema
    parameters: list[dict[str, Any]] = field(default_factory=list)
    weight: int = 1  # against the rate limit
