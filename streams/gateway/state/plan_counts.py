"""What a region's plans add up to, for the operator. It reads every plan, so it is taken sparingly."""

import asyncio
import math
import time
from collections import Counter, defaultdict
from datetime import datetime
from typing import NamedTuple

import msgspec
from msgspec import Struct

from ..responses import LiveTour
from .backend import Backend

_PAGE, _MOST_LISTED, _MOST_REGIONS = 200, 100, 8
_LEAST_LIFETIME, _LIFETIME_FACTOR = 1.0, 10  # seconds; times as long as the last one took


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
    tours: list[LiveTour]  # the first of the live ones, those in trouble ahead
    arrivals: dict[str, list[float]]  # by POI, when each live plan first comes to it
    next_stops: Counter[str]


_decoder = msgspec.json.Decoder(_ItinerarySummary)


class PlanCounter:
    def __init__(self, backend: Backend) -> None:
        self._backend = backend
        self._taken: dict[str, asyncio.Task[PlanCounts]] = {}
        self._stale_at: dict[str, float] = {}

    async def of(self, region: str) -> PlanCounts:
        if time.monotonic() >= self._stale_at.get(region, 0):
            self._taken.pop(region, None)
            self._stale_at[region], self._taken[region] = math.inf, asyncio.create_task(self._count(region))
            for old in [name for name, task in self._taken.items() if task.done()][:-_MOST_REGIONS]:
                del self._taken[old], self._stale_at[old]
        return await asyncio.shield(self._taken[region])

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
            ended = time.monotonic()
            self._stale_at[region] = ended + max(_LEAST_LIFETIME, _LIFETIME_FACTOR * (ended - began))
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
