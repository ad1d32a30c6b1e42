"""The arrays in which one tour is re-planned. Small ones are reused: allocating costs as much as a repair."""

import math
from typing import NamedTuple

import numpy as np

from ...models.arrays import Flags, Floats, Ints
from ..search.preparation import empty_workspace
from ..search.workspace import Workspace, brief
from .tour_workspace import (
    CANDIDATE,
    CAUSE,
    CHOSEN,
    DETAIL,
    INT_ROWS,
    KEPT,
    LIMIT,
    SAMPLES,
    STOP_COLUMNS,
    TourWorkspace,
)

PRIZE, CHANCE, RANK, VISIT_MINUTES, PLAIN_PRIZE, _FLOAT_ROWS = range(6)
_LARGEST_KEPT, _LARGEST_WORTH = 64, 10_000  # nodes; cells of the forecast
_MOST_SHAPES, _MOST_OF_A_SHAPE = 32, 16


class Shape(NamedTuple):
    size: int
    days: int
    counters: int
    windows: int
    forecast: tuple[int, ...]  # rows and columns
    is_ordered: bool


class Buffers:
    def __init__(self, shape: Shape) -> None:
        size, days = shape.size, shape.days
        self.shape = shape
        self.is_reusable = size <= _LARGEST_KEPT and days == 1 and math.prod(shape.forecast) <= _LARGEST_WORTH
        self.floats, self.ints = np.empty((_FLOAT_ROWS, size)), np.empty((INT_ROWS, size), np.int64)
        self.first_window, self.row = np.empty(size + 1, np.int64), np.empty(size, np.int64)
        self.placeless, self.anchors = np.empty(size, bool), np.arange(size - days, size - 1)
        self.windows, self.worth = np.zeros((shape.windows, 3)), np.zeros(shape.forecast)
        self.times, self.stops = np.empty((size, 4)), np.empty((size, STOP_COLUMNS), np.int64)
        self.days, self.reach = np.empty((2, days)), np.empty((2, days, size))
        self._samples = np.empty(SAMPLES), np.empty(SAMPLES, np.int64)
        self.search = empty_workspace(size, days, shape.counters, shape.forecast[0], shape.is_ordered, 0)
        self.workspace = TourWorkspace()
        nodes = self.floats, self.first_window, self.row, self.placeless, self.anchors
        _lend_problem(self.search, *nodes, self.windows, self.worth)
        results = self.floats, self.ints, self.times, self.stops, self.days, self.reach
        _lend_results(self.workspace, self.search, *results, *self._samples)


_free: dict[Shape, list[Buffers]] = {}  # threads share it, and each operation on it is atomic


def take_buffers(shape: Shape) -> Buffers:
    try:
        return _free[shape].pop()
    except LookupError:
        return Buffers(shape)


def give_back(buffers: Buffers) -> None:
    shape = buffers.shape
    if not buffers.is_reusable:
        return
    if shape not in _free and len(_free) >= _MOST_SHAPES:
        _free.clear()
    if len(own := _free.setdefault(shape, [])) < _MOST_OF_A_SHAPE:
        own.append(buffers)


@brief
def _lend_problem(
    s: Workspace,
    floats: Floats,
    first_window: Ints,
    row: Ints,
    placeless: Flags,
    anchors: Ints,
    windows: Floats,
    worth: Floats,
) -> None:
    s.prize, s.chance, s.rank, s.visit = floats[PRIZE], floats[CHANCE], floats[RANK], floats[VISIT_MINUTES]
    s.first_window, s.row, s.placeless, s.anchors = first_window, row, placeless, anchors
    s.windows, s.worth = windows, worth


@brief
def _lend_results(
    t: TourWorkspace,
    s: Workspace,
    floats: Floats,
    ints: Ints,
    times: Floats,
    stops: Ints,
    days: Floats,
    reach: Floats,
    overruns: Floats,
    places: Ints,
) -> None:
    t.search, t.plain_prize, t.times, t.stops = s, floats[PLAIN_PRIZE], times, stops
    t.kept, t.candidate, t.chosen = ints[KEPT], ints[CANDIDATE], ints[CHOSEN]
    t.cause, t.detail, t.limit = ints[CAUSE], ints[DETAIL], ints[LIMIT]
    t.departs, t.deadlines, t.there, t.back = days[0], days[1], reach[0], reach[1]
    t.overruns, t.places = overruns, places
