"""Metres on a flat map, which is true enough within a city."""

import numpy as np

from ....models.arrays import Floats, Ints
from .city import Array

METRES_A_DEGREE = 111_195.0
UNITS_A_DEGREE = 1e7


def flat(degrees: Array, latitude: float) -> Floats:
    """Longitudes and latitudes near that latitude, as metres east and north."""
    return degrees * (METRES_A_DEGREE * np.array([np.cos(np.radians(latitude)), 1.0]))


def steps(degrees: Array) -> Floats:
    """The metres from each point to the next."""
    east, north = np.diff(degrees, axis=0).T
    return METRES_A_DEGREE * np.hypot(east * np.cos(np.radians(degrees[1:, 1])), north)


def spans(first: Array, count: Array) -> Ints:
    """`count[i]` numbers from each `first[i]` on, in one row."""
    return np.repeat(first - (np.cumsum(count) - count), count) + np.arange(count.sum())


def offsets(counts: Array) -> Ints:
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int64)
