"""An itinerary in the formats that maps, navigators and calendars read."""

import json
import re
import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple
from xml.etree import ElementTree

import icalendar
import msgspec
from icalendar.prop import vInline

from ...models.errors import InputError
from ...models.itinerary import Day, Itinerary, Leg, Point, Stop, itinerary_key
from ..directions import directions, in_words
from ..text import UNSEEN_CONTROLS, printable_json

# What neither XML nor iCalendar can hold, and what would steer the program that shows it.
_UNWRITABLE = re.compile(f"[\x00-\x1f{UNSEEN_CONTROLS}\ud800-\udfff\ufffe\uffff]")
_UNSEEN = re.compile(f"[{UNSEEN_CONTROLS}]")
_MAP_CREDIT = "© OpenStreetMap contributors"


def to_geojson(itinerary: Itinerary) -> str:
    """A point for each stop and a line for each day, which is straight unless the streets are known.

    If they are, each leg has a line of its own too.
    """
    plan = itinerary.to_dict()
    for stop in plan["stops"]:
        stop["name"] = _UNSEEN.sub(" ", stop["name"])
        del stop["legs"]
    features = [
        _feature("Point", [stop.pop("lon"), stop.pop("lat")], {"kind": "stop", "order": order, **stop})
        for order, stop in enumerate(plan["stops"], 1)
    ]
    about = {name: plan[name] for name in ("region", "tour", "revision", "status")}
    whole: dict[str, Any] = {"type": "FeatureCollection", "features": features}
    for day, way in enumerate(_ways(itinerary), 1):
        line = [point for place in way for point in _points_to(place)]
        features.append(_feature("LineString", line, {"kind": "route", "day": day, **about}))
        for leg in _drawn_legs(way):
            fields = msgspec.json.decode(msgspec.json.encode(leg))
            line, whole["attribution"] = fields.pop("geometry")["coordinates"], _MAP_CREDIT
            features.append(_feature("LineString", line, {"kind": "leg", "day": day, **fields}))
    text = json.dumps(whole, ensure_ascii=False)
    return printable_json(text.encode()).decode() + "\n"


def to_gpx(itinerary: Itinerary) -> str:
    """GPX 1.1: a waypoint for each stop and a route for each day, and a track for each drawn leg."""
    root = ElementTree.Element("gpx", version="1.1", creator="retour")
    root.set("xmlns", "http://www.topografix.com/GPX/1/1")
    _element(root, "metadata", name=_title(itinerary), time=_utc(itinerary.time))
    for stop in itinerary.stops:
        _waypoint(root, "wpt", stop)
    for day, way in enumerate(_ways(itinerary), 1):
        route = _element(root, "rte", name=f"{_title(itinerary)}, day {day}")
        for place in way:
            _waypoint(route, "rtept", _position(place))
    for leg in [leg for way in _ways(itinerary) for leg in _drawn_legs(way)]:
        track = _element(
            root, "trk", name=f"{leg.depart:%H:%M} {in_words(leg)}", src=_MAP_CREDIT, type=leg.mode
        )
        segment = _element(track, "trkseg")
        for lon, lat in leg.geometry.coordinates if leg.geometry else ():
            _waypoint(segment, "trkpt", Point(lat, lon))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def to_icalendar(itinerary: Itinerary, earlier: bytes | None = None) -> str:
    """An event for each stop, break and known way. Each keeps its UID, so a later revision updates it.

    What has been dropped comes as cancelled, and so does what only the `earlier` export has.
    """
    events, visits = [], Counter[str]()
    for stop in itinerary.stops:
        visits[stop.poi] += 1
        key = f"stop/{stop.poi}" if visits[stop.poi] == 1 else f"visit/{visits[stop.poi]}/{stop.poi}"
        # From joining the queue: someone who turns up at `start` is late.
        events.append(event := _event(itinerary, key, stop.name, stop.arrive, stop.leave))
        event.add("location", _clean(stop.name))
        event["geo"] = vInline(f"{_decimal(stop.lat)};{_decimal(stop.lon)}")
        doubts = [_clean(caution.message) for caution in itinerary.warnings if caution.poi == stop.poi]
        event.add("description", " ".join([_description(stop), *doubts]))
        events += _journey(itinerary, f"way/{key}", f"To {stop.name}", stop.legs)
    for number, day in enumerate(itinerary.days):
        events += _journey(itinerary, f"way/end/{number}", "To the day's end", day.legs)
    for number, rest in enumerate(itinerary.breaks):
        events.append(_event(itinerary, f"break/{number}", rest.name, rest.start, rest.leave))
    gone = {f"stop/{poi}": poi for poi in itinerary.dropped if poi not in visits}
    if itinerary.revision > 1 and any(place.legs for place in (*itinerary.stops, *itinerary.days)):
        gone |= {f"way/{key}": f"To {poi}" for key, poi in gone.items()}
    unmet = [wish.subject for wish in itinerary.unmet if wish.wish == "break" and itinerary.revision > 1]
    gone |= {f"break/{number}": name for number, name in enumerate(unmet, len(itinerary.breaks))}
    for key, name in gone.items():
        events.append(event := _event(itinerary, key, name, _begin(itinerary), _begin(itinerary)))
        event["status"] = "CANCELLED"
    if earlier is not None:
        events = _replacing(earlier, events)
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//retour//itinerary//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", _clean(_title(itinerary)))
    # A calendar must hold something.
    for event in events or [_event(itinerary, "end", "No stops", itinerary.finish, itinerary.finish)]:
        calendar.add_component(event)
    return calendar.to_ical().decode()


