"""Where places lie: a shape's centre, the ones that seem misplaced, and the time zone."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime
from statistics import median
from typing import Any

from opening_hours import OpeningHours

from .place_list import Place, Remark

_EARTH_KM = 6371.0088
_NEVER_ODD_KM = 100


def centre(points: Sequence[Sequence[Any]]) -> tuple[Any, Any]:
    """Latitude and longitude of the middle of the box round points given longitude first."""
    pairs: list[tuple[Any, Any]] = [(point[1] if len(point) > 1 else None, point[0]) for point in points]
    if len(pairs) == 1:
        return pairs[0]
    try:
        lats, lons = [float(lat) for lat, _ in pairs], [float(lon) for _, lon in pairs]
    except (TypeError, ValueError, OverflowError):
        return None, None
    return round((min(lats) + max(lats)) / 2, 7), round((min(lons) + max(lons)) / 2, 7)


def middle_place(places: Sequence[Place]) -> Place:
    """A place in the thick of them, which a few stray ones do not move."""
    middle = median(place.lat for place in places), median(place.lon for place in places)
    return min(places, key=lambda place: distance_km(middle, (place.lat, place.lon)))


def misplaced(places: Sequence[Place]) -> Iterator[Remark]:
    """Warnings for places far from the rest."""
    middle = middle_place(places)
    home = middle.lat, middle.lon
    if abs(middle.lon) <= 90 and _is_at_sea(*home) and not _is_at_sea(middle.lon, middle.lat):
        yield Remark("", f"{home} is at sea; if latitude and longitude are swapped, use --swap-coordinates")
    if len(places) < 3:
        return
    distances = [distance_km(home, (place.lat, place.lon)) for place in places]
    ranked = sorted(distances)
    usual, wide = ranked[len(ranked) // 2], ranked[int(0.9 * (len(ranked) - 1))]
    for place, km in zip(places, distances, strict=True):
        if km <= max(3 * usual, _NEVER_ODD_KM):
            continue
        swapped = distance_km(home, (place.lon, place.lat)) if abs(place.lon) <= 90 else math.inf
        if swapped < min(km / 5, max(3 * wide, _NEVER_ODD_KM)):
            far = f"({place.lat}, {place.lon}) is {km:,.0f} km from the other places"
            yield Remark(place.label, f"{far}; are its latitude and longitude swapped?")
        elif km > 20 * wide:
            yield Remark(f"{place.label} at {km:,.0f} km", "it is very far from the other places")


def timezone_at(places: Sequence[Place]) -> str:
    """The IANA time zone in the thick of the places."""
    place = middle_place(places)
    return _zone(place.lat, place.lon)


def _zone(lat: float, lon: float) -> str:
    change = OpeningHours("10:00-11:00", coords=(lat, lon), auto_country=False).next_change(
        datetime(2026, 1, 1)
    )
    return getattr(change and change.tzinfo, "key", "UTC")


def _is_at_sea(lat: float, lon: float) -> bool:
    return _zone(lat, lon).startswith(("Etc/", "UTC"))


def distance_km(a: tuple[float, float], b: tuple[float, float]) -> float:
    (lat_a, lon_a), (lat_b, lon_b) = map(math.radians, a), map(math.radians, b)
    haversine = math.sin((lat_b - lat_a) / 2) ** 2
    haversine += math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    return 2 * _EARTH_KM * math.asin(min(1, math.sqrt(haversine)))
