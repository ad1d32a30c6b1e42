"""The work of the planning threads. It takes values and gives values, and changes no tour."""

import logging
import time
from collections.abc import Sequence
from typing import NamedTuple

from ....models.region.forecast.crowd import Crowd
from ....models.region.forecast.timings import Timing
from ....models.region.state import RegionState, TourState
from ....planner.crowd.ledger import NO_ENTRY, Entry, entry_of, without
from ....planner.crowd.wait_timings import timings_of
from ....planner.live.effort import Effort
from ....planner.live.stability import Verdict
from ....planner.tour_planner import Job, ReplanResult, TourMemory, TourPlanner
from ..faults import in_words
from ..store.plan_store import StoredPlan

log = logging.getLogger(__name__)

_SLICE = 0.025  # seconds, after which no further tour is begun
_REPAIRED_AT_ONCE = 16
_LARGEST_PLAN = 950_000  # bytes; Kafka takes about a million by default
_RETRY = 60.0  # seconds after which a tour that failed is tried again
_SEARCH_OVER_REPAIR = 10  # about how much longer it takes


class Task(NamedTuple):
    """A tour as it stood when its slice began."""

    key: str
    state: TourState
    memory: TourMemory
    is_forgotten: bool  # it expired once, and has been read again from its topic
    entry: Entry = NO_ENTRY  # what the view's crowd holds of it


class TaskResult(NamedTuple):
    memory: TourMemory
    review: float = float("inf")
    plan: StoredPlan | None = None  # a new revision; the next three go with it
    is_closed: bool = False
    entry: Entry = NO_ENTRY
    timings: Sequence[Timing] = ()
    seconds: float = 0.0  # about what a repair of it takes
    fault: Exception | None = None

    @property
    def error(self) -> str | None:
        return self.fault and f"tour: planning failed: {in_words(self.fault)}"


class RegionView:
    """A region at one moment, as the threads work on it. It is made in the event loop."""

    def __init__(self, planner: TourPlanner, state: RegionState, now: float, crowd: Crowd) -> None:
        self._planner, self.state, self.version, self.now, self.crowd = (
            planner,
            state,
            state.version,
            now,
            crowd,
        )
        self._snapshot = planner.snapshot(state, now, crowd)

    def plan(self, tasks: Sequence[Task], effort: Effort) -> list[TaskResult]:
        """As many of the tasks as a slice has time for, and at least one."""
        results, deadline, step = [], time.monotonic() + _SLICE, 1 if effort.share else _REPAIRED_AT_ONCE
        while len(results) < len(tasks) and (not results or time.monotonic() < deadline):
            results += self._plan_together(tasks[len(results) : len(results) + step], effort)
        return results

    def follow(self, tasks: Sequence[Task]) -> list[tuple[TourMemory, int]]:
        """Each one's memory with its latest position, and the screen's verdict on that."""
        memories, deadline = [], time.monotonic() + _SLICE
        for task in tasks:
            memories.append(self._followed(task))
            if time.monotonic() > deadline:
                break
        return list(zip(memories, self.screen(memories), strict=True))

    def screen(self, memories: Sequence[TourMemory]) -> list[int]:
        try:
            if self._snapshot:
                return self._planner.screen(self._snapshot, memories)
        except Exception:
            log.exception("cannot screen a region's plans", extra={"region": self.state.id})
        return [Verdict.MOVED] * len(memories)

    def _followed(self, task: Task) -> TourMemory:
        try:
            if self._snapshot:
                return self._planner.follow(Job(self._snapshot, task.state, task.memory))
        except Exception:  # the planner meets it next, and reports it
            pass
        return TourMemory(task.memory.revision, task.memory.packed)

    def _plan_together(self, tasks: Sequence[Task], effort: Effort) -> list[TaskResult]:
        if (snapshot := self._snapshot) is None:
            return [TaskResult(task.memory) for task in tasks]
        began, live = time.thread_time(), [task for task in tasks if not task.is_forgotten]
        try:
            jobs = [Job(without(snapshot, task.entry), task.state, task.memory) for task in live]
            found = self._planner.replan_all(jobs, effort)
        except Exception as fault:  # of the region itself
            found = [fault] * len(live)
        # The time is shared out by the square of each tour's size.
        weights = [it.memory.size**2 if isinstance(it, ReplanResult) else 1 for it in found]
        unit = (
            (time.thread_time() - began) / max(1, sum(weights)) / (_SEARCH_OVER_REPAIR if effort.share else 1)
        )
        results = iter(
            [self._result(*each) for each in zip(live, found, [unit * it for it in weights], strict=True)]
        )
        return [TaskResult(task.memory) if task.is_forgotten else next(results) for task in tasks]

    def _result(self, task: Task, found: ReplanResult | Exception, seconds: float) -> TaskResult:
        if not isinstance(found, Exception):
            try:
                return self._packed(task, found, seconds)
            except Exception as fault:
                found = fault
        return TaskResult(
            TourMemory(task.memory.revision, task.memory.packed), self.now + _RETRY, fault=found
        )

    def _packed(self, task: Task, found: ReplanResult, seconds: float) -> TaskResult:
        memory, review, itinerary, plan, last = found
        if not (itinerary and plan and memory.packed and task.state.wishes and self._snapshot):
            return TaskResult(memory, review, seconds=seconds)
        if len(text := itinerary.to_json()) > _LARGEST_PLAN:
            raise ValueError(f"the itinerary has {len(text):,} bytes, which is more than Kafka takes")
        stored = StoredPlan(task.key, memory.revision, text, memory.packed)
        entry, timings = (
            entry_of(plan, task.state.wishes.party),
            timings_of(self._snapshot, task.state, last, plan),
        )
        return TaskResult(memory, review, stored, plan.is_closed, entry, timings, seconds)
