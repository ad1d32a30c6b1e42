"""What runs in the planning threads. It takes values and gives values, and changes no tour."""

import logging
import time
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ....models.region.forecast.crowd import NOBODY, Crowd
from ....models.region.forecast.timings import Timing
from ....models.region.state import RegionState, TourState
from ....planner.crowd.ledger import NO_ENTRY, Entry, without
from ....planner.crowd.wait_timings import timings_of
from ....planner.live.effort import Effort
from ....planner.live.plan_rows import Track
from ....planner.live.screen import Screen, Verdict
from ....planner.live.stability import next_review
from ....planner.tour.record import Told
from ....planner.tour_planner import TourPlanner
from ..faults import in_words
from ..store.plan_store import Plan

log = logging.getLogger(__name__)

_SLICE = 0.025  # seconds, after which no further tour is begun
_LARGEST_PLAN = 950_000  # bytes; Kafka takes about a million by default
_SEARCH_OVER_REPAIR = 10  # about how much longer it takes


class Task(NamedTuple):
    """A tour as it stood when its slice began."""

    key: str
    state: TourState
    told: Told | None
    track: Track | None
    floor: int
    is_forgotten: bool  # it expired once, and has been read again from its topic
    entry: Entry = NO_ENTRY  # what the view's crowd holds of it


class Look(NamedTuple):
    """What came of planning a tour."""

    told: Told | None
    track: Track | None = None
    review: float = float("inf")
    plan: Plan | None = None
    seconds: float = 0.0  # the most that a repair of it takes
    fault: Exception | None = None
    timings: Sequence[Timing] = ()

    @property
    def error(self) -> str | None:
        return self.fault and f"tour: planning failed: {in_words(self.fault)}"


class Sweep(NamedTuple):
    """What came of screening all of a region's plans."""

    verdicts: list[int]
    shut: list[int]  # the numbers of the broken plans that lead to a shut door


class View:
    """A region at one moment. Its forecast is made by the first thread that needs it."""

    def __init__(self, planner: TourPlanner, state: RegionState, now: float, crowd: Crowd = NOBODY) -> None:
        self.crowd = crowd
        self._planner, self.state, self.version, self.now = planner, state, state.version, now
        self._snapshot = planner.snapshot(state, now, crowd)
        self._screen: Screen | None = None

    def plan(self, tasks: Sequence[Task], effort: Effort) -> list[Look]:
        """As many of the tasks as a slice has time for, and at least one."""
        looks, deadline, began = [], time.monotonic() + _SLICE, time.thread_time()
        for task in tasks:
            try:
                looks.append(self._look(task, effort))
            except Exception as fault:
                looks.append(Look(task.told, fault=fault))
            if time.monotonic() > deadline:
                break
        # Only the last can have been slow. This clock is too dear to be read for each.
        seconds = (time.thread_time() - began) / (_SEARCH_OVER_REPAIR if effort.share else 1)
        return [*looks[:-1], looks[-1]._replace(seconds=seconds)]

    def follow(self, tasks: Sequence[Task]) -> list[tuple[Track | None, int]]:
        """Each one's track from its latest position, and the screen's verdict on that."""
        tracks, deadline = [], time.monotonic() + _SLICE
        for task in tasks:
            tracks.append(self._followed(task))
            if time.monotonic() > deadline:
                break
        return list(zip(tracks, self.screen(tracks, [task.told for task in tasks]), strict=True))

    def sweep(self, tracks: Sequence[Track | None], tolds: Sequence[Told | None]) -> Sweep:
        verdicts, screen = self.screen(tracks, tolds), self._screen
        broken = [(n, told) for n, told in enumerate(tolds) if told and verdicts[n] == Verdict.BROKEN]
        return Sweep(verdicts, [n for n, told in broken if screen and screen.has_shut_stop(told.plan)])

    def screen(self, tracks: Sequence[Track | None], tolds: Sequence[Told | None]) -> list[int]:
        try:
            if any(tolds) and (screen := self._made_screen()):
                verdicts = screen.verdicts(tracks)
                for number, (track, told) in enumerate(zip(tracks, tolds, strict=False)):
                    if told and not screen.can_judge(track) and screen.has_shut_stop(told.plan):
                        verdicts[number] = Verdict.BROKEN
                return verdicts
        except Exception:
            log.exception("cannot screen a region's plans", extra={"region": self.state.id})
        return [Verdict.MOVED] * len(tracks)

    def _made_screen(self) -> Screen | None:
        if self._screen is None and self._snapshot:
            self._screen = Screen(self._snapshot, self._planner.settings)
        return self._screen

    def _followed(self, task: Task) -> Track | None:
        try:
            if task.told and task.track and (screen := self._made_screen()):
                return self._planner.follow(screen.instance, task.state, task.told, task.track)
        except Exception:  # the planner meets it next, and reports it
            return None

    def _look(self, task: Task, effort: Effort) -> Look:
        if task.is_forgotten or (screen := self._made_screen()) is None:
            return Look(task.told)
        instance = without(screen.instance, task.entry)
        told, itinerary, track = self._planner.revise(instance, task.state, task.told, effort)
        plan, timings = None, ()
        if told and itinerary:
            if task.told is None and task.floor:
                told = replace(told, revision=task.floor + 1)
                itinerary = replace(itinerary, revision=told.revision)
            if len(record := itinerary.to_json()) > _LARGEST_PLAN:
                raise ValueError(f"the itinerary has {len(record):,} bytes, which is more than Kafka takes")
            plan = Plan(task.key, told.revision, record)
            timings = timings_of(instance, task.state, task.told.plan if task.told else None, told.plan)
        review = next_review(told.plan if told else None, self.now, self._planner.settings)
        return Look(told, track, review, plan, timings=timings)
