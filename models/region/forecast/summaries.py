"""Every POI's queue summary, in arrays. A new reading redoes that POI alone."""

from collections.abc import Mapping
from copy import copy

import numpy as np

from ..catalog import Catalog
from ..frozen_state import Statuses
from ..parts import LatestParts
from ..queue_readings import QueueReadings
from .past import Past
from .readings import NO_QUEUE, Queue, Series, given_curve, series_of, summarise
from .settings import ForecastSettings

RECENT = 8  # readings, so about four hours of them


class Summaries:
    """Every POI's `Queue` during one hour. `figures` holds those that are read, with `typical` as 0 or 1.

    POIs go by catalog number. `recent` has the times and waits of the last readings. `earlier` has the
    readings before the hour, and is the same object for as long as they are the same.
    """

    def __init__(self, catalog: Catalog, hour: float, settings: ForecastSettings) -> None:
        self._catalog, self._hour, self._settings = catalog, hour, settings
        self._readings: Mapping[str, QueueReadings] = {}
        self._queues: dict[int, Queue] = {}
        self.figures = np.tile(_figures(NO_QUEUE), (len(catalog.pois), 1))
        self.is_read = np.zeros(len(catalog.pois), bool)
        self.series: dict[int, Series] = {}
        self.recent = np.zeros((2, len(catalog.pois), RECENT))
        self.earlier: Mapping[int, Series] = {}

    def updated(self, readings: Mapping[str, QueueReadings]) -> "Summaries":
        """The summaries of other readings. These stay as they are, for whoever still uses them."""
        if (old := self._readings) is readings:
            return self
        changed = {poi for poi, own in readings.items() if own is not old.get(poi)}
        changed |= old.keys() - readings.keys()
        new, index, earlier = copy(self), self._catalog.index, {}
        new._readings, new._queues, new.series = readings, self._queues.copy(), self.series.copy()
        new.figures, new.is_read, new.recent = self.figures.copy(), self.is_read.copy(), self.recent.copy()
        for poi in changed & index.keys():
            number, series = index[poi], series_of(readings.get(poi), self._hour)
            new._put(number, series)
            count = series.times.searchsorted(self._hour)
            before = Series(series.times[:count], series.waits[:count])
            if not all(map(np.array_equal, before, self.earlier.get(number, ((), ())))):
                earlier[number] = before
        new.earlier = {**self.earlier, **earlier} if earlier else self.earlier
        return new

    def of(self, number: int) -> Queue:
        if number not in self._queues:
            poi = self._catalog.pois[number]
            self._queues[number] = Queue(given_curve(poi)) if poi.typical_wait else NO_QUEUE
        return self._queues[number]

    def _put(self, number: int, series: Series) -> None:
        count = min(RECENT, len(series.times))
        self.series[number], self.is_read[number] = series, count > 0
        self.recent[:, number] = 0
        self.recent[:, number, RECENT - count :] = series.times[-RECENT:], series.waits[-RECENT:]
        queue = summarise(self._catalog.pois[number], series, self._catalog.zone, self._hour, self._settings)
        self.figures[number], self._queues[number] = _figures(queue), queue


class Summariser:
    """Shared by the snapshots of one catalog and hour, each of which starts from the last one's results.

    It needs no lock: what it gives depends on the arguments alone, whichever results it starts from.
    """

    def __init__(self, catalog: Catalog, hour: float, settings: ForecastSettings) -> None:
        self._catalog, self._hour = catalog, hour
        self._last, self._parts = Summaries(catalog, hour, settings), LatestParts()

    def summaries(self, readings: Mapping[str, QueueReadings]) -> Summaries:
        self._last = summaries = self._last.updated(readings)
        return summaries

    def past(self, summaries: Summaries, statuses: Statuses) -> Past:
        watched = self._parts.part(_watched, self._catalog, statuses).get()
        return self._parts.part(Past, summaries.earlier, watched, self._hour, self._catalog.zone).get()


def _watched(catalog: Catalog, statuses: Statuses) -> frozenset[int]:
    """The POIs at which a gap in the readings means a closure: they have statuses, and no `availability`."""
    numbers = (catalog.index[poi] for poi in statuses if poi in catalog.index)
    return frozenset(number for number in numbers if catalog.pois[number].availability == 1)


def _figures(queue: Queue) -> tuple[float, ...]:
    return float(queue.typical is not None), *queue[1:]
