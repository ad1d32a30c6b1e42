"""Reads the saved places of Google Takeout, in the layouts from before and after 2023."""

from typing import Any

from .coordinates import position_in_link
from .geojson import feature_entry
from .normalize import fold
from .source import RawEntry, RawList


def is_takeout(features: list[Any]) -> bool:
    return any(
        isinstance(feature, dict)
        and "google maps url" in (found := _folded(feature.get("properties")))
        and (isinstance(found.get("location"), dict) or "comment" in found)
        for feature in features
    )


def read_takeout(features: list[Any], keep_unnamed: bool) -> RawList:
    entries = [feature_entry(f"feature {number}", feature) for number, feature in enumerate(features, 1)]
    for entry in entries:
        _unpack(entry, keep_unnamed)
    return RawList("Google Takeout", entries)


def _unpack(entry: RawEntry, keep_unnamed: bool) -> None:
    properties = _folded(entry.values)
    location = _folded(properties.get("location"))
    name = location.get("name") or location.get("business name") or properties.get("title")
    entry.values = {"name": name or location.get("address")}
    if entry.position not in (None, (0, 0)):
        return
    entry.position = position_in_link(str(properties.get("google maps url")))
    if entry.position is None:
        entry.problem = "Google exported it without a position"
    elif not entry.values["name"] and not keep_unnamed:
        entry.problem = "it is a dropped pin with no name (--keep-unnamed keeps these)"


def _folded(properties: Any) -> dict[str, Any]:
    return {fold(key): value for key, value in properties.items()} if isinstance(properties, dict) else {}
