"""Runs the colony of Ezzar's four ant systems for sequential ordering. An iteration is one ant."""

import math
from time import perf_counter
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta

from ....models.arrays import Floats, Ints
from ...jit import kernel
from ...problem import Problem, Run, Solution
from ...search.rng import State, seeded, uniform
from ...search.stopping import Stop, run_in_chunks
from ..common import ordering
from .sop_exchange import Exchange, improve, make_exchange, push

Window = Annotated[float, Meta(ge=0)]  # how much longer than the best a route may be and still be improved
Draws = Annotated[float, Meta(ge=0)]  # the thesis's s: how many of an ant's steps explore, on average

_BEST, _ANTS_DONE = range(2)  # entries of `_Colony.tally`
_SHORTEST = 0.1  # added to a length before it is inverted, as legs may be free
_FAINTEST = 1e-30


class Rules(NamedTuple):
    """The parameters in which the four ant systems differ."""

    ants: int  # between two global updates
    exponent: float  # on pheromone and heuristic alike
    evaporation: float
    follows_best: bool  # an exploiting ant first tries the best route's next place
    falls_back_greedily: bool  # and otherwise takes the most attractive place, rather than draws one
    eigen: bool  # no heuristic, and EigenAnt's update in place of the local and global ones


class _Colony(NamedTuple):
    heuristic: Floats
    pheromone: Floats
    appeal: Floats  # (pheromone * heuristic) ** exponent
    route: Ints
    best: Ints
    follower: Ints  # each node's successor in the best route
    blockers: Ints  # each node's predecessors that the ant has not visited
    ready: Ints  # the nodes that it may visit next
    slot: Ints  # where each is in `ready`, or -1
    tally: Floats
    q0: float
    tau0: float
    window: float
    target: float


@kernel(allocates=False, forceinline=True)
def _lay(colony: _Colony, rules: Rules, a: int, b: int, deposit: float) -> None:
    level = max(_FAINTEST, (1 - rules.evaporation) * colony.pheromone[a, b] + deposit)
    colony.pheromone[a, b] = level
    appeal = level * colony.heuristic[a, b]
    colony.appeal[a, b] = math.sqrt(appeal) if rules.exponent == 0.5 else appeal


@kernel(allocates=False, forceinline=True)
def _choose(appeal: Floats, ready: Ints, count: int, greedily: bool, rng: State) -> int:
    total, top = 0.0, ready[0]
    for k in range(count):
        total += appeal[ready[k]]
        if appeal[ready[k]] > appeal[top]:
            top = ready[k]
    if not greedily:
        total *= uniform(rng)
        for k in range(count):
            total -= appeal[ready[k]]
            if total < 0:
                return ready[k]
    return top


@kernel(allocates=False)
def _walk(colony: _Colony, search: Exchange, rules: Rules, rng: State, retrace: bool) -> float:
    """Builds an ant's route and returns its length. With `retrace`, lays EigenAnt's trail on it instead."""
    size, route, ready, slot = len(colony.route), colony.route, colony.ready, colony.slot
    untrained = colony.tally[_BEST] == math.inf  # the route that sets the scale is the heuristic's alone
    count, length = 0, 0.0
    for node in range(size):
        colony.blockers[node] = search.first_bound[1, node + 1] - search.first_bound[1, node]
        slot[node] = -1
        if 0 < node < size - 1 and colony.blockers[node] == 0:
            ready[count], slot[node] = node, count
            count += 1
    for k in range(1, size - 1):
        here = route[k - 1]
        node = route[k] if retrace else colony.follower[here]
        if retrace:
            total = 0.0
            for other in range(count):
                total += colony.pheromone[here, ready[other]]
            chance = colony.pheromone[here, node] / total
            _lay(colony, rules, here, node, chance / (search.cost[0, here, node] + _SHORTEST))
        elif untrained:
            node = _choose(colony.appeal[here], ready, count, True, rng)
        else:
            exploits = uniform(rng) < colony.q0
            if not (exploits and rules.follows_best and slot[node] >= 0):
                node = _choose(colony.appeal[here], ready, count, exploits and rules.falls_back_greedily, rng)
            if not rules.eigen:
                _lay(colony, rules, here, node, rules.evaporation * colony.tau0)
        route[k] = node
        length += search.cost[0, here, node]
        count -= 1
        ready[slot[node]] = ready[count]
        slot[ready[count]] = slot[node]
        slot[node] = -1
        for pair in range(search.first_bound[0, node], search.first_bound[0, node + 1]):
            later = search.bound[0, pair]
            colony.blockers[later] -= 1
            if colony.blockers[later] == 0:
                ready[count], slot[later] = later, count
                count += 1
    return length + search.cost[0, route[size - 2], size - 1]


