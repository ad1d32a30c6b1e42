"""Hands slices of the backlog to the planning threads, and takes in what comes of them."""

import asyncio
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from ....planner.live.effort import Effort
from .. import metrics
from .backlog import Backlog
from .lanes import LANES, LIGHT, MOST_URGENT, SHARES, Lane, Queue
from .region_tours import Outcome, RegionTours
from .tour import Tour

_FEW = 30  # tours; with more than these waiting, all are repaired before any is searched
_FULLY_SEARCHED = 500  # tours; with more waiting for a search, each gets a shorter search
_BRIEF = 0.15  # the shortest search, as a share of a whole one
_DELIVERED_AT_ONCE, _MOST_UNDELIVERED = 250, 750  # outcomes
_MOST_REPAIRED, _MOST_SEARCHED, _MOST_FOLLOWED = 64, 12, 400  # tours in a slice
_HOLD, _LONGEST_HELD = 0.005, 0.15  # seconds without a new slice, while ingestion is behind
_SWITCH_SECONDS = 0.001  # at Python's 5 ms, a busy thread slows each of the event loop's many steps


@dataclass(eq=False)
class _Slice:
    lane: Lane
    queue: Queue
    region_tours: RegionTours
    size: int
    began: float = field(default_factory=time.monotonic)
    is_called_off: bool = False

    @property
    def overdue_in(self) -> float:
        return self.began + self.lane.seconds - time.monotonic()


