"""Holds one region's tours on this worker: queues those that need work, and takes the results in."""

import asyncio
import logging
import math
import time
from collections.abc import Callable, Collection
from typing import NamedTuple

from ....models.region.forecast.timings import Timing
from ....planner.crowd.ledger import NO_ENTRY, Ledger, entry_of
from ....planner.live.stability import Verdict
from ....planner.tour.record import unpack_record
from ....planner.tour_planner import TourMemory, TourPlanner
from ...layout import Clock
from ...mirror import RegionMirror
from .. import metrics
from ..store.plan_store import Loaded, Shard, StoredPlan
from ..store.tour_updates import TourNews
from .backlog import Backlog
from .catalog_arrival import CatalogArrival
from .lanes import Queue, lane_for
from .tour import Tour
from .work import RegionView, Task, TaskResult

log = logging.getLogger(__name__)

_REST_AFTER_SCREENING = 3  # times as long as it took
_REST_AFTER_REVIEW = 2e-5  # seconds for each tour
_REST_AFTER_COUNT = 2e-4  # likewise, before new plans alone make for a new forecast
_VIEW_KEPT = 3.0  # seconds without use; a worker may have thousands of quiet regions
_QUEUES: dict[int, Queue] = {
    Verdict.MOVED: Queue.UNCHECKED,
    Verdict.BROKEN: Queue.BROKEN,
    Verdict.SHUT: Queue.BROKEN,
}
_SCREENED = dict(
    enumerate(map(metrics.SCREENED.labels, ("untouched", "moved", "broken", "broken")))
)  # by verdict


class Outcome(NamedTuple):
    """Something to publish."""

    tour: Tour
    plan: StoredPlan | None
    since: float | None = None
    error: str | None = None


