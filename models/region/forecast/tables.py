"""Some POIs' waits, chances and openings over a stretch of time, as the search wants them."""

import math
import threading
from collections.abc import Mapping, Sequence
from copy import copy

import numpy as np
from cachetools import LRUCache

from ...arrays import Floats
from ...events.regional import PoiEvent
from ...hours.periods import joined
from ...times import MINUTE, clock_minutes
from .access import Opening, outside
from .chances import LEAST_CHANCE, chance_table
from .futures import COLUMNS, MOST_QUEUES, NO_FUTURES, ON_TIME, Futures, later_closures, sampled_waits
from .inputs import ForecastInputs
from .other_lines import shortest_lines
from .past import STEP
from .showtimes import showtimes

SLOT_MINUTES = 10.0
_MOST_CELLS = 1_500_000  # of a table; only a tour of weeks among hundreds of POIs gets longer slots
_BRIEFLY_SHUT = 0.025  # the chance of a closure that is too short to leave a gap in the readings
_VARIANTS_KEPT = 16
_CELLS_AT_ONCE = 100_000  # the formulas make a dozen temporary tables


class Forecast:
    """Row r is `pois[r]`; column k is for joining its queue `k * slot` minutes after `origin`."""

    def __init__(self, inputs: ForecastInputs, pois: Sequence[PoiEvent], origin: float, end: float) -> None:
        self.pois, self.origin, self.end = pois, origin, end
        self._inputs = inputs
        span = (end - origin) / MINUTE
        self.slot = SLOT_MINUTES * max(1, math.ceil(len(pois) * span / SLOT_MINUTES / _MOST_CELLS))
        self.minutes: Floats = np.arange(int(span / self.slot) + 2, dtype=np.float64) * self.slot
        times: Floats = origin + self.minutes * MINUTE
        clock = clock_minutes(times, inputs.zone)
        self.access = [inputs.access(poi, origin, end) for poi in pois]
        curves = [inputs.queues.of(poi).typical for poi in pois]
        now, settings, weather = inputs.now, inputs.settings, inputs.weather
        self.running = chance_table(pois, self.access, curves, now, times, clock, settings)
        self.wait = np.empty_like(self.running)
        self.fair = np.ones_like(self.running)  # what the weather leaves of the chance
        batch = max(1, _CELLS_AT_ONCE // len(times))
        for first in range(0, len(pois), batch):
            some = pois[first : first + batch]
            self.wait[first : first + batch] = inputs.queues.table(some, times, clock)
            if weather.spells and (outdoors := [row for row, poi in enumerate(some, first) if poi.outdoor]):
                starts = times + self.wait[outdoors] * MINUTE
                visits = np.array([pois[row].visit_minutes for row in outdoors])[:, None] * MINUTE
                self.fair[outdoors] = weather.chance(starts, starts + visits)
        self._live = self._live_rows()
        self._announced = self.running[self._live, :COLUMNS]
        self._futures: dict[tuple[int, ...], Futures] = {}
        if self._live:
            self._learn_closures()
        self.chance = self.running * self.fair if weather.spells else self.running
        self.line_of: Mapping[int, str] = {}  # by row, where it is not the standby line
        self._standby = self.wait
        self._reset_caches()

    def seen_with(self, lines: tuple[str, ...], hours: Mapping[str, str]) -> "Forecast":
        """The same rows for a visitor who may join other lines, or has opening hours of their own."""
        key = lines, *sorted(hours.items())
        with self._variants_lock:
            if (own := self._variants.get(key)) is None:
                own = self._variants[key] = self._variant(lines, hours)
        return own

    def _variant(self, lines: tuple[str, ...], hours: Mapping[str, str]) -> "Forecast":
        own, inputs = copy(self), self._inputs
        own.wait, own.line_of = shortest_lines(inputs, self.pois, self.wait, lines)
        own.access = [
            inputs.access(poi, self.origin, self.end, hours[poi.poi]) if poi.poi in hours else usual
            for poi, usual in zip(self.pois, self.access, strict=True)
        ]
        own._futures = {} if own.line_of else self._futures
        own._reset_caches()
        return own

    def _reset_caches(self) -> None:
        self._variants: LRUCache[object, Forecast] = LRUCache(_VARIANTS_KEPT)
        self._variants_lock = threading.Lock()

    @property
    def has_futures(self) -> bool:
        return bool(self._live)

    def futures(self, shifts: tuple[int, ...] = ON_TIME) -> Futures:
        if shifts not in self._futures:
            row_of, wait = np.full(len(self.pois), -1), NO_FUTURES.wait
            if live := self._live:
                row_of[live], columns = range(len(live)), self._announced.shape[1]
                queues = self._inputs.queues
                standby = self._standby[live, :columns]
                wait = sampled_waits(queues, self._numbers(live), standby, self._announced, shifts)
                if self.line_of:  # a shorter line keeps its share of the standby wait
                    wait *= ((self.wait[live, :columns] + 0.01) / (standby + 0.01))[:, None]
            self._futures[shifts] = Futures(row_of, wait)
        return self._futures[shifts]

    def wait_at(self, row: int, time: float) -> float:
        slots = min(max(0.0, (time - self.origin) / MINUTE / self.slot), len(self.minutes) - 1.000001)
        first, second = self.wait.item(row, int(slots)), self.wait.item(row, int(slots) + 1)
        return first + slots % 1 * (second - first)

    def shows(self, row: int) -> list[float]:
        return showtimes(self.pois[row], self._inputs.zone, self.origin, self.end)

    def openings(self, row: int, weather: bool) -> list[Opening]:
        """The POI's openings, less the start of a breakdown and, with `weather`, less washouts."""
        inputs, access = self._inputs, self.access[row]
        pause = inputs.settings.down_minutes * MINUTE
        down = (status for status in access.statuses if status.kind == "down")
        closures = [(s.begin, min(max(s.begin, inputs.now) + pause, s.end)) for s in down]
        if weather and self.pois[row].outdoor:
            closures += inputs.weather.washouts
        return outside(access.openings, joined(closures)) if closures else access.openings

    def _numbers(self, rows: Sequence[int]) -> list[int]:
        return [self._inputs.catalog.index[self.pois[row].poi] for row in rows]

    def _live_rows(self) -> list[int]:
        """The rows whose queues have readings, and so get sampled futures."""
        inputs = self._inputs
        if self.origin != inputs.now or self.slot != SLOT_MINUTES or len(self.minutes) < 3:
            return []
        is_read = inputs.queues.is_read[self._numbers(range(len(self.pois)))]
        return np.flatnonzero(is_read)[:MOST_QUEUES].tolist()

    def _learn_closures(self) -> None:
        """Where no `availability` is given, past days tell how often a POI is shut later on."""
        past, columns = self._inputs.queues.past, self._announced.shape[1]
        days = past.days(numbers := self._numbers(self._live))
        if days.shut.any():
            shut = later_closures(days, round((self.origin - past.origin) / STEP), columns)
            self.running[self._live, :columns] *= np.maximum(1 - shut.mean(axis=1), LEAST_CHANCE)
            learnt = [row for row, number in zip(self._live, numbers, strict=True) if number in past.watched]
            self.running[learnt, 1:] *= 1 - _BRIEFLY_SHUT
