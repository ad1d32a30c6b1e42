"""Computes the travel tables that a search reads: walking distances, and transit times at each full hour.

A row is worked out when it is first needed. Those of POIs are kept on disk, and those of visitors'
positions in memory alone.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ....models.arrays import Floats, Ints
from ..city.cache import digest
from ..city.city import Array, Position
from .service_day import ServiceDay
from .streets import Streets

TICKS_A_MINUTE, NEVER = 10, 30_000  # two of these add up within 16 bits
_STOPS_A_PLACE = 24  # arrivals at stops include the walks between them, so the nearest are enough
_STOP_CELLS, _POI_CELLS = 1e8, 5e7  # bound the memory

Where = tuple[float, float, int]  # latitude, longitude, and the number of a POI or -1


class Hour(NamedTuple):
    day: ServiceDay
    seconds: int  # from its origin


class Estimates:
    """The cached travel tables for one set of POIs."""

    def __init__(self, streets: Streets, pois: Sequence[Position]) -> None:
        self.streets, self.pois = streets, list(pois)
        self._name = digest(self.pois)
        self.off_map = [number for number, place in enumerate(pois) if not streets.is_on_map(place)]
        self._days: dict[str, ServiceDay] = {}
        self._exits: tuple[Ints, Array] | None = None
        stops, size = len(streets.timetable.stop_ids) if streets.timetable else 1, max(1, len(pois))
        self._km_from = lru_cache(min(size + 512, int(_POI_CELLS / 4 / size)))(self._walk_row)
        self._to_stops = lru_cache(min(20_000, int(_STOP_CELLS / stops)))(self._stops_row)
        self._to_pois = lru_cache(min(4000, int(_POI_CELLS / 12 / size)))(self._poi_rows)
        self._to_place = lru_cache(40_000)(self._place_rows)
        self._exit = lru_cache(1024)(self._nearest_stops)
        self.km_to_a_stop = lru_cache(size + 512)(self._km_to_a_stop)

    def km(self, places: Sequence[Where]) -> Floats:
        """Returns the walking distances between all the places; infinite where there is no way."""
        numbers = np.array([place[2] for place in places])
        km = np.zeros((len(places), len(places)))
        if self.pois:
            km[:] = np.array([self._km_from(place) for place in places]).take(numbers, 1)
        loose = np.flatnonzero(numbers < 0).tolist()
        km[:, loose] = km[loose].T
        for a in loose:
            for b in loose:
                walk = self.streets.walk(*sorted((places[a][:2], places[b][:2])))
                km[a, b] = walk[0] / 1000 if walk else math.inf
        km[numbers[:, None] == np.where(numbers < 0, -2, numbers)] = 0
        return km

    def ticks(self, origins: Sequence[Where], ends: Sequence[Where], hours: Sequence[Hour]) -> Array:
        """Returns transit times with waits, as (hours, origins, ends). `NEVER` or more is no way."""
        self._days |= {hour.day.key: hour.day for hour in hours}
        times = tuple((hour.day.key, hour.seconds) for hour in hours)
        numbers = np.array([end[2] for end in ends])
        table = np.zeros((len(origins), len(hours), len(ends)), np.uint16)
        if self.pois:
            table[:] = [self._to_pois(origin, times).take(numbers, 1) for origin in origins]
        for column in np.flatnonzero(numbers < 0).tolist():
            table[:, :, column] = [self._to_place(origin, ends[column][:2], times) for origin in origins]
        return table.transpose(1, 0, 2)

    def _km_to_a_stop(self, place: Where) -> float:
        """Estimates the walk to a stop from the nearest few, as the nearest is not always used."""
        ticks = self._exit(place[:2])[1]
        return float(np.mean(ticks[:4], where=ticks[:4] < NEVER) if ticks[0] < NEVER else 0) * self._km_a_tick

    @property
    def _km_a_tick(self) -> float:
        return self.streets.pace * 60 / TICKS_A_MINUTE / 1000

    def _walk_row(self, place: Where) -> Array:
        def make() -> bytes:
            return (self.streets.walks.metres(place[:2], self.pois) / 1000).astype("<f4").tobytes()

        name = digest("walk", self._name, place[:2])
        return np.frombuffer(make() if place[2] < 0 else self.streets.disk_cache.fetch(name, make), "<f4")

    def _stops_row(self, origin: Where, day: str, seconds: int) -> Array:
        streets = self.streets

        def make() -> bytes:
            start = streets.access(origin[:2], streets.pace)
            return _ticks(streets.rides(self._days[day]).arrivals(start, seconds)).tobytes()

        name = digest("ride", day, seconds, origin[:2], streets.pace)
        is_kept = origin[2] >= 0 and seconds % 3600 == 0
        return np.frombuffer(streets.disk_cache.fetch(name, make) if is_kept else make(), "<u2")

    def _poi_rows(self, origin: Where, times: tuple[tuple[str, int], ...]) -> Array:
        if self._exits is None:
            stops, ticks = zip(*map(self._nearest_stops, self.pois), strict=True)
            self._exits = np.array(stops).T.copy(), np.array(ticks).T.copy()
        stops, ticks = self._exits
        return np.array([(self._to_stops(origin, *time).take(stops) + ticks).min(0) for time in times])

    def _place_rows(self, origin: Where, end: Position, times: tuple[tuple[str, int], ...]) -> Array:
        stops, ticks = self._exit(end)
        return (np.array([self._to_stops(origin, *time).take(stops) for time in times]) + ticks).min(1)

    def _nearest_stops(self, place: Position) -> tuple[Ints, Array]:
        near = sorted(self.streets.walks.to_stops(place).items(), key=lambda it: it[::-1])[:_STOPS_A_PLACE]
        stops, metres = zip(*near, *[(0, math.inf)] * (_STOPS_A_PLACE - len(near)), strict=True)
        return np.array(stops), _ticks(np.array(metres) / self.streets.pace)


def _ticks(seconds: Floats) -> Array:
    return np.minimum(np.ceil(seconds * (TICKS_A_MINUTE / 60)), NEVER).astype("<u2")
