"""Translates the tables of an OSRM server into `travel` events."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import median
from typing import Any

from yarl import URL

from ...files.places import ListedPlace
from ...models.events.limits import MAX_EVENT_BYTES, MAX_ID_LENGTH
from ...models.region.travel import Spot, distance_km
from . import credits
from .batch import FeedBatch, FeedError
from .fetching import Refused, TooLarge
from .osrm_table import Legs, OsrmTable, read_table, table_points, table_url

_WALK = 5  # km/h, as in OSRM's foot profile
_FASTEST_WALK = 8
# Under the size limit even with the longest ids in four-byte letters.
_DESTINATIONS_PER_EVENT = MAX_EVENT_BYTES // (5 * MAX_ID_LENGTH)


class TableReader:
    """Fetches the legs between all places as tables, and halves their size if the server refuses one."""

    def __init__(self, get: Callable[[URL], Any], base: URL, profile: str, table_size: int) -> None:
        if not re.fullmatch(r"\w[\w.~:-]*", profile, re.ASCII):
            raise FeedError(f"--profile {profile!r} must be one word, such as foot, bike or car")
        self._get, self._base, self._profile, self._size = get, base, profile, table_size
        self._off_map: set[str] = set()  # the POIs that the server has refused

    def batches(
        self, places: Sequence[ListedPlace], region: str, time: str
    ) -> Iterator[tuple[int, FeedBatch]]:
        """Yields the number of origins done and their events, a few at a time. No warning repeats."""
        spots = {place.poi: place.spot for place in places}
        warned: set[str] = set()
        done = 0
        while done < len(places):
            sources = places[done : done + self._size]
            try:
                legs, moved_km, warnings = self._rows(sources, places)
            except TooLarge:
                if self._size == 1:
                    raise
                self._size = max(1, min(self._size, len(places)) // 2)
                continue
            for poi in sorted(self._off_map):
                warnings.append(f"{poi} is off the server's map, so its legs stay estimates")
            if self._profile.startswith(("foot", "walk")) and _speed(legs, spots) > _FASTEST_WALK:
                warnings.append(
                    "these times are too fast for walking: a server's mode is fixed by its map data"
                )
            batch = FeedBatch(
                warnings=[warning for warning in dict.fromkeys(warnings) if warning not in warned]
            )
            warned.update(warnings)
            for origin, row in legs.items():
                cells = list(_door_to_door(origin, row, moved_km, spots))
                for at in range(0, len(cells), _DESTINATIONS_PER_EVENT):
                    event = {"type": "travel", "region": region, "time": time, "origin": origin}
                    minutes = dict(cells[at : at + _DESTINATIONS_PER_EVENT])
                    batch.add(event | {"minutes": minutes, "meta": credits.OSRM}, f"the row of {origin}")
            done += len(sources)
            yield done, batch

    def _rows(self, sources: Sequence[ListedPlace], places: Sequence[ListedPlace]) -> OsrmTable:
        whole = OsrmTable({}, {}, [])
        for at in range(0, len(places), self._size):
            part = self._table(sources, places[at : at + self._size])
            whole.moved_km.update(part.moved_km)
            whole.warnings.extend(part.warnings)
            for origin, row in part.legs.items():
                whole.legs.setdefault(origin, {}).update(row)
        return whole

    def _table(self, sources: Sequence[ListedPlace], destinations: Sequence[ListedPlace]) -> OsrmTable:
        while True:
            sources = [place for place in sources if place.poi not in self._off_map]
            destinations = [place for place in destinations if place.poi not in self._off_map]
            points = table_points(sources, destinations)
            if not sources or not destinations or len(points) == 1:  # OSRM refuses a table of one point
                return OsrmTable({}, {}, [])
            try:
                answer = self._get(table_url(self._base, self._profile, sources, destinations))
            except Refused as refusal:
                # A server with a --default-radius refuses the whole table for one point beyond it.
                named = re.search(r"NoSegment: .* coordinate (\d+)", str(refusal))
                if named is None or int(named[1]) >= len(points):
                    raise
                self._off_map.add(points[int(named[1])].poi)
            else:
                return read_table(answer, sources, destinations)


def _door_to_door(
    origin: str, row: Mapping[str, float | None], moved_km: Mapping[str, float], spots: Mapping[str, Spot]
) -> Iterator[tuple[str, float | None]]:
    """Adds the walks to and from the map's ways, which the server does not time."""
    for poi, minutes in row.items():
        if minutes is None:
            yield poi, None
            continue
        km = moved_km.get(origin, 0) + moved_km.get(poi, 0)
        # Neighbours far from any way need not walk out to it and back.
        km = km and min(km, distance_km(spots[origin], spots[poi]))
        yield poi, round(minutes + 60 * km / _WALK, 3)


def _speed(legs: Legs, spots: Mapping[str, Spot]) -> float:
    """Returns the median speed in km/h, as the crow flies."""
    sample = [(a, b, minutes) for a, row in legs.items() for b, minutes in list(row.items())[:20] if minutes]
    return median([60 * distance_km(spots[a], spots[b]) / minutes for a, b, minutes in sample] or [0])
