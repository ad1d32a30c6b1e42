"""The chance of ending a day on time, by Monte Carlo, as its causes go together.

One draw decides the weather for every outdoor stop, one the crowd for every queue, and one the visitor's
pace. Each queue has a draw of its own as well. A live queue takes its waits and closures from the sampled
futures instead. A stop that is shut or rained off is skipped.
"""

import math
import random
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats, Ints, Singles
from ...models.events.subjects import PAST_DAYS
from ...models.region.forecast.futures import NO_FUTURES, Futures
from ...models.region.forecast.past import STEP
from ...models.times import MINUTE
from ..compile.tour_problem import Layout
from ..jit import kernel
from ..problem import STARTS, Problem, make_problem
from ..search.legs import leg
from ..search.schedule import interpolate, step
from .deadlines import slack

SAMPLES = 100
# Standard deviations, as shares of the mean. These are assumed, not fitted.
CROWD_SPREAD, QUEUE_SPREAD, PACE_SPREAD = 0.15, 0.3, 0.05
# Rows of the draws: these two, then two for each stop. A longer day uses those again.
_SHOWER, _PACE, _FIRST_STOP = range(3)
_STOPS = 64
_TOGETHER = 0.7  # the share of a sample's live queues that take the same path
# Recorded days end more widely spread than their futures do, and half as far from the plan on average.
_WIDER, _DOUBTED = 1.0, 0.5
_STEP = STEP / MINUTE


class Risk(NamedTuple):
    on_time: float  # the chance of reaching the first day's end by its `until`
    overruns: Floats  # the minutes by which each sample misses it

    def overrun(self, share: float) -> float:
        """The minutes by which at least that share of the samples miss the end, at most."""
        return np.sort(self.overruns).item(math.ceil(share * (SAMPLES - 1)))


def _draws() -> Floats:
    """Every route meets the same draws, so that two compare fairly. Each row covers its range evenly."""
    rng = random.Random(0)

    def uniform() -> Floats:
        return (np.argsort([rng.random() for _ in range(SAMPLES)]) + 0.5) / SAMPLES

    def factor(spread: float) -> Floats:
        """Triangular, with mean 1."""
        share = uniform()
        return 1 + spread * math.sqrt(6) * np.sign(share - 0.5) * (1 - np.sqrt(1 - abs(2 * share - 1)))

    crowd = factor(CROWD_SPREAD)
    stops = [row for _ in range(_STOPS) for row in (uniform(), crowd * factor(QUEUE_SPREAD) - 1)]
    return np.array([uniform(), factor(PACE_SPREAD), *stops])


def _paths() -> Ints:
    """By stop and sample, the path of a live queue. Some share one, as a park's queues move together."""
    rng = random.Random(0)

    def path(sample: int) -> int:
        return sample % PAST_DAYS if rng.random() < _TOGETHER else rng.randrange(PAST_DAYS)

    return np.array([[path(sample) for sample in range(SAMPLES)] for _ in range(_STOPS)])


DRAWS, PICKS = _draws(), _paths()


def risk_of(layout: Layout, route: Ints) -> Risk:
    nodes = layout.nodes
    if len(nodes.deadlines) > 1:
        route = route[: route.tolist().index(nodes.first_night) + 1]
    overruns = finishes(
        layout.problem, route, nodes.forecast.running, nodes.forecast.fair, nodes.forecast.futures()
    )
    overruns -= nodes.deadlines[0]
    if nodes.forecast.has_futures and len(route) > 2:
        rows = layout.problem.row[route[1:-1]]
        live = np.count_nonzero(nodes.forecast.futures().row_of[rows[rows >= 0]] >= 0) / len(rows)
        mean = overruns.sum() / SAMPLES
        if math.isfinite(mean):
            drift = mean + slack(layout, route)
            overruns += live * (_WIDER * (overruns - mean) - _DOUBTED * drift)
    return Risk(0.0 if 0 in layout.late_days else np.count_nonzero(overruns <= 1e-6) / SAMPLES, overruns)


def finishes(
    problem: Problem, route: Ints, running: Floats, fair: Floats, futures: Futures = NO_FUTURES
) -> Floats:
    """When the route's last node is reached in each sample. `running` and `fair` are tables of chances."""
    clocks = np.empty(SAMPLES)
    _walk(problem, route, running, fair, *futures, DRAWS, PICKS, np.zeros(SAMPLES, np.int64), clocks)
    return clocks


def warm_up() -> None:
    problem = make_problem(np.zeros((2, 2)), np.zeros(2))
    finishes(problem, np.arange(2), problem.wait, problem.worth)


@kernel(allocates=False)
def _walk(
    problem: Problem,
    route: Ints,
    running: Floats,
    fair: Floats,
    future_of: Ints,
    futures: Singles,
    draws: Floats,
    picks: Ints,
    places: Ints,
    clocks: Floats,
) -> None:
    """All samples take each stop together, as the processor can then work on several at once."""
    for sample in range(SAMPLES):
        clocks[sample] = problem.depart
    for i in range(1, len(route) - 1):
        node, own = route[i], _FIRST_STOP + 2 * ((i - 1) % _STOPS)
        row, is_placed = int(problem.row[node]), not problem.placeless[node]
        window, worst_weather = problem.first_window[node], 1.0
        is_show = window < problem.first_window[node + 1] and problem.windows[window, STARTS] > -math.inf
        future = future_of[row] if 0 <= row < len(future_of) and not is_show else -1
        for column in range(min(fair.shape[1], futures.shape[2]) if future >= 0 else 0):
            worst_weather = min(worst_weather, fair[row, column])
        for sample in range(SAMPLES):
            place, pace = places[sample], draws[_PACE, sample] if is_placed else 1.0
            arrive = clocks[sample] + pace * leg(problem, place, node, clocks[sample])[0]
            is_open, join, _, _ = step(problem, node, arrive)
            if future >= 0 and join < (futures.shape[2] - 1) * _STEP:
                wait = futures[future, picks[(i - 1) % _STOPS, sample], int(join * (1 / _STEP) + 0.5)]
                is_open &= wait < math.inf
                start = join + (wait if wait < math.inf else 0.0)
                if worst_weather < 1:
                    is_open &= draws[_SHOWER, sample] < interpolate(fair, row, join / problem.slot)
            else:
                start = step(problem, node, arrive)[2]
                if row >= 0:
                    slots = join / problem.slot
                    is_open &= draws[_SHOWER, sample] < interpolate(fair, row, slots)
                    is_open &= draws[own, sample] < interpolate(running, row, slots)
                    start += interpolate(problem.wait, row, slots) * draws[own + 1, sample]
            # A stop that is the only way on cannot be skipped.
            if is_open or problem.travel[place, route[i + 1]] == math.inf:
                clocks[sample] = start + problem.visit[node] * pace
                places[sample] = node if is_placed else place
    for sample in range(SAMPLES):
        way = leg(problem, places[sample], route[len(route) - 1], clocks[sample])[0]
        clocks[sample] += draws[_PACE, sample] * way
