"""Walks a log's tours through its events twice: on the first plan alone, and with re-planning.

The log's readings are the truth that both visitors meet. A stop scores if it is open when they get there
and they can still reach the day's end in time. The visitor with the fixed plan skips a stop that fails
that test, and adds none.
"""

import heapq
import itertools
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import cast

from ..models.events import Event
from ..models.events.visitor import ProgressEvent, TourEvent
from ..models.itinerary import Break, Itinerary, Stop
from ..models.region.snapshot import RegionSnapshot
from ..models.region.travel import Spot
from ..models.times import HOUR, MINUTE
from .replanner import Replanner
from .settings import PlannerSettings

_IDLE = 5 * MINUTE
_READING_LASTS = 2 * HOUR


@dataclass
class Tally:
    score: float = 0.0
    stops: int = 0
    queue_minutes: float = 0.0
    wasted_walks: int = 0  # to a stop that could not be made


@dataclass
class Comparison:
    region: str
    tour: str
    fixed: Tally
    replanned: Tally
    revisions: int = 0


def simulate(
    events: Sequence[Event], settings: PlannerSettings, on_progress: Callable[[float], None] = lambda _: None
) -> list[Comparison]:
    """The log's own `progress` events are left out, as the simulated visitors send theirs."""
    replanner, order = Replanner(settings), itertools.count()
    events = sorted((e for e in events if not isinstance(e, ProgressEvent)), key=lambda event: event.time)
    results: dict[tuple[str, str], Comparison] = {}
    wishes: dict[tuple[str, str], TourEvent] = {}
    agenda: list[tuple[float, int, int, Event | Generator[float, float, None]]]
    agenda = [(event.time, 0, next(order), event) for event in events]
    while agenda:
        now, _, _, item = heapq.heappop(agenda)
        if isinstance(item, Generator):
            if (wake := _resume(item, now)) is not None:
                heapq.heappush(agenda, (wake, 1, next(order), item))
        else:
            replanner.apply(item)
            if isinstance(item, TourEvent):
                wishes[item.region, item.tour] = item
            on_progress((now - events[0].time) / max(1, events[-1].time - events[0].time))
            if agenda and agenda[0][:2] == (now, 0):
                continue
        replanner.replan()
        for key in sorted(wishes.keys() - results.keys()):
            if replanner.itinerary(*key):
                results[key] = result = Comparison(*key, Tally(), Tally())
                for tally, adapts in ((result.fixed, False), (result.replanned, True)):
                    walk = _Visitor(replanner, wishes[key], tally, adapts).walk()
                    heapq.heappush(agenda, (max(now, next(walk)), 1, next(order), walk))
    for key, result in results.items():
        result.revisions = plan.revision if (plan := replanner.itinerary(*key)) else 0
    return [results[key] for key in sorted(results)]


def _resume(walk: Generator[float, float, None], now: float) -> float | None:
    try:
        return walk.send(now)
    except StopIteration:
        return None


