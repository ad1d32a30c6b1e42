"""Validates the limits and routes that callers pass to a method. Kernels do not check their indexes."""

import math
from collections.abc import Sequence
from numbers import Integral, Real

import numpy as np

from ...models.arrays import Ints
from ...models.errors import InputError
from ..search.stopping import Stop


def checked_stop(stop: Stop | float) -> Stop:
    if not isinstance(stop, Stop):
        if not isinstance(stop, Real):
            raise InputError(f"stop must be a number of seconds or a Stop, not {stop!r}")
        stop = Stop(seconds=float(stop))
    iterations, seconds = stop.iterations, stop.seconds
    if iterations is None and (seconds is None or seconds == math.inf):
        raise InputError("a search needs a limit: give seconds, iterations or both")
    if seconds is not None and not seconds >= 0:
        raise InputError(f"the time limit must be 0 seconds or more, not {seconds}")
    if iterations is not None and not (isinstance(iterations, (int, Integral)) and iterations >= 0):
        raise InputError(f"iterations must be a whole number, 0 or more, not {iterations!r}")
    return stop


def checked_route(given: Sequence[int] | Ints, size: int, name: str) -> Ints:
    route = np.asarray(given)
    nodes = route.tolist() if route.ndim == 1 and route.dtype.kind in "iu" else []
    if len(nodes) < 2 or nodes[0] != 0 or nodes[-1] != size - 1:
        raise InputError(f"{name} must be a list of whole numbers that runs from node 0 to node {size - 1}")
    if len(set(nodes)) != len(nodes) or min(nodes) < 0 or max(nodes) >= size:
        raise InputError(f"{name} must hold each node at most once, and only nodes 0 to {size - 1}")
    return np.array(route, np.int64)
