"""An itinerary as GeoJSON."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

import msgspec

from ...models.itinerary import Itinerary, Leg, Point
from ..text import UNSEEN_CONTROLS, printable_json
from ..timeline import Entry, TimelineDay, all_entries, timeline
from .labels import MAP_CREDIT

Json = dict[str, Any]

_UNSEEN = re.compile(f"[{UNSEEN_CONTROLS}]")


def to_geojson(itinerary: Itinerary) -> str:
    """A point for each stop and break, and a line for each day, which is straight without streets.

    With streets, each leg has a line of its own too.
    """
    features = [_point(entry, order) for order, entry in enumerate(all_entries(itinerary), 1)]
    about = {name: getattr(itinerary, name) for name in ("region", "tour", "revision", "status")}
    whole: Json = {"type": "FeatureCollection", "features": features}
    for number, day in enumerate(timeline(itinerary), 1):
        if len(line := list(_route(day))) > 1:
            features.append(_feature("LineString", line, {"kind": "route", "day": number, **about}))
        for leg in day.legs:
            if leg.geometry:
                fields = _fields(leg)
                line, whole["attribution"] = fields.pop("geometry")["coordinates"], MAP_CREDIT
                features.append(_feature("LineString", line, {"kind": "leg", "day": number, **fields}))
    text = json.dumps(whole, ensure_ascii=False)
    return printable_json(text.encode()).decode() + "\n"


def _point(entry: Entry, order: int) -> Json:
    fields = {
        name: value for name, value in _fields(entry.item).items() if name not in ("lat", "lon", "legs")
    }
    fields |= {name: _UNSEEN.sub(" ", fields[name]) for name in ("name", "place") if fields.get(name)}
    properties = {"kind": entry.kind, "order": order, **fields, "state": entry.state}
    return _feature("Point", entry.position and _coordinates(entry.position), properties)


def _route(day: TimelineDay) -> Iterator[Sequence[float]]:
    if day.day:
        yield _coordinates(day.day.start)
    for entry in day.entries:
        if entry.is_on_route and entry.position:
            yield from _way_to(entry.position, entry.item.legs)
    if day.day:
        yield from _way_to(day.day.end, day.day.legs)


def _way_to(goal: Point, legs: Sequence[Leg]) -> Iterator[Sequence[float]]:
    for leg in legs:
        yield from leg.geometry.coordinates if leg.geometry else ()
    yield _coordinates(goal)


def _coordinates(point: Point) -> Sequence[float]:
    return float(point.lon), float(point.lat)


def _fields(record: msgspec.Struct) -> Json:
    """As they are published."""
    return msgspec.json.decode(msgspec.json.encode(record, enc_hook=float))


def _feature(shape: str, coordinates: Sequence[Any] | None, properties: Json) -> Json:
    geometry = {"type": shape, "coordinates": coordinates} if coordinates else None
    return {"type": "Feature", "geometry": geometry, "properties": properties}
