"""Runs Haji et al.'s two binary particle swarms, which share their best. An iteration moves one particle."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ....models.arrays import Flags, Floats, Ints
from ...jit import kernel
from ...problem import Problem
from ...search.rng import uniform
from ...search.stopping import Advance
from ..common.building import build, build_at_random, reorder, shuffle
from ..common.draft import FITNESS, Draft, copy_route
from ..common.running import adaptive_method, warm_up_with

_MOVES, _IMPROVED_AT = range(2)  # entries of `tally`
_SWARM, _PARTICLES = 5, 10
_SHARING, _PATIENCE = 20, 250  # rounds of all the particles


class _Swarms(NamedTuple):
    chosen: Flags  # (particles, n): each one's position
    velocity: Floats
    # Each particle's best, then each swarm's: as a route, as a position, and its fitness.
    routes: Ints
    visited: Flags
    fitnesses: Floats
    tally: Ints


@kernel(allocates=False)
def _remember(swarms: _Swarms, slot: int, route: Ints, visited: Flags, fitness: float) -> None:
    if fitness > swarms.fitnesses[slot]:
        swarms.fitnesses[slot] = fitness
        copy_route(route, swarms.routes[slot])
        for node in range(len(visited)):
            swarms.visited[slot, node] = visited[node]


@kernel(allocates=False)
def _move(problem: Problem, draft: Draft, swarms: _Swarms, particle: int, leader: int) -> None:
    """Draws the particle's next position, and builds the current route from as much of it as fits."""
    chosen, velocity, own = swarms.chosen[particle], swarms.velocity[particle], swarms.visited[particle]
    fastest = math.log(len(chosen))  # at which about one place a move still changes sides
    to_own, to_leader = 2 * uniform(draft.rng), 2 * uniform(draft.rng)
    for node in range(1, len(chosen) - 1):
        here = int(chosen[node])
        pull = to_own * (int(own[node]) - here) + to_leader * (int(swarms.visited[leader, node]) - here)
        velocity[node] = min(fastest, max(-fastest, velocity[node] + pull))
        chosen[node] = uniform(draft.rng) < 1 / (1 + math.exp(-velocity[node]))
    route, kept = swarms.routes[particle], 0
    for k in range(1, route[-1] - 1):
        draft.order[kept] = route[k]
        kept += chosen[route[k]]
    count = kept
    for node in range(1, len(chosen) - 1):
        draft.order[count] = node
        count += chosen[node] and not own[node]
    shuffle(draft.rng, draft.order, kept, count)
    build(problem, draft, count, kept)


@kernel(allocates=False)
def _advance(problem: Problem, draft: Draft, swarms: _Swarms, adaptive: bool, count: int) -> None:
    tally, fitnesses = swarms.tally, swarms.fitnesses
    for _ in range(count):
        rounds, particle = tally[_MOVES] // _PARTICLES, tally[_MOVES] % _PARTICLES
        leader = _PARTICLES + (particle // _SWARM if adaptive else 0)
        if rounds > 0:
            _move(problem, draft, swarms, particle, leader)
        elif particle > 0 or draft.totals[FITNESS] == -math.inf:  # the first may be the warm start
            build_at_random(problem, draft, True)
        reorder(problem, draft, False)
        if rounds == 0:
            for node in range(len(problem.prize)):
                swarms.chosen[particle, node], swarms.velocity[particle, node] = draft.inside[node], 0
        _remember(swarms, particle, draft.route, draft.inside, draft.totals[FITNESS])
        tally[_MOVES] += 1
        if particle < _PARTICLES - 1:
            continue
        # The swarms learn only once every particle has moved.
        record = max(fitnesses[_PARTICLES], fitnesses[_PARTICLES + 1])
        for k in range(_PARTICLES):
            for swarm in range(2):
                if not adaptive or swarm == k // _SWARM or rounds % _SHARING == _SHARING - 1:
                    _remember(swarms, _PARTICLES + swarm, swarms.routes[k], swarms.visited[k], fitnesses[k])
            if fitnesses[k] > record:
                tally[_IMPROVED_AT] = rounds
        if rounds > tally[_IMPROVED_AT] + _PATIENCE:
            tally[_MOVES] = tally[_IMPROVED_AT] = 0
            draft.totals[FITNESS] = -math.inf
            for k in range(len(fitnesses)):
                fitnesses[k] = -math.inf


def _start(problem: Problem, draft: Draft, adaptive: bool) -> Advance:
    swarms = _Swarms(
        chosen=np.zeros((_PARTICLES, problem.size), np.bool_),
        velocity=np.zeros((_PARTICLES, problem.size)),
        routes=np.tile(draft.best, (_PARTICLES + 2, 1)),
        visited=np.zeros((_PARTICLES + 2, problem.size), np.bool_),
        fitnesses=np.full(_PARTICLES + 2, -math.inf),
        tally=np.zeros(2, np.int64),
    )
    return partial(_advance, problem, draft, swarms, adaptive)


run = adaptive_method(_start)
warm_up = partial(warm_up_with, run)
