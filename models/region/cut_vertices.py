"""Ways that lead past a POI. A route calls at a pier once, but to its island and back it passes twice."""

import math

import numpy as np

from ..arrays import Flags, Floats


def past_piers(minutes: Floats, home: int) -> Floats | None:
    """The legs with those to and from each island added, or None if there is none.

    An island is what one POI alone, its pier, joins to `home`. Elsewhere a blocked leg stays blocked.
    """
    is_open = minutes < math.inf
    linked = is_open | is_open.T
    reached, piers = _reach(linked, home, -1)
    opened = None
    for pier in piers:
        island = reached & ~_reach(linked, home, pier)[0]
        island[pier] = False
        if island.any():
            opened = minutes.copy() if opened is None else opened
            inside, outside = np.flatnonzero(island), np.flatnonzero(~island)
            for legs in (opened, opened.T):
                onward = _shortest(legs[pier, inside], legs[np.ix_(inside, inside)])
                through = legs[outside, pier][:, None] + onward
                legs[np.ix_(outside, inside)] = np.minimum(legs[np.ix_(outside, inside)], through)
    return opened


def _reach(linked: Flags, home: int, without: int) -> tuple[Flags, list[int]]:
    """What can be reached, and the POIs by which something is first reached, nearest first."""
    seen, gates, front = np.zeros(len(linked), bool), [], np.array([home])
    seen[home] = True
    while len(front := front[front != without]):
        fresh = np.flatnonzero(linked[front].any(axis=0) & ~seen)
        gates += np.unique(front[linked[np.ix_(front, fresh)].argmax(axis=0)]).tolist() if len(fresh) else []
        seen[front := fresh] = True
    return seen, gates[1:]


def _shortest(first: Floats, legs: Floats) -> Floats:
    while ((shorter := (first[:, None] + legs).min(axis=0)) < first).any():
        first = np.minimum(first, shorter)
    return first
