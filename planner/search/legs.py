"""The one place where a leg is read for a known time. It takes a `Problem` or a `Workspace`.

The moves also read `travel` itself, to pick and prune candidates, so no leg may be quicker than that.
"""

import math

from ..jit import kernel
from ..problem import FIXED
from .hourly import latest_for, minutes_at
from .workspace import AnyProblem

_inlined = kernel(allocates=False, forceinline=True)


@_inlined
def _timed_pair(problem: AnyProblem, origin: int, node: int) -> int:
    """The leg's place in the tables by the hour, or -1 if it always takes as long."""
    if len(problem.hours) == 0 or problem.travel[origin, node] == math.inf:
        return -1
    pair = origin * len(problem.prize) + node
    return -1 if problem.looked_up[pair, 0] == FIXED else pair


@_inlined
def leg(problem: AnyProblem, origin: int, node: int, depart: float) -> tuple[float, float, float]:
    """The time, the fare and the distance on foot, for one who is ready to leave at `depart`."""
    if problem.placeless[node]:
        return 0.0, 0.0, 0.0
    fare = problem.fare[origin, node] if len(problem.fare) else 0.0
    minutes, pair = problem.travel[origin, node], _timed_pair(problem, origin, node)
    if pair >= 0:
        minutes = minutes_at(
            problem.hourly, problem.hours, problem.first_hour, problem.looked_up, pair, depart
        )
    return minutes, fare, problem.walk[origin, node] if len(problem.walk) else 0.0


@_inlined
def last_departure(problem: AnyProblem, origin: int, node: int, arrive_by: float) -> float:
    """The inverse of `leg`."""
    if problem.placeless[node]:
        return arrive_by
    pair = _timed_pair(problem, origin, node)
    if pair >= 0:
        return latest_for(
            problem.hourly, problem.hours, problem.first_hour, problem.looked_up, pair, arrive_by
        )
    return arrive_by - problem.travel[origin, node]


@_inlined
def tiredness(problem: AnyProblem, begin: float, length: float) -> float:
    """The toll of being busy for that long, from `begin` after dawn."""
    return problem.tiring * length * (begin + length / 2)
