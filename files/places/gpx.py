"""Reads the waypoints of a GPX file, and the named points of its routes."""

from xml.etree.ElementTree import Element

from .source import RawEntry, RawList
from .xml_file import child_text


def read_gpx(root: Element) -> RawList:
    entries = [_entry(f"waypoint {number}", point) for number, point in enumerate(root.iter("wpt"), 1)]
    seen = {(entry.values["name"], entry.position) for entry in entries}
    for number, point in enumerate(root.iter("rtept"), 1):
        entry = _entry(f"route point {number}", point)
        if not entry.values["name"]:
            entry.problem = "it only shapes a route"
        elif (entry.values["name"], entry.position) in seen:
            entry.problem = "it repeats an earlier point"
        seen.add((entry.values["name"], entry.position))
        entries.append(entry)
    for number, _ in enumerate(root.iter("trk"), 1):
        entries.append(RawEntry(f"track {number}", problem="it is a line, not a place"))
    return RawList("GPX", entries)


def _entry(where: str, point: Element) -> RawEntry:
    values = {"name": child_text(point, "name")}
    if kind := child_text(point, "type"):
        values["type"] = kind
    return RawEntry(where, values, (point.get("lat"), point.get("lon")))
