"""Times a route, and writes it out as visits, breaks and days."""

import math
from typing import Any

import numpy as np
from msgspec.structs import replace

from ...models.arrays import Floats, Ints
from ...models.events.regional import STANDBY
from ...models.terms import Status
from ...models.times import MINUTE
from ..compile.legs import walked_km
from ..compile.tour_problem import Layout
from ..search.schedule import JOIN, timetable
from ..tour.plan import Ahead, Pause, Plan, Visit
from ..tour.progress import Standing
from ..tour.wishes import Rest


def ahead_of(layout: Layout, route: Ints) -> Ahead:
    standing, nodes, legs = layout.standing, layout.nodes, layout.legs
    catalog, score, forecast = standing.agenda.catalog, standing.agenda.score, nodes.forecast
    times = timetable(layout.problem, route)[1]
    # Rounded down, so that a plan that only just fits still fits when it is planned on from.
    seconds = (times * MINUTE + (forecast.origin + 1e-3)).astype(np.int64).tolist()
    timed = zip(route.tolist(), seconds, times[:, JOIN].tolist(), strict=True)
    visits, pauses, days = [], [], []
    made, walked, line_of = dict(standing.visited), walked_km(standing), forecast.line_of
    place, here, is_walked = 0, standing.spot, legs.ridden is None
    for node, (arrive, join, start, leave), minutes in timed:
        if 0 < node < nodes.first_break:
            number = nodes.pois[node - 1]
            poi, here = catalog.pois[number], catalog.spots[number]
            call, km, row = nodes.calls.get(node), legs.km(place, node), nodes.rows[node - 1]
            is_reserved = call is not None and call.ticket is not None
            earlier = made.get(poi.poi, 0)
            made[poi.poi], walked = earlier + 1, walked + km
            visit = Visit(
                poi=poi.poi,
                name=catalog.names[number],
                lat=poi.lat,
                lon=poi.lon,
                state="planned",
                arrive=join,
                start=start,
                leave=leave,
                # Hundredths, as `round` gives them in thrice the time.
                travel_minutes=(legs.minutes.item(place, node) * 100 + 0.5) // 1 / 100,
                wait_minutes=((start - join) * 100 + 30) // 60 / 100,
                probability=_chance(forecast.chance, row, minutes / forecast.slot),
                score=score.item(number) / 2**earlier,
                price=poi.price,
                mode="walk" if is_walked else legs.mode(place, node),
                fare=0.0 if is_walked else legs.paid(place, node),
                walk_km=(km * 1000 + 0.5) // 1 / 1000,
                line=None if is_reserved else line_of.get(row, STANDBY),
                reserved=is_reserved,
            )
            visits.append(visit)
            if call and call.holds is not None:
                pauses.append(_pause_inside(visit, standing.rests[call.holds]))
        elif node >= nodes.first_night:
            day = standing.days[len(days)]
            day = (day._replace(end=here) if day.ends_anywhere else day).finished_at(arrive)
            days.append(
                replace(day, walk_km=round(walked + legs.km(place, node), 3), **_way(layout, place, node))
            )
            here, walked = standing.days[min(len(days), len(standing.days) - 1)].start, 0.0
        elif node:
            which, spot, row = nodes.breaks[node - nodes.first_break]
            here = spot or here
            pause = Pause(standing.rests[which].name, start, leave, here.lat, here.lon)
            if spot is None:
                pauses.append(pause)
                continue
            if row >= 0:
                pause = replace(pause, poi=catalog.pois[spot.poi].poi, place=catalog.names[spot.poi])
            pauses.append(replace(pause, walk_km=round(legs.km(place, node), 3), **_way(layout, place, node)))
            walked += legs.km(place, node)
        place = node
    return Ahead(visits, pauses, days)


def whole_plan(standing: Standing, ahead: Ahead, status: Status) -> Plan:
    """What lies behind the visitor, and what lies ahead."""
    return Plan(
        status=status,
        visits=(*standing.past, *ahead.visits),
        pauses=(*standing.past_pauses, *ahead.pauses),
        days=(*standing.past_days, *ahead.days),
        wishes_time=math.floor(standing.agenda.wishes.time),
        progress_time=None if standing.progress_time is None else math.floor(standing.progress_time),
        given_up=standing.given_up,
    )


def _way(layout: Layout, place: int, node: int) -> dict[str, Any]:
    legs = layout.legs
    minutes = round(legs.minutes.item(place, node), 2)
    return {"travel_minutes": minutes, "mode": legs.mode(place, node), "fare": legs.paid(place, node)}


def _pause_inside(visit: Visit, rest: Rest) -> Pause:
    length = math.floor(rest.minutes * MINUTE)
    start = min(max(rest.start_within(visit.start, visit.leave - length), visit.start), visit.leave - length)
    return Pause(rest.name, start, start + length, visit.lat, visit.lon)


def _chance(table: Floats, row: int, slots: float) -> float:
    """To three places."""
    last = table.shape[1] - 1.001
    slots = 0 if slots < 0 else last if slots > last else slots
    column = int(slots)
    first = table.item(row, column)
    return ((first + (slots - column) * (table.item(row, column + 1) - first)) * 1000 + 0.5) // 1 / 1000
