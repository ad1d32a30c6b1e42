"""Picks one point for a place that is drawn as an outline, as lines, or as several points."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from shapely import Geometry

Part = Sequence[Sequence[Any]]
"""A point, a line or a ring, as its points with the longitude first."""

_HAIR = 1e-9  # degrees
DECIMAL_COMMAS = "its coordinates have decimal commas, where the format needs points; export it with those"


def point_on(parts: Sequence[Part]) -> tuple[Any, Any]:
    """Returns the latitude and longitude of a point on the shape, or None twice.

    It is the middle of the shape's box, if that lies on the shape.
    """
    points = [point for part in parts for point in part]
    if len(points) == 1:
        return (points[0][1] if len(points[0]) > 1 else None), points[0][0]
    try:
        lines = [[(float(point[0]), float(point[1])) for point in part] for part in parts if part]
    except (TypeError, ValueError, OverflowError, IndexError):
        return None, None
    if not lines:
        return None, None
    for lon, lat in (point for line in lines for point in line):
        if not (abs(lon) <= 180 and abs(lat) <= 180):
            return lat, lon  # which is refused, with its cause

    import shapely  # here, as most lists have only points

    if not (drawn := [shapely.LineString(line) for line in lines if len(set(line)) > 1]):
        return _on(shapely.MultiPoint([line[0] for line in lines]))
    edges = shapely.MultiLineString(drawn)
    try:
        with np.errstate(all="ignore"):  # an outline with no width is no cause for a warning
            area = shapely.build_area(edges)
    except shapely.errors.GEOSException:
        return _on(edges)
    return _on(edges if area.is_empty else area)


def point_on_wkt(text: str) -> tuple[Any, Any]:
    import shapely

    with np.errstate(all="ignore"):
        shape = shapely.from_wkt(text, on_invalid="fix") if text.upper().count("COLLECTION") < 10 else None
    if shape is None:
        raise ValueError(f"{text[:60]!r} is not a shape in WKT")
    pieces = shapely.get_parts(shapely.get_parts(shape))
    if any(piece.geom_type == "LineString" for piece in pieces):
        raise ValueError("it is a line, not a place")
    parts = [part for piece in pieces for part in (shapely.get_rings(piece).tolist() or [piece])]
    return point_on([shapely.get_coordinates(part).tolist() for part in parts])


def _on(shape: "Geometry") -> tuple[float, float]:
    import shapely

    west, south, east, north = shapely.bounds(shape).tolist()
    point = shapely.Point((west + east) / 2, (south + north) / 2)
    if shapely.area(shape) == 0:
        point = shapely.get_point(shapely.shortest_line(shape, point), 0)
    elif shapely.distance(shape, point) > _HAIR:
        point = shapely.point_on_surface(max(shapely.get_parts(shape), key=shapely.area))
    lon, lat = shapely.get_coordinates(point)[0].tolist()
    return round(lat, 7), round(lon, 7)
