"""Defines the events that describe a region: its catalog, and the feeds of status, queues and weather."""

from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from msgspec import Meta, Struct, field
from msgspec.structs import force_setattr

from ..hours.periods import check_country, check_hours
from ..times import minutes_of_day
from .fields import (
    Amount,
    BaseEvent,
    Id,
    Language,
    Latitude,
    Longitude,
    Minutes,
    Probability,
    Score,
    Speed,
    Text,
    Time,
    check_field,
    check_span,
    line_name,
)
from .limits import MAX_POIS_PER_REGION, MAX_SHOWTIMES, MAX_TAGS

STANDBY = "standby"
# Parks put these in place of a wait, to say that there is none to give.
WAIT_CODES = frozenset({666, 777, 888, 998, 999, 8888, 9998, 9999, 88888, 99999})


class FareRule(Struct, kw_only=True, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A leg longer than `free_walk_km` is ridden at `speed_kmh`, for `base` plus `per_km`, or `minimum`."""

    free_walk_km: Amount = 1.0
    base: Amount = 0.0
    per_km: Amount = 0.0
    minimum: Amount = 0.0
    speed_kmh: Speed = 25.0


class RegionEvent(BaseEvent, kw_only=True, frozen=True, tag="region"):
    """A park or a city: its time zone and how people get about in it."""

    timezone: Text
    speed_kmh: Speed = 4.5
    detour: Annotated[float, Meta(gt=0, le=100)] = 1.3
    country: Text | None = None
    currency: Text | None = None
    fare: FareRule | None = None
    language: Language | None = None

    def __post_init__(self) -> None:
        check_field("timezone", _check_zone, self.timezone)
        check_field("country", check_country, self.country)


def _check_zone(name: str) -> None:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(f"{name[:60]!r} is not an IANA zone such as Europe/Paris") from None


class PoiEvent(BaseEvent, kw_only=True, frozen=True, forbid_unknown_fields=True, tag="poi"):
    """A sight or a ride. It replaces any earlier record of the same POI."""

    poi: Id
    lat: Latitude
    lon: Longitude
    name: Text | None = None
    visit_minutes: Minutes = 30.0
    score: Score = 1.0
    tags: Annotated[tuple[Text, ...], Meta(max_length=MAX_TAGS)] = ()
    opening_hours: Text | None = None
    admission: Literal["finish_by_close", "join_by_close"] = "finish_by_close"
    last_entry_minutes: Minutes = 0.0
    showtimes: Annotated[tuple[Text, ...], Meta(max_length=MAX_SHOWTIMES)] = ()
    availability: Probability = 1.0
    typical_wait: Minutes | Annotated[dict[Text, Minutes], Meta(min_length=1)] | None = None
    capacity_per_hour: Annotated[float, Meta(ge=1, le=1e7)] | None = None
    outdoor: bool = False
    price: Amount = 0.0
    removed: bool = False

    def __post_init__(self) -> None:
        check_field("opening_hours", check_hours, self.opening_hours)
        for clock in self.showtimes:
            check_field("showtimes", minutes_of_day, clock)
        for clock in self.typical_wait if isinstance(self.typical_wait, dict) else ():
            check_field("typical_wait", minutes_of_day, clock)


class TravelEvent(BaseEvent, kw_only=True, frozen=True, tag="travel"):
    """Minutes from one POI to others; null means no way through. The latest time wins for each leg."""

    origin: Id
    minutes: Annotated[dict[str, Minutes | None], Meta(max_length=MAX_POIS_PER_REGION)]


class AvailabilityEvent(BaseEvent, kw_only=True, frozen=True, tag="availability"):
    """Whether a POI can be visited: now, or between `from` and `until`.

    One with `hold` is an operator's word, and outranks those without it. An `open` one lifts the hold.
    """

    poi: Id
    status: Literal["open", "closed", "down"] | None = None
    probability: Probability | None = None
    from_: Time | None = field(default=None, name="from")
    until: Time | None = None
    hold: bool = False

    def __post_init__(self) -> None:
        if (self.status is None) == (self.probability is None):
            raise ValueError("give either `status` or `probability`")
        check_span(self.from_, self.until)

    @property
    def outranks_feeds(self) -> bool:
        return self.hold and (self.status != "open" or self.until is not None)


class QueueEvent(BaseEvent, kw_only=True, frozen=True, tag="queue"):
    """A reading of the wait in one of a POI's lines. Null means unknown, never zero."""

    poi: Id
    wait_minutes: Minutes | None
    line: Id = STANDBY

    def __post_init__(self) -> None:
        if self.line is not STANDBY:
            name = line_name(self.line)
            # The very object, as only that is left out of the encoded event.
            force_setattr(self, "line", STANDBY if name in ("", STANDBY, "stand_by") else name)

    @property
    def is_code(self) -> bool:
        """Whether the wait is a placeholder such as 999, which counts as null."""
        return self.wait_minutes in WAIT_CODES


class WeatherEvent(BaseEvent, kw_only=True, frozen=True, tag="weather"):
    """The weather, seen or forecast, over the whole region between `from` and `until`."""

    from_: Time = field(name="from")
    until: Time
    rain_mm_per_hour: Annotated[float, Meta(ge=0, le=2000)] | None = None
    rain_probability: Probability | None = None
    temperature_c: Annotated[float, Meta(ge=-100, le=70)] | None = None
    wind_kmh: Annotated[float, Meta(ge=0, le=500)] | None = None

    def __post_init__(self) -> None:
        check_span(self.from_, self.until)
