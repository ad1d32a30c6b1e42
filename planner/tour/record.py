"""What a visitor has been told. It is all that a re-plan needs of an itinerary, and far smaller."""

from collections.abc import Collection
from datetime import datetime

from msgspec import Struct

from ...models.itinerary import (
    Break,
    Caution,
    Day,
    DroppedVisit,
    EarlierRevisions,
    Itinerary,
    Stop,
    UnmetWish,
    Unplanned,
)
from ...models.region.wish_warnings import WISH_WARNING_CODES
from ..explain.street_messages import way_of
from .plan import Pause, Plan, PlannedDay, Visit

AT_RISK = 0.1  # a chance of ending on time below this is worth a warning


class Told(Struct, frozen=True, gc=False):
    revision: int
    plan: Plan
    unplanned: tuple[Unplanned, ...]
    unmet: tuple[UnmetWish, ...]
    dropped: tuple[str, ...]
    on_time: float = 1.0
    language: str = "en"
    doubts: tuple[Caution, ...] = ()  # about the wishes
    dropped_visits: tuple[DroppedVisit, ...] = ()
    earlier: EarlierRevisions = EarlierRevisions()

    @property
    def is_end_at_risk(self) -> bool:
        return self.on_time < AT_RISK

    @property
    def outdone(self) -> Collection[str]:
        """The dropped stops, but for those that were shut or rained off when last heard of."""
        kept_out = [entry.poi for entry in self.unplanned if entry.reason in ("closed", "weather")]
        return set(self.dropped).difference(kept_out) if self.dropped else ()


def recall(itinerary: Itinerary) -> Told:
    """Reads back what `revision.itinerary_of` wrote, so that any worker can take a tour over."""
    plan = Plan(
        status=itinerary.status,
        visits=tuple(map(_visit, itinerary.stops)),
        pauses=tuple(map(_pause, itinerary.breaks)),
        days=tuple(map(_day, itinerary.days)),
        wishes_time=itinerary.wishes_time and _seconds(itinerary.wishes_time),
        progress_time=itinerary.progress_time and _seconds(itinerary.progress_time),
        given_up=tuple(map(_seconds, itinerary.given_up)),
    )
    said = itinerary.unplanned, itinerary.unmet, itinerary.dropped, itinerary.on_time_probability
    doubts = tuple(warning for warning in itinerary.warnings if warning.code in WISH_WARNING_CODES)
    history = itinerary.dropped_visits, itinerary.earlier
    return Told(itinerary.revision, plan, *said, itinerary.language, doubts, *history)


def _seconds(time: datetime) -> int:
    return int(time.timestamp())


def _visit(stop: Stop) -> Visit:
    times = _seconds(stop.arrive), _seconds(stop.start), _seconds(stop.leave)
    way = stop.travel_minutes, stop.wait_minutes, stop.probability, stop.score, stop.price
    entry = stop.mode, stop.fare, stop.walk_km, stop.line, stop.reserved, way_of(stop.legs)
    return Visit(stop.poi, stop.name, stop.lat, stop.lon, stop.state, *times, *way, *entry)


def _pause(held: Break) -> Pause:
    way = held.travel_minutes, held.mode, held.fare, held.walk_km, way_of(held.legs)
    return Pause(
        held.name, _seconds(held.start), _seconds(held.leave), held.lat, held.lon, held.poi, held.place, *way
    )


def _day(day: Day) -> PlannedDay:
    times = _seconds(day.begin), _seconds(day.until), _seconds(day.finish)
    ends = (day.start.lat, day.start.lon), (day.end.lat, day.end.lon)
    return PlannedDay(*times, *ends, day.travel_minutes, day.mode, day.fare, day.walk_km, way_of(day.legs))
