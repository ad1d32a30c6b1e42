"""Parses JSON, and tells GeoJSON, Takeout, Overpass answers and plain lists apart."""

import json
import re
from typing import Any

from ...models.errors import InputError
from .geojson import read_geojson, read_umap
from .overpass import read_overpass
from .source import RawEntry, RawList
from .takeout import is_takeout, read_takeout

# Strings are matched too, so that what looks like a comment inside one is left alone.
_HAND_EDITS = re.compile(r'("(?:[^"\\\n]|\\.)*"?)|//[^\n]*|,(?=\s*[\]}])')
_BETWEEN = re.compile(r"[\s\x1e;]*")


def read_json(text: str, keep_unnamed: bool) -> RawList:
    document = _parse(text)
    if isinstance(document, dict) and isinstance(document.get("elements"), list):
        return read_overpass(document)
    if isinstance(document, dict) and document.get("type") == "umap":
        return read_umap(document)
    items = _items(document)
    if is_takeout(items):
        return read_takeout(items, keep_unnamed)
    if any(isinstance(item, dict) and {"geometry", "properties"} <= item.keys() for item in items) or (
        isinstance(document, dict) and ("features" in document or "geometry" in document)
    ):
        return read_geojson(items, document.get("crs") if isinstance(document, dict) else None)
    return RawList("JSON", [_plain_entry(f"item {number}", item) for number, item in enumerate(items, 1)])


def _parse(text: str) -> Any:
    """One document, or a list of the documents that follow each other, as in JSON lines."""
    try:
        try:
            return json.loads(text, strict=False)
        except json.JSONDecodeError:
            text = _HAND_EDITS.sub(lambda found: found[1] or " " * len(found[0]), text)
        decoder, documents, at = json.JSONDecoder(strict=False), [], 0
        while (at := gap.end() if (gap := _BETWEEN.match(text, at)) else at) < len(text):
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
    except json.JSONDecodeError as failure:
        raise InputError(
            f"the JSON is broken at line {failure.lineno}, column {failure.colno}: {failure.msg}"
        ) from None
    except (RecursionError, ValueError):
        raise InputError("the JSON is nested too deeply, or has a number that is too long") from None
    return documents[0] if len(documents) == 1 else documents


def _items(document: Any) -> list[Any]:
    """The list itself, or the one that an object wraps."""
    if isinstance(document, list):
        wrapped = (item.get("features") if isinstance(item, dict) else None for item in document)
        pairs = zip(document, wrapped, strict=True)
        return [each for item, inner in pairs for each in (inner if isinstance(inner, list) else [item])]
    if isinstance(document.get("features"), list):
        return document["features"]
    lists = [v for v in document.values() if isinstance(v, list) and v and isinstance(v[0], dict)]
    return lists[0] if len(lists) == 1 else [document]


def _plain_entry(where: str, item: Any) -> RawEntry:
    if not isinstance(item, dict):
        return RawEntry(where, problem="it is not a JSON object")
    values = dict(item)
    for key, inner in item.items():
        if isinstance(inner, dict) and key != "typical_wait":  # such as "location": {"lat": …, "lng": …}
            del values[key]
            values |= {f"{key}.{name}": value for name, value in inner.items()}
    return RawEntry(where, values)
