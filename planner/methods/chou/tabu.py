"""The tabu list, the restart rule and the options of Chou's tabu searches (2020, section 5.5)."""

import math
from typing import Literal

from ....models.arrays import Ints
from ...jit import kernel
from ...problem import Problem, Run, Solution
from ...search.stopping import Stop
from .evaluators import Evaluator, draw_scenarios, extract
from .moves import copy_into
from .search_state import (
    Count,
    EvaluatorName,
    Samples,
    Steps,
    Tenure,
    Walk,
    chosen_evaluator,
    make_walk,
    restart,
    search,
    settle,
)


@kernel(allocates=False, forceinline=True)
def is_tabu(walk: Walk, position: int) -> bool:
    return walk.tabu_until[walk.tour[position]] > walk.cursor[0].moves


@kernel(allocates=False, forceinline=True)
def last_pivot(walk: Walk) -> int:
    customers = len(walk.tour) - 2
    return min(walk.cursor[0].stops + 1, customers) if walk.within_route else customers


@kernel(allocates=False, forceinline=True)
def consider(evaluator: Evaluator, walk: Walk, i: int, j: int, k: int) -> None:
    """Keeps the neighbour, which was cut at these positions, if it is the best so far."""
    at = walk.cursor[0]
    value = extract(evaluator, walk.neighbour, at.to_beat)[1]
    if value > at.to_beat:
        at.to_beat = value
        copy_into(walk.incumbent, walk.neighbour)
        walk.pivots[0], walk.pivots[1], walk.pivots[2] = walk.tour[i], walk.tour[j], walk.tour[k]


@kernel(forceinline=False)
def move(problem: Problem, evaluator: Evaluator, walk: Walk) -> None:
    """Goes to the best neighbour, even if it is worse, and forbids its pivots."""
    at = walk.cursor[0]
    at.moves += 1
    if at.to_beat > -math.inf:
        for node in walk.pivots:
            walk.tabu_until[node] = at.moves + walk.tenure
    copy_into(walk.tour, walk.incumbent)
    # Under the same scenarios throughout, the walk soon cycles, and round their optimum at that.
    draw_scenarios(evaluator, walk.rng)
    at.stale = 0 if settle(problem, evaluator, walk) else at.stale + 1
    at.i = at.j = at.k = at.way = 0
    at.to_beat = -math.inf
    if at.stale >= walk.patience:
        restart(problem, evaluator, walk, 0)


def tabu_method(advance: Steps, tenure_share: float) -> Run:
    """The method that takes these steps. Unless it is given, the tenure is that share of the customers."""

    def run(
        problem: Problem,
        stop: Stop,
        seed: int,
        start: Ints | None,
        *,
        evaluator: EvaluatorName = "monte-carlo",
        samples: Samples = None,
        stratified: bool = False,
        tolerance: Count | None = None,
        nearest: Count = 2,
        tenure: Tenure = None,
        patience: Count = 50,
        pivots: Literal["tour", "route"] = "tour",
    ) -> Solution:
        chosen = chosen_evaluator(problem, evaluator, samples, tolerance, stratified)
        tenure = max(1, round(tenure_share * (problem.size - 2))) if tenure is None else tenure
        walk = make_walk(problem, seed, nearest, tenure, patience, pivots == "route")
        return search(advance, problem, chosen, walk, stop, start)

    return run
