"""A region's events at one version, as a snapshot holds them."""

from collections.abc import Mapping

from msgspec import Struct

from ..events.regional import AvailabilityEvent, PoiEvent, RegionEvent, TravelEvent, WeatherEvent
from ..events.streets import StreetsEvent, TripEvent
from .queue_readings import QueueReadings

Statuses = Mapping[str, Mapping[str, AvailabilityEvent]]  # by POI, then subject
LineReadings = Mapping[tuple[str, str], QueueReadings]  # by POI and line


class FrozenState(Struct, frozen=True, kw_only=True, eq=False):
    """The tables of `RegionState`. Each is the same object from version to version until it changes."""

    id: str
    version: int
    region: RegionEvent
    pois: Mapping[str, PoiEvent]
    travel: Mapping[str, Mapping[str, TravelEvent]]
    statuses: Statuses
    readings: Mapping[str, QueueReadings]
    lines: LineReadings
    weather: Mapping[str, WeatherEvent]
    trips: Mapping[str, TripEvent]
    streets: tuple[StreetsEvent, ...] | None  # a whole set; empty while the first arrives, None without any
