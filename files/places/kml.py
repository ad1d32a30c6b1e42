"""Reads KML, as Google My Maps and Google Earth write it."""

import re
from typing import Any
from xml.etree.ElementTree import Element

from ...models.errors import InputError
from .normalize import tidy
from .outlines import DECIMAL_COMMAS, Part, point_on
from .source import RawEntry, RawList
from .xml_file import child_text


def read_kml(root: Element, *others: Element) -> RawList:
    """Reads placemarks. `others` are the further lists of a backup, whose names then serve as folders."""
    entries: list[RawEntry] = []
    for each in (root, *others):
        holders = [*(each.iter("document") if others else ()), *each.iter("folder")]
        names = [(holder, child_text(holder, "name")) for holder in holders]
        folders = {mark: name for holder, name in names for mark in holder.findall("placemark")}
        for mark in each.iter("placemark"):
            if mark.find(".//placemark") is not None:
                raise InputError(
                    f"placemark {len(entries) + 1} has another inside it, which KML does not allow"
                )
            entries.append(_entry(f"placemark {len(entries) + 1}", mark, folders.get(mark)))
    if not entries and (link := root.find(".//networklink")) is not None:
        if (target := child_text(link, ".//href")) and "://" not in target:
            raise InputError(f"it only links to {target[:100]!r}; give that file, or the whole KMZ file")
        raise InputError("it only links to a map online; export it again without 'Keep data up to date'")
    return RawList("KML", entries)


def _entry(where: str, mark: Element, folder: str | None) -> RawEntry:
    values: dict[str, Any] = {data.get("name", ""): child_text(data, "value") for data in mark.iter("data")}
    values |= {data.get("name", ""): data.text for data in mark.iter("simpledata")}
    if name := child_text(mark, "name"):
        values["name"] = name
    if folder is not None:
        values.setdefault("folder", [folder] if folder else [])
    entry = RawEntry(where, values)
    rings = [
        *mark.iterfind(".//outerboundaryis//coordinates"),
        *mark.iterfind(".//innerboundaryis//coordinates"),
    ]
    pin = _points(mark.find(".//point/coordinates"))
    if parts := [pin] if pin else [[*ring, ring[0]] for ring in map(_points, rings) if ring]:
        entry.position = point_on([[point] for point in pin] or parts)
        if _has_decimal_commas(parts[0], is_pin=bool(pin)):
            entry.problem = DECIMAL_COMMAS
    elif mark.find(".//linestring") is not None or mark.find(".//track") is not None:
        entry.problem = "it is a line, not a place"
    elif address := child_text(mark, "address"):
        values.setdefault("address", address)
    return entry


def _points(coordinates: Element | None) -> list[list[str]]:
    text = "" if coordinates is None else tidy("".join(coordinates.itertext()))
    return [point.split(",") for point in re.sub(r" ?, ?", ",", text).split()]


def _has_decimal_commas(points: Part, is_pin: bool) -> bool:
    """As in `2,3376,48,8606,0`, or in `2,3376 48,8606`."""
    is_whole = not any("." in number for number in points[0][:4])
    return is_whole and (len(list(filter(None, points[0]))) > 3 or (is_pin and len(points) > 1))
