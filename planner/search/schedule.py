"""The schedule and the worth of a route, as `Problem` defines them. Every method times its routes here."""

import math

import numpy as np

from ...models.arrays import Floats, Ints
from ..jit import kernel
from ..problem import CLOSES, OPENS, STARTS, TOLERANCE, Problem
from .counters import count_uses
from .legs import leg, tiredness
from .workspace import AnyProblem

# Columns of `time_route`'s times.
ARRIVE, JOIN, START, LEAVE = 0, 1, 2, 3
_FEW_WINDOWS = 8  # more are bisected

# These allocate nothing, so they go without reference counts and melt into their callers.
_inlined = kernel(allocates=False, forceinline=True)


@_inlined
def interpolate(table: Floats, row: int, slots: float) -> float:
    """A row's value at a fractional column; it holds its first and last values."""
    last = table.shape[1] - 1
    if slots >= last:
        return table[row, last]
    if slots <= 0:
        return table[row, 0]
    column = int(slots)
    return table[row, column] + (slots - column) * (table[row, column + 1] - table[row, column])


@_inlined
def latest_join(wait: Floats, row: int, slot: float, start_by: float) -> float:
    """The inverse of a queue: the last time to join it and still start by then."""
    last = wait.shape[1] - 1
    join = start_by - wait[row, last]
    if join >= last * slot:
        return join
    guess = start_by - interpolate(wait, row, start_by / slot)
    column = int(min(max(guess / slot, 0.0), last))
    while column < last and (column + 1) * slot + wait[row, column + 1] <= start_by:
        column += 1
    while column >= 0 and column * slot + wait[row, column] > start_by:
        column -= 1
    if column < 0 or column == last:
        return start_by - wait[row, max(column, 0)]
    rise = slot + wait[row, column + 1] - wait[row, column]
    return slot * (column + (start_by - column * slot - wait[row, column]) / rise)


@_inlined
def first_window_open(problem: AnyProblem, node: int, time: float) -> int:
    """The first of a node's windows that has not closed by then, or the one after its last."""
    window, stop = problem.first_window[node], problem.first_window[node + 1]
    while stop - window > _FEW_WINDOWS:
        middle = (window + stop) // 2
        if time <= problem.windows[middle, CLOSES] + TOLERANCE:
            stop = middle
        else:
            window = middle + 1
    while window < stop and not time <= problem.windows[window, CLOSES] + TOLERANCE:
        window += 1
    return window


@_inlined
def step(problem: AnyProblem, node: int, arrive: float) -> tuple[bool, float, float, float]:
    """One stop, reached at `arrive`: whether it is open, then the times to join, start and leave."""
    window, stop = first_window_open(problem, node, arrive), problem.first_window[node + 1]
    is_open = problem.first_window[node] == stop and node == len(problem.prize) - 1
    join, starts = arrive, arrive
    if window < stop:
        is_open = True
        join, starts = max(arrive, problem.windows[window, OPENS]), problem.windows[window, STARTS]
    start = join
    if problem.row[node] >= 0:
        start += interpolate(problem.wait, problem.row[node], join / problem.slot)
    start = max(start, starts)
    return is_open, join, start, start + problem.visit[node]


@_inlined
def gain(problem: AnyProblem, node: int, join: float) -> float:
    """The expected prize of a stop that is joined at that time."""
    if problem.row[node] < 0:
        return problem.prize[node] * problem.chance[node]
    return problem.prize[node] * interpolate(problem.worth, problem.row[node], join / problem.slot)


@kernel(allocates=False)
def expected_travel(problem: AnyProblem, route: Ints, length: int) -> float:
    """The mean travel when absent stops are skipped. With no way past them, the planned legs are walked."""
    total = 0.0
    for i in range(length - 1):
        origin = place = route[i]
        if problem.placeless[origin]:
            continue
        none_between, planned = problem.chance[origin], 0.0
        for j in range(i + 1, length):
            node = route[j]
            if problem.placeless[node]:
                continue
            planned += problem.travel[place, node]
            place = node
            direct = problem.travel[origin, node]
            total += none_between * problem.chance[node] * (direct if direct < math.inf else planned)
            none_between *= 1 - problem.chance[node]
            if none_between < 1e-15:
                break
    return total


