"""Waits: the typical curve, moved by today's level and by the latest reading.

Departures from the curve are ratios, log((wait + OFFSET) / (typical + OFFSET)), so that what is learnt
at a quiet hour carries over to a busy one.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...events.regional import PoiEvent
from ...events.subjects import READING_SLOT
from ...times import DAY, MINUTE
from ..catalog import Catalog
from ..frozen_state import FrozenState
from ..parts import Part
from .crowd import Crowd, CrowdWaits
from .past import Past
from .readings import NO_QUEUE, OFFSET, Curve, Queue
from .settings import ForecastSettings
from .summaries import Summariser

__all__ = ["NO_QUEUE", "OFFSET", "Curve", "Queue", "Queues"]

_DIP_MINUTES = 60  # looking this far ahead, half of the dips can be caught
_READING_HOLDS = 30  # minutes; feeds report at least this often, so a reading this young is the wait now
_PRIOR_READINGS = 8  # at the usual level, counted into the crowd's level so that a few prove little
_STEEPEST_FALL = 0.9  # minutes a minute: joining a queue later never gets one in sooner
_DOUBLE = math.log(2)  # a queue beyond double or half the usual tells of that POI, and no more of the crowd


class Queues:
    """All of a region's queues at one time."""

    def __init__(
        self,
        state: FrozenState,
        catalog: Catalog,
        summariser: Summariser,
        now: float,
        settings: ForecastSettings,
        crowd: Crowd,
    ) -> None:
        self._catalog, self.now, self._settings = catalog, now, settings
        self._summaries = summaries = summariser.summaries(state.readings)
        self._past = Part(summariser.past, summaries, state.statuses)
        self.is_read = summaries.is_read
        given = catalog.capacity[catalog.capacity > 0]
        estimate = float(np.median(given)) if len(given) else settings.capacity_per_hour
        self.capacity = np.where(np.isnan(catalog.capacity) & self.is_read, estimate, catalog.capacity)
        # People: a smaller party adds less than a minute to any queue.
        self.least_noticed = float(self.capacity.min(where=self.capacity > 0, initial=math.inf)) / 60
        self.ratios = np.where(self.is_read, crowd.usual_ratio or settings.wait_ratio, 1.0)
        for poi in crowd.ratios.keys() & catalog.index.keys():
            self.ratios[catalog.index[poi]] = crowd.ratios[poi]
        self.crowd_waits = CrowdWaits(crowd, catalog, self.capacity, settings.crowd_minutes)
        self._figures, self.recent = summaries.figures, summaries.recent
        if len(self.crowd_waits.numbers):
            self._subtract_crowd_waits()
        has_curve, read_at, _, ratio_sum, weight, _, ratio = self._figures[self.is_read].T
        self.last_read = float(read_at.max(initial=-math.inf))
        freshness = self._freshness(read_at)
        self.live_share = float(freshness.sum()) / max(1, len(catalog.pois))  # of the POIs, those read lately
        influence = freshness * has_curve * (weight > 0)
        levels = (ratio_sum / np.maximum(weight, 1e-9)).clip(-_DOUBLE, _DOUBLE)
        self.crowd_level = float((influence * weight) @ levels / (influence @ weight + _PRIOR_READINGS))
        moves = ratio.clip(-_DOUBLE, _DOUBLE) - self.crowd_level
        self._crowd_trend = float(influence @ moves / (influence.sum() + _PRIOR_READINGS))

    def of(self, poi: PoiEvent) -> Queue:
        return self._summaries.of(self._catalog.index[poi.poi])

    @property
    def past(self) -> Past:
        return self._past.get()

    def posted_at(self, number: int, time: float) -> float | None:
        """The last reading by then, or failing that the one that replaced it. None if that is not known."""
        times, waits = self._summaries.series.get(number, ((), ()))
        if not (after := bisect_right(times, time + 1)):
            return None
        if (age := time - times[after - 1]) <= _READING_HOLDS * MINUTE:
            return float(waits[after - 1])
        is_replaced = after < len(times) and times[after] // READING_SLOT == time // READING_SLOT
        return float(waits[after]) if is_replaced and age <= 2 * READING_SLOT else None

    def reading_weight(self, age: Floats) -> Floats:
        """The weight, from 1 down to 0, of a reading that is `age` minutes old."""
        return np.where(age <= _READING_HOLDS, 1, np.exp(-((age / self._settings.stale_minutes) ** 2)))

    def table(self, pois: Sequence[PoiEvent], times: Floats, clock: Floats) -> Floats:
        """Each POI's wait on joining at `times`, which are `clock` in minutes of the day."""
        settings, numbers = self._settings, [self._catalog.index[poi.poi] for poi in pois]
        typical, has_curve = np.zeros((len(pois), len(times))), np.zeros((len(pois), 1))
        for row, number in enumerate(numbers):
            if curve := self._summaries.of(number).typical:
                typical[row] = np.interp(clock, *curve)
                has_curve[row] = 1
        figures = self._figures[numbers].T[:, :, None]
        _, read_at, reading, ratio_sum, weight, mean_wait, ratio = figures
        freshness = self._freshness(read_at)
        level = freshness * ratio_sum + settings.crowd_readings * self.crowd_level
        level /= freshness * weight + settings.crowd_readings + 1e-9
        level = has_curve * (level + settings.trend_share * self._crowd_trend)
        usual = (1 - has_curve) * freshness * mean_wait * weight / (weight + 0.5)
        typical += usual
        ratio = np.where(has_curve, ratio, np.log((reading + OFFSET) / (usual + OFFSET)))
        age = (self.now - read_at).clip(0, DAY) / MINUTE
        surge = (ratio - level) * self.reading_weight(age)
        ahead = np.maximum(times - self.now, 0) / MINUTE
        # Small departures are noise, and halve quickly. A queue that has more than doubled takes longer.
        halving = settings.surge_minutes * (1 + 4 * np.maximum(surge - _DOUBLE, 0))
        surge_left = (halving + np.minimum(age, _READING_HOLDS)) / (halving + age + ahead)
        ratio = level * np.exp(-ahead / settings.level_minutes) + surge * surge_left
        wait = np.maximum((typical + OFFSET) * np.exp(ratio) - OFFSET, 0)
        wait *= 1 - settings.dip_share * freshness * ahead / (ahead + _DIP_MINUTES)
        wait *= self.ratios[numbers, None]
        if len(self.crowd_waits.numbers):
            wait += self.crowd_waits.on_joining(np.array(numbers), times, self.now)
        slope = _STEEPEST_FALL * (times - times[0]) / MINUTE
        return np.maximum(np.maximum.accumulate(wait + slope, axis=1) - slope, 0)

    def _subtract_crowd_waits(self) -> None:
        """Takes out of the readings what retour's visitors have added, as that is forecast separately."""
        numbers, self._figures, self.recent = (
            self.crowd_waits.numbers,
            self._figures.copy(),
            self.recent.copy(),
        )
        times, posted = self.recent[:, numbers]
        own = self.crowd_waits.in_reading(numbers, times) / self.ratios[numbers, None]
        # A queue that is shorter than they alone should have made it is served faster than was thought.
        believed = np.minimum(1, (posted[:, -1:] + 1) / (own[:, -1:] + 1))
        self.crowd_waits.minutes[:-1] *= believed
        self.recent[1, numbers] = others = np.maximum(posted - own * believed, 0)
        moves, counts = np.log((others + OFFSET) / (posted + OFFSET)), np.maximum((times > 0).sum(axis=1), 1)
        has_curve, read_at, _, ratio_sum, weight, mean_wait, ratio = self._figures[numbers].T
        ratio_sum += weight * moves.sum(axis=1) / counts
        mean_wait = np.maximum(mean_wait - (posted - others).sum(axis=1) / counts, 0)
        rows = has_curve, read_at, others[:, -1], ratio_sum, weight, mean_wait, ratio + moves[:, -1]
        self._figures[numbers] = np.transpose(rows)

    def _freshness(self, read_at: Floats) -> Floats:
        age = np.maximum(self.now - read_at, 0) / MINUTE
        return np.exp(-((age / self._settings.stale_minutes) ** 2))
