"""The default search: one entry point for benchmark files and live tours."""

from functools import cache
from time import perf_counter
from typing import Literal

import numpy as np

from ..jit import kernel
from ..problem import Ints, Problem, Solution, make_problem
from .rng import State, below, seeded
from .schedule import evaluate, timetable
from .stopping import Stop, run_in_chunks

Strategy = Literal["ts", "rrls"]


@kernel
def _insert_best(problem: Problem, route: Ints, length: int, node: int) -> int:
    feasible, rank, objective = evaluate(problem, route, length)
    best, where = (rank, objective) if feasible else (-1.0, 0.0), -1
    route[length] = route[length - 1]
    for gap in range(length - 1, 0, -1):
        route[gap + 1], route[gap] = route[gap], node
        feasible, rank, objective = evaluate(problem, route, length + 1)
        if feasible and (rank, objective) > best:
            best, where = (rank, objective), gap
    for i in range(1, length if where < 0 else where):
        route[i], route[i + 1] = route[i + 1], node
    return length + (where > 0)


@kernel
def _improve(problem: Problem, best: Ints, wanted: Ints, rng: State, count: int) -> Ints:
    size = len(problem.prize)
    route = np.zeros(size + 1, np.int64)
    for _ in range(count):
        length = 0
        for node in best:
            if node == 0 or node == size - 1 or node in problem.anchors or below(rng, len(best)) > 2:
                route[length] = node
                length += 1
        for i in range(len(wanted)):
            if wanted[i] not in route[:length]:
                length = _insert_best(problem, route, length, wanted[i])
            j = below(rng, i + 1)
            wanted[i], wanted[j] = wanted[j], wanted[i]
        found, known = evaluate(problem, route, length), evaluate(problem, best, len(best))
        if found[0] and (not known[0] or (found[1], found[2] - 1e-12 * abs(found[2])) > known[1:]):
            best = route[:length].copy()
    return best


@cache
def warm_up() -> None:
    """Compiles the search, or loads it from the cache, so that no time limit pays for that."""
    problem, route = make_problem(np.zeros((2, 2)), np.zeros(2)), np.arange(2)
    _improve(problem, route, route, seeded(0), 0)
    timetable(problem, route)


def search(
    problem: Problem, stop: Stop, seed: int = 0, start: Ints | None = None, strategy: Strategy = "ts"
) -> Solution:
    """The best route found by `stop`. `start` is an earlier route, which need not be feasible any more."""
    warm_up()
    began = perf_counter()
    bare = np.array([0, *problem.anchors, problem.size - 1], np.int64)
    rng, wanted = seeded(seed), np.argsort(-problem.prize, kind="stable")
    best = bare if start is None else np.array(start, np.int64)
    first = np.concatenate([best, wanted])
    if not evaluate(problem, best, len(best))[0]:
        best = bare
    best = _improve(problem, best, first, rng, 1)

    def advance(count: int) -> None:
        nonlocal best
        best = _improve(problem, best, wanted, rng, count)

    iterations, seconds = run_in_chunks(advance, stop, began)
    feasible, _, objective = evaluate(problem, best, len(best))
    return Solution(best, objective, feasible, iterations, seconds)
