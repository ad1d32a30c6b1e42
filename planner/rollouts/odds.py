"""Estimates the chance of ending a day on time by Monte Carlo, since its causes go together.

One draw decides the weather for every outdoor stop, one the crowd for every queue, and one the visitor's
pace. Each queue has a draw of its own as well. A live queue takes its waits and closures from the sampled
futures instead. A stop that is shut or rained off is skipped.
"""

import math
import random

import numpy as np

from ...models.arrays import Floats, Ints
from ...models.events.subjects import PAST_DAYS
from ...models.region.forecast.past import STEP
from ...models.times import MINUTE
from ..compile.tour_workspace import SAMPLES, TourWorkspace
from ..problem import STARTS
from ..search.legs import leg
from ..search.schedule import ARRIVE, interpolate, step, time_route
from ..search.workspace import inlined, routine

# Standard deviations, as shares of the mean. These are assumed, not fitted.
CROWD_SPREAD, QUEUE_SPREAD, PACE_SPREAD = 0.15, 0.3, 0.05
# Rows of the draws: these two, then two for each stop. A longer day uses those again.
_SHOWER, _PACE, _FIRST_STOP = range(3)
_STOPS = 64
_TOGETHER = 0.7  # the share of a sample's live queues that take the same path
# Recorded days end more widely spread than their futures do, and half as far from the plan on average.
_DOUBTED = 0.5
_STEP = STEP / MINUTE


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


@inlined
def end_of_today(t: TourWorkspace, route: Ints) -> int:
    """Its position in a route."""
    position, night = 1, len(t.search.prize) - len(t.deadlines)
    while route[position] != night:
        position += 1
    return position


@routine
def spare_minutes(t: TourWorkspace, route: Ints) -> float:
    """What a route has left at the end of today."""
    last = end_of_today(t, route)
    time_route(t.search, route, last + 1, t.times)
    return t.deadlines[0] - t.times[last, ARRIVE]


@routine
def chance_on_time(t: TourWorkspace, route: Ints) -> float:
    """The chance of reaching today's end by its `until`. Leaves each sample's overrun in `t.overruns`."""
    last, live, mean, in_time = end_of_today(t, route), 0, 0.0, 0
    sample_finishes(t, route, last)
    for sample in range(SAMPLES):
        t.overruns[sample] -= t.deadlines[0]
        mean += t.overruns[sample] / SAMPLES
    for i in range(1, last):
        live += t.search.row[route[i]] >= 0 and t.tables.future_of[t.search.row[route[i]]] >= 0
    if live and abs(mean) < math.inf:
        drift = mean + spare_minutes(t, route)
        for sample in range(SAMPLES):
            t.overruns[sample] += live / (last - 1) * (t.overruns[sample] - mean - _DOUBTED * drift)
    for sample in range(SAMPLES):
        in_time += t.overruns[sample] <= 1e-6
    return 0.0 if t.is_late else in_time / SAMPLES


@routine
def overrun_quantile(t: TourWorkspace, share: float) -> float:
    """The least overrun that at least that share of the samples stay within."""
    least = math.inf
    for sample in range(SAMPLES):
        within = 0
        for other in range(SAMPLES):
            within += t.overruns[other] <= t.overruns[sample]
        if within - 1 >= share * (SAMPLES - 1):
            least = min(least, t.overruns[sample])
    return least


@routine
def sample_finishes(t: TourWorkspace, route: Ints, last: int) -> None:
    """Leaves in `t.overruns` when each sample reaches position `last`.

    All samples take each stop together, as the processor can then work on several at once.
    """
    s, tables, clocks, places = t.search, t.tables, t.overruns, t.places
    draws, picks, futures = t.settings.draws, t.settings.picks, tables.futures
    for sample in range(SAMPLES):
        clocks[sample], places[sample] = s.depart, 0
    for i in range(1, last):
        node, own = route[i], _FIRST_STOP + 2 * ((i - 1) % _STOPS)
        row, is_placed = int(s.row[node]), not s.placeless[node]
        window, worst_weather = s.first_window[node], 1.0
        is_show = window < s.first_window[node + 1] and s.windows[window, STARTS] > -math.inf
        future = tables.future_of[row] if row >= 0 and not is_show else -1
        for column in range(min(tables.fair.shape[1], futures.shape[1]) if future >= 0 else 0):
            worst_weather = min(worst_weather, tables.fair[row, column])
        for sample in range(SAMPLES):
            place, pace = places[sample], draws[_PACE, sample] if is_placed else 1.0
            is_open, join, start, _ = step(
                s, node, clocks[sample] + pace * leg(s, place, node, clocks[sample])[0]
            )
            if future >= 0 and join < (futures.shape[1] - 1) * _STEP:
                path = future * PAST_DAYS + picks[(i - 1) % _STOPS, sample]
                wait = futures[path, int(join * (1 / _STEP) + 0.5)]
                is_open &= wait < math.inf
                start = join + (wait if wait < math.inf else 0.0)
                if worst_weather < 1:
                    is_open &= draws[_SHOWER, sample] < interpolate(tables.fair, row, join / s.slot)
            elif row >= 0:
                is_open &= draws[_SHOWER, sample] < interpolate(tables.fair, row, join / s.slot)
                is_open &= draws[own, sample] < interpolate(tables.running, row, join / s.slot)
                start += interpolate(tables.wait, row, join / s.slot) * draws[own + 1, sample]
            # A stop that is the only way on cannot be skipped.
            if is_open or s.travel[place, route[i + 1]] == math.inf:
                clocks[sample] = start + s.visit[node] * pace
                places[sample] = node if is_placed else place
    for sample in range(SAMPLES):
        clocks[sample] += draws[_PACE, sample] * leg(s, places[sample], route[last], clocks[sample])[0]
