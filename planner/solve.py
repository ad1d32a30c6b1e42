"""One way in to every method, for benchmark files and for problems built in Python."""

import math
import os
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..models.benchmarks import Benchmark, read_benchmark
from ..models.errors import InputError
from .benchmark_problem import to_file_solution, to_problem, to_problem_route
from .methods.loading import check_fit, check_live_method, check_options, compile_method, plans_any_tour
from .methods.registry import DEFAULT
from .problem import Ints, Problem, Solution
from .search.stopping import Stop

__all__ = ["Solution", "Stop", "check_live_method", "compile_method", "plans_any_tour", "solve"]


def solve(
    instance: Problem | Benchmark | str | os.PathLike[str],
    stop: Stop | float = 1.0,
    seed: int = 0,
    method: str = DEFAULT,
    start: Sequence[int] | Ints | None = None,
    **options: Any,
) -> Solution:
    """The best route that the method finds, on one thread.

    Args:
        instance: A benchmark file's path, what `read_benchmark` made of it, or a `Problem`.
        stop: Seconds to search for, or a `Stop`. Reading and compiling are not counted.
        seed: With a `Stop` in iterations, the same seed gives the same route.
        method: One of the names that `retour solve --list-methods` prints.
        start: A route to start from. It need not be feasible.
        options: The method's own, such as `samples="auto"`.

    For a file, `start` and the result's `route` use the file's node numbers, and `objective` is the one
    that the literature reports: the prize collected, or for TSP, ATSP and SOP the length.

    Raises:
        InputError: The file, the method or a setting is wrong, or the method cannot solve this problem.
    """
    if not isinstance(instance, Problem):
        benchmark = instance if isinstance(instance, Benchmark) else read_benchmark(instance)
        route = None if start is None else to_problem_route(benchmark, start)
        return to_file_solution(benchmark, solve(to_problem(benchmark), stop, seed, method, route, **options))
    check_fit(method, instance)
    if options:
        options = check_options(method, options)
    stop = checked_stop(stop)
    route = None if start is None else _checked_route(start, instance.size)
    return compile_method(method)(instance, stop, seed, route, **options)


def checked_stop(stop: Stop | float) -> Stop:
    if not isinstance(stop, Stop):
        if not isinstance(stop, Real):
            raise InputError(f"stop must be a number of seconds or a Stop, not {stop!r}")
        stop = Stop(seconds=float(stop))
    iterations, seconds = stop.iterations, stop.seconds
    if iterations is None and (seconds is None or seconds == math.inf):
        raise InputError("a search needs a limit: give seconds, iterations or both")
    if seconds is not None and not seconds >= 0:
        raise InputError(f"the time limit must be 0 seconds or more, not {seconds}")
    if iterations is not None and not (isinstance(iterations, (int, Integral)) and iterations >= 0):
        raise InputError(f"iterations must be a whole number, 0 or more, not {iterations!r}")
    return stop


def _checked_route(start: Sequence[int] | Ints, size: int) -> Ints:
    """Kernels do not check their indices, so a wrong node must not reach one."""
    route = np.asarray(start)
    nodes = route.tolist() if route.ndim == 1 and route.dtype.kind in "iu" else []
    if len(nodes) < 2 or nodes[0] != 0 or nodes[-1] != size - 1:
        raise InputError(f"start must be a list of whole numbers that runs from node 0 to node {size - 1}")
    if len(set(nodes)) != len(nodes) or min(nodes) < 0 or max(nodes) >= size:
        raise InputError(f"start must hold each node at most once, and only nodes 0 to {size - 1}")
    return np.array(route, np.int64)
