"""Moves a day's end: later where it cannot be reached in time, and sooner to be surer of it."""

import math

from ...models.earth import distance_km
from ..problem import CLOSES, Problem
from ..search.engine import repair
from .legs import bare_legs
from .tour_problem import TourProblem


def give_up_late_days(tour: TourProblem) -> None:
    """Gives up the days whose ends cannot be reached in time, by any way."""
    while (days := _tight_days(tour)) and not repair(tour.problem, None).feasible:
        if not (fresh := [day for day in days if day not in tour.late_days]):
            break
        give_up(tour, fresh[0])


def give_up(tour: TourProblem, day: int) -> None:
    """Leaves nothing of a day but the way to its end, however long that takes."""
    progress, travel, end = tour.progress, tour.travel.copy(), tour.first_night + day
    start = end - 1 if day else 0
    if (way := travel.item(start, end)) == math.inf:
        region, own = progress.snapshot.region, progress.days[day]
        km = distance_km(own.start if day else progress.spot, own.end)
        guess = tour.legs.minutes[start, end] = km * region.detour / region.speed_kmh * 60
        way = max(guess, tour.deadlines[day] + 1 - tour.departs[day])  # with no way, it is never in time
    travel[start] = math.inf
    travel[start, end] = way
    if day + 1 < len(tour.departs):
        tour.departs[day + 1] = max(tour.departs[day + 1], tour.departs[day] + way)
    later = with_deadline(tour, day, tour.departs[day] + way)
    tour.update(travel=travel, deadline=later.deadline, windows=later.windows)
    tour.late_days += (day,)
    tour.workspace.is_late = 0 in tour.late_days


def with_deadline(tour: TourProblem, day: int, deadline: float) -> Problem:
    problem, end = tour.problem, tour.first_night + day
    if end == problem.size - 1:
        return problem._replace(deadline=float(deadline))
    windows = problem.windows.copy()
    windows[problem.first_window[end], CLOSES] = deadline
    return problem._replace(windows=windows)


def _tight_days(tour: TourProblem) -> list[int]:
    """The days whose end is not reached in time by going straight there."""
    days = zip(*bare_legs(tour.size, len(tour.departs)), tour.departs, tour.deadlines, strict=True)
    return [
        n for n, (a, b, depart, until) in enumerate(days) if depart + tour.travel.item(a, b) > until + 1e-9
    ]
