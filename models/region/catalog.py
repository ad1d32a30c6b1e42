"""A region's POIs as arrays, in the order of their ids."""

from collections.abc import Mapping
from zoneinfo import ZoneInfo

import numpy as np

from ..events.regional import PoiEvent, RegionEvent, TravelEvent
from .streets import StreetMap
from .travel import Network, Spot


class Catalog:
    """POIs go by their numbers in `pois`. Removed ones stay in, unlisted: a visitor may have been there."""

    def __init__(
        self,
        region: RegionEvent,
        pois: Mapping[str, PoiEvent],
        travel: Mapping[str, Mapping[str, TravelEvent]],
        street_map: StreetMap | None,
    ) -> None:
        self.region = region
        self.zone = ZoneInfo(region.timezone)
        self.pois = [pois[poi] for poi in sorted(pois)]
        self.index = {poi.poi: number for number, poi in enumerate(self.pois)}
        self.names = [poi.name or poi.poi for poi in self.pois]
        self.spots = [Spot(poi.lat, poi.lon, number) for number, poi in enumerate(self.pois)]
        self.listed = np.array([not poi.removed for poi in self.pois], bool)
        self.score = np.array([poi.score for poi in self.pois])
        self.visit = np.array([poi.visit_minutes for poi in self.pois])
        self.price = np.array([poi.price for poi in self.pois])
        self.capacity = np.array([poi.capacity_per_hour for poi in self.pois], float)  # nan if not given
        self.dearest = float(self.price.max(initial=0))
        self.tagged: dict[str, list[int]] = {}
        for number, poi in enumerate(self.pois):
            for tag in set(map(str.casefold, poi.tags)):
                self.tagged.setdefault(tag, []).append(number)
        rows = {origin: events.values() for origin, events in travel.items()}
        self.streets = street_map.between(self.pois) if street_map else None
        self.network = Network(region, self.pois, self.index, rows, self.streets)
