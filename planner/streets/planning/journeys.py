"""Gives each leg of a route its walks and rides."""

import math

from ....models.arrays import Ints
from ....models.journeys import Way, km_by, rides_in
from ....models.times import MINUTE
from ...compile.legs import money_left
from ...search.schedule import ARRIVE, JOIN, LEAVE, timetable
from .boarding import fare_of
from .exact_legs import RealLegs
from .lookup import joined


def ways_of(real: RealLegs, route: Ints) -> dict[int, Way]:
    """By the node that each leads to, for a looked-up route. The tour's legs are made to agree."""
    tour, progress, ways = real.tour, real.tour.progress, {}
    times = timetable(tour.problem, route)[1]
    for position, a, b in real.along(route):
        arrive = tour.seconds(times.item(position, ARRIVE if b >= tour.first_night else JOIN))
        boarded = progress.travelled.way if a == 0 else ()
        if ride := real.rides.get((a, b)):
            way = ride if boarded else _later(real, a, b, ride, arrive)
        elif (minutes := real.walks.minutes.item(a, b)) < math.inf and real.walks.mode(a, b) == "walk":
            free = tour.seconds(times.item(position - 1, LEAVE))
            if a == 0 and progress.current_leg:
                free = boarded[-1].arrive if boarded else math.floor(progress.free_since)
            depart = min(max(arrive - round(minutes * MINUTE), free), arrive)
            way = real.lookup.walk(real.origins[a], real.ends[b], depart, arrive, real.walks.km(a, b))
        else:
            way, boarded = (), ()
        ways[b] = way = joined(boarded, way)
        if len(tour.problem.hours) and rides_in(way):
            real.write_costs(a, b, way[len(boarded) :] if ride else None)
            tour.legs.minutes[a, b] = (arrive - way[0].depart) / MINUTE
    return ways


def _later(real: RealLegs, a: int, b: int, way: Way, needed: int) -> Way:
    """Spare time lies before a leg, where that costs no more money or walking than is allowed for."""
    problem, later = real.tour.problem, real.lookup.later(way, real.origins[a], real.ends[b], needed)
    is_further = len(problem.walk) and km_by("walk", later) > km_by("walk", way)
    is_dearer = money_left(real.tour.table) < math.inf and fare_of(real.tour.progress, later) > fare_of(
        real.tour.progress, way
    )
    return way if is_further or is_dearer else later
