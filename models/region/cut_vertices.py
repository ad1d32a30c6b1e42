"""Adds legs that pass through a cut vertex: a POI that is the only way to some others, their island.

A route visits each POI once, but has to pass a cut vertex twice, on the way to the island and back.
"""

import math

import numpy as np

from ..arrays import Flags, Floats


def with_island_legs(minutes: Floats, home: int) -> Floats | None:
    """The legs with those to and from each island added, or None if there is none.

    An island is what one POI alone joins to `home`. Elsewhere a blocked leg stays blocked.
    """
    is_open = minutes < math.inf
    linked = is_open | is_open.T
    reached, candidates = _reach(linked, home, -1)
    opened = None
    for vertex in candidates:
        island = reached & ~_reach(linked, home, vertex)[0]
        island[vertex] = False
        if island.any():
            opened = minutes.copy() if opened is None else opened
            inside, outside = np.flatnonzero(island), np.flatnonzero(~island)
            for legs in (opened, opened.T):
                onward = _shortest(legs[vertex, inside], legs[np.ix_(inside, inside)])
                through = legs[outside, vertex][:, None] + onward
                legs[np.ix_(outside, inside)] = np.minimum(legs[np.ix_(outside, inside)], through)
    return opened


def _reach(linked: Flags, home: int, without: int) -> tuple[Flags, list[int]]:
    """A breadth-first search: the POIs reached, and the parents in its tree but for `home`, nearest first."""
    seen, parents, front = np.zeros(len(linked), bool), [], np.array([home])
    seen[home] = True
    while len(front := front[front != without]):
        fresh = np.flatnonzero(linked[front].any(axis=0) & ~seen)
        parents += (
            np.unique(front[linked[np.ix_(front, fresh)].argmax(axis=0)]).tolist() if len(fresh) else []
        )
        seen[front := fresh] = True
    return seen, parents[1:]


def _shortest(first: Floats, legs: Floats) -> Floats:
    while ((shorter := (first[:, None] + legs).min(axis=0)) < first).any():
        first = np.minimum(first, shorter)
    return first
