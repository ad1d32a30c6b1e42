"""One way in to every method, for benchmark files and for problems built in Python."""

import os
from collections.abc import Sequence
from typing import Any

from ..files.benchmarks import Benchmark, read_benchmark
from ..models.arrays import Ints
from .benchmark_problem import to_file_solution, to_problem, to_problem_route
from .methods.checks import checked_route, checked_stop
from .methods.loading import check_fit, check_options, compile_method
from .methods.registry import DEFAULT
from .problem import Problem, Solution, with_counters
from .search.stopping import Stop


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
    instance = with_counters(instance)
    check_fit(method, instance)
    if options:
        options = check_options(method, options)
    stop = checked_stop(stop)
    route = None if start is None else checked_route(start, instance.size, "start")
    return compile_method(method)(instance, stop, seed, route, **options)
