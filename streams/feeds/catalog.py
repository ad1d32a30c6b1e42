"""The POIs that a feed is about, from the events that imported them."""

from collections.abc import Iterable

from ...models.errors import InvalidEvent
from ...models.events import decode_event
from ...models.places import Place
from ...models.region_events import PoiEvent
from ...models.state import RegionState


class Catalog:
    def __init__(self, region: str) -> None:
        self._state = RegionState(region)

    def update(self, records: Iterable[bytes | None]) -> list[Place]:
        """The region's POIs after these records. Refusing the broken ones is the workers' job."""
        for record in records:
            try:
                event = decode_event(record)
            except InvalidEvent:
                continue
            if isinstance(event, PoiEvent) and event.region == self._state.id:
                self._state.apply(event)
        pois = (poi for _, poi in sorted(self._state.pois.items()) if not poi.removed)
        return [Place(poi.poi, poi.name, poi.lat, poi.lon, {"score": poi.score}) for poi in pois]
