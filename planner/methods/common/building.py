"""Turns any list of places into a feasible route, and puts a route's stops in a good order."""

import math

from ....models.arrays import Ints
from ...jit import kernel
from ...problem import Problem
from ...search.rng import State, below
from .draft import (
    BUSY,
    FITNESS,
    Draft,
    adopt,
    copy_route,
    fitness_of,
    place_in_trial,
    try_adding,
    try_dropping,
)

_BRIDGES = 40  # tries at a way round, where the ends and anchors alone are not feasible
_SHORT_DAY = 4  # stops, as in Haji et al.'s itineraries


@kernel(allocates=False)
def shuffle(rng: State, nodes: Ints, first: int, last: int) -> None:
    for k in range(first, last - 1):
        other = k + below(rng, last - k)
        nodes[k], nodes[other] = nodes[other], nodes[k]


@kernel(allocates=False)
def _clear(problem: Problem, draft: Draft) -> None:
    """Resets the current route to the ends and anchors, plus a few random stops if those are infeasible."""
    trial, anchors = draft.trial, len(problem.anchors)
    for attempt in range(_BRIDGES + 2):
        for k in range(anchors):
            trial[k + 1] = problem.anchors[k]
        trial[anchors + 1], trial[-1] = len(problem.prize) - 1, anchors + 2
        for added in range(anchors + 4):
            adopt(problem, draft, trial, fitness_of(problem, draft, trial))
            if draft.totals[FITNESS] > -math.inf or attempt > _BRIDGES:
                return
            node = below(draft.rng, len(problem.prize))
            if not draft.inside[node] and added < anchors + 3:
                place_in_trial(draft, node, below(draft.rng, draft.route[-1] - 1))


@kernel(allocates=False)
def build(problem: Problem, draft: Draft, count: int, in_order: int) -> float:
    """Builds the current route from the first `count` nodes of `draft.order`, and returns its fitness.

    The first `in_order` of them keep their order if that is feasible. The rest are added one by one where
    they fit, by rank and then as listed. Ranked nodes are added whether they are listed or not.
    """
    order, trial, listed, length = draft.order, draft.trial, draft.listed, 1
    for k in range(in_order):
        if not listed[order[k]]:
            listed[order[k]], trial[length] = True, order[k]
            length += 1
    for k in range(in_order):
        listed[order[k]] = False
    trial[length], trial[-1] = len(problem.prize) - 1, length + 1
    fitness = fitness_of(problem, draft, trial)
    if fitness > -math.inf:
        adopt(problem, draft, trial, fitness)
    else:
        _clear(problem, draft)
    if draft.totals[FITNESS] > -math.inf and draft.route[-1] < len(problem.prize):
        for level in range(len(draft.ranks)):
            rank = draft.ranks[level]
            for k in range(count + len(draft.stops) if rank > 0 else count):
                node = order[k] if k < count else draft.stops[k - count]
                if problem.rank[node] == rank:
                    fitness = try_adding(problem, draft, node)
                    if fitness > -math.inf:
                        adopt(problem, draft, trial, fitness)
    return draft.totals[FITNESS]


@kernel(allocates=False)
def build_at_random(problem: Problem, draft: Draft, full: bool) -> float:
    """Builds a route of random stops until no more fit, or if not `full`, of the ranked stops alone."""
    count = len(draft.stops)
    shuffle(draft.rng, draft.stops, 0, count)
    for k in range(count):
        draft.order[k] = draft.stops[k]
    return build(problem, draft, count if full else 0, 0)


@kernel(allocates=False, forceinline=True)
def free_share(problem: Problem, draft: Draft) -> float:
    """The share of the day that is empty, which is the chance of adding a stop rather than dropping one.

    A long day counts as four stops' time. Otherwise a walk between adding and dropping leaves it half empty.
    """
    day, stops = problem.deadline - problem.depart, draft.route[-1] - 2
    if stops == 0:
        return 1.0
    busy = draft.totals[BUSY]
    share = (day - busy) / min(day, _SHORT_DAY * busy / stops) if busy > 0 else 1.0
    return min(0.9, max(0.1, share))


@kernel(allocates=False)
def _improve_from(problem: Problem, draft: Draft, i: int, thorough: bool) -> bool:
    """Makes the first good move on a stretch that starts at position i. True if there was one."""
    route, trial, travel = draft.route, draft.trial, problem.travel
    turned = 0.0  # what walking from i to j backwards adds
    for j in range(i + 1, route[-1] - 1):
        a, b, c, x, y, z = route[i - 1], route[i], route[i + 1], route[j - 1], route[j], route[j + 1]
        turned += travel[y, x] - travel[x, y]
        cut = (travel[a, b] + travel[y, z]) * (1 - 1e-9)
        savings = (
            cut - travel[a, y] - travel[b, z] - turned,  # the stretch is reversed
            cut + travel[b, c] - travel[a, c] - travel[y, b] - travel[b, z],  # its first stop goes last
            cut + travel[x, y] - travel[a, y] - travel[y, b] - travel[x, z],  # its last stop goes first
        )
        for move in range(3):
            if savings[move] > 0 or thorough:
                copy_route(route, trial)
                for k in range(i, j + 1):
                    turn = k - i + (1 if move == 1 else j - i)
                    trial[k] = route[i + j - k if move == 0 else i + turn % (j - i + 1)]
                fitness = fitness_of(problem, draft, trial)
                if fitness > draft.totals[FITNESS] or (fitness == draft.totals[FITNESS] and not thorough):
                    adopt(problem, draft, trial, fitness)
                    return True
    return False


@kernel(allocates=False)
def reorder(problem: Problem, draft: Draft, thorough: bool) -> None:
    """Reverses stretches and moves stops while that shortens the route and costs it no fitness.

    If `thorough`, it tries every such move and every drop, and makes those that raise the fitness.
    """
    improved = draft.totals[FITNESS] > -math.inf
    while improved:
        improved = False
        for i in range(draft.route[-1] - 2, 0, -1):
            improved |= _improve_from(problem, draft, i, thorough)
            fitness = try_dropping(problem, draft, i) if thorough else -math.inf
            if fitness > draft.totals[FITNESS]:
                adopt(problem, draft, draft.trial, fitness)
                improved = True
