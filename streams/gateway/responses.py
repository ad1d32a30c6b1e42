"""Defines the API's JSON responses. The OpenAPI document's schemas are generated from these types."""

from datetime import datetime
from typing import Any, Literal

import msgspec
from aiohttp import web
from msgspec import Struct

from ...models.region.outlook import PoiOutlook

Role = Literal["operator", "visitor", "invited"]


class Problem(Struct):
    """Why a request was refused, in one line."""

    error: str


class Refusal(Exception):
    """An HTTP error. It ends the request with this status and a `Problem` as the body."""

    def __init__(self, status: int, error: str, retry_after: int | None = None) -> None:
        super().__init__(error)
        self.status, self.retry_after = status, retry_after


class RejectedEvent(Struct):
    """`index` counts the body's events from 0."""

    index: int
    error: str


class EventWarning(Struct):
    """An event that is kept, but looks like a mistake. `index` counts the body's events from 0."""

    index: int
    code: str
    message: str


class Receipt(Struct, omit_defaults=True):
    """Kafka has stored the accepted events. `error` repeats the first rejection's."""

    accepted: int
    rejected: list[RejectedEvent]
    error: str | None = None
    warnings: list[EventWarning] = []


class Credit(Struct, frozen=True):
    """An attribution that must be shown with the data."""

    text: str
    url: str | None


class WeatherNow(Struct):
    rain_mm_per_hour: float | None = None
    rain_probability: float | None = None
    temperature_c: float | None = None
    wind_kmh: float | None = None


class Region(Struct, kw_only=True):
    """`now` is the region's time: stamp events with it. `version` changes when its POIs' outlook does."""

    region: str
    timezone: str
    currency: str | None
    language: str | None
    now: datetime
    clock: Literal["wall", "event"]
    version: str
    weather: WeatherNow | None
    lines: list[str]  # those besides `standby` that have had a reading
    streets: bool  # whether ways follow real streets and timetables
    credits: list[Credit]


class Regions(Struct):
    regions: list[str]


class Pois(Struct):
    pois: list[PoiOutlook]


class Tours(Struct):
    """`more` says that the list was cut short. Give `next` as `after` to get the rest."""

    tours: list[str]
    more: bool
    next: str | None = None


class Link(Struct):
    """`token` opens one tour or, without `tour`, lets its holder create tours. `url` is the page with it."""

    region: str
    tour: str | None
    token: str
    url: str
    id: str  # to revoke it by
    expires: datetime | None


class NewTour(Link):
    """The link of a tour that has just been created, and what looks like a mistake in its wishes."""

    warnings: list[EventWarning]


class Revoked(Struct):
    id: str


class Tiles(Struct):
    url: str
    on: bool
    credit: Credit


class Session(Struct):
    """What the caller's token opens, and the page's map tiles."""

    role: Role
    region: str | None
    tour: str | None
    tiles: Tiles | None


class Words(Struct):
    """`forms` has each English text's translations. `plurals[n]` is the form for n, up to 199."""

    language: str
    languages: list[str]
    forms: dict[str, tuple[str, ...]]
    plurals: list[int]


class LiveTour(Struct):
    tour: str
    status: str
    done: int
    ahead: int
    next: str | None
    unmet: list[str]


class Feed(Struct):
    """`silent` are the open POIs that the feed has stopped telling of, while it goes on with others."""

    feed: str
    last: datetime
    quiet: bool
    silent: list[str]


class Hold(Struct):
    poi: str
    status: str | None
    until: datetime


class RecentRejection(Struct):
    time: datetime
    error: str
    source: str
    region: str | None
    excerpt: str


class Overview(Struct, kw_only=True):
    """`statuses` counts the tours, `tours` lists up to 100 live ones, and `plans` counts them by POI."""

    statuses: dict[str, int]
    tours: list[LiveTour]
    plans: dict[str, int]
    feeds: list[Feed]
    holds: list[Hold]
    rejections: list[RecentRejection]
    rejections_complete: bool  # false while the rejected topic cannot be read


class Impact(Struct):
    """The live plans that have a POI ahead, and those of them whose visitors are there or go there next."""

    plans: int
    next: int


class Health(Struct):
    status: Literal["ok"] = "ok"


def json_response(content: Any, status: int = 200) -> web.Response:
    """Builds a JSON response from a value, or from bytes that are JSON already."""
    body = content if isinstance(content, bytes) else msgspec.json.encode(content)
    return web.Response(body=body, status=status, content_type="application/json", charset="utf-8")