class RegionTours:
    def __init__(
        self,
        mirror: RegionMirror,
        planner: TourPlanner,
        clock: Clock,
        backlog: Backlog,
        wake: Callable[[], None] = lambda: None,
    ) -> None:
        self.mirror, self._planner, self._backlog = mirror, planner, backlog
        self._clock: Clock = clock
        self._arrival, self._wake, self.effort = CatalogArrival(mirror), wake, planner.settings.effort
        self.tours: dict[str, Tour] = {}
        self.ended: dict[str, tuple[Shard, float]] = {}  # in Redis alone, until they expire
        self.put_off = 0  # tours whose first plan waits for the rest of the catalog
        self.ledger = Ledger(planner.settings.forecast)
        self._timings: list[Timing] = []  # that the other workers have yet to hear of
        self._view: RegionView | None = None
        self._basis = mirror.state, mirror.state.version
        self._next_review = math.inf
        self._viewed_at = self._may_count_at = self._may_screen_at = self._may_review_at = 0.0

    @property
    def now(self) -> float:
        return self.mirror.now(self._clock)

    @property
    def is_rested(self) -> bool:
        """Whether other work has had its turn since the last screening."""
        return time.monotonic() >= self._may_screen_at

    def view(self) -> RegionView:
        """Published times are whole seconds, so one view serves for a second."""
        view, now, self._viewed_at = self._view, self.now, time.monotonic()
        is_stale = view is None or self._is_outdated(view) or now // 1 != view.now // 1
        if (
            is_stale
            or self._viewed_at >= self._may_count_at
            or (view and view.crowd is not self.ledger.latest)
        ):
            crowd = self.ledger.crowd(self.mirror.state, now)
            self._may_count_at = self._viewed_at + _REST_AFTER_COUNT * len(self.tours)
            view = None if view is None or is_stale or crowd is not view.crowd else view
        self._view = view or RegionView(self._planner, self.mirror.state, now, self.ledger.latest)
        return self._view

    def take_timings(self) -> list[Timing]:
        timings, self._timings = self._timings, []
        return timings

    def admit(self, shard: Shard, loaded: Loaded, since: float | None) -> None:
        """Takes a tour as Redis has it. `since` is None where it is not known to have changed."""
        old, state, packed = self._remove(loaded.key), loaded.tour.state, loaded.tour.migrated_record()
        record = unpack_record(packed) if packed else None
        party = state.wishes.party if state.wishes else 1
        self.ledger.note(loaded.key, entry_of(record.plan, party) if record else NO_ENTRY)
        if loaded.tour.is_empty:
            return  # erased
        memory = TourMemory(record.revision if record else loaded.floor, packed)
        tour = self.tours[loaded.key] = Tour(
            shard, loaded.key, state, memory, bool(record and record.plan.is_closed)
        )
        tour.since = (old and old.since) or since
        self._enqueue(tour, Queue.UNCHECKED if since is None else Queue.CHANGED)

    def update(self, tour: Tour, news: TourNews, since: float | None) -> None:
        """Takes the later events of a tour that it holds."""
        state = news.applied_to(tour.state, tour.digest)
        has_acted = tour.has_acted(state)
        if tour.has_new_position and state.reports.get("position") != tour.state.reports.get("position"):
            metrics.STALE_POSITIONS.inc()
        tour.state, tour.digest, tour.since = state, news.digest, tour.since or since
        tour.has_new_position |= not has_acted
        if has_acted:
            self._backlog.move(tour, lane_for(state.wishes, tour.seconds))
        self._enqueue(tour, Queue.CHANGED if has_acted else Queue.UNSCREENED)

    def notice_changes(self) -> bool:
        """Queues the tours that the passing of time concerns. Says whether the region has changed."""
        state, now = self.mirror.state, self.now
        self._arrival.notice()
        if now >= self._next_review and time.monotonic() >= self._may_review_at:
            self._may_review_at = time.monotonic() + _REST_AFTER_REVIEW * len(self.tours)
            self._backlog.add([tour for tour in self.tours.values() if tour.review <= now], Queue.UNCHECKED)
            later = [tour.review for tour in self.tours.values() if tour.review > now]
            self._next_review = min(later, default=math.inf)
        basis, self._basis = self._basis, (state, state.version)
        return basis != self._basis

    def begin_screening(self, tours: list[Tour]) -> Callable[[list[int]], None]:
        """For a screening of all its plans. Gives what takes the verdicts in."""
        began, received = time.monotonic(), self.mirror.received

        def finish(verdicts: list[int]) -> None:
            shut = []
            for tour, verdict in zip(tours, verdicts, strict=True):
                if verdict and not tour.is_void:
                    tour.since = tour.since or received
                    self._enqueue(tour, _QUEUES[verdict])
                    shut += [tour] * (verdict == Verdict.SHUT)
            # In a crowd, most plans also run a little late. Those can wait.
            self._backlog.move_to_front(shut, Queue.BROKEN)
            # A plan that holds may no longer be the best.
            self._await_search([tour for tour in tours if not tour.is_void])
            for verdict, counter in _SCREENED.items():
                counter.inc(verdicts.count(verdict))
            self._may_screen_at = time.monotonic() + _REST_AFTER_SCREENING * (time.monotonic() - began)

        return finish

    def lend(self, tour: Tour, view: RegionView) -> Task:
        tour.is_busy, tour.has_new_position = True, False
        is_forgotten = tour.memory.revision > 0 and not tour.has_plan and tour.expiry() < view.now
        return Task(tour.key, tour.state, tour.memory, is_forgotten, self.ledger.entry(tour.key))

    def puts_off(self, tour: Tour) -> bool:
        """Whether a first plan has to wait for the rest of the catalog. The tour is then queued later."""
        if tour.has_plan or not (seconds := self._arrival.seconds_to_wait(tour.state.wishes)):
            return False
        tour.is_busy, self.put_off = True, self.put_off + 1
        asyncio.get_running_loop().call_later(seconds, self._try_again, tour)
        return True

    def take_verdict(self, tour: Tour, view: RegionView, memory: TourMemory, verdict: int) -> None:
        tour.memory = memory
        _SCREENED[verdict].inc()
        if verdict:
            self._enqueue(tour, _QUEUES[verdict])
        elif self._is_outdated(view):
            self._enqueue(tour, Queue.UNSCREENED)
        elif not (tour.queue or tour.deferred):
            tour.since = None
        self.release(tour)

    def take_result(
        self, tour: Tour, task: Task, view: RegionView, result: TaskResult, is_searched: bool
    ) -> Outcome | None:
        """A tour with an outcome stays busy until it is released."""
        since, tour.since = tour.since, None if tour.state is task.state else tour.since
        tour.memory, tour.review, tour.seconds = result.memory, result.review, result.seconds
        self._next_review, is_outdated = min(self._next_review, tour.review), self._is_outdated(view)
        self._backlog.move(tour, lane_for(tour.state.wishes, tour.seconds))
        if is_outdated:
            self._enqueue(tour, Queue.UNSCREENED)
        if tour.has_plan and not result.fault and (is_outdated or not is_searched):
            self._await_search([tour])
        elif not is_outdated:
            self._backlog.cancel_search(tour)
        was_reported, tour.has_failed = tour.has_failed, result.fault is not None
        if result.fault:
            metrics.PLAN_FAILURES.inc()
            if not was_reported:
                log.error("cannot plan a tour", exc_info=result.fault, extra={"tour": tour.key})
                return Outcome(tour, None, error=result.error)
        if result.plan:
            tour.is_closed = result.is_closed
            self.ledger.note(tour.key, result.entry)
            self._timings += self.ledger.time(result.timings) if result.timings else ()
            return Outcome(tour, result.plan, since)
        self.release(tour)
        return None

    def release(self, tour: Tour) -> None:
        """Lets a tour be looked at again. One that has ended leaves, unless there is news of it."""
        self._backlog.release(tour)
        if tour.is_closed and tour.queue is None:
            self._remove(tour.key)
            self.ended[tour.key] = tour.shard, tour.expiry()

    def hand_over(self, shards: Collection[Shard]) -> None:
        for key in [key for key, tour in self.tours.items() if tour.shard in shards]:
            self._remove(key)
            self.ledger.note(key, NO_ENTRY)
        for key in [key for key, held in self.ended.items() if held[0] in shards]:
            self.ledger.note(key, NO_ENTRY)
        self.ended = {key: held for key, held in self.ended.items() if held[0] not in shards}

    def tidy(self) -> list[tuple[Shard, str]]:
        """Drops the tours that have expired, and gives them."""
        now = self.now
        if time.monotonic() > self._viewed_at + _VIEW_KEPT:
            self._view = None
        expired = [(shard, key) for key, (shard, at) in self.ended.items() if at < now]
        idle = [it for it in self.tours.values() if it.review == math.inf or it.has_failed]
        expired += [
            (tour.shard, tour.key)
            for tour in idle
            if not (tour.queue or tour.is_busy) and tour.expiry() < now
        ]
        for _, key in expired:
            self._remove(key)
        return expired

    def _await_search(self, tours: list[Tour]) -> None:
        if self.effort:
            self._backlog.add(tours, Queue.IMPROVABLE)

    def _try_again(self, tour: Tour) -> None:
        self.put_off -= 1
        if not tour.is_void:
            self._enqueue(tour, Queue.NEW)
            self.release(tour)
            self._wake()

    def _enqueue(self, tour: Tour, queue: Queue) -> None:
        self._backlog.add([tour], queue if tour.has_plan else Queue.NEW)

    def _is_outdated(self, view: RegionView) -> bool:
        return view.state is not self.mirror.state or view.version != view.state.version

    def _remove(self, key: str) -> Tour | None:
        self.ended.pop(key, None)
        if tour := self.tours.pop(key, None):
            tour.is_void = True
            self._backlog.discard(tour)
        return tour
