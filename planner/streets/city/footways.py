"""Joins a map's lines into a graph, and links stops to it."""

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ....models.arrays import Flags, Floats, Ints
from .city import Array, Footways
from .geometry import UNITS_A_DEGREE, flat, offsets, spans, steps
from .osm import Lines

STOP_REACH = 300.0  # metres from a footway; a stop that is farther is off the map
_LARGE = 5000.0  # metres of footway, with which a part of the graph is a place of its own
# A smaller part is a mapping error if it lies this near a large one, or the second if no stop serves it.
_STRAY, _STRAY_UNSERVED = 100.0, 400.0


def footways_of(lines: Lines) -> Footways:
    """Builds the walking graph from a map's lines. Only ends and junctions become vertices."""
    ids, points = lines.points[:, 0], lines.points[:, 1:].astype(np.int32)
    _, node, uses = np.unique(ids, return_inverse=True, return_counts=True)
    bounds = offsets(lines.counts)
    is_vertex, is_last = uses[node] > 1, np.zeros(len(ids), bool)
    is_last[bounds[1:] - 1] = is_vertex[bounds[1:] - 1] = is_vertex[bounds[:-1]] = True
    vertices = np.flatnonzero(is_vertex)
    goes_on = ~is_last[vertices[:-1]]
    first, last = vertices[:-1][goes_on], vertices[1:][goes_on]
    along = np.concatenate(([0], np.cumsum(steps(points / UNITS_A_DEGREE))))
    ends = np.unique(node[np.column_stack((first, last))], return_inverse=True)[1].reshape(-1, 2)
    metres, counts = np.maximum(along[last] - along[first], 0.01), last - first + 1
    return Footways(ends.astype(np.int32), _to_a_64th(metres), offsets(counts), points[spans(first, counts)])


class FootwayIndex:
    """A spatial index of the footways, for finding the nearest one."""

    def __init__(self, footways: Footways) -> None:
        self.footways = footways
        degrees, counts = footways.points / UNITS_A_DEGREE, np.diff(footways.first_point)
        self._latitude = float(np.median(degrees[:, 1]))
        edge = np.repeat(np.arange(len(counts)), counts)
        self._edges = np.asarray(shapely.linestrings(flat(degrees, self._latitude), indices=edge))
        self._tree = shapely.STRtree(self._edges)

    def links(self, stops: Array) -> Floats:
        """Returns a row of `City.stop_links` for each stop. Its edge is -1 if it is off the map."""
        points = np.asarray(shapely.points(flat(stops, self._latitude)))
        (stop, edge), metres = self._tree.query_nearest(
            points, STOP_REACH, return_distance=True, all_matches=False
        )
        along = shapely.line_locate_point(self._edges[edge], points[stop], normalized=True)
        links = np.full((len(stops), 3), -1.0)
        links[stop] = np.column_stack((edge, np.nan_to_num(along), metres))
        return links

    def without_strays(self, stops: Array) -> "FootwayIndex":
        """Drops small disconnected paths, which would trap a visitor. A real island stays."""
        ways, part = self.footways, _parts(self.footways)
        size = np.bincount(part, ways.metres)
        is_large = (size >= min(_LARGE, size.max()))[part]
        small, gap = np.flatnonzero(~is_large), np.full(len(size), np.inf)
        (near, _), metres = shapely.STRtree(self._edges[is_large]).query_nearest(
            self._edges[small], _STRAY_UNSERVED, return_distance=True, all_matches=False
        )
        np.minimum.at(gap, part[small[near]], metres)
        linked = self.links(stops)[:, 0].astype(int)
        is_served = np.isin(np.arange(len(size)), part[linked[linked >= 0]])
        is_kept = (gap >= np.where(is_served, _STRAY, _STRAY_UNSERVED))[part]
        return self if is_kept.all() else FootwayIndex(_only(ways, is_kept))


def _to_a_64th(metres: Floats) -> Floats:
    """Rounds up to a 64th of a metre, since such numbers compress well."""
    return np.ceil(metres * 64) / 64


def _parts(footways: Footways) -> Ints:
    """For each edge, the number of its connected part."""
    a, b = footways.ends.T
    size = int(footways.ends.max()) + 1
    return connected_components(coo_matrix((np.ones(len(a)), (a, b)), (size, size)), directed=False)[1][a]


def _only(footways: Footways, is_kept: Flags) -> Footways:
    counts = np.diff(footways.first_point)
    ends = np.unique(footways.ends[is_kept], return_inverse=True)[1].reshape(-1, 2).astype(np.int32)
    points = footways.points[np.repeat(is_kept, counts)]
    return Footways(ends, footways.metres[is_kept], offsets(counts[is_kept]), points)
