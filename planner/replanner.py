"""The planner with its state in memory: no Kafka, no Redis, no wall clock."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from msgspec.structs import replace

from ..models.errors import InputError
from ..models.events import Event, parse_event
from ..models.itinerary import Itinerary
from ..models.region.snapshot import RegionSnapshot
from ..models.times import instant
from .region_planner import RegionPlanner
from .settings import PlannerSettings
from .tour_planner import TourPlanner


class Replanner:
    """Takes events and gives itineraries. The same events and settings give the same itineraries."""

    def __init__(self, settings: PlannerSettings | None = None, *, seed: int | None = None) -> None:
        settings = settings or PlannerSettings()
        self._planner = TourPlanner(settings if seed is None else replace(settings, seed=seed))
        self._regions: dict[str, RegionPlanner] = {}
        self._unreturned: list[Itinerary] = []

    def apply(self, event: Mapping[str, Any] | Event) -> None:
        """Takes in one event. If it is invalid, raises `InvalidEvent`, a ValueError, and changes nothing."""
        if not isinstance(event, Event):
            event = parse_event(event)
        if event.region not in self._regions:
            self._regions[event.region] = RegionPlanner(event.region, self._planner)
        self._regions[event.region].apply(event)

    def replan(self, now: datetime | str | float | None = None) -> list[Itinerary]:
        """The itineraries that changed. `now` defaults to each region's latest event, and never goes back."""
        try:
            given = None if now is None else instant(now)
        except (TypeError, ValueError) as fault:
            raise InputError(f"now: {fault}") from None
        # Those that were made before a tour failed are given by the next call.
        for _, region in sorted(self._regions.items()):
            for itinerary in region.replan(given):
                self._unreturned.append(itinerary)
        itineraries, self._unreturned = self._unreturned, []
        return itineraries

    def itinerary(self, region: str, tour: str) -> Itinerary | None:
        """A tour's latest itinerary, until two days after its end or until it is erased."""
        return self._regions[region].itinerary(tour) if region in self._regions else None

    def instance(self, region: str) -> RegionSnapshot | None:
        """The region's forecast as of its latest event or re-plan. Later events do not change it."""
        return self._regions[region].preview() if region in self._regions else None