def _replacing(earlier: bytes, events: list[icalendar.Event]) -> list[icalendar.Event]:
    """A calendar takes an event for news only if its sequence number has risen."""
    try:
        ours = [e for e in icalendar.Calendar.from_ical(earlier).events if str(e["uid"]).endswith("@retour")]
        sequence = max(int(str(event["sequence"])) for event in [*ours[:1], *events[:1]]) + 1
    except Exception:  # the library has no error type of its own
        ours, sequence = [], 0
    if not ours:
        raise InputError("it is not a calendar that retour wrote")
    for event in ours:
        event["status"] = "CANCELLED"
    merged = {event["uid"]: event for event in ours}
    merged |= {e["uid"]: e for e in events if e["status"] != "CANCELLED"}
    for event in merged.values():
        event["sequence"] = sequence
    return list(merged.values())


class Export(NamedTuple):
    write: Callable[[Itinerary], str]
    media_type: str


# By file extension.
EXPORTS = {
    "geojson": Export(to_geojson, "application/geo+json"),
    "gpx": Export(to_gpx, "application/gpx+xml"),
    "ics": Export(to_icalendar, "text/calendar"),
}


def _ways(itinerary: Itinerary) -> Iterator[list[Point | Stop | Day]]:
    """Each day's start, stops and end."""
    days, stops = itinerary.days, list(itinerary.stops)
    if not days and len(stops) > 1:
        yield list(stops)
    for day, following in zip(days, [*days[1:], None], strict=False):
        today = [stop for stop in stops if following is None or stop.arrive < following.begin]
        stops = [stop for stop in stops if stop not in today]
        yield [day.start, *today, day]


def _position(place: Point | Stop | Day) -> Point | Stop:
    return place.end if isinstance(place, Day) else place


def _drawn_legs(way: Sequence[Point | Stop | Day]) -> list[Leg]:
    return [leg for place in way if not isinstance(place, Point) for leg in place.legs if leg.geometry]


def _points_to(place: Point | Stop | Day) -> list[Sequence[float]]:
    """Those of the legs that lead to a place, and its own."""
    shapes = [leg.geometry.coordinates for leg in _drawn_legs([place]) if leg.geometry]
    return [*[point for shape in shapes for point in shape], (_position(place).lon, _position(place).lat)]


def _journey(itinerary: Itinerary, key: str, name: str, legs: Sequence[Leg]) -> list[icalendar.Event]:
    """A walk has an entry too, so that it replaces the one of a ride that is no longer taken."""
    if not legs:
        return []
    event = _event(itinerary, key, name, legs[0].depart, legs[-1].arrive)
    event.add("description", "\n".join(map(_clean, [*directions(legs)] or [in_words(legs[0])])))
    return [event]


def _feature(shape: str, coordinates: list[Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {
        "type": "Feature",
        "geometry": {"type": shape, "coordinates": coordinates},
        "properties": properties,
    }


def _element(parent: ElementTree.Element, tag: str, **children: str) -> ElementTree.Element:
    element = ElementTree.SubElement(parent, tag)
    for name, text in children.items():
        ElementTree.SubElement(element, name).text = _clean(text)
    return element


def _waypoint(parent: ElementTree.Element, tag: str, place: Point | Stop) -> None:
    if isinstance(place, Stop):
        point = _element(parent, tag, time=_utc(place.arrive), name=place.name, desc=_description(place))
    else:
        point = _element(parent, tag)
    # GPX takes no exponent, and its longitudes stop short of 180.
    point.set("lat", f"{place.lat:.7f}")
    point.set("lon", f"{-180 if place.lon >= 180 else place.lon:.7f}")


def _event(itinerary: Itinerary, key: str, name: str, start: datetime, end: datetime) -> icalendar.Event:
    event = icalendar.Event()
    identity = json.dumps([itinerary.region, itinerary.tour, f"{_begin(itinerary):%Y-%m-%d}", key])
    event.add("uid", f"{uuid.uuid5(uuid.NAMESPACE_URL, identity)}@retour")
    event.add("sequence", itinerary.revision % 2**31)
    event.add("dtstamp", itinerary.time.astimezone(UTC))
    event.add("dtstart", start.astimezone(UTC))
    if end > start:
        event.add("dtend", end.astimezone(UTC))
    event.add("summary", _clean(name))
    event.add("status", "CANCELLED" if itinerary.status == "cancelled" else "CONFIRMED")
    return event


def _begin(itinerary: Itinerary) -> datetime:
    return itinerary.days[0].begin if itinerary.days else itinerary.finish


def _decimal(degrees: float) -> str:
    """iCalendar takes no exponent."""
    return f"{degrees:.7f}".rstrip("0").removesuffix(".")


def _description(stop: Stop) -> str:
    wait = f", wait {stop.wait_minutes:.0f} min" if stop.wait_minutes >= 0.5 else ""
    return f"Arrive {stop.arrive:%H:%M}{wait}, visit {stop.start:%H:%M} to {stop.leave:%H:%M}."


def _title(itinerary: Itinerary) -> str:
    return itinerary_key(itinerary.region, itinerary.tour)


def _utc(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def _clean(text: str) -> str:
    return _UNWRITABLE.sub(" ", text)
