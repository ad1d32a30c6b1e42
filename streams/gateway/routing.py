"""One description of each route, from which both the router and the OpenAPI document are built."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from aiohttp import web

from .access import Grant, Keys, Scope
from .backend import Backend
from .followers import Followers
from .outlooks import Outlooks
from .settings import GatewaySettings

REGION = "/regions/{region}"
TOUR = REGION + "/tours/{tour}"


@dataclass(frozen=True)
class Call:
    """A request whose caller may make it, and what its handler works with."""

    request: web.Request
    grant: Grant
    settings: GatewaySettings
    keys: Keys
    backend: Backend
    outlooks: Outlooks
    followers: Followers

    @property
    def region(self) -> str:
        return self.request.match_info["region"]

    @property
    def tour(self) -> str:
        return self.request.match_info["tour"]


Handler = Callable[[Call], Awaitable[web.StreamResponse]]


@dataclass(frozen=True)
class Route:
    """The handler's name and docstring become the operation's id and description."""

    method: str
    path: str
    scope: Scope
    handler: Handler
    answers: Mapping[int, Any]  # a JSON answer's type, or the media types of another
    takes: Literal["Event", "Wishes"] | None = None  # the body's schema
    parameters: list[dict[str, Any]] = field(default_factory=list)
