"""What each queue did on earlier days, from a little before this hour of the day."""

from collections.abc import Mapping, Sequence, Set
from datetime import datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ...arrays import Flags, Floats, Singles
from ...events.subjects import PAST_DAYS, READING_MEMORY, READING_SLOT
from ...times import HOUR, MINUTE
from .readings import Series

STEP = 10 * MINUTE
BEFORE, AFTER = 4 * HOUR, 18 * HOUR
FLOOR = 5.0  # minutes added before the logarithm is taken, as a walk-on is posted as 0 or 5
_LEAST_READINGS = 4  # that make a day
_ENOUGH_DAYS = 10  # these are used over again; fewer are eked out with invented ones
_FEED_IS_UP = 0.3  # while this share of the usual number of POIs is read


class Days(NamedTuple):
    """Past days' waits and closures, by POI, day and step. A POI's real days come first."""

    logs: Singles  # log(wait + FLOOR)
    shut: Flags
    real: Flags  # by POI and day


class Past:
    """Builds each POI's `Days` when first needed. Step k is the time of day of `origin + k * STEP`."""

    def __init__(self, series: Mapping[int, Series], watched: Set[int], hour: float, zone: ZoneInfo) -> None:
        """`series` end before `hour`. The closures of the `watched` POIs are learnt from the gaps in them."""
        self.origin = hour - BEFORE
        self._series, self.watched = series, watched
        local = datetime.fromtimestamp(hour, zone)
        starts = [(local - timedelta(days)).timestamp() for days in range(1, PAST_DAYS + 1)]
        self._times = np.add.outer(starts, np.arange(-BEFORE, AFTER, STEP))
        self._first_slot = (hour - READING_MEMORY) // READING_SLOT
        self._slots = self._slot_of(self._times)
        read = np.zeros(int(READING_MEMORY / READING_SLOT) + 2)
        for times, _ in series.values():
            read[self._slot_of(times)] += 1
        self._is_fed = (read >= max(2, _FEED_IS_UP * np.quantile(read, 0.9)))[self._slots]
        self._own: dict[int, Days] = {}
        self._last: tuple[Sequence[int], Days] | None = None

    def days(self, numbers: Sequence[int]) -> Days:
        last = self._last
        if last is None or last[0] != numbers:
            parts = [self._own.get(n) or self._own.setdefault(n, self._days_of(n)) for n in numbers]
            last = self._last = numbers, Days(*map(np.stack, zip(*parts, strict=True)))
        return last[1]

    def _slot_of(self, times: Floats) -> np.ndarray:
        return np.maximum(times // READING_SLOT - self._first_slot, 0).astype(int)

    def _days_of(self, number: int) -> Days:
        times, waits = self._series.get(number) or (np.zeros(0), np.zeros(0))
        shape = self._times.shape
        counts = np.diff(times.searchsorted(self._times[:, [0, -1]]))[:, 0]
        if not len(real := np.flatnonzero(counts >= _LEAST_READINGS)):
            return Days(np.zeros(shape, np.float32), np.zeros(shape, bool), np.zeros(PAST_DAYS, bool))
        chosen = np.resize(real, PAST_DAYS)
        nearest = ((times[1:] + times[:-1]) / 2).searchsorted(self._times[chosen])
        is_read = np.zeros(int(READING_MEMORY / READING_SLOT) + 2, bool)
        is_read[self._slot_of(times)] = True
        shut = self._is_fed[chosen] & ~is_read[self._slots[chosen]] & (number in self.watched)
        is_real = np.arange(PAST_DAYS) < (PAST_DAYS if len(real) >= _ENOUGH_DAYS else len(real))
        shut &= is_real[:, None]
        return Days(np.log(waits[nearest] + FLOOR).astype(np.float32), shut, is_real)
