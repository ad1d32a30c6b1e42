"""Counts what a route uses of each limit: money, distance, or places of which only some may be visited."""

from ...models.arrays import Floats, Ints
from ..jit import kernel
from ..problem import AMOUNT, COUNTER, DISTANCE, MONEY, TOLERANCE, WHOLE_TOUR
from .workspace import AnyProblem

_inlined = kernel(allocates=False, forceinline=True)


@_inlined
def use_of(problem: AnyProblem, node: int, counter: int) -> float:
    """How much of a counter a visit to the node uses."""
    amount = 0.0
    for use in range(problem.first_use[node], problem.first_use[node + 1]):
        amount += problem.uses[use, AMOUNT] if problem.uses[use, COUNTER] == counter else 0.0
    return amount


@_inlined
def _charge(left: Floats, counter: int, day: int, amount: float) -> None:
    left[counter, WHOLE_TOUR] -= amount
    left[counter, day + 1] -= amount


@kernel(allocates=False)
def count_uses(problem: AnyProblem, route: Ints, length: int, left: Floats) -> tuple[int, int]:
    """Fills `left` with what the route leaves of `limits`.

    Returns the counter and the column of the first limit that it exceeds, or -1 twice.
    """
    counters, columns = problem.limits.shape
    for counter in range(counters):
        for column in range(columns):
            left[counter, column] = problem.limits[counter, column]
    place, day = route[0], 0
    for i in range(length):
        node = route[i]
        if i > 0 and not problem.placeless[node]:
            _charge(left, MONEY, day, problem.fare[place, node] if len(problem.fare) else 0.0)
            _charge(left, DISTANCE, day, problem.walk[place, node] if len(problem.walk) else 0.0)
            place = node
        for use in range(problem.first_use[node], problem.first_use[node + 1]):
            _charge(left, int(problem.uses[use, COUNTER]), day, problem.uses[use, AMOUNT])
        if day < len(problem.anchors) and problem.anchors[day] == node:
            day += 1
    for counter in range(counters):
        for column in range(columns):
            if left[counter, column] < -TOLERANCE:
                return counter, column
    return -1, -1


@_inlined
def room(left: Floats, counter: int, day: int) -> float:
    """How much more of a counter may be used on that day."""
    return min(left[counter, WHOLE_TOUR], left[counter, day + 1]) + TOLERANCE / 2


@_inlined
def are_rivals(problem: AnyProblem, node: int, other: int) -> bool:
    """Whether the two nodes together exceed a limit, whatever else the route holds."""
    for use in range(problem.first_use[node], problem.first_use[node + 1]):
        counter = int(problem.uses[use, COUNTER])
        theirs = use_of(problem, other, counter)
        if (
            theirs > 0
            and problem.uses[use, AMOUNT] + theirs > problem.limits[counter, WHOLE_TOUR] + TOLERANCE
        ):
            return True
    return False
