"""Defines the events that carry a region's streets and timetables, and live updates of transit trips."""

from collections.abc import Iterable
from datetime import date as Date
from typing import Annotated

from msgspec import Meta, Struct

from .fields import BaseEvent, Id
from .limits import MAX_STOPS_PER_TRIP, MAX_STREETS_BYTES, STREETS_PART_BYTES

_MOST_PARTS = -(-MAX_STREETS_BYTES // STREETS_PART_BYTES)

Delay = Annotated[int, Meta(ge=-86_400, le=86_400)]
EpochSeconds = Annotated[int, Meta(ge=0, le=2**34)]


class StreetsEvent(BaseEvent, kw_only=True, frozen=True, tag="streets"):
    """One of the `parts` of what `retour feed streets` builds. With no parts, the region has no streets."""

    parts: Annotated[int, Meta(ge=0, le=_MOST_PARTS)]
    part: Annotated[int, Meta(ge=0)] = 0
    digest: Annotated[str, Meta(pattern="^[0-9a-f]{0,64}$")] = ""
    data: bytes = b""

    def __post_init__(self) -> None:
        if self.part >= max(1, self.parts):
            raise ValueError("`part` counts from 0, and must be below `parts`")


def whole_set(events: Iterable[StreetsEvent]) -> list[StreetsEvent] | None:
    """Returns the parts that belong with the first one, in order, or None while some are missing."""
    parts = {event.part: event for event in events}
    if (first := parts.get(0)) is None:
        return None
    found = [parts[n] for n in range(first.parts) if n in parts and parts[n].digest == first.digest]
    return found if len(found) == first.parts else None


class StopUpdate(Struct, kw_only=True, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A time, or a delay in seconds. It holds for the later stops too, up to the next update."""

    stop_sequence: Annotated[int, Meta(ge=0, le=2**32)] | None = None
    stop_id: Id | None = None
    arrival: EpochSeconds | None = None
    departure: EpochSeconds | None = None
    arrival_delay: Delay | None = None
    departure_delay: Delay | None = None
    skipped: bool = False

    def __post_init__(self) -> None:
        if self.stop_sequence is None and self.stop_id is None:
            raise ValueError("give `stop_sequence` or `stop_id`")


class TripEvent(BaseEvent, kw_only=True, frozen=True, tag="trip"):
    """How a trip of the timetable is running. It replaces all earlier news of that trip on that date."""

    trip_id: Id
    feed: Id | None = None
    date: Date | None = None
    start_time: Annotated[str, Meta(pattern=r"^[0-9]{1,3}:[0-5][0-9]:[0-5][0-9]$")] | None = None
    cancelled: bool = False
    delay_seconds: Delay = 0
    stops: Annotated[tuple[StopUpdate, ...], Meta(max_length=MAX_STOPS_PER_TRIP)] = ()
