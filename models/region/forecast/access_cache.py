"""Keeps each POI's `Access` from snapshot to snapshot, for as long as its statuses are the same."""

import math
import threading

from cachetools import FIFOCache
from msgspec.structs import replace

from ...events.regional import PoiEvent
from ...times import DAY
from ..catalog import Catalog
from ..frozen_state import Statuses
from .access import Access, access

_SPANS_KEPT = 4  # for each POI


class AccessCache:
    """For one catalog's POIs. Threads may share it."""

    def __init__(self, catalog: Catalog) -> None:
        self._zone, self._country = catalog.zone, catalog.region.country
        self._lock = threading.Lock()
        # A key has the id of the POI's statuses. The value holds them, so that no other object gets that id.
        self._kept: FIFOCache[object, tuple[Access, object]] = FIFOCache(
            _SPANS_KEPT * max(1, len(catalog.pois))
        )

    def of(
        self, poi: PoiEvent, statuses: Statuses, now: float, begin: float, end: float, hours: str | None
    ) -> Access:
        """`hours` replace the POI's opening hours."""
        own = statuses.get(poi.poi)
        events = own.values() if own else ()
        if hours is not None:
            return access(
                replace(poi, opening_hours=hours), events, self._zone, self._country, now, (begin, end)
            )
        # The time of day matters only to a status that is stamped ahead of it.
        now = now if any(event.time > now for event in events) else math.inf
        days = begin // DAY * DAY, (end // DAY + 1) * DAY - 1
        key = poi.poi, id(own), now, days
        with self._lock:
            kept = self._kept.get(key)
        if kept is None:
            kept = access(poi, events, self._zone, self._country, now, days), own
            with self._lock:
                self._kept[key] = kept
        return kept[0].during(begin, end)
