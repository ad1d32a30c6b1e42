"""Holds one region and its tours for `Replanner`, and decides which tours each call has to look at."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC

from ..models.events import Event, VisitorEvent
from ..models.events.subjects import ERASURE_MEMORY, KEPT_AFTER_END, tour_expiry
from ..models.events.time_jumps import TimeExtent, check_time_jump
from ..models.events.visitor import EraseEvent, ProgressEvent
from ..models.itinerary import Itinerary
from ..models.region.snapshot import RegionSnapshot
from ..models.region.state import RegionState, TourState
from ..models.times import DAY, MINUTE
from .crowd.ledger import NO_ENTRY, Ledger, entry_of, without
from .crowd.wait_timings import timings_of
from .live.effort import Effort
from .tour_planner import Job, TourMemory, TourPlanner

_CLOCK_STEP = MINUTE  # with no event, a plan is screened no more often than this


@dataclass(slots=True)
class _Tour:
    state: TourState
    memory: TourMemory
    itinerary: Itinerary | None = None
    review: float = -math.inf  # when it is next re-planned
    checked_at: float = -math.inf
    has_new_position: bool = False  # a position has come that nothing has looked at

    @property
    def is_live(self) -> bool:
        return self.itinerary is None or self.itinerary.status in ("active", "late")

    def expiry(self) -> float:
        if self.itinerary and (wishes := self.state.wishes):
            until = wishes.all_days()[-1].until.at(self.itinerary.finish.tzinfo or UTC)
            return max(wishes.time, until) + KEPT_AFTER_END
        return tour_expiry(self.state.wishes, self.state.reports.values())


class RegionPlanner:
    def __init__(self, region: str, planner: TourPlanner) -> None:
        self._planner, self._effort = planner, Effort(planner.settings.effort)
        self._state, self._ledger = RegionState(region), Ledger(planner.settings.forecast)
        self._tours: dict[str, _Tour] = {}
        self._erased: dict[str, tuple[float, int]] = {}  # by tour: up to when, and its last revision
        self._extent = TimeExtent(-math.inf, 0.0)
        self._planned_at, self._planned_version = -math.inf, -1
        self._next_expiry = math.inf
        self._snapshot: RegionSnapshot | None = None

    def apply(self, event: Event) -> None:
        latest, horizon = self._extent
        check_time_jump(event, TimeExtent(max(latest, self._planned_at, 0), horizon))
        if isinstance(event, VisitorEvent):
            self._apply_to_tour(event)
        else:
            self._state.check_poi_limit(event)
            self._state.apply(event)
        self._extent = self._extent.joined(TimeExtent.of(event))

    def itinerary(self, tour: str) -> Itinerary | None:
        return self._tours[tour].itinerary if tour in self._tours else None

    def preview(self) -> RegionSnapshot | None:
        now = max(self._extent[0], self._planned_at)
        return self._planner.snapshot(self._state, now, self._ledger.preview(now))

    def replan(self, given: float | None) -> Iterator[Itinerary]:
        now, then = max(self._extent[0] if given is None else given, self._planned_at), self._planned_at
        if now // DAY * DAY > then:
            self._state.forget(now)
        has_changed = self._state.version != self._planned_version
        self._planned_at, self._planned_version = now, self._state.version
        due = self._due(has_changed, is_ticking=given is not None)
        for name in due:
            self._tours[name].review = -math.inf  # so that it stays due if an earlier one fails
        yield from filter(None, map(self._replan_tour, sorted(due)))
        if now > self._next_expiry:
            self._forget_tours(now)

    def _apply_to_tour(self, event: VisitorEvent) -> None:
        if (tour := self._tours.get(event.tour)) is None:
            tour = _Tour(TourState(event.tour), TourMemory())
            tour.state.erased_at, revision = self._erased.get(event.tour, (-math.inf, 0))
            tour.memory = TourMemory(revision)
        if not tour.state.apply(event):
            return
        self._tours[event.tour] = tour
        self._erased.pop(event.tour, None)
        if isinstance(event, ProgressEvent) and event.action == "position" and not self._effort.share:
            tour.has_new_position = True
        else:
            tour.review = -math.inf
        if isinstance(event, EraseEvent):
            # As in a worker, the erasure takes up a revision.
            tour.memory, tour.itinerary = (
                TourMemory(tour.memory.revision + (tour.itinerary is not None)),
                None,
            )
            self._ledger.note(event.tour, NO_ENTRY)
            if not (tour.state.wishes or tour.state.reports):
                self._erased[event.tour] = event.time, self._tours.pop(event.tour).memory.revision
                self._next_expiry = min(self._next_expiry, event.time + ERASURE_MEMORY)

    def _due(self, has_changed: bool, is_ticking: bool) -> list[str]:
        """The tours to re-plan. Unless `effort` is 0, any change of the region sends all to the search."""
        now, due, screened = self._planned_at, [], {}
        for name, tour in self._tours.items():
            if tour.review <= now or (has_changed and self._effort.share and tour.is_live):
                due.append(name)
            elif tour.has_new_position or (
                (has_changed or (is_ticking and now >= tour.checked_at + _CLOCK_STEP)) and tour.is_live
            ):
                screened[name] = tour
        if not screened or (snapshot := self._current_snapshot()) is None:
            return due
        for tour in screened.values():
            if tour.has_new_position:
                tour.memory = self._planner.follow(Job(snapshot, tour.state, tour.memory))
            tour.has_new_position, tour.checked_at = False, now
        verdicts = self._planner.screen(snapshot, [tour.memory for tour in screened.values()])
        return due + [name for name, verdict in zip(screened, verdicts, strict=True) if verdict]

    def _replan_tour(self, name: str) -> Itinerary | None:
        """Each tour is planned against the crowd that the tours before it have made."""
        if (snapshot := self._current_snapshot()) is None:
            return None
        tour, ledger = self._tours[name], self._ledger
        job = Job(without(snapshot, ledger.entry(name)), tour.state, tour.memory)
        tour.memory, tour.review, itinerary, plan, last = self._planner.replan(job, self._effort)
        tour.has_new_position, tour.checked_at = False, snapshot.now
        if itinerary and plan and tour.state.wishes:
            tour.itinerary = itinerary
            ledger.note(name, entry_of(plan, tour.state.wishes.party))
            ledger.time(timings_of(snapshot, tour.state, last, plan))
        if tour.review == math.inf:
            self._next_expiry = min(self._next_expiry, tour.expiry())
        return itinerary

    def _current_snapshot(self) -> RegionSnapshot | None:
        state, now, last = self._state, self._planned_at, self._snapshot
        crowd = self._ledger.crowd(state, now)
        if last is None or (last.version, last.now, last.crowd) != (state.version, now, crowd):
            self._snapshot = self._planner.snapshot(state, now, crowd)
        return self._snapshot

    def _forget_tours(self, now: float) -> None:
        """Drops the tours and the erasures that have expired, into new tables, as a dict never shrinks."""
        expiries = {name: tour.expiry() for name, tour in self._tours.items() if tour.review == math.inf}
        for name in [name for name, expiry in expiries.items() if expiry < now]:
            self._ledger.note(name, NO_ENTRY)
            tour = self._tours.pop(name)
            self._erased[name] = tour.state.erased_at, tour.memory.revision
        self._tours = dict(self._tours.items())
        self._erased = {name: it for name, it in self._erased.items() if it[0] + ERASURE_MEMORY >= now}
        later = [*expiries.values(), *(time + ERASURE_MEMORY for time, _ in self._erased.values())]
        self._next_expiry = max(now + _CLOCK_STEP, min((at for at in later if at >= now), default=math.inf))
