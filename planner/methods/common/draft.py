"""Keeps the current route and the best so far, for the methods that add and drop stops.

A route is a row of n + 1 numbers: its nodes, and in the last place how many they are. Its *fitness* is
one number, in which a rank outweighs any objective, and minus infinity if the route is not feasible.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from ....models.arrays import Flags, Floats, Ints
from ...jit import kernel
from ...problem import CLOSES, TOLERANCE, Problem
from ...search.rng import State
from ...search.schedule import evaluate, interpolate, step

Objective = Literal["score", "rating"]

SCORE, RATING, EFFORT = range(3)
FITNESS, BEST, BUSY, SPENT = range(4)  # entries of `Draft.totals`


class Draft(NamedTuple):
    """The current route with its schedule, the best route so far, and working arrays."""

    route: Ints
    trial: Ints  # the last route that a `try_…` kernel built
    best: Ints
    totals: Floats  # of the route: its fitness, the best fitness, its time less any idling, and its prices
    inside: Flags  # by node; the next three are by position
    place: Ints  # where the visitor is, which a break does not change
    leave: Floats
    latest: Floats  # the last arrival that the rest of the route allows, if its waits stay as they are
    detours: Floats
    order: Ints  # the nodes that `build` works from; it may hold repeats
    listed: Flags
    stops: Ints  # every node but the ends
    ranks: Floats  # those in use and 0, highest first
    rng: State
    objective: int
    effort: Floats  # of each leg, for EFFORT
    rank_weight: float


@kernel(allocates=False, forceinline=True)
def copy_route(source: Ints, target: Ints) -> None:
    for k in range(source[-1]):
        target[k] = source[k]
    target[-1] = source[-1]


@kernel(allocates=False)
def rating_fitness(problem: Problem, route: Ints, length: int) -> float:
    """Haji et al.: the mean rating, times the day's share at sights, over 1 + its share in transit."""
    rating = duration = commute = 0.0
    sights, place = 0, route[0]
    for k in range(1, length):
        node = route[k]
        if not problem.placeless[node]:
            commute += problem.travel[place, node]
            place = node
            if k < length - 1 and not is_anchor(problem, node):
                rating += problem.prize[node]
                duration += problem.visit[node]
                sights += 1
    day = problem.deadline - problem.depart
    return rating / max(sights, 1) * duration / (day + commute)


@kernel(allocates=False, forceinline=True)
def is_anchor(problem: Problem, node: int) -> bool:
    found = False
    for k in range(len(problem.anchors)):
        found |= problem.anchors[k] == node
    return found


@kernel(allocates=False)
def total_effort(problem: Problem, effort: Floats, route: Ints, length: int) -> float:
    total, place = 0.0, route[0]
    for k in range(1, length):
        if not problem.placeless[route[k]]:
            total += effort[place, route[k]]
            place = route[k]
    return total


@kernel(allocates=False)
def fitness_of(problem: Problem, draft: Draft, route: Ints) -> float:
    length = route[-1]
    feasible, rank, objective = evaluate(problem, route, length)
    if not feasible:
        return -math.inf
    if draft.objective == RATING:
        objective = rating_fitness(problem, route, length)
    elif draft.objective == EFFORT:
        # Every place is wanted, so one more outweighs any effort, which is at most 3 a leg.
        objective = 3.0 * len(route) * length - total_effort(problem, draft.effort, route, length)
    return rank * draft.rank_weight + objective


@kernel(allocates=False)
def adopt(problem: Problem, draft: Draft, route: Ints, fitness: float) -> None:
    """Makes this the current route, and also the best if its fitness is the highest so far."""
    for k in range(draft.route[-1]):
        draft.inside[draft.route[k]] = False
    copy_route(route, draft.route)
    if fitness > draft.totals[BEST]:
        draft.totals[BEST] = fitness
        copy_route(route, draft.best)
    length, place, leave, busy, spent = route[-1], 0, problem.depart, 0.0, 0.0
    draft.inside[0], draft.leave[0] = True, leave
    for k in range(1, length):
        node, taken = route[k], 0.0
        if not problem.placeless[node]:
            taken, place = problem.travel[place, node], node
        _, join, _, leave = step(problem, node, leave + taken)
        stay = problem.visit[node]
        if problem.row[node] >= 0:
            stay += interpolate(problem.wait, problem.row[node], join / problem.slot)
        draft.inside[node], draft.place[k], draft.leave[k] = True, place, leave
        draft.latest[k], draft.detours[k] = stay, taken  # for the backward pass
        busy, spent = busy + taken + stay, spent + problem.price[node]
    latest = problem.deadline + draft.latest[length - 1]
    for k in range(length - 1, 0, -1):
        latest -= draft.latest[k]
        last_window = problem.first_window[route[k] + 1] - 1
        if last_window >= problem.first_window[route[k]]:
            latest = min(latest, problem.windows[last_window, CLOSES])
        draft.latest[k] = latest
        latest -= draft.detours[k]
    draft.totals[FITNESS], draft.totals[BUSY], draft.totals[SPENT] = fitness, busy, spent


