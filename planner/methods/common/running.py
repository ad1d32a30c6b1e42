"""Sets up, runs and finishes a search, for the methods that add and drop stops."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from ....models.arrays import Floats, Ints
from ....models.errors import InputError
from ...problem import Problem, Run, Solution, make_problem
from ...search.rng import seeded
from ...search.schedule import evaluate
from ...search.stopping import Advance, Stop, run_in_chunks
from .building import build, reorder
from .draft import (
    BEST,
    EFFORT,
    RATING,
    SCORE,
    Draft,
    Objective,
    adopt,
    make_draft,
    rating_fitness,
    total_effort,
)

_POLISHED = 40  # nodes at most; the last polish takes cubic time


def begin(
    problem: Problem, seed: int, start: Ints | None, objective: str, effort: Floats | None = None
) -> Draft:
    """Builds a draft from the warm start, repaired if need be, or else from the ends and anchors alone."""
    if objective == "rating" and not (problem.depart < problem.deadline < math.inf and problem.visit.any()):
        raise InputError("the rating objective needs visit times and a limit on the day, as OPTW files have")
    kind = {"score": SCORE, "rating": RATING, "effort": EFFORT}[objective]
    draft = make_draft(problem, seeded(seed), kind, effort)
    if start is not None:
        count = len(start) - 2
        draft.order[:count] = start[1:-1]
        # Built afresh too, in case its own order leaves no room for a stop of high rank.
        for in_order in (0, count) if problem.rank[start].sum() < problem.rank.sum() else (count,):
            build(problem, draft, count, in_order)
        adopt(problem, draft, draft.best, draft.totals[BEST])
    return draft


def finish(problem: Problem, draft: Draft, advance: Advance, stop: Stop, began: float) -> Solution:
    """Runs the search, and reports its best route."""
    done = run_in_chunks(advance, stop, began)[0] if problem.size > 2 else 0
    if draft.totals[BEST] == -math.inf:
        build(problem, draft, 0, 0)
    adopt(problem, draft, draft.best, draft.totals[BEST])
    # The papers order stops by travel alone, but in a live tour a stop's worth depends on its hour.
    if (len(problem.worth) or problem.favour or problem.tiring) and draft.best[-1] <= _POLISHED:
        reorder(problem, draft, True)
    route = draft.best[: draft.best[-1]].copy()
    feasible, _, objective = evaluate(problem, route, len(route))
    if draft.objective == RATING:
        objective = rating_fitness(problem, route, len(route))
    elif draft.objective == EFFORT:
        objective = 1 / max(total_effort(problem, draft.effort, route, len(route)), 1e-9)
    return Solution(route, objective, feasible, done, perf_counter() - began)


def adaptive_method(start_search: Callable[[Problem, Draft, bool], Advance]) -> Run:
    """Builds the `run` of one of Haji et al.'s methods, from a function that sets its search up."""

    def run(
        problem: Problem,
        stop: Stop,
        seed: int,
        start: Ints | None,
        *,
        objective: Objective = "score",
        adaptive: bool = True,
    ) -> Solution:
        began = perf_counter()
        draft = begin(problem, seed, start, objective)
        return finish(problem, draft, start_search(problem, draft, adaptive), stop, began)

    return run


def warm_up_with(run: Run) -> None:
    """Compiles a method, and the shared kernels that only some of its runs call."""
    places = np.array([0, 3, 1, 2, 0])
    problem = make_problem(np.abs(places[:, None] - places), places, deadline=4, favourite=1, favour=1)
    route = run(problem, Stop(iterations=1), 0, np.array([0, 4])).route
    rating_fitness(problem, route, len(route))
    total_effort(problem, problem.travel, route, len(route))
