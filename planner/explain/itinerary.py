"""Writes a tour's record out as the itinerary that is published."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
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
from .warnings import hours_warnings, walk_warnings

_DRAWN = 60  # stops either side of the next whose legs have shapes: an itinerary has to stay small

Local = Callable[[int], datetime]


def itinerary_of(
    record: TourRecord,
    words: Reasons,
    changes: Sequence[public.Change],
    unplanned: Sequence[public.Unplanned],
    mistakes: Sequence[public.PlanWarning],
) -> public.Itinerary:
    progress, plan = words.progress, record.plan
    event, snapshot, behind = progress.wishes.event, progress.snapshot, len(progress.past)
    catalog = progress.wishes.catalog
    local, ahead = _local_times(plan, snapshot.zone), plan.stops[behind:]
    expected = sum([stop.score for stop in progress.past]) + sum([it.score * it.probability for it in ahead])
    cost = sum([stop.price + stop.leg.fare for stop in plan.stops]) + sum([day.leg.fare for day in plan.days])
    stops, breaks, free = [], [], 0
    for number, stop in enumerate(plan.stops):
        legs = _legs(stop.leg.way, local, abs(number - behind) < _DRAWN) if stop.leg.way else ()
        if stop.break_name is None:
            depart = stop.leg.way[0].depart if legs and number >= behind else _setting_off(stop, free)
            stops.append(_visit(stop, depart, legs, local))
        else:
            breaks.append(_break(stop, legs, local))
        free = free if stop.is_inside else stop.leave
    planned = {stop.poi for stop in stops} if record.dropped else ()
    exact = partial(local_datetime, zone=snapshot.zone)  # for times that may lie outside the tour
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
            *mistakes,
            *hours_warnings(words, ahead),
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


def _name(catalog: Catalog, poi: str) -> str:
    return catalog.names[catalog.index[poi]] if poi in catalog.index else poi


def _local_times(plan: Plan, zone: ZoneInfo) -> Local:
    """Looking the offset up takes most of the time, and few tours see the clocks change."""
    first = min(plan.days[0].begin, plan.stops[0].arrive if plan.stops else math.inf)
    last = max(plan.days[-1].until, plan.finish, plan.stops[-1].leave if plan.stops else 0)
    fixed, at = local_datetime(int(first), zone).tzinfo, datetime.fromtimestamp
    if last - first < 40 * 86_400 and fixed == local_datetime(last, zone).tzinfo:
        return lambda time: at(time, fixed)
    return partial(local_datetime, zone=zone)


def _setting_off(visit: Stop, free: int) -> int:
    """Rounding is not to put it a moment beside the end of the stop before."""
    depart = visit.set_off
    return free if -2 <= depart - free <= 2 and free <= visit.arrive else depart


def _visit(stop: Stop, depart: int, legs: tuple[public.Leg, ...], local: Local) -> public.Stop:
    leg = stop.leg
    return public.Stop(
        poi=stop.poi,
        name=stop.name,
        lat=stop.lat,
        lon=stop.lon,
        state=stop.state,
        arrive=local(stop.arrive),
        start=local(stop.start),
        leave=local(stop.leave),
        travel_minutes=leg.minutes,
        wait_minutes=stop.wait_minutes,
        probability=stop.probability,
        score=stop.score,
        price=stop.price,
        mode=leg.mode,
        fare=leg.fare,
        walk_km=leg.km,
        depart=local(depart),
        line=stop.line,
        reserved=stop.reserved,
        legs=legs,
    )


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
        fields = asdict(step) | {"depart": local(step.depart), "arrive": local(step.arrive)}
        shape = fields.pop("shape")
        legs.append(public.Leg(**fields, geometry=public.LineString(shape) if shape and is_drawn else None))
    return tuple(legs)
