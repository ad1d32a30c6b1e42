"""Writes a route out with the way to each stop, break and end."""

import math

from msgspec.structs import replace

from ....models.arrays import Ints
from ....models.journeys import Way, km_by, rides_in
from ....models.times import MINUTE
from ...live.timetable import ahead_of
from ...search.schedule import ARRIVE, JOIN, LEAVE, timetable
from ...tour.plan import Ahead
from .exact_legs import RealLegs
from .lookup import joined


def real_ahead(real: RealLegs, route: Ints) -> Ahead:
    """As `ahead_of`, for a route whose rides have been looked up."""
    ways, nodes = _ways(real, route), real.layout.nodes
    ahead = ahead_of(real.layout, route)
    stops = [node for node in route.tolist() if 0 < node < nodes.first_break]
    visits = [replace(visit, way=ways[node]) for node, visit in zip(stops, ahead.visits, strict=True)]
    days = [replace(day, way=ways[node]) for node, day in zip(nodes.day_ends, ahead.days, strict=True)]
    halts = [node for node in route.tolist() if nodes.first_break <= node < nodes.first_night]
    led_to = {real.ends[node][:2]: ways[node] for node in halts if node in ways}
    pauses = [
        replace(it, way=led_to.get((it.lat, it.lon), ())) if it.travel_minutes else it for it in ahead.pauses
    ]
    return Ahead(visits, pauses, days)


def _ways(real: RealLegs, route: Ints) -> dict[int, Way]:
    """By the node that each leads to. The layout's legs are made to agree with them."""
    layout, standing, ways = real.layout, real.layout.standing, {}
    times = timetable(layout.problem, route)[1]
    for position, a, b in real.along(route):
        arrive = real.seconds(times.item(position, ARRIVE if b >= layout.nodes.first_night else JOIN))
        boarded = standing.boarded if a == 0 else ()
        if ride := real.rides.get((a, b)):
            way = ride if boarded else _later(real, a, b, ride, arrive)
        elif (minutes := real.walks.minutes.item(a, b)) < math.inf and real.walks.mode(a, b) == "walk":
            free = real.seconds(times.item(position - 1, LEAVE))
            if position == 1 and standing.walk:
                free = boarded[-1].arrive if boarded else math.floor(standing.free_since)
            depart = min(max(arrive - round(minutes * MINUTE), free), arrive)
            way = real.lookup.walk(real.origins[a], real.ends[b], depart, arrive, real.walks.km(a, b))
        else:
            way, boarded = (), ()
        ways[b] = way = joined(boarded, way)
        if len(layout.problem.hours) and rides_in(way):
            real.write_costs(a, b, way[len(boarded) :] if ride else None)
            layout.legs.minutes[a, b] = (arrive - way[0].depart) / MINUTE
    return ways


def _later(real: RealLegs, a: int, b: int, way: Way, needed: int) -> Way:
    """Spare time lies before a leg, where that costs no more money or walking than is allowed for."""
    problem, later = real.layout.problem, real.lookup.later(way, real.origins[a], real.ends[b], needed)
    is_further = len(problem.walk) and km_by("walk", later) > km_by("walk", way)
    is_dearer = problem.budget < math.inf and real.fare(later) > real.fare(way)
    return way if is_further or is_dearer else later
