"""Puts the timetable into a tour's problem: each leg's minutes at each full hour, by the quicker way."""

import math
from itertools import pairwise

import numpy as np

from ....models.region.travel import Spot, fare_for
from ....models.times import HOUR, MINUTE
from ...compile.legs import limits_of, spots_of
from ...compile.tour_problem import TourProblem
from ...problem import FIXED
from ..routing.estimates import NEVER, TICKS_A_MINUTE, Estimates, Hour

_BAD_LUCK = 2.0  # minutes on a ride: a search favours the legs that happen to connect on the hour
_MOST_CELLS = 8e6
_RIDDEN_SHARE = 0.8  # of a leg's length on foot; a guess, until its ride is looked up
_FARTHEST_GUESS = 10.0  # km, for a leg that cannot be walked
_MINUTES = np.append(np.arange(NEVER) / TICKS_A_MINUTE + _BAD_LUCK, math.inf)  # by ticks


def ends_of(tour: TourProblem) -> tuple[list[Spot], list[Spot]]:
    """Where each node is left from, and where it is entered."""
    ends, days = spots_of(tour.progress, tour.table), tour.progress.days
    return [*ends[: tour.first_night], *[day.start for day in days[1:]], days[-1].end], ends


def add_timetable(tour: TourProblem, estimates: Estimates) -> None:
    """For a problem that is all on foot."""
    problem, progress = tour.problem, tour.progress
    walked, on_foot, size = problem.travel, tour.legs.km_table(), problem.size
    origins, ends = ends_of(tour)
    first, samples, layer_of = _hours(tour, estimates)
    ticks = np.empty((len(samples), size, size), np.uint16)
    ticks[:, 1:] = estimates.ticks(origins[1:], ends, samples)
    # The first leg is mostly taken at once. Visitors who are close in place and time share its row.
    day, here = estimates.streets.day_at(progress.depart), origins[0]
    now = Hour(day, int(progress.depart - day.origin) // 300 * 300)
    here = here if here.poi >= 0 else Spot(round(here.lat, 3), round(here.lon, 3))
    ticks[:, :1] = estimates.ticks([here], ends, [now])

    rule = progress.snapshot.region.fare
    is_barred = (
        np.zeros((size, size), bool) if rule is None else (on_foot <= rule.free_walk_km) & (walked < math.inf)
    )
    is_barred |= progress.wishes.catalog.network.blocked(origins, ends)
    is_barred[:, 0] = is_barred[-1] = True
    is_barred[:, problem.placeless] = is_barred[problem.placeless] = True
    np.maximum(ticks, is_barred * np.uint16(NEVER), out=ticks)
    hourly = _MINUTES.take(ticks, mode="clip")
    np.minimum(hourly, walked, out=hourly)
    quickest = hourly.min(axis=0)
    is_ridden = (hourly < walked).sum(0, np.int16) * 2 > (hourly < math.inf).sum(0, np.int16)

    to_stop, from_stop = (np.array(list(map(estimates.km_to_a_stop, spots))) for spots in (origins, ends))
    km = np.where(is_ridden, to_stop[:, None] + from_stop, on_foot)
    ridden_km = np.where(walked < math.inf, _RIDDEN_SHARE * on_foot, _FARTHEST_GUESS)
    fare = np.where(is_ridden, fare_for(rule, ridden_km), 0.0)
    fare[0] = np.maximum(0, fare[0] - progress.travelled.fare)

    known = np.full((size * size, 3), math.inf)
    known[(quickest == walked).ravel(), 0] = FIXED
    tour.legs = tour.legs._replace(minutes=tour.legs.minutes.copy(), ridden=is_ridden, fare=fare, on_foot=km)
    np.copyto(tour.legs.minutes, quickest, where=quickest < walked)
    walk = km if len(problem.walk) else problem.walk
    tour.update(
        travel=quickest,
        fare=fare if rule else problem.fare,
        walk=walk,
        limits=limits_of(tour.table, len(progress.days), walk) if len(problem.limits) else problem.limits,
        hourly=hourly.reshape(len(samples), -1),
        hours=np.array(layer_of, np.int64),
        first_hour=tour.minutes(first),
        looked_up=known,
    )


def _hours(tour: TourProblem, estimates: Estimates) -> tuple[float, list[Hour], list[int]]:
    """When the first hour begins, the hours that are looked up, and which of them stands for each."""
    progress, streets = tour.progress, estimates.streets
    origin = streets.day_at(progress.depart).origin
    first = origin + (progress.depart - origin) // HOUR * HOUR
    spans = [(max(day.begin, progress.depart), max(day.until, progress.depart)) for day in progress.days]
    wanted = sorted(
        {n for a, b in spans for n in range(int((a - first) // HOUR), int((b - first - MINUTE) // HOUR) + 2)}
    )
    wanted = wanted or [0]
    hours = [Hour(day := streets.day_at(t), int(t - day.origin)) for t in first + HOUR * np.array(wanted)]
    distinct = len({(hour.day.key, hour.seconds) for hour in hours})
    stride = math.ceil(distinct * tour.size**2 / _MOST_CELLS)
    layers: dict[tuple[str, int], tuple[int, Hour]] = {}
    layer_of: list[int] = []
    for (number, following), hour in zip(pairwise([*wanted, wanted[-1] + 1]), hours, strict=True):
        # A very large tour makes do with every second or third hour.
        if not layer_of or hour.seconds // 3600 % stride == 0:
            layer = layers.setdefault((hour.day.key, hour.seconds), (len(layers), hour))[0]
        else:
            layer = layer_of[-1]
        layer_of += [layer] * (following - number)
    return first, [hour for _, hour in layers.values()], layer_of
