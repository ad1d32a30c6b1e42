"""Chou's tabu search with 2-opt (2020, algorithm 4)."""

import math

from ..jit import kernel
from ..problem import Ints, Problem, Solution
from ..search.stopping import Stop
from .chou_evaluators import Evaluator, travel_from
from .chou_moves import copy_into, two_opt
from .chou_tabu import consider, is_tabu, move
from .chou_walk import (
    Count,
    EvaluatorName,
    Samples,
    Tenure,
    Walk,
    chosen_evaluator,
    make_walk,
    next_pair,
    search,
    settle,
)


@kernel
def advance(problem: Problem, evaluator: Evaluator, walk: Walk, count: int) -> None:
    """A step takes the best reversal within the route and the stop after it, then the best in the tail."""
    at, customers = walk.cursor[0], len(walk.tour) - 2
    for _ in range(count):
        if not at.in_tail:
            if not next_pair(at, 1, min(at.stops + 1, customers)):
                at.in_tail = 1
                move(problem, evaluator, walk)
                if at.in_tail:  # unless it restarted
                    at.to_beat = travel_from(evaluator, walk.tour, at.stops + 1)
            elif not (is_tabu(walk, at.i) or is_tabu(walk, at.j)):
                two_opt(walk.neighbour, walk.tour, at.i, at.j)
                consider(evaluator, walk, at.i, at.j, at.j)
        elif next_pair(at, at.stops + 1, customers):
            # The tail collects no prize, so the complete tour's value differs by its travel alone.
            two_opt(walk.neighbour, walk.tour, at.i, at.j)
            travel = travel_from(evaluator, walk.neighbour, at.stops + 1)
            if travel < at.to_beat:
                at.to_beat = travel
                copy_into(walk.incumbent, walk.neighbour)
        else:
            copy_into(walk.tour, walk.incumbent)
            if settle(problem, evaluator, walk):
                at.stale = 0
            at.i = at.in_tail = 0
            at.to_beat = -math.inf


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
) -> Solution:
    chosen = chosen_evaluator(problem, evaluator, samples, tolerance, stratified)
    tenure = max(1, round(0.05 * (problem.size - 2))) if tenure is None else tenure
    return search(advance, problem, chosen, make_walk(problem, seed, nearest, tenure, patience), stop, start)
