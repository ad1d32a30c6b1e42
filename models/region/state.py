"""The mutable stores of a region's events and a tour's: the latest event of each subject."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from ..errors import InvalidEvent
from ..events import RegionalEvent, VisitorEvent
from ..events.limits import MAX_POIS_PER_REGION, REGION_IS_FULL
from ..events.regional import (
    STANDBY,
    AvailabilityEvent,
    PoiEvent,
    QueueEvent,
    RegionEvent,
    TravelEvent,
    WeatherEvent,
)
from ..events.streets import StreetsEvent, TripEvent, whole_set
from ..events.subjects import expiry, line_memory, subject, supersedes
from ..events.visitor import EraseEvent, ProgressEvent, TourEvent
from .copy_on_write import GroupedTable, Table
from .frozen_state import FrozenState
from .parts import LatestParts
from .queue_readings import QueueReadings

if TYPE_CHECKING:
    from .forecast.crowd import Crowd
    from .forecast.settings import ForecastSettings
    from .snapshot import RegionSnapshot
    from .streets import LoadStreets


class RegionState:
    """A region's catalog and feeds. The result of `apply` does not depend on the order of the events.

    Only one thread may touch it. Other threads are given a `snapshot`.
    """

    def __init__(self, region: str) -> None:
        self.id = region
        self.version = 0  # rises with each change
        self.catalog_version = 0  # rises with each `region`, `poi`, `travel` or `streets` event that is kept
        self.region: RegionEvent | None = None
        self.pois = Table[str, PoiEvent]()  # removed ones too
        self.travel = GroupedTable[str, dict[str, TravelEvent]](dict)  # by origin, then subject
        self.statuses = GroupedTable[str, dict[str, AvailabilityEvent]](dict)  # by POI, then subject
        self.readings = GroupedTable[str, QueueReadings](QueueReadings)  # of the standby line, by POI
        self.lines = GroupedTable[tuple[str, str], QueueReadings](QueueReadings)  # by POI and other line
        self.weather = Table[str, WeatherEvent]()  # by subject
        self.streets = Table[str, StreetsEvent]()  # by subject
        self.trips = Table[str, TripEvent]()  # by subject
        self._whole_streets: tuple[StreetsEvent, ...] | None = None
        self._streets_checked: object = None  # the table in which that set was last looked for
        self._parts = LatestParts()

    def apply(self, event: RegionalEvent) -> bool:
        """Keeps the event if it is its subject's latest, and says whether it was."""
        if is_kept := self._keep(event):
            self.version += 1
            self.catalog_version += isinstance(event, RegionEvent | PoiEvent | TravelEvent | StreetsEvent)
        return is_kept

    def check_poi_limit(self, event: RegionalEvent) -> None:
        """Raises InvalidEvent for a new POI in a region that is full."""
        if (
            isinstance(event, PoiEvent)
            and len(self.pois) >= MAX_POIS_PER_REGION
            and event.poi not in self.pois
        ):
            raise InvalidEvent(REGION_IS_FULL)

    def forget(self, now: float) -> None:
        """Drops the events that have expired."""
        for table in (self.weather, self.trips):
            for key in _expired(table, now):
                del table.writable()[key]
                self.version += 1
        for poi, events in list(self.statuses.items()):
            for key in _expired(events, now):
                del self.statuses.writable_group(poi)[key]
                self.version += 1
            if not self.statuses[poi]:
                self.statuses.remove(poi)
        for poi in list(self.readings):
            self._forget_readings(self.readings, poi, now - line_memory(STANDBY))
        for poi, line in list(self.lines):
            self._forget_readings(self.lines, (poi, line), now - line_memory(line))

    def snapshot(
        self,
        now: float,
        settings: "ForecastSettings | None" = None,
        crowd: "Crowd | None" = None,
        load_streets: "LoadStreets | None" = None,
    ) -> "RegionSnapshot | None":
        """The region as it is now, which no later change alters. None until its `region` event.

        It copies and builds nothing. Without a `crowd` there is nobody, and without `load_streets` travel
        is by straight lines.
        """
        from .snapshot import take_snapshot  # it loads numpy, which a consumer of itineraries does not need

        if self.region is None:
            return None
        state = FrozenState(
            id=self.id,
            version=self.version,
            region=self.region,
            pois=self.pois.frozen(),
            travel=self.travel.frozen(),
            statuses=self.statuses.frozen(),
            readings=self.readings.frozen(),
            lines=self.lines.frozen(),
            weather=self.weather.frozen(),
            trips=self.trips.frozen(),
            streets=self._street_parts(),
        )
        return take_snapshot(state, self._parts, now, settings, crowd, load_streets)

    def least_capacity(self) -> float | None:
        """The least `capacity_per_hour` that any POI gives."""
        return self._parts.part(_least_capacity, self.pois.frozen()).get()

    def _keep(self, event: RegionalEvent) -> bool:
        match event:
            case QueueEvent() if event.line == STANDBY:
                return _keep_reading(self.readings, event.poi, event)
            case QueueEvent():
                return _keep_reading(self.lines, (event.poi, event.line), event)
            case AvailabilityEvent():
                return _keep_in_group(self.statuses, event.poi, event)
            case TravelEvent():
                return _keep_in_group(self.travel, event.origin, event)
            case PoiEvent():
                return _keep_in(self.pois, event.poi, event)
            case StreetsEvent():
                return _keep_in(self.streets, subject(event), event)
            case TripEvent():
                return _keep_in(self.trips, subject(event), event)
            case WeatherEvent():
                return _keep_in(self.weather, subject(event), event)
            case RegionEvent():
                if is_latest := supersedes(event, self.region):
                    self.region = event
                return is_latest

    def _forget_readings(self, table: GroupedTable[Any, QueueReadings], key: object, before: float) -> None:
        if min(table[key].times) < before:
            table.writable_group(key).drop_before(before)
            self.version += 1
            if not table[key]:
                table.remove(key)

    def _street_parts(self) -> tuple[StreetsEvent, ...] | None:
        """The last whole set, which serves while another is arriving. None in a region without streets."""
        if (events := self.streets.frozen()) and events is not self._streets_checked:
            self._streets_checked, parts, held = events, whole_set(events.values()), self._whole_streets or ()
            if parts == []:
                self._whole_streets = None
            elif parts is None or _content(parts) == _content(held):
                self._whole_streets = held
            else:
                self._whole_streets = tuple(parts)
        return self._whole_streets


