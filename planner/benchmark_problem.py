"""A benchmark file as a `Problem`, and routes between the file's node numbers and the problem's."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..files.benchmarks import Benchmark
from ..models.arrays import Ints
from ..models.errors import InputError
from .problem import Problem, Solution, make_problem

POP_TRAVEL_WEIGHT = 0.001  # Angelelli et al.'s C, which their files leave out


def _file_nodes(benchmark: Benchmark) -> Ints:
    """For each node of the problem, its index in the file. A closed tour's depot is there twice."""
    ends = [benchmark.start, benchmark.end]
    return np.concatenate([ends[:1], np.delete(np.arange(benchmark.size), ends), ends[1:]])


def to_problem(benchmark: Benchmark) -> Problem:
    nodes = _file_nodes(benchmark)
    inner = np.ones(len(nodes))
    inner[[0, -1]] = 0
    given: dict[str, Any] = {"deadline": benchmark.limit}
    if benchmark.prize is None:
        given |= {"prize": np.zeros(len(nodes)), "rank": inner, "travel_weight": 1}
    else:
        given["prize"] = benchmark.prize[nodes] * inner
    if benchmark.chance is not None:
        given |= {"chance": benchmark.chance[nodes], "travel_weight": POP_TRAVEL_WEIGHT}
    if benchmark.windows is not None and benchmark.visit is not None:
        given["windows"] = np.column_stack([benchmark.windows[nodes], np.full(len(nodes), -math.inf)])
        given["visit"] = benchmark.visit[nodes] * inner
        given["depart"] = max(0, benchmark.windows[benchmark.start, 0]) + benchmark.visit[benchmark.start]
    if benchmark.before is not None:
        # Only paths from a file's first node to its last have precedences, so the numbering is the same.
        given["before"] = benchmark.before[inner[benchmark.before].all(axis=1)]
    return make_problem(benchmark.travel[np.ix_(nodes, nodes)], **given)


def to_problem_route(benchmark: Benchmark, route: Iterable[int]) -> Ints:
    """The problem's route for one in the file's node numbers, with or without its ends."""
    nodes = _file_nodes(benchmark)
    index = {int(node) + benchmark.first_number: at for at, node in enumerate(nodes)}
    stops: dict[int, None] = {}
    for number in route:
        if number not in index:
            first, last = min(index), max(index)
            raise InputError(f"start: {benchmark.name} has nodes {first} to {last}, and no node {number}")
        if index[number] in stops:
            raise InputError(f"start: node {number} is there twice")
        if 0 < index[number] < len(nodes) - 1:
            stops[index[number]] = None
    return np.array([0, *stops, len(nodes) - 1], np.int64)


def to_file_solution(benchmark: Benchmark, solution: Solution) -> Solution:
    """The same solution in the file's node numbers, with the objective that the literature reports."""
    nodes = _file_nodes(benchmark)
    route = nodes[solution.route]
    feasible = bool(solution.feasible)
    if benchmark.prize is None:
        objective = benchmark.travel[route[:-1], route[1:]].sum()
        feasible &= len(route) == len(nodes)
    else:
        objective = _orienteering_objective(benchmark, benchmark.prize, route)
    return solution._replace(
        route=route + benchmark.first_number, objective=float(objective), feasible=feasible
    )


def _orienteering_objective(benchmark: Benchmark, prize: np.ndarray, route: Ints) -> float:
    # The depot's own prize counts, once.
    visited = route[:-1] if benchmark.start == benchmark.end else route
    if benchmark.chance is None:
        return prize[visited].sum()
    chance = benchmark.chance[route]
    last_present, travel = np.zeros(len(route)), 0.0
    for at, node in enumerate(route):
        travel += chance[at] * (last_present[:at] @ benchmark.travel[route[:at], node])
        last_present *= 1 - chance[at]
        last_present[at] = chance[at]
    return float(prize[visited] @ benchmark.chance[visited] - POP_TRAVEL_WEIGHT * travel)
