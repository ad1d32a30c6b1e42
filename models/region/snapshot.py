"""A region at one version and one time: all that planning reads of it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from ..events.regional import PoiEvent
from ..events.streets import StreetsEvent, TripEvent
from ..times import DAY, HOUR
from .catalog import Catalog
from .forecast.access import Access
from .forecast.access_cache import AccessCache
from .forecast.crowd import NOBODY, Crowd
from .forecast.inputs import ForecastInputs
from .forecast.settings import ForecastSettings
from .forecast.summaries import Summariser
from .forecast.tables import Forecast
from .forecast.waits import Queues
from .forecast.weather import Weather
from .frozen_state import FrozenState
from .outlook import PoiOutlook, outlook_of
from .parts import LatestParts, Part
from .streets import LoadStreets, StreetMap

SHARED_UP_TO = 200  # POIs; the tours of a region this small share one forecast of them all


class _ReusedParts(NamedTuple):
    """Those that may outlive a snapshot."""

    catalog: Part[Catalog]
    weather: Part[Weather]
    summariser: Part[Summariser]
    access: Part[AccessCache]
    disruptions: Part[Any]


def take_snapshot(
    state: FrozenState,
    latest: LatestParts,
    now: float,
    settings: ForecastSettings | None,
    crowd: Crowd | None,
    load_streets: LoadStreets | None,
) -> "RegionSnapshot":
    """Each part is taken over from the last snapshot if the inputs that are listed here are the same."""
    region, hour, settings = state.region, now // HOUR * HOUR, settings or ForecastSettings()
    street_map = latest.part(
        _street_map, load_streets, state.streets, state.id, region.timezone, region.speed_kmh
    )
    catalog = latest.part(Catalog, region, state.pois, state.travel, street_map)
    parts = _ReusedParts(
        catalog,
        latest.part(Weather, state.weather, ZoneInfo(region.timezone), hour, settings),
        latest.part(Summariser, catalog, hour, settings),
        latest.part(AccessCache, catalog),
        latest.part(_disruptions, street_map, state.trips),
    )
    return RegionSnapshot(state, parts, now, settings, crowd or NOBODY)


def _street_map(
    load: LoadStreets | None,
    parts: Sequence[StreetsEvent] | None,
    region: str,
    timezone: str,
    speed_kmh: float,
) -> StreetMap | None:
    return None if load is None or parts is None else load(parts, region, timezone, speed_kmh)


def _disruptions(street_map: StreetMap | None, trips: Mapping[str, TripEvent]) -> Any:
    return street_map and street_map.disruptions(trips.values())


class RegionSnapshot:
    """It never changes, so threads may share it. Each part is built by the first of them that needs it."""

    def __init__(
        self, state: FrozenState, parts: _ReusedParts, now: float, settings: ForecastSettings, crowd: Crowd
    ) -> None:
        self.state, self.now, self.settings, self.crowd = state, now, settings, crowd
        self.version, self.region, self.zone = state.version, state.region, ZoneInfo(state.region.timezone)
        self._parts = parts
        self._queues = Part(Queues, state, parts.catalog, parts.summariser, now, settings, crowd)
        self._inputs = Part(
            ForecastInputs, state, now, settings, parts.catalog, self._queues, parts.weather, parts.access
        )
        self._forecasts: dict[tuple[float, float], Part[Forecast]] = {}
        self._closed: dict[str, bool] = {}

    @property
    def catalog(self) -> Catalog:
        """The same object for as long as the catalog's events are unchanged."""
        return self._parts.catalog.get()

    @property
    def queues(self) -> Queues:
        return self._queues.get()

    @property
    def weather(self) -> Weather:
        return self._parts.weather.get()

    @property
    def trips(self) -> Mapping[str, TripEvent]:
        """By subject. The same object until a `trip` event comes or expires."""
        return self.state.trips

    @property
    def disruptions(self) -> Any:
        """What `trips` do to the timetable, as the streets give it. None where no streets are loaded."""
        return self._parts.disruptions.get()

    def among(self, crowd: Crowd) -> "RegionSnapshot":
        """The same region and time with another crowd."""
        return RegionSnapshot(self.state, self._parts, self.now, self.settings, crowd)

    def access(self, poi: PoiEvent, begin: float, end: float, hours: str | None = None) -> Access:
        """When a POI lets visitors in between two times. A visitor's own `hours` replace the POI's."""
        return self._parts.access.get().of(poi, self.state.statuses, self.now, begin, end, hours)

    def span(self, begin: float, end: float) -> tuple[float, float]:
        """One of a few stretches of time that covers the given one, so that tours can share it."""
        origin = self.now + max(0, begin - self.now) // DAY * DAY
        hours = max(16, (end - origin) / HOUR)
        return origin, origin + HOUR * min(2 ** math.ceil(math.log2(hours)), 48 * math.ceil(hours / 48))

    def forecast(self, numbers: Sequence[int], begin: float, end: float) -> tuple[Forecast, Sequence[int]]:
        """A forecast that holds these POIs of the catalog, and their rows in it."""
        span, pois = self.span(begin, end), self.catalog.pois
        if len(pois) > SHARED_UP_TO:
            own = Forecast(self._inputs.get(), [pois[number] for number in numbers], *span)
            return own, range(len(numbers))
        shared = self._forecasts.get(span) or self._forecasts.setdefault(
            span, Part(Forecast, self._inputs, pois, *span)
        )
        return shared.get(), numbers

    def wait_at(self, number: int, time: float) -> float:
        """The minutes that a POI's queue takes when it is joined then."""
        forecast, (row,) = self.forecast([number], time, time)
        return forecast.wait_at(row, time)

    def is_reported_shut(self, poi: str) -> bool:
        """Whether the POI is removed, or its status says that it is closed or down now."""
        if poi not in self._closed:
            record = self.state.pois.get(poi)
            status = record and self.access(record, *self.span(self.now, self.now)).status_at(self.now)
            shut = status is not None and status.kind in ("closed", "down")
            self._closed[poi] = record is None or record.removed or shut
        return self._closed[poi]

    def outlook(self) -> list[PoiOutlook]:
        """Each listed POI's status and wait now, and its waits over the next hours."""
        return outlook_of(self._inputs.get(), self.crowd)
