"""Runs Haji et al.'s tabu search, whose tenure follows its progress. An iteration adds or drops one stop."""

import math
from functools import partial

import numpy as np

from ....models.arrays import Floats
from ...jit import kernel
from ...problem import Problem
from ...search.rng import uniform
from ...search.stopping import Advance
from ..common.building import build_at_random, free_share, reorder
from ..common.draft import BEST, FITNESS, Draft, adopt, try_adding, try_dropping
from ..common.running import adaptive_method, warm_up_with

_TENURE, _STALE, _RUN_BEST, _MOVES = range(4)  # entries of `tally`
_LONGEST, _FIXED = 5, 3  # tenures
_PENALTY = 0.2  # of the objective: the report's 0.5, on fitnesses near 2.5
_PATIENCE = 50


@kernel(allocates=False)
def _best_move(problem: Problem, draft: Draft, until: Floats, tally: Floats, adding: bool) -> int:
    """The node to add or the position to drop, or -1. An addition that only undoes a drop is no move."""
    route, chosen, most, fresh = draft.route, -1, -math.inf, False
    now = draft.totals[FITNESS]
    penalty = _PENALTY * abs(now - draft.rank_weight * np.rint(now / draft.rank_weight)) / tally[_TENURE]
    for k in range(1, len(problem.prize) - 1 if adding else route[-1] - 1):
        fitness = try_adding(problem, draft, k) if adding else try_dropping(problem, draft, k)
        tabu = until[k if adding else route[k]] - tally[_MOVES]
        if tabu > 0 and fitness <= draft.totals[BEST]:
            fitness -= penalty * tabu
        elif fitness > -math.inf:
            fresh = True
        if fitness > most:
            chosen, most = k, fitness
    return chosen if fresh or not adding else -1


@kernel(allocates=False)
def _advance(
    problem: Problem, draft: Draft, until: Floats, tally: Floats, adaptive: bool, count: int
) -> None:
    totals = draft.totals
    for _ in range(count):
        tally[_MOVES] += 1
        tally[_STALE] += 1
        if totals[FITNESS] == -math.inf or tally[_STALE] > _PATIENCE:
            build_at_random(problem, draft, True)
            reorder(problem, draft, False)
            tally[_STALE], tally[_RUN_BEST] = 0, totals[FITNESS]
            continue
        before, adding = totals[FITNESS], uniform(draft.rng) < free_share(problem, draft)
        move = _best_move(problem, draft, until, tally, adding)
        if move < 0:
            adding = not adding
            move = _best_move(problem, draft, until, tally, adding)
        if move < 0:
            continue
        node = move if adding else draft.route[move]
        fitness = try_adding(problem, draft, move) if adding else try_dropping(problem, draft, move)
        adopt(problem, draft, draft.trial, fitness)
        reorder(problem, draft, False)
        if adaptive:
            tally[_TENURE] = min(_LONGEST, max(1, tally[_TENURE] + (-1 if totals[FITNESS] > before else 1)))
        if totals[FITNESS] > tally[_RUN_BEST]:
            tally[_STALE], tally[_RUN_BEST] = 0, totals[FITNESS]
            tally[_TENURE] = 1 if adaptive else _FIXED
        until[node] = tally[_MOVES] + 1 + tally[_TENURE]


def _start(problem: Problem, draft: Draft, adaptive: bool) -> Advance:
    until = np.zeros(problem.size)  # the move at which each node stops being tabu
    tally = np.array([_FIXED, 0, draft.totals[FITNESS], 0])
    return partial(_advance, problem, draft, until, tally, adaptive)


run = adaptive_method(_start)
warm_up = partial(warm_up_with, run)
