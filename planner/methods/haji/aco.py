"""Runs Haji et al.'s ant colony, whose pheromone restarts from the best route. An iteration is one ant."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ....models.arrays import Floats, Ints
from ...jit import kernel
from ...problem import Problem
from ...search.rng import uniform
from ...search.schedule import gain, step
from ...search.stopping import Advance
from ..common.building import build_at_random
from ..common.draft import (
    BEST,
    FITNESS,
    Draft,
    adopt,
    copy_route,
    detour,
    fitness_of,
    is_anchor,
    place_in_trial,
)
from ..common.running import adaptive_method, warm_up_with

_ANTS_DONE, _ROUND_BEST, _DEPOSIT = range(3)  # entries of `tally`
_ANTS, _ROUNDS = 10, 10  # a round; a colony
_PERSISTENCE = 0.5
_FIRST_DEPOSIT = 3.0  # by the best route so far, as the report's fitness is about 3 times its first pheromone
_HEAD_START = 1.0  # for the best route, in a new colony


class _Colony(NamedTuple):
    pheromone: Floats
    appeal: Floats
    round_best: Ints
    tally: Floats
    top_prize: float


@kernel(allocates=False)
def _walk(problem: Problem, draft: Draft, colony: _Colony) -> None:
    """Draws stop after stop, while any fits ahead of the ranked stops and anchors that are still to come."""
    route, appeal, size, gap = draft.route, colony.appeal, len(problem.prize), 0
    while gap < route[-1] - 1:
        here, ahead, total = draft.place[gap], route[gap + 1], 0.0
        for node in range(1, size - 1):
            appeal[node] = 0
            if node == ahead or not (draft.inside[node] or detour(problem, draft, node, gap) == math.inf):
                arrive = draft.leave[gap] + problem.travel[here, node]
                join = step(problem, node, arrive)[1]
                rating = gain(problem, node, join)
                if node == ahead:  # unless it has to be waited for, it competes as the best of places
                    timely = join == arrive and not (problem.placeless[node] or is_anchor(problem, node))
                    rating = colony.top_prize if timely else 0.0
                if rating > 0:
                    appeal[node] = colony.pheromone[here, node] * rating / (1 + join - draft.leave[gap])
                    total += appeal[node]
        while True:
            left, node = total * uniform(draft.rng), ahead
            for other in range(1, size - 1):
                if appeal[other] > 0 and left >= 0:
                    left, node = left - appeal[other], other
            if node == ahead:
                break
            place_in_trial(draft, node, gap)
            fitness = fitness_of(problem, draft, draft.trial)
            if fitness > -math.inf:
                adopt(problem, draft, draft.trial, fitness)
                break
            total, appeal[node] = max(0.0, total - appeal[node]), 0
        gap += 1


@kernel(allocates=False)
def _lay(problem: Problem, pheromone: Floats, route: Ints, amount: float) -> None:
    place = 0
    for k in range(1, route[-1] - 1):
        if not problem.placeless[route[k]]:
            pheromone[place, route[k]] += amount
            pheromone[route[k], place] += amount
            place = route[k]


@kernel(allocates=False)
def _advance(problem: Problem, draft: Draft, colony: _Colony, adaptive: bool, count: int) -> None:
    tally, totals, pheromone = colony.tally, draft.totals, colony.pheromone
    for _ in range(count):
        # A lone colony starts afresh too, but late, when its deposits near the largest number there is.
        if tally[_ANTS_DONE] % (_ANTS * (_ROUNDS if adaptive else 900)) == 0:
            for a in range(len(pheromone)):
                for b in range(len(pheromone)):
                    pheromone[a, b] = 1
            _lay(problem, pheromone, draft.best, _HEAD_START)
            tally[_DEPOSIT] = _FIRST_DEPOSIT
        if build_at_random(problem, draft, False) > -math.inf:
            _walk(problem, draft, colony)
        if totals[FITNESS] > tally[_ROUND_BEST]:
            tally[_ROUND_BEST] = totals[FITNESS]
            copy_route(draft.route, colony.round_best)
        tally[_ANTS_DONE] += 1
        if tally[_ANTS_DONE] % _ANTS == 0:
            # Only proportions matter, so growing the deposits is the same as evaporating every trail.
            tally[_DEPOSIT] /= _PERSISTENCE
            ranks = draft.rank_weight * np.rint(totals[BEST] / draft.rank_weight)
            if tally[_ROUND_BEST] > -math.inf and tally[_ROUND_BEST] > ranks:
                share = (tally[_ROUND_BEST] - ranks) / (totals[BEST] - ranks)
                _lay(problem, pheromone, colony.round_best, tally[_DEPOSIT] * share)
            tally[_ROUND_BEST] = -math.inf


def _start(problem: Problem, draft: Draft, adaptive: bool) -> Advance:
    colony = _Colony(
        pheromone=np.empty_like(problem.travel),
        appeal=np.zeros(problem.size),
        round_best=draft.best.copy(),
        tally=np.array([0, -math.inf, 0]),
        top_prize=float(problem.prize.max()),
    )
    return partial(_advance, problem, draft, colony, adaptive)


run = adaptive_method(_start)
warm_up = partial(warm_up_with, run)
