"""Defines what the event types share: constrained field types, the base class, and `Place`."""

from collections.abc import Callable
from typing import Annotated, Any

from msgspec import Meta, Struct

from ..times import Moment
from .limits import MAX_ID_LENGTH, MAX_TEXT_LENGTH

TIME_SCHEMA = {
    "type": ["string", "number"],
    "description": "RFC 3339, or epoch seconds or milliseconds. Without an offset, local to the region.",
}

Id = Annotated[
    str, Meta(min_length=1, max_length=MAX_ID_LENGTH, extra_json_schema={"type": ["string", "number"]})
]
Text = Annotated[str, Meta(max_length=MAX_TEXT_LENGTH)]
Language = Annotated[
    str, Meta(max_length=64, pattern="^[A-Za-z]{2,8}([-_][A-Za-z0-9]{1,8})*$", description="A BCP 47 tag.")
]
Instant = Annotated[
    float,
    Meta(extra_json_schema=TIME_SCHEMA | {"description": "RFC 3339 with an offset, or epoch s or ms."}),
]
Time = Annotated[Moment, Meta(extra_json_schema=TIME_SCHEMA)]
Latitude = Annotated[float, Meta(ge=-90, le=90)]
Longitude = Annotated[float, Meta(ge=-180, le=180)]
Probability = Annotated[float, Meta(ge=0, le=1)]
Minutes = Annotated[float, Meta(ge=0, le=100_000)]
Speed = Annotated[float, Meta(ge=0.01, le=1000)]
# The bounds shut out NaN and infinity.
Score = Annotated[float, Meta(ge=-1e15, le=1e15)]
Amount = Annotated[float, Meta(ge=0, le=1e15)]


class BaseEvent(Struct, kw_only=True, frozen=True, omit_defaults=True, tag_field="type"):
    region: Id
    time: Instant
    meta: Any = None


class Place(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A POI, or a latitude and a longitude."""

    lat: Latitude | None = None
    lon: Longitude | None = None
    poi: Id | None = None

    def __post_init__(self) -> None:
        check_place(self.poi, self.lat, self.lon)


def check_place(poi: str | None, lat: float | None, lon: float | None) -> None:
    if (lat is None) != (lon is None):
        raise ValueError(f"`{'lat' if lat is None else 'lon'}` is missing")
    if poi is None and lat is None:
        raise ValueError("give either `poi`, or `lat` and `lon`")


def line_name(text: str) -> str:
    """Normalises a line's name, so that `Single Rider` in a feed is `single_rider` in a wish."""
    return "_".join(text.casefold().replace("-", " ").split())[:MAX_ID_LENGTH]


def check_span(begin: Moment | None, end: Moment | None) -> None:
    if begin and end and end.most_seconds_since(begin) <= 0:
        raise ValueError("`until` must be after `from`")


def check_field(name: str, check: Callable[[Any], object], value: Any) -> None:
    """Runs `check` on a field that was given, and prefixes any error with the field's name."""
    try:
        if value is not None:
            check(value)
    except ValueError as fault:
        raise ValueError(f"{name}: {fault}") from None
