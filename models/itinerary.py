"""The itinerary: a tour's whole plan, as it is published."""

from datetime import datetime
from typing import Any, Literal

import msgspec
from msgspec import Struct, field

from .terms import Mode, Reason, State, Status, Vehicle, WishKind

ChangeReason = Literal[
    Reason, "available", "wishes", "skipped", "progress", "cancelled", "better", "knock_on", "transit"
]


class LineString(Struct, frozen=True, gc=False, tag=True):
    """A shape, as in GeoJSON: longitude first."""

    coordinates: tuple[tuple[float, float], ...]


class Leg(Struct, kw_only=True, frozen=True, gc=False, omit_defaults=True):
    """A walk, or a ride in one vehicle. `from` and `to` name the stops at its ends, where it has any."""

    mode: Literal["walk", "transit"]
    depart: datetime
    arrive: datetime
    km: float
    from_: str | None = field(default=None, name="from")
    to: str | None = None
    route: str | None = None  # the line, as it is signed
    vehicle: Vehicle | None = None
    headsign: str | None = None
    feed: str | None = None  # the timetable that has the next three as its ids
    trip_id: str | None = None
    from_stop_id: str | None = None
    to_stop_id: str | None = None
    delay_minutes: float = 0.0  # of the departure; the times include it
    geometry: LineString | None = None


class Stop(Struct, frozen=True, gc=False):
    """A visit. `arrive` is at the entrance, `start` follows any wait, and `leave` ends the visit.

    Spare time, before an opening, a show or a reservation, lies ahead of the leg and not in the wait.
    """

    poi: str
    name: str
    lat: float
    lon: float
    state: State
    arrive: datetime
    start: datetime
    leave: datetime
    travel_minutes: float
    wait_minutes: float
    probability: float
    score: float
    price: float = 0.0
    mode: Mode = "walk"  # of the leg that leads here
    fare: float = 0.0
    walk_km: float = 0.0
    depart: datetime | None = None  # when to set off for it
    line: str | None = None  # the line to join; None with a reservation
    reserved: bool = False
    legs: tuple[Leg, ...] = ()  # the way here, where the streets are known


class Break(Struct, kw_only=True, frozen=True, gc=False):
    name: str
    start: datetime
    leave: datetime
    lat: float | None = None
    lon: float | None = None
    poi: str | None = None  # where the wish named places for it
    place: str | None = None  # that POI's name
    travel_minutes: float = 0.0  # this and the next three are of the leg that leads here
    mode: Mode = "walk"
    fare: float = 0.0
    walk_km: float = 0.0
    legs: tuple[Leg, ...] = ()


class Point(Struct, frozen=True, gc=False):
    lat: float
    lon: float


class Day(Struct, kw_only=True, frozen=True, gc=False):
    """A day of the tour, with its last leg: the one from the last stop to `end`."""

    begin: datetime
    until: datetime
    finish: datetime
    start: Point
    end: Point
    travel_minutes: float
    mode: Mode = "walk"
    fare: float = 0.0
    walk_km: float = 0.0  # of the whole day
    legs: tuple[Leg, ...] = ()


class Change(Struct, frozen=True, gc=False):
    """A difference from the previous revision."""

    kind: Literal["added", "removed", "moved", "retimed"]
    poi: str
    reason: ChangeReason
    message: str
    important: bool = False  # worth a notification


class Unplanned(Struct, kw_only=True, frozen=True, gc=False):
    """A POI that was left out, and why."""

    poi: str
    reason: Reason
    message: str


class UnmetWish(Struct, kw_only=True, frozen=True, gc=False):
    """A wish that the plan cannot keep. `subject` is the POI, or the break's name."""

    wish: WishKind
    subject: str
    message: str


class PlanWarning(Struct, kw_only=True, frozen=True, gc=False):
    """Something that was accepted, but may be wrong."""

    code: str
    message: str
    poi: str | None = None


Caution = PlanWarning  # its former name, which is public


class DroppedVisit(Struct, frozen=True, gc=False):
    """A visit that an earlier revision had, and this one has not."""

    poi: str
    name: str
    visit: int  # from 1: the POI's first visit, its second, and so on


class EarlierRevisions(Struct, frozen=True, gc=False):
    """The most that any earlier revision had, so that a calendar's surplus entries can be cancelled."""

    breaks: int = 0
    days: int = 0
    had_legs: bool = False


class Itinerary(Struct, kw_only=True, frozen=True, gc=False):
    """A tour's whole plan. `revision` rises with each change, and one revision has one content."""

    region: str
    tour: str
    revision: int
    time: datetime
    status: Status
    stops: tuple[Stop, ...]
    breaks: tuple[Break, ...] = ()
    days: tuple[Day, ...] = ()
    finish: datetime
    expected_score: float  # of all stops: a done or current one counts in full
    on_time_probability: float = 1.0
    cost: float = 0.0  # prices and fares
    currency: str | None = None
    language: str = "en"  # of the messages
    changes: tuple[Change, ...] = ()
    unplanned: tuple[Unplanned, ...] = ()
    unmet: tuple[UnmetWish, ...] = ()
    warnings: tuple[PlanWarning, ...] = ()
    dropped: tuple[str, ...] = ()  # POIs that were stops of earlier revisions, for calendars to cancel
    dropped_visits: tuple[DroppedVisit, ...] = ()  # the last 50, the latest last
    earlier: EarlierRevisions = EarlierRevisions()
    given_up: tuple[datetime, ...] = ()  # when the visitor joined the queues that they left without a visit
    wishes_time: datetime | None = None  # the `time` of the `tour` event that this plan answers
    progress_time: datetime | None = None  # that of the latest `progress` that it takes in

    def to_json(self) -> bytes:
        return _encoder.encode(self)

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON values, exactly as published."""
        return msgspec.json.decode(self.to_json())

    @staticmethod
    def from_json(record: bytes | str) -> "Itinerary":
        return _decoder.decode(record)


_encoder = msgspec.json.Encoder(enc_hook=float)  # for numpy's numbers
_decoder = msgspec.json.Decoder(Itinerary)


def itinerary_key(region: str, tour: str) -> str:
    """`region/tour`. A slash in the region is escaped, so that two tours never share a key."""
    return f"{region.replace('%', '%25').replace('/', '%2F')}/{tour}"
