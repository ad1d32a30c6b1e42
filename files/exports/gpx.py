"""An itinerary as GPX 1.1."""

from datetime import UTC, datetime
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ...models.itinerary import Itinerary, Leg, Point
from ..directions import in_words
from ..timeline import Entry, TimelineDay, timeline
from .labels import MAP_CREDIT, description, tour_title, writable


def to_gpx(itinerary: Itinerary) -> str:
    """A waypoint for each stop and break, a route for each day, and a track for each leg with a shape."""
    root = Element("gpx", version="1.1", creator="retour")
    root.set("xmlns", "http://www.topografix.com/GPX/1/1")
    title, days = tour_title(itinerary), timeline(itinerary)
    _element(root, "metadata", name=title, time=_utc(itinerary.time))
    for day in days:
        for entry in day.entries:
            _add_entry(root, "wpt", entry)
    for number, day in enumerate(days, 1):
        _add_route(root, f"{title}, day {number}", day)
    for day in days:
        for leg in day.legs:
            _add_track(root, leg)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, encoding="unicode")}\n'


def _add_route(root: Element, name: str, day: TimelineDay) -> None:
    entries = [entry for entry in day.entries if entry.is_on_route]
    if day.day or len(entries) > 1:
        route = _element(root, "rte", name=name)
        if day.day:
            _add_point(route, "rtept", day.day.start)
        for entry in entries:
            _add_entry(route, "rtept", entry)
        if day.day:
            _add_point(route, "rtept", day.day.end)


def _add_track(root: Element, leg: Leg) -> None:
    if leg.geometry:
        name = f"{leg.depart:%H:%M} {in_words(leg)}"
        segment = _element(_element(root, "trk", name=name, src=MAP_CREDIT, type=leg.mode), "trkseg")
        for lon, lat in leg.geometry.coordinates:
            _add_point(segment, "trkpt", Point(lat, lon))


def _add_entry(parent: Element, tag: str, entry: Entry) -> None:
    if entry.position:
        about = {"time": _utc(entry.arrive), "name": entry.title, "desc": description(entry.item)}
        _add_point(parent, tag, entry.position, **about, type=entry.kind)


def _add_point(parent: Element, tag: str, position: Point, **children: str) -> None:
    point = _element(parent, tag, **children)
    # GPX takes no exponent, and its longitudes stop short of 180.
    point.set("lat", f"{position.lat:.7f}")
    point.set("lon", f"{-180 if position.lon >= 180 else position.lon:.7f}")


def _element(parent: Element, tag: str, **children: str) -> Element:
    element = SubElement(parent, tag)
    for name, text in children.items():
        SubElement(element, name).text = writable(text)
    return element


def _utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"
