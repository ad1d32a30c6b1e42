"""A visit from the moment at which the visitor reports being there."""

import math
from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from ...models.events.regional import STANDBY
from ...models.region.catalog import Catalog
from ...models.region.forecast.tables import Forecast
from ...models.region.snapshot import RegionSnapshot
from ...models.region.travel import Leg, Spot
from ...models.terms import State
from ...models.times import MINUTE
from .plan import Visit
from .wishes import LONGEST_AT_A_DOOR, Agenda


def spot_of(visit: Visit, catalog: Catalog) -> Spot:
    number = catalog.index.get(visit.poi)
    return Spot(visit.lat, visit.lon) if number is None else catalog.spots[number]


def begun(
    instance: RegionSnapshot,
    agenda: Agenda,
    visit: Visit,
    arrived: float,
    past: Sequence[Visit],
    before: Visit | None,
) -> Visit:
    """With the times that are to be expected now. It ends at closing, if it has to."""
    number, wishes = agenda.catalog.index[visit.poi], agenda.wishes
    forecast, (row,) = instance.forecast([number], instance.now, instance.now)
    if wishes.lines or wishes.hours:
        forecast = forecast.seen_with(wishes.lines, wishes.hours)
    tickets = agenda.unused_tickets(past).get(visit.poi, ())
    ticket = next((t for t in tickets if t.at - LONGEST_AT_A_DOOR * MINUTE <= arrived <= t.lapses + 1), None)
    start = max(arrived, ticket.at if ticket else _after_the_queue(forecast, row, arrived))
    leave = start + agenda.catalog.visit.item(number) * MINUTE
    return replace(
        timed(visit, "current", arrived, start, min(leave, closing(forecast, row, start))),
        score=agenda.score.item(number) / 2 ** sum([other.poi == visit.poi for other in past]),
        walk_km=round(way_to(agenda, number, before, arrived).km, 3),
        line=None if ticket else forecast.line_of.get(row, STANDBY),
        reserved=ticket is not None,
    )


def closing(forecast: Forecast, row: int, time: float) -> float:
    """When a visit that is under way then has to be over."""
    if forecast.pois[row].admission == "finish_by_close":
        return next((end for begin, end in forecast.access[row].hours if begin <= time < end), math.inf)
    return math.inf


def way_to(agenda: Agenda, number: int, before: Visit | None, time: float) -> Leg:
    """From the stop before, or the start of the day."""
    catalog, day = agenda.catalog, next((day for day in agenda.days if time <= day.until), agenda.days[-1])
    is_today = before is not None and (before.leave >= day.begin or day is agenda.days[0])
    origin = spot_of(before, catalog) if before and is_today else day.start
    return catalog.network.leg(origin, catalog.spots[number], agenda.wishes.speed_kmh)


def unforeseen(agenda: Agenda, number: int, before: Visit | None) -> Visit:
    """A stop that was in no plan. Its times give only its length."""
    catalog = agenda.catalog
    poi, leg = catalog.pois[number], way_to(agenda, number, before, before.leave if before else 0)
    return Visit(
        poi=poi.poi,
        name=catalog.names[number],
        lat=poi.lat,
        lon=poi.lon,
        state="planned",
        arrive=0,
        start=0,
        leave=int(poi.visit_minutes * MINUTE),
        travel_minutes=round(leg.known_minutes, 2),
        wait_minutes=0.0,
        probability=1.0,
        score=0.0,
        price=poi.price,
        mode=leg.mode,
        fare=leg.fare,
    )


def timed(visit: Visit, state: State, arrive: float, start: float, leave: float) -> Visit:
    arrive = math.floor(arrive)
    start = max(arrive, math.floor(start))
    return replace(
        visit,
        state=state,
        arrive=arrive,
        start=start,
        leave=max(start, math.floor(leave)),
        wait_minutes=round((start - arrive) / MINUTE, 2),
        probability=1.0,
    )


def _after_the_queue(forecast: Forecast, row: int, arrived: float) -> float:
    join, starts = (arrived - forecast.origin) / MINUTE, -math.inf
    for window in forecast.windows(row, queue=False, weather=False):
        if join <= window.closes and window.opens < join + LONGEST_AT_A_DOOR:
            is_show = forecast.pois[row].showtimes
            join, starts = (join, window.starts) if is_show else (max(join, window.opens), starts)
            break
    if starts == -math.inf:
        starts = join + float(np.interp(join, forecast.minutes, forecast.wait[row]))
    return forecast.origin + starts * MINUTE
