"""A region's streets, from its `streets` events. The router is loaded only once a tour asks for it."""

import logging
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np

from ....models.arrays import Floats
from ....models.errors import InputError
from ....models.events.regional import PoiEvent, RegionEvent
from ....models.events.streets import StreetsEvent
from ....models.region.state import RegionState
from ..city import extra
from ..city.streets_events import joined, whole_set

if TYPE_CHECKING:
    from .estimates import Estimates, Where
    from .streets import Streets

log = logging.getLogger(__name__)


class _Loader:
    """Outlives a region's catalogs, so that a new POI does not load the city again."""

    def __init__(self) -> None:
        self.parts: list[StreetsEvent] = []  # the last whole set, which serves while another is arriving
        self._lock = threading.Lock()
        self._key: object = None
        self._streets: Streets | None = None
        self._estimates: Estimates | None = None

    def estimates(
        self, parts: list[StreetsEvent], region: RegionEvent, pois: Sequence[PoiEvent]
    ) -> "Estimates | None":
        with self._lock:
            if (key := (parts[0].digest, parts[0].time, region.timezone, region.speed_kmh)) != self._key:
                self._key, self._streets, self._estimates = key, _load(parts, region), None
            if self._streets is None:
                return None
            from .estimates import Estimates

            places = [(poi.lat, poi.lon) for poi in pois]
            if self._estimates is None or self._estimates.pois != places:
                self._estimates = Estimates(self._streets, places)
            return self._estimates


def _load(parts: list[StreetsEvent], region: RegionEvent) -> "Streets | None":
    try:
        extra.require("A region with streets")
        from ..city.city import unpack
        from .streets import Streets

        city = unpack(joined(parts))
        return Streets(city, parts[0].digest, ZoneInfo(region.timezone), region.speed_kmh / 3.6)
    except (InputError, ValueError, LookupError, TypeError, OverflowError) as fault:
        log.error("%s. The region %r is planned by straight lines.", fault, region.region)
        return None


class RegionStreets:
    def __init__(self, loader: _Loader, region: RegionEvent, pois: Sequence[PoiEvent]) -> None:
        self._loader, self._parts, self._region, self._pois = loader, loader.parts, region, pois
        self._loaded: list[Estimates | None] = []

    @staticmethod
    def of(state: RegionState, region: RegionEvent, pois: Sequence[PoiEvent]) -> "RegionStreets | None":
        if not state.streets:
            return None
        loader = state.derived("streets", None, _Loader)
        if (parts := whole_set(state.streets.values())) is not None:
            loader.parts = parts
        return None if parts == [] else RegionStreets(loader, region, pois)

    @property
    def estimates(self) -> "Estimates | None":
        """None if some of the streets' parts are missing, or they cannot be loaded here."""
        if not self._parts:
            return None
        if not self._loaded:
            self._loaded.append(self._loader.estimates(self._parts, self._region, self._pois))
        return self._loaded[0]


def street_km(estimates: "Estimates", places: Sequence["Where"], sights: slice, straight: Floats) -> Floats:
    """Sights that are off the map have no way. A visitor or a hotel off it has the `straight` one."""
    km = estimates.km(places)
    is_off = np.array([not estimates.streets.is_on_map(place[:2]) for place in places])
    if is_off.any():
        is_lost = np.zeros(len(places), bool)
        is_lost[sights] = is_off[sights]
        np.copyto(km, straight, where=(is_off | is_off[:, None]) & ~(is_lost | is_lost[:, None]))
    km[straight == 0] = 0
    return km
