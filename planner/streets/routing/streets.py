"""Holds a loaded city's routers, and caches their answers."""

import threading
from datetime import date, datetime
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
from cachetools import LRUCache

from ....models.arrays import Floats
from ....models.journeys import Shape, bother
from ..city.cache import DiskCache
from ..city.city import City, Position
from ..city.geometry import steps
from .router import TransitRouter, WalkRouter, access
from .service_day import Ride, ServiceDay
from .shapes import course, drawn

_DAYS_KEPT = 8


class Streets:
    """A region's routers, shared by its tours and their threads. A pace is in metres a second."""

    def __init__(self, city: City, name: str, zone: ZoneInfo, pace: float) -> None:
        self.timetable, self.zone, self.pace = city.timetable, zone, pace
        self.disk_cache = DiskCache(name)
        self.walks = WalkRouter(city)
        transfers = city.timetable.transfers.tolist() if city.timetable else ()
        self.transfers = {(a, b): seconds for a, b, seconds in transfers}
        self._rides: LRUCache[str, TransitRouter] = LRUCache(_DAYS_KEPT)
        self._building = threading.Lock()
        self.day = lru_cache(40)(self._day)
        self.is_on_map = lru_cache(20_000)(self.walks.is_on_map)
        self.access = lru_cache(1024)(lambda place, pace: access(self.walks.to_stops(place), pace))
        self.proposal = lru_cache(20_000)(self._proposal)
        self.walk = lru_cache(8192)(self._walk)
        self.ridden = lru_cache(4096)(self._ridden)
        self._course = lru_cache(1024)(lambda *key: city.timetable and course(city.timetable, *key))

    def day_at(self, time: float) -> ServiceDay:
        return self.day(datetime.fromtimestamp(time, self.zone).date())

    def rides(self, day: ServiceDay) -> TransitRouter:
        with self._building:
            if day.key not in self._rides:
                self._rides[day.key] = TransitRouter(day, self.walks, self.pace, self.disk_cache)
            return self._rides[day.key]

    def _day(self, day: date) -> ServiceDay:
        assert self.timetable
        return ServiceDay(self.timetable, day, self.zone)

    def _proposal(
        self,
        day: ServiceDay,
        origin: Position,
        end: Position,
        ready: int,
        pace: float,
        excluded: frozenset[int],
    ) -> tuple[int, list[Ride]] | None:
        """The best rides by the timetable, with their arrival as `cost` counts it."""
        ends = self.access(origin, pace), self.access(end, pace)
        found = self.rides(day).journeys(*ends, ready - day.origin, excluded)
        costs = [(day.origin + arrival + bother(len(rides)), rides) for arrival, rides in found]
        return min(costs, key=lambda it: it[0], default=None)

    def _walk(self, origin: Position, end: Position) -> tuple[float, Shape] | None:
        """Returns a walk's metres and its shape."""
        if origin == end:
            return 0.0, ()
        found = self.walks.path(origin, end)
        return found and (found[0], drawn(found[1]))

    def _ridden(self, trip: int, ride: Ride) -> tuple[float, Shape]:
        """Returns a ride's metres and its shape."""
        table = self.timetable
        assert table
        first, stop = table.first_call[trip : trip + 2].tolist()
        stops = tuple(table.call_stops[first:stop].tolist())
        points, marks = self._course(int(table.trips[trip, 3]), stops)  # pyright: ignore[reportGeneralTypeIssues]
        board, alight = ride.board - first, ride.alight - first
        ends = table.stop_points[[stops[board], stops[alight]]]
        line: Floats = np.concatenate((ends[:1], points[marks[board] + 1 : marks[alight]], ends[1:]))
        return float(steps(line).sum()), drawn(line)
