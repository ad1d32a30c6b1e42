"""Holds the tabu list, the restart rule and the options of Chou's tabu searches (2020, section 5.5)."""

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
    SearchState,
    Steps,
    Tenure,
    chosen_evaluator,
    make_state,
    restart,
    search,
    settle,
)


@kernel(allocates=False, forceinline=True)
def is_tabu(state: SearchState, position: int) -> bool:
    return state.tabu_until[state.tour[position]] > state.cursor[0].moves


@kernel(allocates=False, forceinline=True)
def last_pivot(state: SearchState) -> int:
    customers = len(state.tour) - 2
    return min(state.cursor[0].stops + 1, customers) if state.within_route else customers


@kernel(allocates=False, forceinline=True)
def consider(evaluator: Evaluator, state: SearchState, i: int, j: int, k: int) -> None:
    """Keeps the neighbour, which was cut at these positions, if it is the best so far."""
    at = state.cursor[0]
    value = extract(evaluator, state.neighbour, at.to_beat)[1]
    if value > at.to_beat:
        at.to_beat = value
        copy_into(state.incumbent, state.neighbour)
        state.pivots[0], state.pivots[1], state.pivots[2] = state.tour[i], state.tour[j], state.tour[k]


@kernel(forceinline=False)
def move(problem: Problem, evaluator: Evaluator, state: SearchState) -> None:
    """Goes to the best neighbour, even if it is worse, and forbids its pivots."""
    at = state.cursor[0]
    at.moves += 1
    if at.to_beat > -math.inf:
        for node in state.pivots:
            state.tabu_until[node] = at.moves + state.tenure
    copy_into(state.tour, state.incumbent)
    # Under the same scenarios throughout, the search soon cycles, and round their optimum at that.
    draw_scenarios(evaluator, state.rng)
    at.stale = 0 if settle(problem, evaluator, state) else at.stale + 1
    at.i = at.j = at.k = at.way = 0
    at.to_beat = -math.inf
    if at.stale >= state.patience:
        restart(problem, evaluator, state, 0)


def tabu_method(advance: Steps, tenure_share: float) -> Run:
    """Builds a method's `run` from its steps. The default tenure is that share of the customers."""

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
        state = make_state(problem, seed, nearest, tenure, patience, pivots == "route")
        return search(advance, problem, chosen, state, stop, start)

    return run