@kernel(allocates=False)
def time_route(problem: AnyProblem, route: Ints, length: int, times: Floats) -> tuple[bool, float, float]:
    """Times a route: whether it keeps its windows and its deadline, its sum of ranks, and its worth.

    The worth is the objective without the cost of travel. If `times` has rows, each position's times go
    there. They go on past a fault: a closed stop is joined on arrival, and an infinite leg takes no time.
    """
    is_in_time = length >= 2 and route[0] == 0 and route[length - 1] == len(problem.prize) - 1
    place, day, dawn = route[0], 0, problem.dawn
    arrive = join = start = leave = problem.depart
    rank, worth = problem.rank[place], gain(problem, place, leave)
    for i in range(length):
        node = route[i]
        if i > 0:
            minutes, fare, _ = leg(problem, place, node, leave)
            if minutes == math.inf:
                is_in_time, minutes = False, 0.0
            worth -= problem.fare_weight * fare + tiredness(problem, leave - dawn, minutes)
            arrive = leave + minutes
            is_open, join, start, leave = step(problem, node, arrive)
            is_in_time &= is_open
            rank, worth = rank + problem.rank[node], worth + gain(problem, node, join)
            if day < len(problem.anchors) and problem.anchors[day] == node:
                day, dawn = day + 1, leave
            else:
                worth -= tiredness(problem, join - dawn, leave - join)
            place = place if problem.placeless[node] else node
        if len(times):
            times[i, ARRIVE], times[i, JOIN], times[i, START], times[i, LEAVE] = arrive, join, start, leave
    return is_in_time and day == len(problem.anchors) and arrive <= problem.deadline + TOLERANCE, rank, worth


@kernel(allocates=False)
def _keeps_order(problem: AnyProblem, route: Ints, length: int, position: Ints) -> bool:
    for node in range(len(problem.prize)):
        position[node] = 0
    for i in range(length):
        position[route[i]] = i + 1
    is_kept = True
    for pair in range(len(problem.before)):
        is_kept &= not 0 < position[problem.before[pair, 1]] < position[problem.before[pair, 0]]
    return is_kept


@kernel(allocates=False)
def evaluate_in(
    problem: AnyProblem, route: Ints, length: int, times: Floats, left: Floats, scratch: Ints
) -> tuple[bool, float, float]:
    """`evaluate` in given memory: `left` has the shape of `limits`, and `scratch` a place for each node."""
    feasible, rank, objective = time_route(problem, route, length, times)
    if feasible and len(problem.limits):
        feasible = count_uses(problem, route, length, left)[0] < 0
    if feasible and len(problem.before):
        feasible = _keeps_order(problem, route, length, scratch)
    if problem.travel_weight != 0:
        objective -= problem.travel_weight * expected_travel(problem, route, length)
    if length > 1 and route[1] == problem.favourite:
        objective += problem.favour
    return feasible, rank, objective


@kernel
def _evaluate(problem: Problem, route: Ints, length: int, times: Floats) -> tuple[bool, float, float]:
    left = np.empty(problem.limits.shape) if len(problem.limits) else times
    scratch = np.empty(len(problem.prize), np.int64) if len(problem.before) else route
    return evaluate_in(problem, route, length, times, left, scratch)


@kernel
def evaluate(problem: Problem, route: Ints, length: int) -> tuple[bool, float, float]:
    """Whether the first `length` nodes are a feasible route, their sum of ranks and their objective."""
    return _evaluate(problem, route, length, problem.windows[:0])


def timetable(problem: Problem, route: Ints) -> tuple[bool, Floats]:
    """Whether the route is feasible, and each node's times to arrive, join, start and leave."""
    times = np.empty((len(route), 4))
    return _evaluate(problem, route, len(route), times)[0], times