def _keep_in(table: Table[str, Any], key: str, event: RegionalEvent) -> bool:
    if is_latest := supersedes(event, table.get(key)):
        table.writable()[key] = event
    return is_latest


def _keep_in_group(table: GroupedTable[str, dict[str, Any]], group: str, event: RegionalEvent) -> bool:
    key = subject(event)
    if is_latest := supersedes(event, table.get(group, {}).get(key)):
        table.writable_group(group)[key] = event
    return is_latest


def _keep_reading(table: GroupedTable[Any, QueueReadings], key: object, event: QueueEvent) -> bool:
    event = replace(event, wait_minutes=None) if event.is_code else event
    held = table.get(key)
    if is_latest := held is None or held.is_superseded_by(event):
        table.writable_group(key).put(event)
    return is_latest


def _expired(events: Mapping[str, RegionalEvent], now: float) -> list[str]:
    return [key for key, event in events.items() if (expiry(event) or now) < now]


def _least_capacity(pois: Mapping[str, PoiEvent]) -> float | None:
    return min(filter(None, (poi.capacity_per_hour for poi in pois.values())), default=None)


def _content(parts: Sequence[StreetsEvent]) -> list[object]:
    """A set that is sent again counts as new with its first part, and not again with each of the others."""
    return [*parts[:1], *(part.data for part in parts)]


class TourState:
    """A tour's wishes and progress reports. The result of `apply` does not depend on their order."""

    __slots__ = ("erased_at", "id", "reports", "wishes")

    def __init__(self, tour: str) -> None:
        self.id = tour
        self.erased_at = -math.inf
        self.wishes: TourEvent | None = None
        self.reports: dict[str, ProgressEvent] = {}  # by subject

    def apply(self, event: VisitorEvent) -> bool:
        """Keeps the event if it is its subject's latest, and says whether it was."""
        if event.time <= self.erased_at:
            return False
        if isinstance(event, EraseEvent):
            self.erased_at = event.time
            self.wishes = self.wishes if self.wishes and self.wishes.time > event.time else None
            self.reports = {key: report for key, report in self.reports.items() if report.time > event.time}
        elif isinstance(event, TourEvent):
            if not supersedes(event, self.wishes):
                return False
            self.wishes = event
        else:
            key = subject(event)
            if not supersedes(event, self.reports.get(key)):
                return False
            self.reports[key] = event
        return True
