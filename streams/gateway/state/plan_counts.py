"""Counts a region's plans by status and by POI, for the operator's console."""

import asyncio
import time
from collections import Counter, defaultdict
from datetime import datetime
from typing import NamedTuple

import msgspec
from cachetools import TLRUCache
from msgspec import Struct

from ..responses import LiveTour
from .backend import Backend

_PAGE, _MOST_LISTED, _MOST_REGIONS = 200, 100, 8
_LEAST_LIFETIME, _LIFETIME_FACTOR = 1.0, 10  # seconds; multiples of the time that a count took


class _StopSummary(Struct, gc=False):
    poi: str
    name: str
    state: str
    arrive: datetime


class _UnmetSummary(Struct, gc=False):
    message: str


class _ItinerarySummary(Struct, gc=False):
    status: str
    stops: list[_StopSummary]
    unmet: list[_UnmetSummary] = []


class PlanCounts(NamedTuple):
    statuses: Counter[str]
    tours: list[LiveTour]  # the first of the live ones, late ones and unmet wishes first
    arrivals: dict[str, list[float]]  # by POI, when each live plan first comes to it
    next_stops: Counter[str]


_decoder = msgspec.json.Decoder(_ItinerarySummary)


class PlanCounter:
    """Counts on demand and caches the result, because a count reads every plan of the region."""

    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._running: dict[str, asyncio.Task[PlanCounts]] = {}
        # Each finished count, or failure, with the seconds for which it is reused.
        self._finished: TLRUCache[str, tuple[asyncio.Task[PlanCounts], float]] = TLRUCache(
            _MOST_REGIONS, lambda _region, entry, now: now + entry[1]
        )

    async def of(self, region: str) -> PlanCounts:
        if finished := self._finished.get(region):
            return finished[0].result()
        if region not in self._running:
            self._running[region] = asyncio.create_task(self._count(region))
        return await asyncio.shield(self._running[region])

    async def _count(self, region: str) -> PlanCounts:
        count, began, after = PlanCounts(Counter(), [], defaultdict(list), Counter()), time.monotonic(), ""
        try:
            while tours := await self._backend.tours(region, _PAGE, after):
                for tour, plan in zip(tours, await self._backend.itineraries(region, tours), strict=True):
                    if plan:
                        _add(count, tour, _decoder.decode(plan))
                count.tours.sort(key=lambda it: (it.status != "late", not it.unmet, it.tour))
                del count.tours[_MOST_LISTED:]
                after = tours[-1]
        finally:
            lifetime = max(_LEAST_LIFETIME, _LIFETIME_FACTOR * (time.monotonic() - began))
            self._finished[region] = self._running.pop(region), lifetime
        return count


def _add(count: PlanCounts, tour: str, plan: _ItinerarySummary) -> None:
    count.statuses[plan.status] += 1
    if plan.status not in ("active", "late"):
        return
    ahead = [stop for stop in plan.stops if stop.state != "done"]
    for poi, arrive in {stop.poi: stop.arrive for stop in reversed(ahead)}.items():
        count.arrivals[poi].append(arrive.timestamp())
    count.next_stops.update(stop.poi for stop in ahead[:1])
    name, unmet = ahead[0].name if ahead else None, [wish.message for wish in plan.unmet[:3]]
    count.tours.append(LiveTour(tour, plan.status, len(plan.stops) - len(ahead), len(ahead), name, unmet))
