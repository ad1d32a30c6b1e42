"""The arrivals of retour's own visitors at each queue, and the waits that they add."""

from collections.abc import Iterable, Mapping

import numpy as np
from msgspec import Struct, field
from numpy.typing import NDArray

from ...arrays import Floats
from ...times import HOUR, MINUTE
from ..catalog import Catalog

TICK = int(2 * MINUTE)
BEHIND, AHEAD = 5 * HOUR, 17 * HOUR
TICKS = int((BEHIND + AHEAD) / TICK)
_OVERTAKEN = 6 * MINUTE
_LEAST_MINUTES = 0.5  # a queue to which the crowd never adds this much is left as it is

Sums = Mapping[str, NDArray[np.integer]]  # by POI: a row of ticks since the epoch, and one of people


class Crowd(Struct, frozen=True, eq=False):
    """retour's visitors, by POI. Element k of `arrivals` is the people who join in tick k after `origin`."""

    origin: float = 0.0
    arrivals: Mapping[str, Floats] = field(default_factory=dict)
    ratios: Mapping[str, float] = field(default_factory=dict)  # the real wait over the posted one
    usual_ratio: float | None = None  # of the other POIs

    def arriving(self, poi: str, begin: float, end: float) -> float:
        first, last = (max(0, round((time - self.origin) / TICK)) for time in (begin, end))
        return float(self.arrivals[poi][first:last].sum()) if poi in self.arrivals else 0.0


NOBODY = Crowd()


def origin_at(now: float) -> float:
    return now // HOUR * HOUR - BEHIND


def arrivals_from(parts: Iterable[Sums], origin: float) -> dict[str, Floats]:
    arrivals: dict[str, Floats] = {}
    for sums in parts:
        for poi, (ticks, people) in sums.items():
            # What lies outside falls into two further bins.
            bins = np.minimum(np.maximum(ticks - (int(origin // TICK) - 1), 0), TICKS + 1)
            counted = np.bincount(bins, people, TICKS + 2)[1:-1].astype(np.float64)
            arrivals[poi] = counted + arrivals[poi] if poi in arrivals else counted
    return arrivals


class CrowdWaits:
    """The minutes that the crowd adds to a wait: each party's time of service, fading as others keep off."""

    def __init__(self, crowd: Crowd, catalog: Catalog, capacity: Floats, fade_minutes: float) -> None:
        """`capacity` is in people an hour, and nan for a POI that has no queue."""
        self._origin, self._kept = crowd.origin, np.exp(-TICK / MINUTE / fade_minutes)
        self._row_of = np.full(len(catalog.pois), -1)
        if not crowd.arrivals:
            self.numbers, self.minutes = np.zeros(0, np.int64), np.zeros((1, TICKS))
            return
        known = [catalog.index[poi] for poi in sorted(crowd.arrivals) if poi in catalog.index]
        numbers = np.array([number for number in known if capacity[number] > 0], np.int64)
        served = np.array([crowd.arrivals[catalog.pois[n].poi] for n in numbers.tolist()]).reshape(-1, TICKS)
        served *= HOUR / MINUTE / capacity[numbers, None]
        growth = np.exp(np.arange(TICKS) * (TICK / MINUTE / fade_minutes))
        minutes = np.cumsum(served * growth, axis=1) / growth
        matters = minutes.max(axis=1) >= _LEAST_MINUTES
        self.numbers = numbers[matters]
        self.minutes = np.vstack([minutes[matters], np.zeros(TICKS)])  # the last row is for all other POIs
        self._row_of[self.numbers] = np.arange(len(self.numbers))

    def at(self, numbers: np.ndarray, times: Floats) -> Floats:
        """`times` has a row for each POI, or one for all."""
        ticks = (times - self._origin) // TICK
        found = self.minutes[self._row_of[numbers, None], ticks.clip(0, TICKS - 1).astype(int)]
        return np.where((ticks >= 0) & (ticks < TICKS), found, 0)

    def in_reading(self, numbers: np.ndarray, times: Floats) -> Floats:
        """The added minutes in readings at these times. Those who join in the same tick may come later."""
        return self.at(numbers, times - TICK) * self._kept

    def on_joining(self, numbers: np.ndarray, times: Floats, now: float) -> Floats:
        """The added minutes on joining then. Later on, those who are due soon after may get there first."""
        return np.maximum(self.at(numbers, times), self.at(numbers, times + _OVERTAKEN * (times > now)))
