"""Translates the tables of an OSRM server into `travel` events."""

from collections.abc import Callable, Iterator, Sequence
from statistics import median
from typing import Any

from yarl import URL

from ...models.limits import MAX_EVENT_BYTES, MAX_ID_LENGTH
from ...models.places import Place
from ...models.travel import distance_km
from . import credits
from .batch import Batch, FeedError, is_number, objects
from .fetching import Refused

Legs = dict[str, dict[str, float | None]]
"""Minutes by origin and destination."""

_FARTHEST_FROM_A_WAY = 1000  # metres
_FASTEST_WALK = 8  # km/h
# Under the size limit even with the longest ids in four-byte letters.
_DESTINATIONS_PER_EVENT = MAX_EVENT_BYTES // (5 * MAX_ID_LENGTH)


def table_url(base: URL, profile: str, sources: Sequence[Place], destinations: Sequence[Place]) -> URL:
    same = sources == destinations
    points = [*sources] if same else [*sources, *destinations]
    path = f"table/v1/{profile}/" + ";".join(f"{place.lon:.6f},{place.lat:.6f}" for place in points)
    query = [base.raw_query_string] if base.query else []
    if not same:
        query.append("sources=" + ";".join(map(str, range(len(sources)))))
        query.append("destinations=" + ";".join(map(str, range(len(sources), len(points)))))
    # OSRM's grammar has bare semicolons, which a URL library would escape.
    return URL(f"{base.with_query(None) / path}?{'&'.join([*query, 'annotations=duration'])}", encoded=True)


def read_table(
    answer: Any, sources: Sequence[Place], destinations: Sequence[Place]
) -> tuple[Legs, list[str]]:
    """The legs of one answer, and warnings. Null stays null: there is no way through."""
    if not isinstance(answer, dict) or answer.get("code") != "Ok":
        said = f"{answer.get('code')}: {answer.get('message')}" if isinstance(answer, dict) else "no table"
        raise FeedError(f"OSRM answered {said}")
    rows = answer.get("durations")
    widths = [len(row) if isinstance(row, list) else 0 for row in rows] if isinstance(rows, list) else []
    if not isinstance(rows, list) or widths != [len(destinations)] * len(sources):
        raise FeedError(f"OSRM's table is not the {len(sources)} by {len(destinations)} that was asked for")
    strays = _strays(answer.get("sources"), sources) | _strays(answer.get("destinations"), destinations)
    warnings = [
        f"{poi} is {km:,.1f} km from the server's map, so its legs stay estimates"
        for poi, km in strays.items()
    ]
    legs: Legs = {}
    for source, row in zip(sources, rows, strict=True):
        for destination, seconds in zip(destinations, row, strict=True):
            if source.poi == destination.poi or source.poi in strays or destination.poi in strays:
                continue
            if seconds is None or (is_number(seconds) and 0 <= seconds <= 6_000_000):
                legs.setdefault(source.poi, {})[destination.poi] = seconds and round(seconds / 60, 3)
            else:
                warnings.append(f"the leg from {source.poi} to {destination.poi} is left out: {seconds!r} s")
    return legs, warnings


class TableReader:
    """Reads the legs between all places in tables that the server takes, halving them if it objects."""

    def __init__(self, get: Callable[[URL], Any], base: URL, profile: str, table_size: int) -> None:
        if not (profile.isascii() and profile.isalnum()):
            raise FeedError(f"--profile {profile!r} must be one word, such as foot, bike or car")
        self._get, self._base, self._profile, self._size = get, base, profile, table_size

    def batches(self, places: Sequence[Place], region: str, time: str) -> Iterator[tuple[int, Batch]]:
        """The events of a few origins at a time, with the number of origins done so far."""
        done = 0
        while done < len(places):
            sources = places[done : done + self._size]
            try:
                legs, warnings = self._rows(sources, places)
            except Refused as refusal:
                if self._size == 1 or (refusal.code != "TooBig" and refusal.status not in (413, 414)):
                    raise
                self._size = max(1, min(self._size, len(places)) // 2)
                continue
            if self._profile in ("foot", "walk", "walking") and _speed(legs, places) > _FASTEST_WALK:
                warnings.append(
                    "these times are too fast for walking: a server's mode is fixed by its map data"
                )
            batch = Batch(warnings=warnings)
            for origin, row in legs.items():
                cells = list(row.items())
                for at in range(0, len(cells), _DESTINATIONS_PER_EVENT):
                    event = {"type": "travel", "region": region, "time": time, "origin": origin}
                    minutes = dict(cells[at : at + _DESTINATIONS_PER_EVENT])
                    batch.add(event | {"minutes": minutes, "meta": credits.OSRM}, f"the row of {origin}")
            done += len(sources)
            yield done, batch

    def _rows(self, sources: Sequence[Place], places: Sequence[Place]) -> tuple[Legs, list[str]]:
        legs: Legs = {}
        warnings: list[str] = []
        for at in range(0, len(places), self._size):
            destinations = places[at : at + self._size]
            if len(sources) == 1 and sources == destinations:
                continue  # OSRM refuses a table of one point
            answer = self._get(table_url(self._base, self._profile, sources, destinations))
            part, remarks = read_table(answer, sources, destinations)
            warnings += remarks
            for origin, row in part.items():
                legs.setdefault(origin, {}).update(row)
        return legs, list(dict.fromkeys(warnings))


def _strays(waypoints: Any, places: Sequence[Place]) -> dict[str, float]:
    """The server moves a point onto its map however far that is, and then times the wrong journey."""
    moved = zip(places, (waypoint.get("distance", 0) for waypoint in objects(waypoints)), strict=False)
    return {
        place.poi: metres / 1000
        for place, metres in moved
        if is_number(metres) and metres > _FARTHEST_FROM_A_WAY
    }


def _speed(legs: Legs, places: Sequence[Place]) -> float:
    """The typical km/h as the crow flies."""
    at = {place.poi: place.spot for place in places}
    sample = [(a, b, minutes) for a, row in legs.items() for b, minutes in list(row.items())[:20] if minutes]
    return median([60 * distance_km(at[a], at[b]) / minutes for a, b, minutes in sample] or [0])
