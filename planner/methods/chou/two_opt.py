"""Runs Chou's tabu search with 2-opt (2020, algorithm 4)."""

import math
from typing import Any

from ....models.arrays import Ints
from ...jit import kernel
from ...problem import Problem
from .evaluators import Evaluator, travel_from
from .moves import copy_into, two_opt
from .search_state import SearchState, next_pair, settle
from .tabu import consider, is_tabu, last_pivot, move, tabu_method

_LEAST_TRAVEL_WEIGHT = 1e-9  # where travel is free, the shorter tail is still the better


@kernel(allocates=False, forceinline=False)
def tail_value(evaluator: Evaluator, tour: Ints, stops: int, clock: float) -> float:
    """What the stops after the route add to the complete tour: the prizes still in time, less all travel."""
    value = -max(evaluator.travel_weight, _LEAST_TRAVEL_WEIGHT) * travel_from(evaluator, tour, stops + 1)
    for at in range(stops + 1, len(tour) - 1):
        node = tour[at]
        clock += evaluator.travel[tour[at - 1], node] + evaluator.visit[node]  # pyright: ignore[reportAssignmentType]
        if not _in_time(evaluator, node, clock):
            break
        value += evaluator.prize[node] * evaluator.share[node]
    return value


@kernel(allocates=False, forceinline=True)
def _in_time(evaluator: Evaluator, node: int, clock: float) -> bool:
    back = clock + evaluator.travel[node, len(evaluator.prize) - 1]
    return back <= evaluator.limit and back < math.inf


@kernel(allocates=False, forceinline=True)
def _is_promising(evaluator: Evaluator, tour: Ints, at: Any) -> bool:
    """Whether a reversal in the tail has shorter new legs, or puts a stop that fits right after the route."""
    cost, before, first, last, after = evaluator.cost, tour[at.i - 1], tour[at.i], tour[at.j], tour[at.j + 1]
    if cost[before, last] + cost[first, after] < cost[before, first] + cost[last, after]:
        return True
    clock = at.route_minutes + evaluator.travel[before, last] + evaluator.visit[last]
    return at.i == at.stops + 1 and _in_time(evaluator, last, clock)


@kernel(allocates=False, forceinline=False)
def _begin_tail(evaluator: Evaluator, state: SearchState) -> None:
    at, tour = state.cursor[0], state.tour
    at.route_minutes = 0.0
    for stop in range(1, at.stops + 1):
        at.route_minutes += evaluator.travel[tour[stop - 1], tour[stop]] + evaluator.visit[tour[stop]]
    at.to_beat = tail_value(evaluator, tour, at.stops, at.route_minutes)


@kernel
def advance(problem: Problem, evaluator: Evaluator, state: SearchState, count: int) -> None:
    """A step takes the best reversal that begins in or right after the route, then the best in the tail."""
    at, customers = state.cursor[0], len(state.tour) - 2
    for _ in range(count):
        if not at.in_tail:
            if not next_pair(at, 1, last_pivot(state)) or at.i > at.stops + 1:
                at.in_tail = 1
                move(problem, evaluator, state)
                if at.in_tail:  # unless it restarted
                    _begin_tail(evaluator, state)
            elif not (is_tabu(state, at.i) or is_tabu(state, at.j)):
                two_opt(state.neighbour, state.tour, at.i, at.j)
                consider(evaluator, state, at.i, at.j, at.j)
        elif not next_pair(at, at.stops + 1, customers):
            copy_into(state.tour, state.incumbent)
            if settle(problem, evaluator, state):
                at.stale = 0
            at.i = at.in_tail = 0
            at.to_beat = -math.inf
        elif _is_promising(evaluator, state.tour, at):
            two_opt(state.neighbour, state.tour, at.i, at.j)
            value = tail_value(evaluator, state.neighbour, at.stops, at.route_minutes)
            if value > at.to_beat:
                at.to_beat = value
                copy_into(state.incumbent, state.neighbour)


run = tabu_method(advance, tenure_share=0.05)
