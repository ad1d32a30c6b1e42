"""What a problem asks of a method, so that a method can say what it handles."""

import math
from collections.abc import Callable
from enum import Flag, auto

import numpy as np

from ..problem import CLOSES, OPENS, STARTS, Problem


class Need(Flag):
    """With none of these, a problem asks for the shortest way through every node."""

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


EVERYTHING = ~Need.NONE


def _has_windows(problem: Problem) -> bool:
    windows = problem.windows
    limits = np.maximum(windows[:, OPENS], windows[:, STARTS]) > problem.depart
    limits |= windows[:, CLOSES] < problem.deadline
    return bool(limits.any() or not np.diff(problem.first_window)[1:-1].all())


def _has_ranks(problem: Problem) -> bool:
    inner = problem.rank[1:-1]
    return bool(inner.any() and not inner.all())


_MEANINGS: dict[Need, tuple[str, Callable[[Problem], object]]] = {
    Need.CHOICE: ("optional stops", lambda problem: not problem.rank[1:-1].all()),
    Need.RANKS: ("must-visits among optional stops", _has_ranks),
    Need.CHANCES: ("stops that may be absent", lambda problem: (problem.chance < 1).any()),
    Need.DEADLINE: ("a limit on the route's length", lambda problem: problem.deadline < math.inf),
    Need.WINDOWS: ("time windows", _has_windows),
    Need.FORECASTS: ("waits that change over time", lambda problem: (problem.row >= 0).any()),
    Need.BUDGET: ("a budget", lambda problem: problem.budget < math.inf),
    Need.BEFORE: ("precedences", lambda problem: len(problem.before)),
    Need.BREAKS: ("breaks", lambda problem: problem.placeless.any()),
    Need.DAYS: ("several days", lambda problem: len(problem.anchors)),
    Need.FAVOURITE: ("a favoured first stop", lambda problem: problem.favourite >= 0 and problem.favour),
    Need.APART: ("stops that rule each other out", lambda problem: len(problem.apart)),
    Need.WALK_LIMIT: ("a limit on walking", lambda problem: len(problem.walk)),
    Need.TIMETABLE: ("travel by the time of day", lambda problem: len(problem.hours)),
    Need.TOLLS: (
        "fares or tiredness in the objective",
        lambda problem: problem.fare_weight or problem.tiring,
    ),
}


def needs_of(problem: Problem, among: Need = EVERYTHING) -> Need:
    found = Need.NONE
    for need in among:
        if _MEANINGS[need][1](problem):
            found |= need
    return found


def in_words(needs: Need) -> str:
    *others, last = [_MEANINGS[need][0] for need in needs]
    return f"{', '.join(others)} or {last}" if others else last
