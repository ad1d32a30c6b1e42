"""Brings what earlier releases stored in Redis up to the present format.

Format 2 only added fields to format 1. Format 3 adds the planner's record beside each itinerary. A tour
without one gets it from its itinerary when it is loaded, and stores its own with its next revision.
So does a tour whose itinerary had to be read back from Kafka, after Redis lost data.
"""

from collections.abc import Set
from datetime import datetime
from typing import Any

from msgspec.structs import asdict, replace

from ..models import itinerary as public
from ..models.events.regional import STANDBY
from ..models.events.visitor import TourEvent
from ..models.journeys import Step
from ..planner.explain.revision import checksum_of, reasons_by_poi
from ..planner.tour.plan import LONG_VISIT_MINUTES, Leg, Plan, PlannedDay, Stop
from ..planner.tour.record import Dropped, TourRecord

_ABOUT_WISHES = "far_start", "far_end", "unknown_interest", "unknown_poi"  # codes of warnings
_ABOUT_HOURS = "hours_unknown", "holidays_unknown"


def record_from(itinerary: public.Itinerary, wishes: TourEvent | None) -> TourRecord:
    reserved = {reservation.poi for reservation in wishes.reservations} if wishes else set()
    reasons = reasons_by_poi(itinerary.unplanned)
    dropped = [(it.poi, it.visit - 1) for it in itinerary.dropped_visits] or [
        (poi, 0) for poi in itinerary.dropped
    ]
    stops = [_with_line(stop, reserved) for stop in _stops(itinerary)]
    plan = Plan(
        status=itinerary.status,
        stops=stops,
        days=[_day(day, stops) for day in itinerary.days],
        wishes_time=itinerary.wishes_time and _seconds(itinerary.wishes_time),
        progress_time=itinerary.progress_time and _seconds(itinerary.progress_time),
        given_up=tuple(map(_seconds, itinerary.given_up)),
    )
    return TourRecord(
        revision=itinerary.revision,
        plan=plan,
        on_time=itinerary.on_time_probability,
        language=itinerary.language,
        dropped=tuple(Dropped(*visit, reasons.get(visit[0]) in ("closed", "weather")) for visit in dropped),
        shut=tuple(poi for poi, reason in reasons.items() if reason == "closed"),
        reasons=reasons,
        unmet=tuple((wish.wish, wish.subject, wish.message) for wish in itinerary.unmet),
        warnings=tuple(warning.message for warning in itinerary.warnings if warning.code in _ABOUT_WISHES),
        earlier=(itinerary.earlier.breaks, itinerary.earlier.days, itinerary.earlier.had_legs),
        left_out=checksum_of(itinerary.unplanned),
        unsure=tuple(warning.poi or "" for warning in itinerary.warnings if warning.code in _ABOUT_HOURS),
    )


def _seconds(time: datetime) -> int:
    return int(time.timestamp())


def _stops(itinerary: public.Itinerary) -> list[Stop]:
    stops, now = list(map(_visit, itinerary.stops)), _seconds(itinerary.time)
    for stop in sorted(
        (_break(it, itinerary.days[0].start) for it in itinerary.breaks), key=lambda it: it.start
    ):
        host = next((visit for visit in stops if visit.break_name is None and _holds(visit, stop)), None)
        if stop.start < now or (host and host.state != "planned"):
            stop = replace(stop, state="done" if stop.leave <= now else "current")
        earlier = [
            n for n, it in enumerate(stops, 1) if it is host or it.arrive <= stop.start >= it.leave - 1
        ]
        stops.insert(max(earlier, default=0), replace(stop, is_inside=host is not None))
    return stops


def _with_line(stop: Stop, reserved: Set[str]) -> Stop:
    """Format 1 named no line, and did not say which visits were by reservation."""
    if stop.state != "planned" or stop.break_name is not None or stop.line or stop.reserved:
        return stop
    return replace(stop, reserved=True) if stop.poi in reserved else replace(stop, line=STANDBY)


def _holds(visit: Stop, stop: Stop) -> bool:
    if stop.poi:
        return visit.reserved and (visit.poi, visit.start) == (stop.poi, stop.start)
    is_long = visit.leave - visit.start >= LONG_VISIT_MINUTES * 60
    return is_long and visit.start <= stop.start < visit.leave and stop.leave <= visit.leave + 1


def _visit(stop: public.Stop) -> Stop:
    times = _seconds(stop.arrive), _seconds(stop.start), _seconds(stop.leave)
    terms = stop.probability, stop.score, stop.price, stop.line, stop.reserved
    return Stop(stop.poi, stop.name, stop.lat, stop.lon, stop.state, *times, _leg(stop, stop.walk_km), *terms)


def _break(held: public.Break, start: public.Point) -> Stop:
    place = (start.lat, start.lon) if held.lat is None or held.lon is None else (held.lat, held.lon)
    times = _seconds(held.start), _seconds(held.start), _seconds(held.leave)
    names = held.poi or "", held.place or ""
    return Stop(*names, *place, "planned", *times, _leg(held, held.walk_km), break_name=held.name)


def _day(day: public.Day, stops: list[Stop]) -> PlannedDay:
    times = _seconds(day.begin), _seconds(day.until), _seconds(day.finish)
    before_end = sum(stop.leg.km for stop in stops if times[0] <= stop.arrive <= times[2])
    on_streets = sum(leg.km for leg in day.legs if leg.mode == "walk")
    km = round(on_streets if day.legs else max(0.0, day.walk_km - before_end), 3)
    return PlannedDay(
        *times, (day.start.lat, day.start.lon), (day.end.lat, day.end.lon), _leg(day, km), day.walk_km
    )


def _leg(to: public.Stop | public.Break | public.Day, km: float) -> Leg:
    return Leg(to.travel_minutes, km, to.mode, to.fare, tuple(map(_step, to.legs)))


def _step(leg: public.Leg) -> Step:
    fields: dict[str, Any] = asdict(leg) | {"depart": _seconds(leg.depart), "arrive": _seconds(leg.arrive)}
    geometry = fields.pop("geometry")
    return Step(**fields, shape=geometry.coordinates if geometry else ())
