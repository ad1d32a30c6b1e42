"""Runs Chou's random-restart local search (2020, algorithm 2).

It uses first-improvement 2-opt and k-nearest restarts.
"""

from ....models.arrays import Ints
from ...jit import kernel
from ...problem import Problem, Solution
from ...search.stopping import Stop
from .evaluators import Evaluator, extract
from .moves import copy_into, two_opt
from .search_state import (
    Count,
    EvaluatorName,
    Samples,
    SearchState,
    chosen_evaluator,
    make_state,
    next_pair,
    restart,
    search,
    settle,
)


@kernel
def advance(problem: Problem, evaluator: Evaluator, state: SearchState, count: int) -> None:
    at, customers = state.cursor[0], len(state.tour) - 2
    for _ in range(count):
        # A reversal that begins beyond the horizon cannot change the value.
        if next_pair(at, 1, customers) and at.i <= at.horizon:
            two_opt(state.neighbour, state.tour, at.i, at.j)
            to_beat = at.value + 1e-12 * abs(at.value)
            if extract(evaluator, state.neighbour, to_beat)[1] > to_beat:
                copy_into(state.tour, state.neighbour)
                settle(problem, evaluator, state)
                at.moves += 1
        elif at.moves:
            at.i = at.moves = 0
        else:
            restart(problem, evaluator, state, 0)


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
) -> Solution:
    chosen = chosen_evaluator(problem, evaluator, samples, tolerance, stratified)
    return search(advance, problem, chosen, make_state(problem, seed, nearest), stop, start)
