"""Prepares costs and precedences for problems in which every place is visited: TSP, ATSP and SOP."""

import numpy as np

from ....models.arrays import Flags, Floats, Ints
from ....models.errors import InputError
from ...problem import Problem, Solution
from ...search.schedule import evaluate


def finite_costs(problem: Problem) -> Floats:
    """The travel matrix, where a leg with no way through costs more than any whole route without one."""
    passable = np.isfinite(problem.travel)
    np.fill_diagonal(passable, False)
    longest = problem.travel.max(where=passable, initial=1)
    return np.where(passable, problem.travel, problem.size * longest)


def direct_precedence(problem: Problem) -> Flags:
    """Returns a matrix whose [a, b] says that a precedes b, and that no other pairs imply it.

    These pairs are enough where every place is visited.
    """
    precedes = np.zeros((problem.size, problem.size), np.bool_)
    precedes[problem.before[:, 0], problem.before[:, 1]] = True
    precedes[0] = precedes[:, -1] = False
    bound = np.flatnonzero(precedes.any(0) | precedes.any(1))
    pairs = precedes[np.ix_(bound, bound)].astype(np.float32)
    waiting = np.ones(problem.size, np.bool_)
    earlier = precedes.sum(0)
    while (ready := waiting & (earlier == 0)).any():
        waiting &= ~ready
        earlier -= precedes[ready].sum(0)
    if waiting.any() or precedes[-1].any() or precedes[:, 0].any():
        raise InputError("no order of all the places keeps every precedence: they contain a cycle")
    precedes[np.ix_(bound, bound)] &= pairs @ pairs == 0
    return precedes


def shorter(problem: Problem, cost: Floats, route: Ints, start: Ints | None) -> Ints:
    """Returns the warm start if it is a feasible order of all places and no longer, else the route."""
    if start is None or len(start) < problem.size or not evaluate(problem, start, len(start))[0]:
        return route
    return min(start, route, key=lambda order: cost[order[:-1], order[1:]].sum())


def solution(problem: Problem, route: Ints, iterations: int, seconds: float) -> Solution:
    feasible, _, objective = evaluate(problem, route, len(route))
    if not feasible:
        route = np.array([0, problem.size - 1])
        objective = evaluate(problem, route, 2)[2]
    return Solution(route, objective, feasible, iterations, seconds)