class _Visitor:
    """`walk` yields the time at which it next acts, and is sent that time."""

    def __init__(self, replanner: Replanner, wishes: TourEvent, tally: Tally, adapts: bool) -> None:
        self._replanner, self._wishes, self._tally, self._adapts = replanner, wishes, tally, adapts
        self._passed: set[object] = set()

    def walk(self) -> Generator[float, float, None]:
        now = yield self._latest_plan().days[0].begin.timestamp()
        plan = self._latest_plan()  # the morning's
        for day in plan.days:
            now = yield max(now, day.begin.timestamp())
            here, end, until = (
                Spot(day.start.lat, day.start.lon),
                Spot(day.end.lat, day.end.lon),
                day.until.timestamp(),
            )
            action = "position"
            while now < until:
                plan = self._report(now, action, here) if self._adapts else plan
                step, action = self._next_step(plan, day.begin.timestamp(), until), "position"
                if step is None and not self._adapts:
                    break
                if isinstance(step, Break):
                    self._passed.add((step.name, step.start.date()))
                    now = yield max(now, step.start.timestamp()) + (step.leave - step.start).total_seconds()
                elif step is None or (self._adapts and _set_off(step) > now + _IDLE):
                    now = yield now + _IDLE
                elif here != (there := self._spot(step)):
                    now, here = (yield min(until, now + self._seconds(here, there))), there
                    self._tally.wasted_walks += self._start(step, now, end, until) is None
                elif (start := self._start(step, now, end, until)) is None:
                    self._passed |= set() if self._adapts else {step.poi}
                    now = yield now + _IDLE * self._adapts
                else:
                    self._visit(step, now, start, there)
                    now, action = (yield start + (step.leave - step.start).total_seconds()), "left"

    def _visit(self, stop: Stop, now: float, start: float, spot: Spot) -> None:
        if self._adapts:
            self._report(now, "arrived", spot)
        self._passed.add(stop.poi)
        self._tally.score += stop.score
        self._tally.stops += 1
        self._tally.queue_minutes += (start - now) / MINUTE

    def _next_step(self, plan: Itinerary, begin: float, until: float) -> Stop | Break | None:
        stops = [stop for stop in plan.stops if stop.state == "planned" and stop.poi not in self._passed]
        rests = [rest for rest in plan.breaks if (rest.name, rest.start.date()) not in self._passed]
        today = [step for step in (*stops, *rests) if begin <= step.start.timestamp() <= until]
        return min(today, key=lambda step: step.start, default=None)

    def _start(self, stop: Stop, now: float, end: Spot, until: float) -> float | None:
        """When the visit really starts, or None if it cannot be made."""
        instance, spot = self._instance(), self._spot(stop)
        poi, (forecast, (row,)) = instance.catalog.pois[spot.poi], instance.forecast([spot.poi], now, until)
        is_timed = poi.showtimes or any(wish.poi == poi.poi for wish in self._wishes.reservations)
        start = stop.start.timestamp()
        if not is_timed:
            openings = forecast.openings(row, weather=True)
            opening = next((o for o in openings if now < o.end and o.begin <= max(now, start)), None)
            if opening is None:
                return None
            reading = instance.queues.of(poi)
            is_read = now - reading.read_at < _READING_LASTS
            start = (
                max(now, opening.begin)
                + (reading.reading if is_read else forecast.wait_at(row, now)) * MINUTE
            )
            if opening.finish_by_end and start + poi.visit_minutes * MINUTE > opening.end + 1:
                return None
        is_in_time = start + poi.visit_minutes * MINUTE + self._seconds(spot, end) <= until + 1
        return start if is_in_time and now <= start + 1 and not instance.is_reported_shut(poi.poi) else None

    def _report(self, now: float, action: str, spot: Spot) -> Itinerary:
        event = {"type": "progress", "region": self._wishes.region, "tour": self._wishes.tour, "time": now}
        pois = self._instance().catalog.pois
        where = {"poi": pois[spot.poi].poi} if spot.poi >= 0 else {"lat": spot.lat, "lon": spot.lon}
        self._replanner.apply(event | {"action": action} | where)
        self._replanner.replan()
        return self._latest_plan()

    def _seconds(self, origin: Spot, destination: Spot) -> float:
        network = self._instance().catalog.network
        return network.leg(origin, destination, self._wishes.speed_kmh).minutes * MINUTE

    def _spot(self, stop: Stop) -> Spot:
        catalog = self._instance().catalog
        return catalog.spots[catalog.index[stop.poi]]

    def _instance(self) -> RegionSnapshot:
        return cast(RegionSnapshot, self._replanner.instance(self._wishes.region))

    def _latest_plan(self) -> Itinerary:
        return cast(Itinerary, self._replanner.itinerary(self._wishes.region, self._wishes.tour))


def _set_off(stop: Stop) -> float:
    return stop.arrive.timestamp() - stop.travel_minutes * MINUTE
