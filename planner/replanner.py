"""The planner with its state in memory: no Kafka, no Redis, no wall clock."""

import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from msgspec.structs import replace

from ..models.errors import InputError
from ..models.events import Event, VisitorEvent, parse_event
from ..models.events.time_jumps import TimeExtent, check_time_jump
from ..models.events.visitor import EraseEvent
from ..models.itinerary import Itinerary
from ..models.region.snapshot import RegionSnapshot
from ..models.region.state import RegionState, TourState
from ..models.times import DAY, instant
from .crowd.ledger import Ledger, without
from .crowd.wait_timings import timings_of
from .live.stability import next_review
from .settings import PlannerSettings
from .tour.record import Told
from .tour_planner import TourPlanner


class _Region:
    def __init__(self, region: str, settings: PlannerSettings) -> None:
        self.state, self.ledger = RegionState(region), Ledger(settings.forecast)
        self.snapshot: RegionSnapshot | None = None
        self.tours: dict[str, TourState] = {}
        self.plans: dict[str, Itinerary] = {}
        self.told: dict[str, Told] = {}
        self.reviews: dict[str, float] = {}  # when each tour is next looked at
        self.latest_event = self.planned_at = -math.inf
        self.planned_version = -1
        self.horizon = 0.0  # the end of its last tour

    def is_live(self, tour: str) -> bool:
        return tour not in self.plans or self.plans[tour].status in ("active", "late")


class Replanner:
    """Takes events and gives itineraries. The same events and settings give the same itineraries."""

    def __init__(self, settings: PlannerSettings | None = None, *, seed: int | None = None) -> None:
        settings = settings or PlannerSettings()
        self._planner = TourPlanner(settings if seed is None else replace(settings, seed=seed))
        self._regions: dict[str, _Region] = {}

    def apply(self, event: Mapping[str, Any] | Event) -> None:
        """Takes in one event. If it is invalid, raises `InvalidEvent`, a ValueError, and changes nothing."""
        if not isinstance(event, Event):
            event = parse_event(event)
        if event.region not in self._regions:
            self._regions[event.region] = _Region(event.region, self._planner.settings)
        region = self._regions[event.region]
        check_time_jump(event, TimeExtent(max(region.latest_event, region.planned_at, 0), region.horizon))
        if isinstance(event, VisitorEvent):
            if region.tours.setdefault(event.tour, TourState(event.tour)).apply(event):
                region.reviews[event.tour] = -math.inf
                if isinstance(event, EraseEvent):
                    region.plans.pop(event.tour, None)
                    region.ledger.note(event.tour, None)
        else:
            region.state.check_poi_limit(event)
            region.state.apply(event)
        region.latest_event, region.horizon = TimeExtent(region.latest_event, region.horizon).joined(
            TimeExtent.of(event)
        )

    def replan(self, now: datetime | str | float | None = None) -> list[Itinerary]:
        """The itineraries that changed. `now` defaults to each region's latest event, and never goes back."""
        try:
            given = None if now is None else instant(now)
        except (TypeError, ValueError) as fault:
            raise InputError(f"now: {fault}") from None
        return [plan for _, region in sorted(self._regions.items()) for plan in self._replan(region, given)]

    def itinerary(self, region: str, tour: str) -> Itinerary | None:
        """A tour's latest itinerary, if it has had one."""
        return self._regions[region].plans.get(tour) if region in self._regions else None

    def instance(self, region: str) -> RegionSnapshot | None:
        """The region's forecast as of its latest event or re-plan. Later events do not change it."""
        held = self._regions.get(region)
        if held is None:
            return None
        now = max(held.latest_event, held.planned_at)
        return self._planner.snapshot(held.state, now, held.ledger.preview(now))

    def _instance(self, region: _Region, now: float) -> RegionSnapshot | None:
        state, crowd = region.state, region.ledger.crowd(region.state, now)
        last = region.snapshot
        if last is None or (last.version, last.now, last.crowd) != (state.version, now, crowd):
            region.snapshot = self._planner.snapshot(state, now, crowd)
        return region.snapshot

    def _replan(self, region: _Region, given: float | None) -> list[Itinerary]:
        now = max(region.latest_event if given is None else given, region.planned_at)
        if now // DAY * DAY > region.planned_at:
            region.state.forget(now)
        everyone = region.state.version != region.planned_version or (given and now > region.planned_at)
        due = sorted(
            name for name, at in region.reviews.items() if at <= now or (everyone and region.is_live(name))
        )
        region.planned_at, region.planned_version = now, region.state.version
        return [itinerary for name in due if (itinerary := self._revise(region, name, now))]

    def _revise(self, region: _Region, name: str, now: float) -> Itinerary | None:
        if (instance := self._instance(region, now)) is None:
            return None
        tour, last, ledger = region.tours[name], region.told.get(name), region.ledger
        told, itinerary, _ = self._planner.revise(without(instance, ledger.entry(name)), tour, last)
        if told and itinerary and tour.wishes:
            region.told[name], region.plans[name] = told, itinerary
            ledger.note(name, told.plan, tour.wishes.party)
            ledger.time(timings_of(instance, tour, last.plan if last else None, told.plan))
        region.reviews[name] = next_review(told.plan if told else None, now, self._planner.settings)
        return itinerary
