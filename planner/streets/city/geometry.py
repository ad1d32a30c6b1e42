"""Measures metres on a flat map, which is accurate enough within a city, and indexes ragged arrays."""

import numpy as np

from ....models.arrays import Floats, Ints
from .city import Array

METRES_A_DEGREE = 111_195.0
UNITS_A_DEGREE = 1e7


def flat(degrees: Array, latitude: float) -> Floats:
    """Projects longitudes and latitudes near that latitude to metres east and north."""
    return degrees * (METRES_A_DEGREE * np.array([np.cos(np.radians(latitude)), 1.0]))


def steps(degrees: Array) -> Floats:
    """Returns the metres from each point to the next."""
    east, north = np.diff(degrees, axis=0).T
    return METRES_A_DEGREE * np.hypot(east * np.cos(np.radians(degrees[1:, 1])), north)


def spans(first: Array, count: Array) -> Ints:
    """Concatenates the ranges of `count[i]` numbers from each `first[i]`."""
    return np.repeat(first - (np.cumsum(count) - count), count) + np.arange(count.sum())


def offsets(counts: Array) -> Ints:
    return np.concatenate(([0], np.cumsum(counts))).astype(np.int64)
