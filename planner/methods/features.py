"""Detects which features a problem has, such as time windows, to compare with those that a method handles."""

import math
from collections.abc import Callable
from enum import Flag, auto

import numpy as np

from ..problem import CLOSES, OPENS, STARTS, Problem


class Feature(Flag):
    """A feature of a problem. With none of these, it asks for the shortest way through every node."""

    NONE = 0
    CHOICE = auto()
    RANKS = auto()
    CHANCES = auto()
    DEADLINE = auto()
    WINDOWS = auto()
    FORECASTS = auto()
    BUDGET = auto()
    BEFORE = auto()
    BREAKS = auto()
    DAYS = auto()
    FAVOURITE = auto()
    APART = auto()
    WALK_LIMIT = auto()
    TOLLS = auto()
    TIMETABLE = auto()
    COUNTERS = auto()


EVERYTHING = ~Feature.NONE


def _has_windows(problem: Problem) -> bool:
    windows = problem.windows
    limits = np.maximum(windows[:, OPENS], windows[:, STARTS]) > problem.depart
    limits |= windows[:, CLOSES] < problem.deadline
    return bool(limits.any() or not np.diff(problem.first_window)[1:-1].all())


def _has_ranks(problem: Problem) -> bool:
    inner = problem.rank[1:-1]
    return bool(inner.any() and not inner.all())


_MEANINGS: dict[Feature, tuple[str, Callable[[Problem], object]]] = {
    Feature.CHOICE: ("optional stops", lambda problem: not problem.rank[1:-1].all()),
    Feature.RANKS: ("must-visits among optional stops", _has_ranks),
    Feature.CHANCES: ("stops that may be absent", lambda problem: (problem.chance < 1).any()),
    Feature.DEADLINE: ("a limit on the route's length", lambda problem: problem.deadline < math.inf),
    Feature.WINDOWS: ("time windows", _has_windows),
    Feature.FORECASTS: ("waits that change over time", lambda problem: (problem.row >= 0).any()),
    Feature.BUDGET: ("a budget", lambda problem: problem.budget < math.inf),
    Feature.BEFORE: ("precedences", lambda problem: len(problem.before)),
    Feature.BREAKS: ("breaks", lambda problem: problem.placeless.any()),
    Feature.DAYS: ("several days", lambda problem: len(problem.anchors)),
    Feature.FAVOURITE: ("a favoured first stop", lambda problem: problem.favourite >= 0 and problem.favour),
    Feature.APART: ("stops that rule each other out", lambda problem: len(problem.apart)),
    Feature.WALK_LIMIT: ("a limit on walking", lambda problem: len(problem.walk)),
    Feature.TIMETABLE: ("travel by the time of day", lambda problem: len(problem.hours)),
    Feature.COUNTERS: (
        "general limits",
        lambda problem: len(problem.limits) and not problem.has_derived_counters,
    ),
    Feature.TOLLS: (
        "fares or tiredness in the objective",
        lambda problem: problem.fare_weight or problem.tiring,
    ),
}


def features_of(problem: Problem, among: Feature = EVERYTHING) -> Feature:
    found = Feature.NONE
    for feature in among:
        if _MEANINGS[feature][1](problem):
            found |= feature
    return found


def in_words(features: Feature) -> str:
    *others, last = [_MEANINGS[feature][0] for feature in features]
    return f"{', '.join(others)} or {last}" if others else last