class Scheduler:
    """All of it runs in the event loop, so nothing is locked."""

    def __init__(
        self, backlog: Backlog, by_region: Mapping[str, RegionTours], on_outcome: Callable[[], None]
    ) -> None:
        self.backlog, self._by_region, self._on_outcome = backlog, by_region, on_outcome
        self.is_paused, self._is_giving_way, self._has_just_screened = True, False, False
        self.changed_regions: dict[str, None] = {}  # whose plans are to be screened, in order
        self._outcomes: list[Outcome] = []
        self._running: list[_Slice] = []
        self.is_ingestion_behind: Callable[[], bool] = lambda: False
        self._is_held, self._begun_at = False, 0.0  # work waits for it; when such work last began
        self._fault: BaseException | None = None
        self._alarm: asyncio.TimerHandle | None = None
        self._threads = ThreadPoolExecutor(sum(lane.threads for lane in LANES), "planning")
        sys.setswitchinterval(_SWITCH_SECONDS)

    def measure(self) -> None:
        for queue in Queue:
            lines = [own[queue] for own in self.backlog.lines.values()]
            metrics.WAITING.labels(queue.value).set(sum(line.size for line in lines))
            metrics.LONGEST_WAIT.labels(queue.value).set(max(line.longest_wait() for line in lines))
        under_way = sum(it.size for it in self._running) + len(self._outcomes) + len(self.changed_regions)
        under_way += sum(region_tours.put_off for region_tours in self._by_region.values())
        metrics.WAITING.labels("under_way").set(under_way)

    @contextmanager
    def giving_way(self) -> Iterator[None]:
        """Meanwhile only what is most urgent is begun, so that a flood of events gets in sooner."""
        self._is_giving_way = True
        try:
            yield
        finally:
            self._is_giving_way = False

    def take_outcomes(self) -> list[Outcome]:
        """They have to be stored before anything else is written to their shards."""
        if self._fault:
            raise self._fault
        outcomes, self._outcomes = [it for it in self._outcomes if not it.tour.is_void], []
        for outcome in outcomes:
            self._by_region[outcome.tour.region].release(outcome.tour)
        self.start_slices()
        return outcomes

    def start_slices(self) -> None:
        if self._alarm:
            self._alarm.cancel()
        if self.is_paused or len(self._outcomes) >= _MOST_UNDELIVERED:
            return
        self._is_held = False
        for lane in LANES:
            self._call_off_searches(lane)
            while self._has_room(lane) and self._start_slice(lane):
                pass
        waits = [it.overdue_in for it in self._running if 0 < it.overdue_in < 60] + [_HOLD] * self._is_held
        if soonest := min(waits, default=0):
            self._alarm = asyncio.get_running_loop().call_later(soonest + 0.001, self.start_slices)

    def _gathers_more(self, done: _Slice) -> bool:
        """Whether outcomes can wait for the next slices: a large delivery costs much less a plan."""
        if done.queue not in (Queue.BROKEN, Queue.NEW) or len(self._outcomes) >= _DELIVERED_AT_ONCE:
            return False
        is_long = self.backlog.lines[LIGHT.name][done.queue].size > _FEW
        return is_long and any(it.lane is LIGHT and it.queue is done.queue for it in self._running)

    def _has_room(self, lane: Lane) -> bool:
        own = [it for it in self._running if it.lane is lane]
        return len(own) < lane.threads and all(it.overdue_in <= 0 for it in own)

    def _is_pressed(self, lane: Lane) -> bool:
        """Whether a search in this lane would keep something urgent waiting."""
        if lane is LIGHT:
            return bool(self.changed_regions or self.backlog.urgent(LIGHT))
        return bool(self.backlog.urgent(lane)) or self.backlog.urgent(LIGHT) > _FEW

    def _call_off_searches(self, lane: Lane) -> None:
        for it in self._running:
            if it.lane is lane and it.queue is Queue.IMPROVABLE and (lane is not LIGHT or it.overdue_in <= 0):
                it.is_called_off |= self._is_pressed(lane)

    def _start_slice(self, lane: Lane) -> bool:
        """Says whether there was any work."""
        running = [it.region_tours.mirror.state.id for it in self._running if it.lane is lane]
        avoided = {region for region in running if running.count(region) > 1}  # a slow one leaves a thread
        # A tap may be among the unread events, so all but the taps that have been read are held back.
        is_held = self.is_ingestion_behind() and time.monotonic() < self._begun_at + _LONGEST_HELD
        among = [Queue.CHANGED] if is_held else MOST_URGENT if self._is_giving_way else SHARES
        queue = self.backlog.next_queue(lane, among, avoided)
        if is_held and queue is None:
            self._is_held = True
            return False
        if lane is LIGHT and not is_held and self._start_screening(queue, avoided):
            return True
        if queue is None and (running or self._is_giving_way or self._is_pressed(lane)):
            return False
        queue = queue or Queue.IMPROVABLE
        if (region := self.backlog.lines[lane.name][queue].next_region(avoided)) is None:
            return False
        region_tours = self._by_region[region]
        share = min(self._share(lane, queue), region_tours.effort)
        most = _MOST_FOLLOWED if queue is Queue.UNSCREENED else _MOST_SEARCHED if share else _MOST_REPAIRED
        taken = self.backlog.take(lane, queue, region, most if lane is LIGHT else 1)
        if taken := [entry for entry in taken if not region_tours.puts_off(entry[0])]:
            self._start_tasks(_Slice(lane, queue, region_tours, len(taken)), taken, share)
        return True

    def _share(self, lane: Lane, queue: Queue) -> float:
        """Of a whole search. A heavy tour is always repaired first, so that its visitor need not wait."""
        waiting = self.backlog.lines[lane.name][queue].size
        if queue is Queue.IMPROVABLE:
            return min(1, max(_BRIEF, _FULLY_SEARCHED / waiting))
        if lane is not LIGHT or waiting > _FEW:
            return 0
        return 1 if self.backlog.urgent(lane) <= _FEW else _BRIEF

    def _start_screening(self, rival: Queue | None, avoided: set[str]) -> bool:
        """Screens all plans of a region that has changed. Screenings take turns with the queues."""
        has_just_screened, self._has_just_screened = self._has_just_screened, False
        if rival and has_just_screened:
            return False
        for region in list(self.changed_regions):
            if (region_tours := self._by_region.get(region)) is None:
                del self.changed_regions[region]
            elif region not in avoided and (region_tours.is_rested or not rival):
                del self.changed_regions[region]
                tours, self._has_just_screened = list(region_tours.tours.values()), True
                work = partial(region_tours.view().screen, [tour.memory for tour in tours])
                self._run(
                    _Slice(LIGHT, Queue.UNSCREENED, region_tours, 1),
                    work,
                    region_tours.begin_screening(tours),
                )
                return True
        return False

    def _start_tasks(self, part: _Slice, taken: list[tuple[Tour, float]], share: float) -> None:
        region_tours, view, is_screened = (
            part.region_tours,
            part.region_tours.view(),
            part.queue is Queue.UNSCREENED,
        )
        tasks = [region_tours.lend(tour, view) for tour, _ in taken]
        effort = Effort(share, lambda: part.is_called_off)

        def finish(results: list[Any]) -> None:
            self.backlog.charge(part.lane, part.queue, time.monotonic() - part.began)
            for (tour, _), task, result in zip(taken, tasks, results, strict=False):
                if tour.is_void:
                    continue
                if is_screened:
                    region_tours.take_verdict(tour, view, *result)
                    continue
                is_searched = not part.is_called_off and (
                    share == region_tours.effort or part.queue is Queue.IMPROVABLE
                )
                if outcome := region_tours.take_result(tour, task, view, result, is_searched):
                    self._outcomes.append(outcome)
            left = [entry for entry in taken[len(results) :] if not entry[0].is_void]
            self.backlog.put_back(left, part.queue)
            for tour, _ in left:
                self.backlog.release(tour)
            if not is_screened:
                metrics.REPLANS.labels("improve" if share == 1 else "brief" if share else "repair").inc(
                    len(results)
                )

        self._run(
            part, partial(view.follow, tasks) if is_screened else partial(view.plan, tasks, effort), finish
        )

    def _run(self, part: _Slice, work: Callable[[], Any], finish: Callable[[Any], None]) -> None:
        def done(future: asyncio.Future[Any]) -> None:
            self._running.remove(part)
            try:
                finish(future.result())
                self.start_slices()
            except Exception as fault:  # a callback's would only be logged, and tours left busy
                self._fault = fault
            if self._fault or (self._outcomes and not self._gathers_more(part)):
                self._on_outcome()

        self._running.append(part)
        self._begun_at = self._begun_at if part.queue is Queue.CHANGED else part.began
        asyncio.get_running_loop().run_in_executor(self._threads, work).add_done_callback(done)
