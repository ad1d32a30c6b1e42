"""Moves a day's end: later where it cannot be reached in time, and sooner to be surer of it."""

import math

from msgspec.structs import replace

from ...models.arrays import Ints
from ...models.region.travel import distance_km
from ..compile.tour_problem import Layout
from ..problem import CLOSES, Problem
from ..search.schedule import ARRIVE, timetable
from .effort import repair


def concede_late_days(layout: Layout) -> Layout:
    """Gives up the days whose ends cannot be reached in time, by any way."""
    while (days := _tight_days(layout)) and not repair(layout.problem, None).feasible:
        if not (fresh := [day for day in days if day not in layout.late_days]):
            break
        layout = give_up(layout, fresh[0])
    return layout


def slack(layout: Layout, route: Ints) -> float:
    """The minutes that a route has to spare at the end of the first day."""
    nodes, times = layout.nodes, timetable(layout.problem, route)[1]
    return nodes.deadlines[0] - times.item(route.tolist().index(nodes.first_night), ARRIVE)


def with_margin(layout: Layout, minutes: float) -> Problem:
    """The problem in which the first day ends that much sooner."""
    return _with_deadline(layout, 0, layout.nodes.deadlines[0] - minutes)


def _tight_days(layout: Layout) -> list[int]:
    """The days whose end is not reached in time by going straight there."""
    nodes, travel = layout.nodes, layout.problem.travel
    ends = zip(nodes.day_starts, nodes.day_ends, nodes.departs, nodes.deadlines, strict=True)
    return [n for n, (a, b, depart, until) in enumerate(ends) if depart + travel.item(a, b) > until + 1e-9]


def give_up(layout: Layout, day: int) -> Layout:
    """Leaves nothing of a day but the way to its end, however long that takes."""
    standing, nodes, legs, travel = layout.standing, layout.nodes, layout.legs, layout.problem.travel.copy()
    start, end = nodes.day_starts[day], nodes.day_ends[day]
    if (way := travel.item(start, end)) == math.inf:
        region, own = standing.instance.region, standing.days[day]
        km = distance_km(own.start if day else standing.spot, own.end)
        legs = legs._replace(minutes=legs.minutes.copy())
        way = legs.minutes[start, end] = km * region.detour / region.speed_kmh * 60
    travel[start] = math.inf
    travel[start, end] = way
    departs = list(nodes.departs)
    if day + 1 < len(departs):
        departs[day + 1] = max(departs[day + 1], departs[day] + way)
    problem = _with_deadline(layout, day, departs[day] + way)._replace(travel=travel)
    return Layout(standing, replace(nodes, departs=departs), legs, problem, (*layout.late_days, day))


def _with_deadline(layout: Layout, day: int, deadline: float) -> Problem:
    problem, end = layout.problem, layout.nodes.day_ends[day]
    if end == problem.size - 1:
        return problem._replace(deadline=float(deadline))
    windows = problem.windows.copy()
    windows[problem.first_window[end], CLOSES] = deadline
    return problem._replace(windows=windows)
