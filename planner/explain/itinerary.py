"""Writes a tour's record out as the itinerary that is published."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime, tzinfo
from functools import lru_cache, partial
from typing import Any
from zoneinfo import ZoneInfo

from msgspec.structs import asdict

from ...models import itinerary as public
from ...models.journeys import Way
from ...models.region.catalog import Catalog
from ...models.times import local_datetime
from ..tour.plan import Plan, PlannedDay, Stop
from ..tour.record import TourRecord
from .reasons import Reasons
from .streets import street_warnings
from .warnings import walk_warnings

_HOUR = 3600
_DRAWN = 60  # stops either side of the next whose legs have shapes: an itinerary has to stay small

Local = Callable[[int], datetime]


def itinerary_of(
    record: TourRecord,
    words: Reasons,
    changes: Sequence[public.Change],
    unplanned: Sequence[public.Unplanned],
    warnings: Sequence[public.PlanWarning],
) -> public.Itinerary:
    progress, plan = words.progress, record.plan
    event, snapshot, behind = progress.wishes.event, progress.snapshot, len(progress.past)
    catalog = progress.wishes.catalog
    local, ahead = _local_times(plan, snapshot.zone), plan.stops[behind:]
    expected = sum([stop.score for stop in progress.past]) + sum([it.score * it.probability for it in ahead])
    cost = sum([stop.price + stop.leg.fare for stop in plan.stops]) + sum([day.leg.fare for day in plan.days])
    stops, breaks = _stops_and_breaks(plan, behind, local)
    planned = {stop.poi for stop in stops} if record.dropped else ()
    exact = partial(_moment, zone=snapshot.zone)  # for times that may lie outside the tour
    return public.Itinerary(
        region=event.region,
        tour=event.tour,
        revision=record.revision,
        time=exact(math.floor(snapshot.now)),
        status=plan.status,
        stops=tuple(stops),
        breaks=tuple(breaks),
        days=tuple([_day(day, local) for day in plan.days]),
        finish=local(plan.finish),
        expected_score=float(f"{expected:.9g}"),
        on_time_probability=record.on_time,
        cost=round(float(cost), 6),
        currency=snapshot.region.currency,
        language=record.language,
        changes=tuple(changes),
        unplanned=tuple(unplanned),
        unmet=tuple(
            [public.UnmetWish(wish=wish, subject=it, message=text) for wish, it, text in record.unmet]
        ),
        warnings=(
            *warnings,
            *walk_warnings(words, plan),
            *street_warnings(words, plan),
        ),
        dropped=tuple({it.poi: None for it in record.dropped if it.poi not in planned}),
        dropped_visits=tuple(
            [
                public.DroppedVisit(it.poi, _name(catalog, it.poi), it.earlier_visits + 1)
                for it in record.dropped
            ]
        ),
        earlier=public.EarlierRevisions(*record.earlier),
        given_up=tuple(map(exact, plan.given_up)),
        wishes_time=None if plan.wishes_time is None else exact(plan.wishes_time),
        progress_time=None if plan.progress_time is None else exact(plan.progress_time),
    )


_moment = lru_cache(maxsize=256)(local_datetime)


def _name(catalog: Catalog, poi: str) -> str:
    return catalog.names[catalog.index[poi]] if poi in catalog.index else poi


def _local_times(plan: Plan, zone: ZoneInfo) -> Local:
    """Looking the offset up takes most of the time, and few tours see the clocks change."""
    first = min(plan.days[0].begin, plan.stops[0].arrive if plan.stops else plan.finish)
    last = max(plan.days[-1].until, plan.finish, plan.stops[-1].leave if plan.stops else 0)
    fixed = _steady_offset(first // _HOUR, last // _HOUR + 1, zone)
    return (
        partial(local_datetime, zone=zone)
        if fixed is None
        else lambda time: datetime.fromtimestamp(time, fixed)
    )


@lru_cache(maxsize=1024)
def _steady_offset(first_hour: int, last_hour: int, zone: ZoneInfo) -> tzinfo | None:
    """The zone's offset between two hours of the epoch, if it has only one."""
    offsets = {local_datetime(hour * _HOUR, zone).tzinfo for hour in (first_hour, last_hour)}
    return offsets.pop() if len(offsets) == 1 and last_hour - first_hour < 40 * 24 else None


def _stops_and_breaks(plan: Plan, behind: int, local: Local) -> tuple[list[public.Stop], list[public.Break]]:
    """This is most of an itinerary's cost, so fields go by position, and equal times are made once."""
    stops, breaks, free, left = [], [], 0, None
    for number, stop in enumerate(plan.stops):
        leg, arrive = stop.leg, stop.arrive
        legs = _legs(leg.way, local, abs(number - behind) < _DRAWN) if leg.way else ()
        if stop.break_name is not None:
            breaks.append(_break(stop, legs, local))
            free, left = (free, left) if stop.is_inside else (stop.leave, breaks[-1].leave)
            continue
        # Rounding is not to put the setting off a moment beside the end of the stop before.
        set_off = stop.set_off
        depart = left if -2 <= set_off - free <= 2 and free <= arrive else local(set_off)
        depart = legs[0].depart if legs and number >= behind else depart
        free, left = stop.leave, local(stop.leave)
        times = local(arrive), local(stop.start), left, leg.minutes, stop.wait_minutes
        terms = (
            stop.probability,
            stop.score,
            stop.price,
            leg.mode,
            leg.fare,
            leg.km,
            depart,
            stop.line,
            stop.reserved,
        )
        stops.append(public.Stop(stop.poi, stop.name, stop.lat, stop.lon, stop.state, *times, *terms, legs))
    return stops, breaks


def _break(stop: Stop, legs: tuple[public.Leg, ...], local: Local) -> public.Break:
    return public.Break(
        name=stop.break_name or "",
        start=local(stop.start),
        leave=local(stop.leave),
        lat=stop.lat,
        lon=stop.lon,
        poi=stop.poi or None,
        place=stop.name or None,
        travel_minutes=stop.leg.minutes,
        mode=stop.leg.mode,
        fare=stop.leg.fare,
        walk_km=stop.leg.km,
        legs=legs,
    )


def _day(day: PlannedDay, local: Local) -> public.Day:
    return public.Day(
        begin=local(day.begin),
        until=local(day.until),
        finish=local(day.finish),
        start=public.Point(*day.start),
        end=public.Point(*day.end),
        travel_minutes=day.leg.minutes,
        mode=day.leg.mode,
        fare=day.leg.fare,
        walk_km=day.walk_km,
        legs=_legs(day.leg.way, local, True) if day.leg.way else (),
    )


def _legs(way: Way, local: Local, is_drawn: bool) -> tuple[public.Leg, ...]:
    legs = []
    for step in way:
        fields: dict[str, Any] = asdict(step) | {"depart": local(step.depart), "arrive": local(step.arrive)}
        shape = fields.pop("shape")
        legs.append(public.Leg(**fields, geometry=public.LineString(shape) if shape and is_drawn else None))
    return tuple(legs)
