"""Builds the roll-outs' input from what is left of today: stops to pick freely, and stops at fixed times."""

import math
import random
from functools import cache

import numpy as np

from ...models.arrays import Floats, Ints, Singles
from ...models.region.forecast.futures import PATHS, SHIFTS
from ..compile.tour_problem import TourProblem
from ..problem import CLOSES, DISTANCE, OPENS, STARTS, TOLERANCE, Problem
from ..search.schedule import JOIN, LEAVE, timetable
from .simulation import MOST_STOPS, SLOT, RolloutInput
from .wait_value import appeals

FUTURES = 2 * PATHS
_LUCK = ((np.arange(PATHS, dtype=np.float32) + 0.5) / PATHS)[:, None]
_DEMAND_WORTH = 3.0  # stops; a must-visit is worth this much more, so that futures which lose it count
_MINUTE_WORTH = 0.0005  # stops; it decides where everything fits anyway
# Early on, a minute that is left at the end is worth this more: that evens out whether a last stop just fits.
_EARLY_MINUTE_WORTH = (45, 135), (0, 0.015)  # by the minutes to go


def rollout_input(tour: TourProblem, problem: Problem, route: Ints) -> tuple[RolloutInput, Ints]:
    """The input, and the nodes that are its free stops. `route` is feasible, and orders the fixed stops."""
    night = route.tolist().index(tour.first_night)
    is_fixed = (problem.row < 0) | _has_any(problem, _windows(problem)[:, STARTS] > -math.inf)
    is_free = ~is_fixed & ((problem.prize > 0) | (problem.rank > 0))
    is_free[route[night:]] = False
    # The quick rule knows no limits and no alternatives, so there it keeps to a route that meets them.
    if len(problem.limits):
        is_bound = (np.diff(problem.first_use) > 0) | (problem.limits[: DISTANCE + 1].min() < math.inf)
        is_bound[route] = False
        is_free &= ~is_bound
    stops, fixed = np.flatnonzero(is_free)[:MOST_STOPS], np.flatnonzero(is_fixed[route[1:night]]) + 1

    minutes: Floats = np.arange(int(tour.deadlines[0] / SLOT) + 2, dtype=np.float64) * SLOT
    stay = _stays(tour, problem, stops, minutes)
    can_join = (stay < math.inf).any(axis=(1, 2))
    stops, stay = stops[can_join], stay[can_join]
    places = np.concatenate([stops, [0], route[fixed], [tour.first_night]])
    travel = problem.travel[np.ix_(places, places)].astype(np.float32)
    travel[:, problem.placeless[places]] = 0

    times = timetable(problem, route)[1]
    fixed_stops = [_fixed_stop(problem, route.item(at), times[at]) for at in fixed]
    fixed_stops.append((0, tour.deadlines[0], 0, 0))
    prize = problem.prize[stops] + _DEMAND_WORTH * (problem.rank[stops] > 0)
    table, deadline = np.array(fixed_stops, float), tour.deadlines[0]
    free = deadline - problem.depart - table[:, 2].sum()
    appeal = appeals(stay, prize, travel[: len(stops), -1], free, deadline)
    minute_worth = _MINUTE_WORTH + float(np.interp(free, *_EARLY_MINUTE_WORTH))
    return RolloutInput(stay, appeal, prize, travel, table, problem.depart, minute_worth), stops


@cache
def picks() -> Ints:
    """For each future and row, a path. Each is taken equally often, and always in the same futures."""
    rng = random.Random(0)
    rows = [
        [path for _ in range(FUTURES // PATHS) for path in rng.sample(range(PATHS), PATHS)] for _ in range(64)
    ]
    return np.array(rows).T.copy()


def _windows(problem: Problem) -> Floats:
    """Those that are in use."""
    return problem.windows[: problem.first_window[-1]]


def _has_any(problem: Problem, by_window: np.ndarray) -> np.ndarray:
    """For each node, whether that holds for one of its windows."""
    counts = np.zeros((len(by_window) + 1, *by_window.shape[1:]), np.int32)
    np.cumsum(by_window, axis=0, out=counts[1:])
    return np.diff(counts[problem.first_window], axis=0) > 0


def _stays(tour: TourProblem, problem: Problem, stops: Ints, minutes: Floats) -> Singles:
    forecast, columns = tour.forecast, len(minutes)
    rows, futures = problem.row[stops], forecast.futures(SHIFTS)
    stay = futures.wait[futures.row_of[rows], :, :columns]
    chance, is_plain = forecast.fair[rows, :columns], futures.row_of[rows] < 0
    stay[is_plain] = problem.wait[rows[is_plain], None, :columns]
    chance[is_plain] = forecast.chance[rows[is_plain], :columns]
    opens, closes = _windows(problem)[:, OPENS, None], _windows(problem)[:, CLOSES, None]
    chance *= _has_any(problem, (opens <= minutes + SLOT / 2 * (minutes > 0)) & (minutes <= closes))[stops]
    stay += problem.visit[stops, None, None].astype(np.float32) + 0.01
    np.copyto(stay, math.inf, where=chance.astype(np.float32)[:, None] < _LUCK)
    return stay


def _fixed_stop(problem: Problem, node: int, times: Floats) -> tuple[float, float, float, float]:
    windows = problem.windows[problem.first_window[node] : problem.first_window[node + 1]]
    window = windows[(windows[:, CLOSES] + TOLERANCE >= times[JOIN]).argmax()]
    return window[OPENS], window[CLOSES], times[LEAVE] - times[JOIN], problem.placeless[node]
