"""A region's streets, from its `streets` events. The router is loaded only once a tour asks for it."""

import logging
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np

from ....models.arrays import Floats
from ....models.errors import InputError
from ....models.events.regional import PoiEvent
from ....models.events.streets import StreetsEvent, TripEvent
from ....models.region.parts import LatestParts, Part
from ....models.region.streets import StreetMap, Where
from ..city import extra
from ..city.streets_events import joined

if TYPE_CHECKING:
    from .disruptions import Disruptions
    from .estimates import Estimates
    from .streets import Streets

log = logging.getLogger(__name__)


def load_streets(parts: Sequence[StreetsEvent], region: str, timezone: str, speed_kmh: float) -> StreetMap:
    """For `RegionState.snapshot`. Nothing is read until `estimates` is asked for."""
    return _StreetMap(Part(_streets, parts, region, timezone, speed_kmh))


class _StreetMap:
    def __init__(self, streets: "Part[Streets | None]") -> None:
        self._streets, self._latest = streets, LatestParts()

    def between(self, pois: Sequence[PoiEvent]) -> "_RegionStreets":
        places = [(poi.lat, poi.lon) for poi in pois]
        return _RegionStreets(self._latest.part(_estimates, self._streets, places))

    def disruptions(self, trips: Iterable[TripEvent]) -> "Disruptions | None":
        if self._streets.get() is None:
            return None
        from .disruptions import Disruptions

        return Disruptions(trips)


class _RegionStreets:
    def __init__(self, estimates: "Part[Estimates | None]") -> None:
        self._estimates = estimates

    @property
    def estimates(self) -> "Estimates | None":
        """None if some of the streets' parts are missing, or they cannot be loaded here."""
        return self._estimates.get()

    @property
    def has_timetable(self) -> bool:
        return (estimates := self.estimates) is not None and estimates.streets.timetable is not None

    def km(self, places: Sequence[Where], sights: slice, straight: Floats) -> Floats:
        """Sights that are off the map have no way. A visitor or a hotel off it has the `straight` one."""
        estimates = self.estimates
        assert estimates
        km = estimates.km(places)
        is_off = np.array([not estimates.streets.is_on_map(place[:2]) for place in places])
        if is_off.any():
            is_lost = np.zeros(len(places), bool)
            is_lost[sights] = is_off[sights]
            np.copyto(km, straight, where=(is_off | is_off[:, None]) & ~(is_lost | is_lost[:, None]))
        km[straight == 0] = 0
        return km


def _streets(parts: Sequence[StreetsEvent], region: str, timezone: str, speed_kmh: float) -> "Streets | None":
    if not parts:
        return None
    try:
        extra.require("A region with streets")
        from ..city.city import unpack
        from .streets import Streets

        return Streets(unpack(joined(parts)), parts[0].digest, ZoneInfo(timezone), speed_kmh / 3.6)
    except (InputError, ValueError, LookupError, TypeError, OverflowError) as fault:
        log.error("%s. The region %r is planned by straight lines.", fault, region)
        return None


def _estimates(streets: "Streets | None", places: list[tuple[float, float]]) -> "Estimates | None":
    if streets is None:
        return None
    from .estimates import Estimates

    return Estimates(streets, places)
