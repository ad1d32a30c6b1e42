"""Finds the centre and the time zone of a list of places, and warns of those that seem misplaced."""

import math
from collections.abc import Iterator, Sequence
from statistics import median
from typing import Any

from ...models.earth import Spot, distance_km
from ...models.hours.opening_hours_py import zone_at
from .place_list import ListedPlace, Remark

_NEVER_ODD_KM = 100


def centre(points: Sequence[Sequence[Any]]) -> tuple[Any, Any]:
    """Returns latitude and longitude of the middle of the box round points given longitude first."""
    pairs: list[tuple[Any, Any]] = [(point[1] if len(point) > 1 else None, point[0]) for point in points]
    if len(pairs) == 1:
        return pairs[0]
    try:
        lats, lons = [float(lat) for lat, _ in pairs], [float(lon) for _, lon in pairs]
    except (TypeError, ValueError, OverflowError):
        return None, None
    return round((min(lats) + max(lats)) / 2, 7), round((min(lons) + max(lons)) / 2, 7)


def middle_place(places: Sequence[ListedPlace]) -> ListedPlace:
    """Returns the place nearest the median position, which a few outliers do not move."""
    middle = Spot(median(place.lat for place in places), median(place.lon for place in places))
    return min(places, key=lambda place: distance_km(middle, place.spot))


def misplaced(places: Sequence[ListedPlace]) -> Iterator[Remark]:
    """Yields warnings for places that are far from the rest, or at sea."""
    home = middle_place(places).spot
    if abs(home.lon) < 90 and _is_at_sea(home.lat, home.lon) and not _is_at_sea(home.lon, home.lat):
        hint = "if latitude and longitude are swapped, use --swap-coordinates"
        yield Remark("", f"({home.lat}, {home.lon}) is at sea; {hint}")
    if len(places) < 3:
        return
    distances = [distance_km(home, place.spot) for place in places]
    ranked = sorted(distances)
    usual, wide = ranked[len(ranked) // 2], ranked[int(0.9 * (len(ranked) - 1))]
    for place, km in zip(places, distances, strict=True):
        if km <= max(3 * usual, _NEVER_ODD_KM):
            continue
        swapped = distance_km(home, Spot(place.lon, place.lat)) if abs(place.lon) <= 90 else math.inf
        if swapped < min(km / 5, max(3 * wide, _NEVER_ODD_KM)):
            far = f"({place.lat}, {place.lon}) is {km:,.0f} km from the other places"
            yield Remark(place.label, f"{far}; are its latitude and longitude swapped?")
        elif km > 20 * wide:
            yield Remark(f"{place.label} at {km:,.0f} km", "it is very far from the other places")


def timezone_at(places: Sequence[ListedPlace]) -> str:
    """Returns the IANA time zone at the middle of the places."""
    place = middle_place(places)
    return zone_at(place.lat, place.lon)


def _is_at_sea(lat: float, lon: float) -> bool:
    return zone_at(lat, lon).startswith(("Etc/", "UTC"))
