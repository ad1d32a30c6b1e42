"""Reads the JSON answer of OpenStreetMap's Overpass API."""

from typing import Any

from ...models.errors import InputError
from .geography import centre
from .normalize import tidy
from .outlines import Part, point_on
from .source import RawEntry, RawList


def read_overpass(answer: dict[str, Any]) -> RawList:
    if "error" in str(answer.get("remark", "")):
        raise InputError(f"Overpass did not finish, so the answer is incomplete: {answer['remark']!r}")
    elements = [element if isinstance(element, dict) else {} for element in answer["elements"]]
    by_key = {_key(element.get("type"), element.get("id")): element for element in elements}
    entries = []
    for element in elements:
        key, tags = _key(element.get("type"), element.get("id")), element.get("tags")
        if not isinstance(tags, dict) or not tags:
            entries.append(RawEntry(key, problem="it has no tags, and only shapes another element"))
        elif position := _position(element, by_key):
            entries.append(RawEntry(key, tags | {"@id": key}, position))
        else:
            entries.append(
                RawEntry(key, tags, problem="it has no position; end the query with 'out center;'")
            )
    return RawList("Overpass JSON", entries)


def _key(kind: Any, number: Any) -> str:
    return f"{tidy(kind)} {tidy(number)}"


def _position(element: dict[str, Any], by_key: dict[str, Any]) -> tuple[Any, Any] | None:
    """On the shape, where `out geom` or the nodes beside it give one. Else the middle of its box."""
    members = [member for member in _listed(element.get("members")) if isinstance(member, dict)]
    named = {_key(member.get("type"), member.get("ref")): member for member in members}
    pieces = [by_key.get(key, {}) | member for key, member in named.items()] or [element]
    parts = [part for piece in pieces if (part := _part(piece, by_key))]
    # An answer to `out center` may happen to hold a few of a shape's nodes or members.
    if parts and (len(parts) == len(pieces) or not element.keys() & {"center", "bounds"}):
        return point_on(parts)
    if isinstance(middle := element.get("center"), dict) and "lat" in middle:
        return middle["lat"], middle.get("lon")
    if isinstance(box := element.get("bounds"), dict):
        return centre([[box.get("minlon"), box.get("minlat")], [box.get("maxlon"), box.get("maxlat")]])
    return None


def _part(element: dict[str, Any], by_key: dict[str, Any]) -> Part:
    if "lat" in element:
        return [[element.get("lon"), element["lat"]]]
    nodes = _listed(element.get("geometry"))
    nodes = nodes or [by_key.get(_key("node", node)) for node in _listed(element.get("nodes"))]
    points = [[node.get("lon"), node["lat"]] for node in nodes if isinstance(node, dict) and "lat" in node]
    return points if len(points) == len(nodes) or "center" not in element else []


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []
