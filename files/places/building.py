"""Turns the raw entries of any format into places, and reports why each other entry was skipped."""

import math
from collections import Counter
from typing import Any

from ...models.errors import InputError
from ...models.events.limits import MAX_POIS_PER_REGION
from .columns import choose_columns, guess_name_column, is_longitude_first
from .coordinates import NO_GEOCODING, SWAPPED, degrees, is_address, split_position
from .details import add_details, check_fields
from .duplicates import merge_duplicates
from .geography import misplaced
from .headers import HEADERS
from .ids import assign_ids
from .links import is_view
from .normalize import fold, tidy
from .options import ReadOptions
from .osm import discount_duplicates, has_osm_ids, is_osm, osm_details, osm_id, osm_name
from .place_list import ListedPlace, PlaceList, Remark
from .source import RawEntry, RawList, check_count
from .values import decimal_mark, is_record, place_name

_NOWHERE = "it has no coordinates"
_POSITION = ("lat", "lon", "position")
_NUMBERS = ("lat", "lon", "price", "score", "visit_minutes", "visit_hours")


def build_places(source: RawList, options: ReadOptions, named: dict[str, str]) -> PlaceList:
    found = PlaceList(source.format, notes=list(source.notes))
    check_count(len(source.entries) - sum(entry.problem is not None for entry in source.entries))
    osm = source.headers is None or has_osm_ids(source.headers)
    osm = osm and any(is_osm(entry.values) for entry in source.entries)
    columns = _columns(source, named, osm, found)
    rows = [_cells(entry, columns) for entry in source.entries]
    decimal = options.decimal or decimal_mark(row.get(field) for row in rows for field in _NUMBERS)
    for entry, cells in zip(source.entries, rows, strict=True):
        name = _name(entry, cells, osm)
        poi = tidy(cells.get("poi")) or (osm_id(entry.values) if osm else "")
        place = ListedPlace(poi, name or None, 0, 0, where=entry.where)
        try:
            place.lat, place.lon = _position(entry, cells, columns, options.swap)
            if osm and not name and not options.keep_unnamed:
                raise ValueError("it has no name (--keep-unnamed keeps these)")
            check_fields({"poi": poi or "-", "name": name})
        except ValueError as fault:
            found.skipped.append(Remark(place.label, str(fault)))
            continue
        if is_view(str(cells.get("position"))):
            found.warnings.append(
                Remark(place.label, "its link marks no place, so the middle of its view is used")
            )
        add_details(place, cells, decimal, found)
        if osm:
            place.details = osm_details(entry.values) | place.details
        found.places.append(place)
    if source.headers and _ends_in_totals(found.places):
        found.skipped.append(Remark(found.places.pop().label, "it adds up the rows above"))
    _check_whole(found)
    if osm:
        found.warnings += discount_duplicates(found.places)
    found.warnings += assign_ids(found.places)
    if not osm:
        merge_duplicates(found)  # after the ids are given, so that it changes none
    found.warnings += misplaced(found.places)
    found.warnings += _list_warnings(found.places, columns, named)
    if osm:
        found.notes.append(
            "Scores and visit times are estimates by kind. Data © OpenStreetMap contributors, ODbL."
        )
    elif not any(place.details.keys() & {"score", "visit_minutes"} for place in found.places):
        found.notes.append(
            "With no `score` or `duration` column, each place is worth 1 and takes 30 minutes."
        )
    return found


def _columns(source: RawList, named: dict[str, str], osm: bool, found: PlaceList) -> dict[str, str]:
    headers = source.field_names()
    if any(entry.position for entry in source.entries) and not named.keys() & set(_POSITION):
        named = named | dict.fromkeys(_POSITION, "")
    if osm:
        # Keys such as `type`, `attraction` and `indoor` mean something else there.
        own = {field: field if field in headers else "" for field in HEADERS if field not in _POSITION}
        return choose_columns(headers, own | {"indoor": ""} | named)
    columns = choose_columns(headers, named)
    if "name" not in columns and "name" not in named and (guess := guess_name_column(source, columns)):
        columns["name"] = guess
        text = f"no column is known to hold names, so {guess!r} is used; choose with --column name=HEADER"
        found.warnings.append(Remark("", text))
    if source.headers or any(field != header for field, header in columns.items()):
        found.notes.append(
            "Columns: " + ", ".join(f"{field}={header}" for field, header in columns.items()) + "."
        )
    if unused := [header for header in headers if header not in columns.values()]:
        found.notes.append(f"Not used: {', '.join(unused[:12])}{', …' if len(unused) > 12 else '.'}")
    return columns


