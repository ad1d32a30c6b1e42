"""Runs Haji et al.'s genetic algorithm, whose mutation rate follows the 1/5 rule. An iteration is one mating.

Only the four fittest ever breed, so they are all of the population that is kept.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ....models.arrays import Floats, Ints
from ...jit import kernel
from ...problem import Problem
from ...search.rng import below, uniform
from ...search.stopping import Advance
from ..common.building import build, build_at_random
from ..common.draft import FITNESS, Draft, copy_route
from ..common.running import adaptive_method, warm_up_with

_BORN, _RATE, _MUTATED, _IMPROVED, _STALE = range(5)  # entries of `tally`
_FOUNDERS, _PARENTS = 5, 4
_CROSSOVER = 0.9
_FIRST_RATE, _RATE_STEP, _REVIEW = 0.2, 0.03, 100
_PATIENCE = 2000


class _Population(NamedTuple):
    routes: Ints  # the parents, then copies of the two that are mating
    fitnesses: Floats
    tally: Floats


@kernel(allocates=False)
def _admit(draft: Draft, population: _Population) -> None:
    """Replaces the least fit parent with the current route, if that is fitter and not there already."""
    fitnesses, fitness, weakest, fittest = population.fitnesses, draft.totals[FITNESS], 0, True
    for k in range(_PARENTS):
        if fitnesses[k] == fitness:
            return
        fittest &= fitness > fitnesses[k]
        if fitnesses[k] < fitnesses[weakest]:
            weakest = k
    if fitness > fitnesses[weakest]:
        fitnesses[weakest] = fitness
        copy_route(draft.route, population.routes[weakest])
    if fittest:
        population.tally[_STALE] = 0


@kernel(allocates=False)
def _breed(
    problem: Problem, draft: Draft, population: _Population, head: Ints, cut: int, tail: Ints, join: int
) -> None:
    """The child of one parent's stops before `cut` and the other's from `join` on, then its mutant."""
    order, tally, count = draft.order, population.tally, cut - 1 + tail[-1] - 1 - join
    for k in range(count):
        order[k] = head[k + 1] if k < cut - 1 else tail[join + k - cut + 1]
    plain, mutated = build(problem, draft, count, count), False
    _admit(draft, population)
    for k in range(count):
        if uniform(draft.rng) < tally[_RATE]:
            order[k], mutated = draft.stops[below(draft.rng, len(draft.stops))], True
    if mutated:
        tally[_MUTATED] += 1
        tally[_IMPROVED] += build(problem, draft, count, count) > plain
        _admit(draft, population)


@kernel(allocates=False)
def _advance(problem: Problem, draft: Draft, population: _Population, adaptive: bool, count: int) -> None:
    routes, tally, rng = population.routes, population.tally, draft.rng
    for _ in range(count):
        if tally[_STALE] > _PATIENCE:
            for k in range(_PARENTS):
                population.fitnesses[k] = -math.inf
            tally[_BORN], tally[_RATE], tally[_STALE] = 1, _FIRST_RATE, 0
        tally[_BORN] += 1
        tally[_STALE] += 1
        if tally[_BORN] <= _FOUNDERS:
            if tally[_BORN] > 1 or draft.totals[FITNESS] == -math.inf:  # the first may be the warm start
                build_at_random(problem, draft, True)
            _admit(draft, population)
            continue
        first, mother, father = below(rng, _PARENTS), routes[_PARENTS], routes[_PARENTS + 1]
        copy_route(routes[first], mother)
        copy_route(routes[(first + 1 + below(rng, _PARENTS - 1)) % _PARENTS], father)
        cut, other_cut = mother[-1] - 1, father[-1] - 1
        if uniform(rng) < _CROSSOVER:
            cut, other_cut = 1 + below(rng, cut), 1 + below(rng, other_cut)
        _breed(problem, draft, population, mother, cut, father, other_cut)
        _breed(problem, draft, population, father, other_cut, mother, cut)
        if adaptive and tally[_BORN] % _REVIEW == 0:
            change = _RATE_STEP if 5 * tally[_IMPROVED] > tally[_MUTATED] else -_RATE_STEP
            tally[_RATE] = min(0.9, max(0.02, tally[_RATE] + change))
            tally[_IMPROVED] = tally[_MUTATED] = 0


def _start(problem: Problem, draft: Draft, adaptive: bool) -> Advance:
    population = _Population(
        np.tile(draft.best, (_PARENTS + 2, 1)),
        np.full(_PARENTS, -math.inf),
        np.array([0, _FIRST_RATE, 0, 0, 0]),
    )
    return partial(_advance, problem, draft, population, adaptive)


run = adaptive_method(_start)
warm_up = partial(warm_up_with, run)
