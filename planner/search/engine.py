"""The default search: one entry point for benchmark files and live tours."""

from collections.abc import Callable
from functools import cache, partial
from time import perf_counter
from typing import Literal, get_args

import numpy as np

from ...models.arrays import Ints
from ..problem import Problem, Solution, make_problem
from .preparation import workspace_for
from .schedule import evaluate, timetable
from .stopping import Stop, run_in_chunks
from .strategies import advance, begin
from .workspace import BEST, Workspace, routine

Find = Callable[[Problem, Ints | None], Solution]  # a search from a start, with its limits and its seed set
Strategy = Literal["ts", "rrls"]

_STRATEGIES = get_args(Strategy)
_NO_ROUTE = np.zeros(0, np.int64)
_NO_ITERATIONS = Stop(iterations=0)
_BEGIN, _ADVANCE = range(2)


@routine
def _work(s: Workspace, task: int, route: Ints, count: int) -> None:
    """The one way into the kernels, as each would be compiled with its own copy of all that it calls."""
    if task == _BEGIN:
        begin(s, route, len(route))
    else:
        advance(s, count)


class Search:
    """A search that can be taken up again. How its iterations are split does not change the result."""

    def __init__(
        self, problem: Problem, seed: int = 0, start: Ints | None = None, strategy: Strategy = "ts"
    ) -> None:
        if strategy not in _STRATEGIES:
            raise ValueError(f"the strategy is 'ts' or 'rrls', not {strategy!r}")
        self.problem, self.iterations = problem, 0
        self._seed, self._is_tabu = seed, strategy == "ts"
        self._start = _NO_ROUTE if start is None else np.array(start, np.int64)
        self._workspace: Workspace | None = None

    def run(self, stop: Stop) -> Solution:
        """Goes on until `stop`, which counts from this call, and gives the best route so far."""
        began, problem = perf_counter(), self.problem
        if (s := self._workspace) is None:
            s = self._workspace = workspace_for(problem, self._seed)
            _work(s, _BEGIN, self._start, 0)
            s.tabu = self._is_tabu
        self.iterations += run_in_chunks(partial(_work, s, _ADVANCE, _NO_ROUTE), stop, began)[0]
        if length := s.saved_length[BEST]:
            route = s.saved[BEST, :length].copy()
        else:
            route = np.array([0, *problem.anchors, problem.size - 1], np.int64)
        feasible, _, objective = evaluate(problem, route, len(route))
        return Solution(route, objective, feasible, self.iterations, perf_counter() - began)


@cache
def warm_up() -> None:
    """Compiles the search, or loads it from the cache, so that no time limit pays for that."""
    problem = make_problem(np.zeros((2, 2)), np.zeros(2))
    route = Search(problem).run(Stop(iterations=1)).route
    timetable(problem, route)


def search(
    problem: Problem, stop: Stop, seed: int = 0, start: Ints | None = None, strategy: Strategy = "ts"
) -> Solution:
    """The best route found by `stop`, with tabu search or random-restart local search.

    `start` is an earlier route, ends included, which is repaired if it is no longer feasible. A feasible
    one comes back unchanged unless a better one is found. With no iterations, the search only repairs
    the start and fills it greedily.
    """
    warm_up()
    return Search(problem, seed, start, strategy).run(stop)


def repair(problem: Problem, start: Ints | None) -> Solution:
    """Mends a route and fills it greedily, with no search."""
    return search(problem, _NO_ITERATIONS, 0, start)
