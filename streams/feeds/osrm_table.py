"""Builds one request to OSRM's table service, and parses its answer."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from yarl import URL

from ...files.places import ListedPlace
from ...models.region.travel import Spot, distance_km
from .batch import FeedError, is_number, objects

Legs = dict[str, dict[str, float | None]]
"""Minutes by origin and destination."""

_FARTHEST_FROM_A_WAY = 1  # km


class OsrmTable(NamedTuple):
    legs: Legs  # between the points on the map that the POIs were moved to
    moved_km: dict[str, float]
    warnings: list[str]


def table_points(sources: Sequence[ListedPlace], destinations: Sequence[ListedPlace]) -> list[ListedPlace]:
    return [*sources] if sources == destinations else [*sources, *destinations]


def table_url(
    base: URL, profile: str, sources: Sequence[ListedPlace], destinations: Sequence[ListedPlace]
) -> URL:
    points = table_points(sources, destinations)
    path = f"table/v1/{profile}/" + ";".join(f"{place.lon:.6f},{place.lat:.6f}" for place in points)
    query = [base.raw_query_string] if base.query else []
    if sources != destinations:
        query.append("sources=" + ";".join(map(str, range(len(sources)))))
        query.append("destinations=" + ";".join(map(str, range(len(sources), len(points)))))
    # The semicolons stay bare: escaped, they would lengthen an address that servers limit.
    return URL(f"{base.with_query(None) / path}?{'&'.join([*query, 'annotations=duration'])}", encoded=True)


def read_table(answer: Any, sources: Sequence[ListedPlace], destinations: Sequence[ListedPlace]) -> OsrmTable:
    """Parses an answer into legs. A null duration stays None, which means that there is no way through."""
    if not isinstance(answer, dict) or answer.get("code") != "Ok":
        said = f"{answer.get('code')}: {answer.get('message')}" if isinstance(answer, dict) else "no table"
        raise FeedError(f"OSRM answered {said}")
    rows = answer.get("durations")
    widths = [len(row) if isinstance(row, list) else 0 for row in rows] if isinstance(rows, list) else []
    if not isinstance(rows, list) or widths != [len(destinations)] * len(sources):
        raise FeedError(f"OSRM's table is not the {len(sources)} by {len(destinations)} that was asked for")
    moved = _moved_km(answer.get("sources"), sources) | _moved_km(answer.get("destinations"), destinations)
    # The server moves a point onto its map however far that is, and then times the wrong journey.
    strays = {poi: km for poi, km in moved.items() if km > _FARTHEST_FROM_A_WAY}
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
                legs.setdefault(source.poi, {})[destination.poi] = seconds and seconds / 60
            else:
                warnings.append(f"the leg from {source.poi} to {destination.poi} is left out: {seconds!r} s")
    return OsrmTable(legs, moved, warnings)


def _moved_km(waypoints: Any, places: Sequence[ListedPlace]) -> dict[str, float]:
    """Older servers give a waypoint no `distance`, only the `location` that it was moved to."""
    moved = {}
    for place, waypoint in zip(places, objects(waypoints), strict=False):
        match waypoint:
            case {"distance": metres} if is_number(metres) and metres >= 0:
                moved[place.poi] = metres / 1000
            case {"location": [lon, lat]} if is_number(lon) and is_number(lat):
                moved[place.poi] = distance_km(place.spot, Spot(lat, lon))
    return moved
