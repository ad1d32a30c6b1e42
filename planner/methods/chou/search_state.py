"""Holds what Chou's three searches share: their options, their state, restarts, and the main loop."""

import math
from collections.abc import Callable
from time import perf_counter
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from msgspec import Meta

from ....models.arrays import Ints
from ....models.errors import InputError
from ...jit import kernel
from ...problem import Problem, Solution
from ...search.rng import State, seeded
from ...search.schedule import evaluate
from ...search.stopping import Stop
from .evaluators import Evaluator, draw_scenarios, extract, make_evaluator
from .moves import copy_into, nearest_random_tour
from .sample_count import Network, choose_samples

EvaluatorName = Literal["monte-carlo", "exact"]
Samples = Annotated[int, Meta(ge=1, le=100_000)] | Literal["auto", Network] | None
Count = Annotated[int, Meta(ge=1, le=10**9)]
Tenure = Annotated[int, Meta(ge=0, le=10**9)] | None

THESIS_SAMPLES = 50

# Where a search stands in its neighbourhood, so that it can pause after any neighbour.
_WHOLE = ["i", "j", "k", "way", "stops", "horizon", "stale", "moves", "in_tail", "record_length"]
_REAL = ["value", "to_beat", "record", "route_minutes"]
_CURSOR = np.dtype([(name, np.int64) for name in _WHOLE] + [(name, np.float64) for name in _REAL])


class SearchState(NamedTuple):
    """A search's current tour, best neighbour, best route so far (`record`), tabu list and cursor."""

    tour: Ints
    neighbour: Ints
    incumbent: Ints  # the best neighbour so far
    pivots: Ints  # the nodes at which it was cut
    tabu_until: Ints
    route: Ints
    record: Ints
    rng: State
    cursor: Any
    nearest: int
    tenure: int
    patience: int
    within_route: bool = False  # pivots come from the route and the stop after it alone


Steps = Callable[[Problem, Evaluator, SearchState, int], None]  # looks at that many neighbours


@kernel(forceinline=False)
def settle(problem: Problem, evaluator: Evaluator, state: SearchState) -> bool:
    """Evaluates the current tour, and says whether its route sets a record by the exact value."""
    at = state.cursor[0]
    at.stops, at.value, at.horizon = extract(evaluator, state.tour, -math.inf)
    copy_into(state.route, state.tour)
    length = at.stops + 2
    state.route[length - 1] = len(state.tour) - 1
    feasible, _, value = evaluate(problem, state.route, length)
    if not feasible or value - 1e-12 * abs(value) <= at.record:
        return False
    copy_into(state.record, state.route)
    at.record, at.record_length = value, length
    return True


@kernel(forceinline=False)
def restart(problem: Problem, evaluator: Evaluator, state: SearchState, kept: int) -> None:
    """Draws a new tour that keeps the first `kept` stops, and new scenarios to evaluate it by."""
    nearest_random_tour(evaluator.travel, state.tour, kept, state.nearest, state.rng)
    draw_scenarios(evaluator, state.rng)
    settle(problem, evaluator, state)
    copy_into(state.incumbent, state.tour)
    at = state.cursor[0]
    at.i = at.j = at.k = at.way = at.stale = at.in_tail = 0
    at.to_beat = -math.inf


@kernel(allocates=False, forceinline=True)
def next_pair(at: Any, first: int, last: int) -> bool:
    """Moves the cursor to the next positions first <= i < j <= last, or says that there are no more."""
    at.j += 1
    if at.i < first or at.j > last:
        at.i = max(at.i + 1, first)
        at.j = at.i + 1
    return at.j <= last


def chosen_evaluator(
    problem: Problem, name: EvaluatorName, samples: Samples, tolerance: int | None, stratified: bool
) -> Evaluator:
    if name == "exact":
        if samples is not None or stratified:
            raise InputError("the exact evaluator draws no samples; use monte-carlo, or leave them out")
        samples = 0
    elif isinstance(samples, str):
        samples = choose_samples(problem, samples, stratified=stratified)
    tolerance = tolerance or max(problem.size // 2, 5)
    return make_evaluator(problem, THESIS_SAMPLES if samples is None else samples, tolerance, stratified)


def make_state(
    problem: Problem, seed: int, nearest: int, tenure: int = 0, patience: int = 0, within_route: bool = False
) -> SearchState:
    tour, neighbour, incumbent, route, record = (np.arange(problem.size) for _ in range(5))
    cursor = np.zeros(1, _CURSOR).view(np.recarray)
    cursor.record = -math.inf
    pivots, tabu_until = np.zeros(3, np.int64), np.zeros(problem.size, np.int64)
    arrays = tour, neighbour, incumbent, pivots, tabu_until, route, record
    return SearchState(*arrays, seeded(seed), cursor, nearest, tenure, patience, within_route)


def search(
    advance: Steps, problem: Problem, evaluator: Evaluator, state: SearchState, stop: Stop, start: Ints | None
) -> Solution:
    """Runs a search whose iteration is one neighbouring tour."""
    began = perf_counter()
    first = np.array([0, problem.size - 1]) if start is None else start
    state.tour[:-1] = np.concatenate([first[:-1], np.delete(state.tour, first)])
    at = state.cursor[0]
    feasible, _, value = evaluate(problem, first, len(first))
    if feasible:
        state.record[: len(first)], at.record, at.record_length = first, value, len(first)
    restart(problem, evaluator, state, len(first) - 2)

    # Neighbours differ a hundredfold in cost, so chunks are sized for the dearest and not from the last.
    words = evaluator.present.shape[1]
    dearest = 1e-8 * problem.size * (8 * words or min(problem.size, 50)) + 1e-6
    done, most = 0, math.inf if stop.iterations is None else stop.iterations
    ends = math.inf if stop.seconds is None else began + stop.seconds
    while done < most and (left := ends - perf_counter()) > 0 and not stop.is_called_off():
        count = int(min(min(left, 0.1) / dearest + 1, most - done))
        advance(problem, evaluator, state, count)
        done += count

    state.tour[:] = state.incumbent
    settle(problem, evaluator, state)
    route = state.record[: at.record_length].copy() if at.record_length else np.array([0, problem.size - 1])
    feasible, _, value = evaluate(problem, route, len(route))
    return Solution(route, value, feasible, done, perf_counter() - began)
