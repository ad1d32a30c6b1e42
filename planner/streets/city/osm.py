"""Reads the walkable streets, paths and squares from an OpenStreetMap file."""

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium
import osmium.filter
import osmium.io
import shapely

from ....models.errors import InputError
from .city import Array

MOST_POINTS = 8_000_000
_MOST_ENTRANCES = 40  # of a square; its crossings grow with their square
_ROADS = {f"{road}{link}" for road in ("trunk", "primary", "secondary", "tertiary") for link in ("", "_link")}
_STREETS = {"living_street", "residential", "service", "unclassified", "road", "pedestrian", "track"}
_PATHS = {"footway", "path", "steps", "corridor", "platform", "elevator", "cycleway", "bridleway"}
_WALKED = _ROADS | _STREETS | _PATHS
_UNBUILT = frozenset({"abandoned", "construction", "proposed", "razed"})
_SHUT = frozenset({"no", "private", "military", "permit", "delivery", "agricultural", "forestry"})
_MAGIC = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2", b"\0\0": "pbf"}

Point = tuple[int, int, int]  # a node's id, longitude and latitude


class Lines(NamedTuple):
    """Line k has the next `counts[k]` of the points."""

    points: Array  # (points, 3)
    counts: Array


def read_lines(path: Path) -> Lines:
    points, counts = array("q"), array("q")
    squares: list[list[list[Point]]] = []

    def add(line: list[Point]) -> None:
        if len(line) > 1:
            counts.append(len(line))
            for point in line:
                points.extend(point)
        if len(points) > 3 * MOST_POINTS:
            raise InputError(f"its footways have over {MOST_POINTS:,} points; cut it down to the city")

    gates: set[int] = set()
    for element in _elements(path):
        tags = element.tags
        if element.is_node():
            if "barrier" in tags and _is_shut(tags):
                gates.add(element.id)
        elif element.is_way() and _is_walkable(tags):
            for line in _open_stretches(element.nodes, gates):
                add(line)
        elif (
            element.is_area() and _is_walkable(tags) and (tags.get("area") == "yes" or not element.from_way())
        ):
            for outer in element.outer_rings():
                rings = [[(n.ref, n.x, n.y) for n in ring] for ring in (outer, *element.inner_rings(outer))]
                squares.append(rings)
                for ring in () if element.from_way() else rings:
                    add(ring)
    if not counts:
        raise InputError("it has no streets or paths to walk on")
    ids = np.array(points[::3])
    uses = Counter(ids[np.isin(ids, [p[0] for rings in squares for ring in rings for p in ring])].tolist())
    for rings in squares:
        for line in _crossings(rings, uses):
            add(line)
    return Lines(np.array(points).reshape(-1, 3), np.array(counts))


def _elements(path: Path) -> Iterator[Any]:
    """Yields the relevant elements. The content decides the format, as extracts go by many names."""
    with path.open("rb") as file:
        head = file.read(1024)
    form = _MAGIC.get(head[:2]) or ("osm" if b"<osm" in head else None)
    if form is None:
        raise InputError(
            "it is not an OpenStreetMap extract, such as city.osm.pbf" if head else "it is empty"
        )
    # By its absolute path, which osmium cannot take for an address to download.
    reader = osmium.FileProcessor(osmium.io.File(str(path.resolve()), form))
    keys = osmium.filter.KeyFilter
    try:
        yield from reader.with_areas(keys("highway")).with_filter(keys("highway", "barrier"))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as fault:
        raise InputError(f"it is damaged or cut short ({fault})") from None


def _is_shut(tags: Any) -> bool:
    return (tags.get("foot") or tags.get("access")) in _SHUT


def _is_walkable(tags: Any) -> bool:
    kind = tags.get("highway")
    if kind is None or kind in _UNBUILT or _is_shut(tags):
        return False
    if tags.get("foot") in ("yes", "designated", "permissive"):
        return True
    return kind in _WALKED and tags.get("motorroad") != "yes" and tags.get("service") != "private"


def _open_stretches(nodes: Iterable[Any], gates: set[int]) -> Iterator[list[Point]]:
    """A way is cut at a locked gate, and where it leaves the extract."""
    line: list[Point] = []
    for node in nodes:
        place, name = node.location, node.ref
        if not place.valid():
            yield line
            line = []
        elif name in gates:
            # Each side ends at a node of its own.
            side = -(abs(name) << 16 | (line[-1][0] if line else 0) & 0x7FFF) - (1 << 60)
            yield [*line, (side, place.x, place.y)]
            line = []
        else:
            line.append((name, place.x, place.y))
    yield line


def _crossings(rings: list[list[Point]], uses: Counter[int]) -> Iterator[list[Point]]:
    """The straight ways over a square, between the points at which other ways meet it."""
    entrances = [point for ring in rings for point in ring[:-1] if uses[point[0]] > 1 + (point == ring[0])]
    outer, *holes = ([point[1:] for point in ring] for ring in rings)
    if len(entrances) > 1 and len(outer) > 3:
        pairs = list(combinations(entrances[:: -(-len(entrances) // _MOST_ENTRANCES)], 2))
        chords = shapely.linestrings([[a[1:], b[1:]] for a, b in pairs])
        inside = np.atleast_1d(shapely.covers(shapely.Polygon(outer, holes).buffer(5), chords))
        yield from (list(pair) for pair, is_inside in zip(pairs, inside, strict=True) if is_inside)
