"""Defines and checks the gateway's settings: where it listens, who may use it, and its limits."""

import re
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from ...models.errors import InputError
from ...models.region.forecast.settings import ForecastSettings
from ...planner.settings import PlannerSettings
from ..process.loopback import is_loopback

MAX_BODY_BYTES = 4 * 1024 * 1024
MAX_BATCH_EVENTS = 20_000
MAX_STREAMS_PER_TOUR = 50
SHORTEST_TOKEN = 16  # a link is signed with it, so a short one could be guessed from any link

OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


@dataclass(frozen=True, kw_only=True)
class GatewaySettings:
    host: str = "127.0.0.1"
    port: int = 8080
    token: str | None = field(default=None, repr=False)
    public_url: str | None = None
    tiles: str = "ask"  # "ask", "osm", "off", or a URL template
    tiles_credit: str | None = None
    forecast: ForecastSettings = field(default_factory=ForecastSettings)  # the workers', for the outlook
    planner: PlannerSettings = field(default_factory=PlannerSettings)  # likewise, for previews
    origins: tuple[str, ...] = ()  # the other web origins whose pages may call; "*" is all
    rate_limit: float = 600  # a visitor's requests a minute; 0 is no limit
    heartbeat_seconds: float = 15
    client_timeout_seconds: float = 30  # with a client that neither sends nor reads

    def __post_init__(self) -> None:
        if not 0 <= self.port <= 65535:
            raise InputError(f"--port: {self.port} is not between 0 and 65535")
        if self.token is None and (self.public_url or not is_loopback(self.host)):
            raise InputError(
                f"serving {self.public_url or self.host!r} to other machines needs a token: "
                "set RETOUR_TOKEN, for example to the output of `openssl rand -hex 24`"
            )
        if self.token is not None and not re.fullmatch(rf"[!-~]{{{SHORTEST_TOKEN},}}", self.token):
            raise InputError(f"RETOUR_TOKEN needs {SHORTEST_TOKEN} or more ASCII characters, and no spaces")
        if self.public_url and not web_origin(self.public_url):
            raise InputError("--public-url takes an address such as https://tours.example.org/")
        if (url := self.tiles_url) and not ("{z}" in url and tiles_origin(url)):
            raise InputError(f"--tiles takes ask, osm, off, or an address such as {OSM_TILES}")
        if not self.rate_limit >= 0:
            raise InputError("--rate-limit takes a number of requests a minute, or 0 for no limit")
        if "*" in self.origins and self.token is None:
            raise InputError("--origins '*' would make every web site the operator: set RETOUR_TOKEN")
        for origin in set(self.origins) - {"*"}:
            if "*" in origin or web_origin(origin, any_scheme=True) != origin.lower().rstrip("/"):
                raise InputError(
                    f"--origins: {origin[:80]!r} is not an origin such as https://app.example.org"
                )

    def allows(self, origin: str | None) -> bool:
        """Whether pages of another web origin may call."""
        allowed = {
            re.sub(r"^(http://.*):80$|^(https://.*):443$", r"\1\2", it.lower().rstrip("/"))
            for it in self.origins
        }
        return origin is not None and not allowed.isdisjoint(("*", origin.lower()))

    @property
    def tiles_url(self) -> str | None:
        return {"ask": OSM_TILES, "osm": OSM_TILES, "off": None}.get(self.tiles, self.tiles)


def web_origin(url: str, any_scheme: bool = False) -> str | None:
    """Returns `scheme://host:port`, or None for no web address. An app's web view may have any scheme."""
    try:
        parts = urlsplit(url)
    except ValueError:
        return None
    is_known = parts.scheme in ("http", "https") or (any_scheme and parts.scheme)
    if is_known and re.fullmatch(r"[\w.:*\[\]-]+", parts.netloc, re.ASCII):
        return f"{parts.scheme}://{parts.netloc.lower()}"
    return None


def tiles_origin(template: str) -> str | None:
    return web_origin(template.replace("{s}", "*"))