def _name(entry: RawEntry, cells: dict[str, Any], osm: bool) -> str:
    if osm:
        return tidy(cells.get("name")) or osm_name(entry.values)
    location = entry.values.get("location") or entry.values.get("Location")
    return place_name(cells.get("name")) or (place_name(location) if is_record(location) else "")


def _cells(entry: RawEntry, columns: dict[str, str]) -> dict[str, Any]:
    """Returns an entry's values by field. Hand-written JSON may have `Name` in one and `name` in the next."""
    values = entry.values
    if not values.keys() >= set(columns.values()):
        folded = {key.strip().casefold(): value for key, value in values.items()}
        values = {header: folded.get(header.strip().casefold()) for header in columns.values()} | values
    return {field: values[header] for field, header in columns.items()}


def _position(
    entry: RawEntry, cells: dict[str, Any], columns: dict[str, str], swap: bool
) -> tuple[float, float]:
    if entry.problem:
        raise ValueError(entry.problem)
    if "lat" in cells and "lon" in cells:
        pair = cells["lat"], cells["lon"]
    elif "position" in cells:
        pair = split_position(cells["position"], is_longitude_first(columns["position"]))
    else:
        pair = entry.position or (None, None)
    if not any(map(tidy, pair)):
        has_address = any(is_address(header) and tidy(value) for header, value in entry.values.items())
        raise ValueError(f"it has an address but no coordinates; {NO_GEOCODING}" if has_address else _NOWHERE)
    lat, lon = degrees(pair[swap], "latitude"), degrees(pair[not swap], "longitude")
    if abs(lat) > 90 and abs(lat) <= 180 and abs(lon) <= 90:
        raise ValueError(f"latitude {lat} is beyond 90; {SWAPPED}")
    if abs(lat) > 90 or abs(lon) > 180:
        raise ValueError(f"({lat}, {lon}) is not a latitude and a longitude in degrees (WGS 84)")
    if lat == lon == 0:
        raise ValueError("it is at (0, 0), which stands for an unknown position")
    return lat, lon


def _ends_in_totals(places: list[ListedPlace]) -> bool:
    """Detects a last row of totals by its numbers, since a place may well be called Total."""
    if len(places) < 3:
        return False
    *rest, last = places
    sums = sum(place.lat for place in rest), sum(place.lon for place in rest)
    return math.dist(sums, (last.lat, last.lon)) < 0.001


def _check_whole(found: PlaceList) -> None:
    swapped = [remark for remark in found.skipped if remark.text.endswith(SWAPPED)]
    if len(swapped) > len(found.places):
        raise InputError(f"{swapped[0].where}: {swapped[0].text} If so, use --swap-coordinates")
    if found.places:
        return
    if not found.skipped:
        raise InputError("it lists no places")
    [(reason, _)] = Counter(remark.text for remark in found.skipped).most_common(1)
    where = next(remark.where for remark in found.skipped if remark.text == reason)
    hint = "; name them with --column lat=HEADER --column lon=HEADER" * (reason == _NOWHERE)
    raise InputError(f"no usable place, {len(found.skipped):,} skipped. {where}: {reason}{hint}")


def _list_warnings(places: list[ListedPlace], columns: dict[str, str], named: dict[str, str]) -> list[Remark]:
    warnings = [Remark(place.where, "it has no name") for place in places if not place.name]
    header = columns.get("visit_minutes", "")
    longest = max((place.details.get("visit_minutes", 0) for place in places), default=0)
    if header and "min" not in fold(header) and "visit_minutes" not in named and 0 < longest <= 8:
        text = f"{header!r} is read as minutes; if it is hours, use --column 'visit_hours={header}'"
        warnings.append(Remark("", text))
    if len(places) > MAX_POIS_PER_REGION:
        warnings.append(Remark("", f"a region holds at most {MAX_POIS_PER_REGION:,} POIs; split the list"))
    return warnings
