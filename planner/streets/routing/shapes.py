"""Computes and simplifies the lines that legs draw on a map."""

import numpy as np
import shapely

from ....models.arrays import Floats
from ....models.journeys import Shape
from ..city.city import Position, Timetable
from ..city.geometry import METRES_A_DEGREE, UNITS_A_DEGREE, flat

_TOLERANCE, _SPACING, _STRAYS = 3.0, 25.0, 200.0  # metres


def drawn(points: Floats) -> Shape:
    """Rounds a line to about a metre, and drops the points that make no difference."""
    line = shapely.simplify(
        shapely.linestrings(points), _TOLERANCE / METRES_A_DEGREE, preserve_topology=False
    )
    return tuple(map(tuple, shapely.get_coordinates(line).round(5).tolist()))


def course(timetable: Timetable, shape: int, stops: tuple[int, ...]) -> tuple[Floats, list[int]]:
    """Returns a trip's points, and which are at its stops. With no fitting shape, it goes stop to stop."""
    places, first = timetable.stop_points[list(stops)], timetable.first_shape_point
    points = timetable.shape_points[first[shape] : first[shape + 1] if shape >= 0 else 0] / UNITS_A_DEGREE
    if len(points) < 2 or abs(points - places[0]).max() > 20:
        return places, list(range(len(stops)))
    points = shapely.get_coordinates(
        shapely.segmentize(shapely.linestrings(points), _SPACING / METRES_A_DEGREE)
    )
    latitude = float(places[0, 1])
    line, totals = flat(points, latitude), [np.zeros(len(points))]
    # The nearest points that come in the stops' order, which a loop needs.
    for place in flat(places, latitude):
        totals.append(np.minimum.accumulate(totals[-1]) + np.hypot(*(line - place).T))
    marks = [len(points) - 1]
    for total in totals[:0:-1]:
        marks.append(int(total[: marks[-1] + 1].argmin()))
    if totals[-1].min() > _STRAYS * len(stops):
        return places, list(range(len(stops)))
    return points, marks[:0:-1]


def locate(shape: Shape, place: Position) -> tuple[float, float]:
    """Returns how many metres a place is from a shape, and how many along it."""
    line, point = shapely.linestrings(flat(np.array(shape), place[0])), flat(np.array(place[::-1]), place[0])
    spot = shapely.points(point)
    return float(shapely.distance(line, spot)), float(np.nan_to_num(shapely.line_locate_point(line, spot)))
