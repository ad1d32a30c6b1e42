"""Travel times and fares between a region's POIs and any other points."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..earth import EARTH_KM, Spot, distance_km, on_sphere
from ..events.regional import FareRule, PoiEvent, RegionEvent, TravelEvent
from ..terms import Mode
from .cut_vertices import with_island_legs
from .given_legs import GivenLegs
from .streets import RegionStreets

_DENSE_UP_TO = 600  # POIs; a region this small keeps whole matrices
_ISLANDS_UP_TO = 200  # POIs; the search for them takes cubic time at worst
_SAME_SPOT_KM = 0.01
_ROWS_AT_ONCE = 256
_FEW_SPOTS, _SPOTS_KEPT, _HOMES_KEPT = 3, 64, 64


class Legs(NamedTuple):
    """The legs between some points, as matrices by origin and destination."""

    minutes: Floats  # inf where there is no way through
    ridden: Flags | None = None  # None where all are walked
    fare: Floats | None = None
    on_foot: Floats | None = None  # kilometres, where they do not follow from the minutes and `km_a_minute`
    km_a_minute: float = 0.0

    def km(self, origin: int, destination: int) -> float:
        """The distance that is walked."""
        if self.on_foot is not None:
            return self.on_foot.item(origin, destination)
        is_ridden = self.ridden is not None and self.ridden[origin, destination]
        return 0.0 if is_ridden else self.minutes.item(origin, destination) * self.km_a_minute

    def km_table(self) -> Floats:
        if self.on_foot is not None:
            return self.on_foot
        is_walked = (
            self.minutes < math.inf if self.ridden is None else (self.minutes < math.inf) & ~self.ridden
        )
        return np.where(is_walked, self.minutes * self.km_a_minute, 0.0)

    def mode(self, origin: int, destination: int) -> Mode:
        return "ride" if self.ridden is not None and self.ridden[origin, destination] else "walk"

    def paid(self, origin: int, destination: int) -> float:
        return 0.0 if self.fare is None else float(self.fare[origin, destination])


class Leg(NamedTuple):
    minutes: float  # inf where there is no way through
    mode: Mode
    fare: float
    km: float = 0.0  # on foot

    @property
    def known_minutes(self) -> float:
        """The minutes, or 0 where there is no way through, since a visitor who got there found one."""
        return self.minutes if self.minutes < math.inf else 0.0


def fare_for(rule: FareRule | None, km: Floats) -> Floats:
    """The fares of rides of these lengths."""
    return np.maximum(rule.minimum, rule.base + rule.per_km * km).round(2) if rule else np.zeros_like(km)


def _between(a: Floats, b: Floats) -> Floats:
    """Great-circle kilometres between two sets of points on the unit sphere."""
    km = np.empty((len(a), len(b)))
    for first in range(0, len(a), _ROWS_AT_ONCE):
        apart = a[first : first + _ROWS_AT_ONCE, None] - b
        chords = np.sqrt(np.einsum("ijk,ijk->ij", apart, apart))
        km[first : first + _ROWS_AT_ONCE] = 2 * EARTH_KM * np.arcsin(np.minimum(chords / 2, 1))
    return km


def _km_from(points: Floats, spot: Spot) -> Floats:
    return _between(np.array([on_sphere(spot.lat, spot.lon)]), points)[0]


def _with_islands(
    region: RegionEvent, given: GivenLegs | None, km: Floats | None, home: int
) -> Floats | None:
    """The minutes between all POIs for a tour that is based at one, if there are islands."""
    if home < 0 or given is None or km is None or len(km) > _ISLANDS_UP_TO:
        return None
    minutes, walked = given.among(np.arange(len(km))), km * (region.detour / region.speed_kmh * 60)
    return with_island_legs(np.where(np.isnan(minutes), walked, minutes), home)


class Network:
    """A catalog's legs: by `travel` events where they give one, else by streets or by straight lines."""

    def __init__(
        self,
        region: RegionEvent,
        pois: Sequence[PoiEvent],
        index: Mapping[str, int],
        rows: Mapping[str, Iterable[TravelEvent]],
        streets: RegionStreets | None = None,
    ) -> None:
        self._region, self._pois, self._streets = region, pois, streets
        self.has_given_legs = bool(rows)
        size = len(pois)
        self._points = np.array([on_sphere(poi.lat, poi.lon) for poi in pois]).reshape(size, 3)
        self._km = _between(self._points, self._points) if size <= _DENSE_UP_TO else None
        # A region's tours have their gates and hotels in common.
        self._km_from = lru_cache(_SPOTS_KEPT)(partial(_km_from, self._points))
        self._given = GivenLegs(index, rows, size <= _DENSE_UP_TO) if rows.keys() & index.keys() else None
        self._with_islands = lru_cache(_HOMES_KEPT)(partial(_with_islands, region, self._given, self._km))

    def km_from(self, spot: Spot) -> Floats:
        """Great-circle distances to every POI."""
        return _km_from(self._points, spot)

    def blocked(self, origins: Sequence[Spot], ends: Sequence[Spot]) -> Flags:
        """The legs that `travel` events say have no way through."""
        if self._given is None:
            return np.zeros((len(origins), len(ends)), bool)
        given = self._given.among(np.array([spot.poi for spot in (*origins, *ends)]))
        return given[: len(origins), len(origins) :] == math.inf

    def leg(self, origin: Spot, destination: Spot, speed: float | None, walk: bool = False) -> Leg:
        region = self._region
        if not (region.fare or self._given or self._streets):
            km, pace = distance_km(origin, destination), speed or region.speed_kmh
            return Leg(km * (region.detour / pace * 60), "walk", 0.0, km * region.detour)
        legs = self.legs(origin, np.zeros(0, np.int64), [destination], speed, walk)
        minutes = legs.minutes.item(0, 1)
        return Leg(minutes, legs.mode(0, 1), legs.paid(0, 1), legs.km(0, 1) if minutes < math.inf else 0.0)

    def legs(
        self, first: Spot, pois: Ints, rest: Sequence[Spot], speed: float | None, walk: bool = False
    ) -> Legs:
        """All legs among `first`, the POIs and the `rest`, in that order. `walk` forgoes rides."""
        region, count = self._region, len(pois)
        numbers = np.array([first.poi, *pois.tolist(), *[spot.poi for spot in rest]], np.int64)
        if self._km is None or not count or len(rest) > _FEW_SPOTS:
            free = [on_sphere(spot.lat, spot.lon) for spot in (first, *rest)]
            points = np.concatenate((free[:1], self._points[pois], np.reshape(free[1:], (-1, 3))))
            km = _between(points, points)
        else:
            km = self._km.take(numbers, 0).take(numbers, 1)
            spots = [(0, first), *enumerate(rest, count + 1)]
            for place, spot in spots:
                km[place] = km[:, place] = self._km_from(spot).take(numbers)
            for (a, origin), (b, destination) in product(spots, spots):
                km[a, b] = 0 if origin == destination else distance_km(origin, destination)
        pace = speed or region.speed_kmh
        road, detour = km, region.detour
        if (streets := self._streets) and streets.estimates:
            sights = [(self._pois[number].lat, self._pois[number].lon, number) for number in pois.tolist()]
            road, detour = streets.km([first, *sights, *rest], slice(1, count + 1), km * detour), 1.0
            walk = walk or streets.has_timetable  # its rides take the place of the rule's
        legs = Legs(road * (detour / pace * 60), km_a_minute=pace / 60)
        if (rule := region.fare) and not walk:
            road = road * detour
            ridden = (road > rule.free_walk_km) & (road < math.inf)
            fare = np.where(ridden, fare_for(rule, np.where(ridden, road, 0)), 0)
            legs = Legs(
                np.where(ridden, road / rule.speed_kmh * 60, legs.minutes), ridden, fare, None, pace / 60
            )
        if self._given:
            given = self._given.among(numbers)
            if rest and (opened := self._with_islands(rest[-1].poi)) is not None:
                given = np.where(given == math.inf, opened[np.ix_(numbers, numbers)], given)
            # A slow walker takes longer than a given time, and nobody is promised less than it.
            slowdown = max(1, region.speed_kmh / pace)
            given *= slowdown if legs.ridden is None else np.where(legs.ridden, 1, slowdown)
            np.copyto(legs.minutes, given, where=~np.isnan(given))
            loose, apart = numbers < 0, km > _SAME_SPOT_KM
            no_way_in, no_way_out = self._given.no_way_in, self._given.no_way_out
            sealed = (loose[:, None] & no_way_in[numbers]) | (no_way_out[numbers, None] & loose)
            legs.minutes[sealed & apart] = math.inf
        return legs