@kernel(allocates=False, forceinline=True)
def detour(problem: Problem, draft: Draft, node: int, gap: int) -> float:
    """The travel that a stop after position `gap` adds, or infinity where it plainly does not fit."""
    place, after = draft.place[gap], draft.route[gap + 1]
    ahead = gap + 1
    while problem.placeless[draft.route[ahead]]:
        ahead += 1
    there, onward = 0.0, problem.travel[place, draft.route[ahead]]
    direct = onward
    if not problem.placeless[node]:
        there, onward = problem.travel[place, node], problem.travel[node, draft.route[ahead]]
    arrive, due = draft.leave[gap] + there, draft.latest[gap + 1] + 2 * TOLERANCE
    # Before a break, the leg that follows it may well get shorter.
    due += direct if problem.placeless[after] else -onward
    if not arrive + problem.visit[node] <= due:
        return math.inf
    is_open, _, _, leave = step(problem, node, arrive)
    return there + onward - direct if is_open and leave <= due else math.inf


@kernel(allocates=False, forceinline=True)
def place_in_trial(draft: Draft, node: int, gap: int) -> None:
    route, trial = draft.route, draft.trial
    for k in range(route[-1]):
        trial[k + (k > gap)] = route[k]
    trial[gap + 1], trial[-1] = node, route[-1] + 1


@kernel(allocates=False)
def try_adding(problem: Problem, draft: Draft, node: int) -> float:
    """The fitness of the route with this stop in the feasible gap that adds the least travel."""
    if draft.inside[node] or draft.totals[SPENT] + problem.price[node] > problem.budget + TOLERANCE:
        return -math.inf
    gaps, detours = draft.route[-1] - 1, draft.detours
    for gap in range(gaps):
        detours[gap] = detour(problem, draft, node, gap)
    while True:
        best, least = -1, math.inf
        for gap in range(gaps):
            if detours[gap] < least:
                best, least = gap, detours[gap]
        if best < 0:
            return -math.inf
        place_in_trial(draft, node, best)
        fitness = fitness_of(problem, draft, draft.trial)
        if fitness > -math.inf:
            return fitness
        detours[best] = math.inf


@kernel(allocates=False)
def try_dropping(problem: Problem, draft: Draft, position: int) -> float:
    route, trial = draft.route, draft.trial
    for k in range(route[-1] - 1):
        trial[k] = route[k + (k >= position)]
    trial[-1] = route[-1] - 1
    return fitness_of(problem, draft, trial)


def make_draft(problem: Problem, rng: State, objective: int, effort: Floats | None = None) -> Draft:
    """Builds a draft whose route has only the ends and the anchors."""
    size = problem.size
    bare = np.zeros(size + 1, np.int64)
    bare[: len(problem.anchors) + 2], bare[-1] = [0, *problem.anchors, size - 1], len(problem.anchors) + 2
    # Several times what any two objectives differ by.
    span = np.abs(problem.prize).sum() + abs(problem.favour)
    if objective == EFFORT:
        span = 3.0 * (size + 1) ** 2
    elif problem.travel_weight:
        longest = problem.deadline - problem.depart
        if longest == math.inf:
            longest = size * problem.travel.max(where=problem.travel < math.inf, initial=0)
        span += abs(problem.travel_weight * longest)
    if problem.tiring and problem.deadline < math.inf:
        span += abs(problem.tiring) * (problem.deadline - problem.dawn) ** 2
    span += abs(problem.fare_weight) * size * problem.fare.max(initial=0)
    return Draft(
        route=bare,
        trial=bare.copy(),
        best=bare.copy(),
        totals=np.full(4, -math.inf),
        inside=np.zeros(size, np.bool_),
        place=np.zeros(size, np.int64),
        leave=np.zeros(size),
        latest=np.zeros(size),
        detours=np.zeros(size),
        order=np.zeros(2 * size, np.int64),
        listed=np.zeros(size, np.bool_),
        stops=np.arange(1, size - 1),
        ranks=np.unique(np.append(problem.rank[1:-1], 0))[::-1].copy(),
        rng=rng,
        objective=objective,
        effort=np.zeros((0, 0)) if effort is None else effort,
        rank_weight=float(8 * span or 1),
    )
