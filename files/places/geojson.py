"""Reads GeoJSON features and uMap backups."""

import re
from typing import Any

from ...models.errors import InputError
from .osm import is_osm
from .outlines import DECIMAL_COMMAS, Part, point_on
from .source import RawEntry, RawList


def read_geojson(features: list[Any], crs: Any) -> RawList:
    # WGS 84, and the European, North American and Australian datums within metres of it.
    if crs and not re.search(r"CRS:?84|4326|4979|4258|4269|4283|7844|4171|WGS.?84", str(crs), re.IGNORECASE):
        raise InputError(f"its coordinate system is {str(crs)[:120]}; export it as WGS 84 (EPSG:4326)")
    return RawList(
        "GeoJSON", [feature_entry(f"feature {n}", feature) for n, feature in enumerate(features, 1)]
    )


def read_umap(backup: dict[str, Any]) -> RawList:
    """Reads a uMap backup. Its own `geometry` is only the middle of the map."""
    entries: list[RawEntry] = []
    pending = [backup]
    while pending:
        layer = pending.pop()
        about = layer.get("_umap_options") or layer.get("_storage") or layer.get("properties")
        name = about.get("name") if isinstance(about, dict) else None
        for feature in listed if isinstance(listed := layer.get("features"), list) else ():
            entries.append(entry := feature_entry(f"feature {len(entries) + 1}", feature))
            entry.values.pop("_umap_options", None)
            entry.values.setdefault("folder", [name] if name else [])
        inner = layer.get("layers")
        pending += [
            each for each in reversed(inner if isinstance(inner, list) else []) if isinstance(each, dict)
        ]
    return RawList("uMap backup", entries)


def feature_entry(where: str, feature: Any) -> RawEntry:
    if not isinstance(feature, dict):
        return RawEntry(where, problem="it is not a JSON object")
    properties = feature.get("properties")
    values = dict(properties) if isinstance(properties, dict) else {}
    if isinstance(values.get("tags"), dict):  # osmtogeojson nests them
        values |= values.pop("tags")
    if feature.get("id") is not None:
        values.setdefault("id", feature["id"])
    entry = RawEntry(where, values)
    geometry = feature.get("geometry")
    if isinstance(geometry, dict):
        # In OpenStreetMap a bridge or a street is a line; in a person's own map a line is a route.
        if "linestring" in str(geometry.get("type")).lower() and not is_osm(values):
            entry.problem = "it is a line, not a place"
        elif parts := _parts(geometry):
            entry.position = point_on(parts)
            if len(first := parts[0][0]) > 3 and all(isinstance(n, int) for n in first) and first[2]:
                entry.problem = DECIMAL_COMMAS
    return entry


def _parts(geometry: dict[str, Any]) -> list[Part]:
    parts: list[Part] = []
    pending: list[tuple[Any, str]] = [(geometry, "")]
    while pending:
        item, kind = pending.pop()
        if isinstance(item, dict):
            kind = str(item.get("type")).lower()
            pending += [(item.get("coordinates"), kind), (item.get("geometries"), kind)]
        elif _is_point(item):
            parts.append([item])
        elif isinstance(item, list) and item and "point" not in kind and all(map(_is_point, item)):
            parts.append([*item, item[0]] if "polygon" in kind else item)
        elif isinstance(item, list):
            pending += [(inner, kind) for inner in item]
    return parts


def _is_point(item: Any) -> bool:
    return isinstance(item, list) and bool(item) and not isinstance(item[0], list | dict)
