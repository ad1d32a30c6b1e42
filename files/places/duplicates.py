"""Merges places that are listed twice, within a list or across lists, but not distant ones of one name."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import product

from ...models.earth import distance_km
from ...models.events.limits import MAX_SHOWTIMES, MAX_TAGS
from .ids import position_digest
from .normalize import fold
from .place_list import ListedPlace, PlaceList, Remark

SAME_PLACE_KM = 0.05
_EARTH_KM = 6371


class NameIndex:
    """Finds a place of the same name close by, in constant time."""

    def __init__(self, within_km: float = SAME_PLACE_KM) -> None:
        self._within_km = within_km
        self._cells: dict[str, dict[tuple[int, ...], list[ListedPlace]]] = {}

    def add(self, place: ListedPlace) -> None:
        if name := _name(place):
            self._cells.setdefault(name, {}).setdefault(self._cell(place), []).append(place)

    def near(self, place: ListedPlace) -> ListedPlace | None:
        if not (cells := self._cells.get(_name(place))):
            return None
        around = product(*((index - 1, index, index + 1) for index in self._cell(place)))
        others = (other for cell in around for other in cells.get(cell, ()))
        return next((other for other in others if _km(place, other) < self._within_km), None)

    def _cell(self, place: ListedPlace) -> tuple[int, ...]:
        """Returns a place's cell in a 3D grid, where the poles and the date line are no special case."""
        lat, lon = math.radians(place.lat), math.radians(place.lon)
        axes = math.cos(lat) * math.cos(lon), math.cos(lat) * math.sin(lon), math.sin(lat)
        return tuple(math.floor(axis * _EARTH_KM / self._within_km) for axis in axes)


def merge_duplicates(found: PlaceList) -> None:
    """Keeps the first copy of each place, and adds the details that only its duplicates have."""
    by_name, kept = NameIndex(), []
    for place in found.places:
        if first := by_name.near(place):
            found.warnings.append(_merge(first, place, first.where))
        else:
            by_name.add(place)
            kept.append(place)
    found.places = kept


def join_lists(lists: Sequence[tuple[str, PlaceList]], known: Sequence[ListedPlace] = ()) -> Iterator[Remark]:
    """Makes the ids of several named lists unique, and takes out the places that an earlier one has.

    The `known` places keep their ids, and a list's place of the same id close by is taken for the same.
    """
    by_name, taken = NameIndex(), {place.poi: place for place in known}
    files = {id(place): place.where for place in known}
    wanted = {place.poi for _, found in lists for place in found.places}
    for place in known:
        by_name.add(place)
    for name, found in lists:
        kept = []
        for place in found.places:
            holder = taken.get(place.poi)
            is_same = holder and _km(holder, place) < 3 * SAME_PLACE_KM and _may_be_one(holder, place)
            if first := holder if is_same else by_name.near(place):
                where, text = _merge(first, place, f"a place in {files[id(first)]}")
                yield Remark(f"{name}, {where}", text)
                continue
            if holder:
                place.poi = f"{place.poi[:180]}-{position_digest(place)}"
                while place.poi in taken or place.poi in wanted:
                    place.poi += "x"
                text = f"another place in {files[id(holder)]} has its id, so this is {place.poi!r}"
                yield Remark(f"{name}, {place.label}", text)
            taken[place.poi], files[id(place)] = place, name
            kept.append(place)
        found.places = kept
        for place in kept:
            by_name.add(place)


def _merge(first: ListedPlace, duplicate: ListedPlace, where: str) -> Remark:
    ours, theirs = first.details, duplicate.details
    lists = {
        field: list(dict.fromkeys([*ours[field], *theirs[field]]))[:most]
        for field, most in (("tags", MAX_TAGS), ("showtimes", MAX_SHOWTIMES))
        if field in ours and field in theirs
    }
    differing = [
        field for field in theirs if field not in lists and ours.get(field, theirs[field]) != theirs[field]
    ]
    first.details = theirs | ours | lists
    lost = f", with the first one's {', '.join(differing)}" if differing else ""
    metres = 1000 * _km(first, duplicate)
    return Remark(duplicate.label, f"it repeats {where}, {metres:.0f} m away, so they are one place{lost}")


def _may_be_one(one: ListedPlace, other: ListedPlace) -> bool:
    """An id alone proves nothing: two lists may well both number their rows from 1."""
    return _name(one) == _name(other) or not (one.name and other.name)


def _name(place: ListedPlace) -> str:
    return re.sub(r"^the | ", "", fold(place.name or ""))


def _km(one: ListedPlace, other: ListedPlace) -> float:
    return distance_km(one.spot, other.spot)
