"""What a forecast is made from. It does not refer to the snapshot, which holds the forecasts."""

from typing import NamedTuple
from zoneinfo import ZoneInfo

from ...events.regional import PoiEvent
from ..catalog import Catalog
from ..frozen_state import FrozenState
from .access import Access
from .access_cache import AccessCache
from .settings import ForecastSettings
from .waits import Queues
from .weather import Weather


class ForecastInputs(NamedTuple):
    state: FrozenState
    now: float
    settings: ForecastSettings
    catalog: Catalog
    queues: Queues
    weather: Weather
    access_cache: AccessCache

    @property
    def zone(self) -> ZoneInfo:
        return self.catalog.zone

    def access(self, poi: PoiEvent, begin: float, end: float, hours: str | None = None) -> Access:
        return self.access_cache.of(poi, self.state.statuses, self.now, begin, end, hours)