@kernel(allocates=False)
def _advance(colony: _Colony, search: Exchange, rules: Rules, rng: State, count: int) -> bool:
    route, best, tally, size = colony.route, colony.best, colony.tally, len(colony.route)
    for _ in range(count):
        length = _walk(colony, search, rules, rng, False)
        first = tally[_ANTS_DONE] == 0  # no route has been improved yet
        if first or length <= (1 + colony.window) * tally[_BEST]:
            for k in range(size - 1):
                if first or not rules.follows_best or colony.follower[route[k]] != route[k + 1]:
                    push(search, route[k])
                    push(search, route[k + 1])
            length -= improve(search, route)
        if length <= tally[_BEST]:  # a tie too, so that the colony can cross a plateau
            tally[_BEST] = length
            for k in range(size - 1):
                best[k], colony.follower[route[k]] = route[k], route[k + 1]
        tally[_ANTS_DONE] += 1
        if rules.eigen:
            _walk(colony, search, rules, rng, True)
        elif tally[_ANTS_DONE] % rules.ants == 0:
            for k in range(size - 1):
                _lay(colony, rules, best[k], best[k + 1], rules.evaporation / (tally[_BEST] + _SHORTEST))
        if tally[_BEST] <= colony.target:
            return True
    return False


def ant_system(rules: Rules) -> Run:
    """Builds the `run` of the ant system that follows these rules."""

    def run(
        problem: Problem,
        stop: Stop,
        seed: int,
        start: Ints | None,
        *,
        window: Window = 0.2,
        draws: Draws = 5,
        target: float | None = None,
    ) -> Solution:
        return _run_colony(problem, stop, seed, start, rules, window, draws, target)

    return run


def _run_colony(
    problem: Problem,
    stop: Stop,
    seed: int,
    start: Ints | None,
    rules: Rules,
    window: float,
    draws: float,
    target: float | None,
) -> Solution:
    began, size, rng = perf_counter(), problem.size, seeded(seed)
    cost = ordering.finite_costs(problem)
    search = make_exchange(cost, ordering.direct_precedence(problem))
    nearness = 1 / (cost + _SHORTEST)
    colony = _Colony(
        heuristic=np.ones_like(cost) if rules.eigen else nearness,
        pheromone=nearness.copy(),
        appeal=nearness.copy(),
        route=np.arange(size),
        best=np.arange(size),
        follower=np.arange(size),
        blockers=np.arange(size),
        ready=np.arange(size),
        slot=np.arange(size),
        tally=np.array([math.inf, 0]),
        q0=1 - draws / size,
        tau0=0.0,
        window=float(window),
        target=-math.inf if target is None else float(target),
    )
    length = _walk(colony, search, rules, rng, False)
    if not rules.eigen:
        colony = colony._replace(tau0=1 / (size * (length + _SHORTEST)))
        colony.pheromone[:] = colony.tau0
        colony.appeal[:] = (colony.tau0 * nearness) ** rules.exponent
    best = ordering.shorter(problem, cost, colony.route, start)
    colony.best[:], colony.follower[best[:-1]] = best, best[1:]
    colony.tally[_BEST] = cost[best[:-1], best[1:]].sum()
    done, seconds = run_in_chunks(lambda count: _advance(colony, search, rules, rng, count), stop, began)
    return ordering.solution(problem, colony.best, done, seconds)
