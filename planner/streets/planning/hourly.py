"""Puts the timetable into a tour's problem: each leg's minutes at each full hour, by the quicker way."""

import math
from itertools import pairwise

import numpy as np
from msgspec.structs import replace

from ....models.journeys import km_by, rides_in
from ....models.region.travel import Spot, fare_for
from ....models.times import HOUR, MINUTE
from ...compile.legs import walk_limits
from ...compile.tour_problem import Layout
from ...problem import FIXED
from ..routing.estimates import NEVER, TICKS_A_MINUTE, Estimates, Hour

_BAD_LUCK = 2.0  # minutes on a ride: a search favours the legs that happen to connect on the hour
_MOST_CELLS = 8e6
_RIDDEN_SHARE = 0.8  # of a leg's length on foot; a guess, until its ride is looked up
_FARTHEST_GUESS = 10.0  # km, for a leg that cannot be walked
_MINUTES = np.append(np.arange(NEVER) / TICKS_A_MINUTE + _BAD_LUCK, math.inf)  # by ticks


def ends_of(layout: Layout) -> tuple[list[Spot], list[Spot]]:
    """Where each node is left from, and where it is entered."""
    standing, nodes = layout.standing, layout.nodes
    spots, days = standing.agenda.catalog.spots, standing.days
    inner = [
        standing.spot,
        *[spots[n] for n in nodes.pois],
        *[it.spot or standing.spot for it in nodes.breaks],
    ]
    return [*inner, *[day.start for day in days[1:]], days[-1].end], [*inner, *[day.end for day in days]]


def with_timetable(layout: Layout, estimates: Estimates) -> Layout:
    """`layout` is all on foot."""
    problem, nodes, standing = layout.problem, layout.nodes, layout.standing
    walked, on_foot, size = problem.travel, layout.legs.km_table(), problem.size
    origins, ends = ends_of(layout)
    first, samples, layer_of = _hours(layout, estimates)
    ticks = np.empty((len(samples), size, size), np.uint16)
    ticks[:, 1:] = estimates.ticks(origins[1:], ends, samples)
    # The first leg is mostly taken at once. Visitors who are close in place and time share its row.
    day, here = estimates.streets.day_at(standing.depart), origins[0]
    now = Hour(day, int(standing.depart - day.origin) // 300 * 300)
    here = here if here.poi >= 0 else Spot(round(here.lat, 3), round(here.lon, 3))
    ticks[:, :1] = estimates.ticks([here], ends, [now])

    rule = standing.instance.region.fare
    is_barred = (
        np.zeros((size, size), bool) if rule is None else (on_foot <= rule.free_walk_km) & (walked < math.inf)
    )
    is_barred |= standing.agenda.catalog.network.blocked(origins, ends)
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
    if boarded := standing.boarded:
        km[0] += km_by("walk", boarded)
        fare[0] = np.maximum(
            fare[0], fare_for(rule, np.array(km_by("transit", boarded))) * bool(rides_in(boarded))
        )
    known = np.full((size * size, 3), math.inf)
    known[(quickest == walked).ravel(), 0] = FIXED
    legs = layout.legs._replace(minutes=layout.legs.minutes.copy(), ridden=is_ridden, fare=fare, on_foot=km)
    np.copyto(legs.minutes, quickest, where=quickest < walked)
    problem = problem._replace(
        travel=quickest,
        fare=fare if rule else problem.fare,
        walk=km if len(problem.walk) else problem.walk,
        walk_limit=walk_limits(standing, nodes, km),
        hourly=hourly.reshape(len(samples), -1),
        hours=np.array(layer_of, np.int64),
        first_hour=nodes.minutes(first),
        looked_up=known,
    )
    return replace(layout, legs=legs, problem=problem)


def _hours(layout: Layout, estimates: Estimates) -> tuple[float, list[Hour], list[int]]:
    """When the first hour begins, the hours that are looked up, and which of them stands for each."""
    standing, streets = layout.standing, estimates.streets
    origin = streets.day_at(standing.depart).origin
    first = origin + (standing.depart - origin) // HOUR * HOUR
    spans = [(max(day.begin, standing.depart), max(day.until, standing.depart)) for day in standing.days]
    wanted = sorted(
        {n for a, b in spans for n in range(int((a - first) // HOUR), int((b - first - MINUTE) // HOUR) + 2)}
    )
    wanted = wanted or [0]
    hours = [Hour(day := streets.day_at(t), int(t - day.origin)) for t in first + HOUR * np.array(wanted)]
    distinct = len({(hour.day.key, hour.seconds) for hour in hours})
    stride = math.ceil(distinct * layout.problem.size**2 / _MOST_CELLS)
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
