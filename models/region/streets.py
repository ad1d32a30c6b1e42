"""What a region needs of real streets. The planner supplies them, as it has the router."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Protocol

from ..arrays import Floats
from ..events.regional import PoiEvent
from ..events.streets import StreetsEvent, TripEvent

Where = tuple[float, float, int]  # latitude, longitude, and the number of a POI or -1


class RegionStreets(Protocol):
    """The streets between one catalog's POIs."""

    @property
    def estimates(self) -> Any:
        """The router's tables, loaded on first use. None if parts are missing, or cannot be loaded."""

    @property
    def has_timetable(self) -> bool: ...

    def km(self, places: Sequence[Where], sights: slice, straight: Floats) -> Floats:
        """The kilometres on foot between all the places. It needs `estimates`."""
        ...


class StreetMap(Protocol):
    """One set of `streets` events. It outlives catalogs, so that a new POI does not load the city again."""

    def between(self, pois: Sequence[PoiEvent]) -> RegionStreets: ...

    def disruptions(self, trips: Iterable[TripEvent]) -> Any:
        """What these events do to the timetable."""


# Takes a whole set of parts, and the region's id, time zone and walking speed in km/h. It must be quick.
LoadStreets = Callable[[Sequence[StreetsEvent], str, str, float], StreetMap]
