"""Runs Chou's tabu search with 3-opt (2020, algorithm 5)."""

from typing import Any

from ...jit import kernel
from ...problem import Problem
from .evaluators import Evaluator
from .moves import REVERSE_FIRST, REVERSE_SECOND, SWAP, three_opt
from .search_state import SearchState
from .tabu import consider, is_tabu, last_pivot, move, tabu_method


@kernel(allocates=False, forceinline=True)
def next_cut(at: Any, end: int) -> bool:
    """Moves the cursor to the next reconnection of the edges into positions i < j < k <= end."""
    if at.i > 0 and at.way < 7:
        at.way += 1
        return True
    at.way = 1
    at.k += 1
    if at.i == 0 or at.k > end:
        at.j += 1
        if at.i == 0 or at.j >= end:
            at.i += 1
            at.j = at.i + 1
        at.k = at.j + 1
    return at.k <= end


@kernel(allocates=False, forceinline=True)
def is_repeat(at: Any) -> bool:
    """Whether another cut gives this tour too, as it does for most that are a single reversal."""
    if at.way == REVERSE_FIRST + REVERSE_SECOND + SWAP:
        return at.j > at.i + 1
    if at.way < SWAP:
        return at.way != REVERSE_FIRST + REVERSE_SECOND or at.j == at.i + 1 or at.k == at.j + 1
    return False


@kernel
def advance(problem: Problem, evaluator: Evaluator, state: SearchState, count: int) -> None:
    at = state.cursor[0]
    for _ in range(count):
        # Cuts that all lie in the tail leave the route as it is.
        if not next_cut(at, last_pivot(state) + 1) or at.i > at.stops + 1:
            move(problem, evaluator, state)
        elif not (is_repeat(at) or is_tabu(state, at.i) or is_tabu(state, at.j) or is_tabu(state, at.k - 1)):
            three_opt(state.neighbour, state.tour, at.i, at.j, at.k, at.way)
            consider(evaluator, state, at.i, at.j, at.k - 1)


run = tabu_method(advance, tenure_share=0.01)
