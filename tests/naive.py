"""Slow, plain statements of what `Problem` means, for the kernels to be checked against."""

import math
from itertools import pairwise, permutations, product

import numpy as np

from retour.planner.problem import DISTANCE, MONEY, TOLERANCE


def look_up(problem, table, node, time):
    values = table[problem.row[node]]
    return float(np.interp(time, np.arange(len(values)) * problem.slot, values))


def places(problem, route):
    return [node for node in route if not problem.placeless[node]]


def schedule(problem, route):
    """Each node's (arrive, join, start, leave), or None where a leg or a window forbids the route."""
    times, place = [(problem.depart,) * 4], route[0]
    for node in route[1:]:
        arrive = times[-1][3]
        if not problem.placeless[node]:
            arrive, place = arrive + problem.travel[place, node], node
        windows = problem.windows[problem.first_window[node] : problem.first_window[node + 1]].tolist()
        if node == problem.size - 1 and not windows:
            windows = [(-math.inf, math.inf, -math.inf)]
        windows = [window for window in windows if arrive <= window[1] + TOLERANCE]
        if arrive == math.inf or not windows:
            return None
        opens, _, starts = windows[0]
        join = max(arrive, opens)
        wait = look_up(problem, problem.wait, node, join) if problem.row[node] >= 0 else 0
        start = max(join + wait, starts)
        times.append((arrive, join, start, start + problem.visit[node]))
    return times


def spending(problem, route):
    fares = sum(problem.fare[leg] for leg in pairwise(places(problem, route))) if len(problem.fare) else 0
    return fares + sum(problem.price[node] for node in route)


def days_of(problem, route):
    """Each day's positions, from the one that it sets out from."""
    cuts = [0, *(i for i, node in enumerate(route) if node in problem.anchors), len(route) - 1]
    return [range(first, last + 1) for first, last in pairwise(cuts)]


def walks_within_limits(problem, route):
    return not len(problem.walk) or all(
        sum(problem.walk[leg] for leg in pairwise(places(problem, [route[i] for i in day])))
        <= limit + TOLERANCE
        for day, limit in zip(days_of(problem, route), problem.walk_limit, strict=True)
    )


def left_of_limits(problem, route):
    """By counter, what is left for the whole tour and then for each day."""
    days = days_of(problem, route)
    used = np.zeros((len(problem.limits), len(days)))
    for number, day in enumerate(days if len(used) else ()):
        for node in [route[i] for i in day[number > 0 :]]:
            for counter, amount in problem.uses[problem.first_use[node] : problem.first_use[node + 1]]:
                used[int(counter), number] += amount
        legs = list(pairwise(places(problem, [route[i] for i in day])))
        for counter, table in ((MONEY, problem.fare), (DISTANCE, problem.walk)):
            used[counter, number] += sum(table[leg] for leg in legs) if len(table) else 0
    return problem.limits - np.c_[used.sum(axis=1), used]


def tolls(problem, route):
    times, busy = schedule(problem, route), []
    for day in days_of(problem, route):
        dawn = times[day[0]][3] if day[0] else problem.dawn
        busy += [(times[i - 1][3] - dawn, times[i][0] - dawn) for i in day[1:]]
        busy += [(times[i][1] - dawn, times[i][3] - dawn) for i in day[1:] if route[i] not in problem.anchors]
    fares = spending(problem, route) - sum(problem.price[node] for node in route)
    return problem.fare_weight * fares + problem.tiring * sum(b**2 - a**2 for a, b in busy) / 2


def feasible(problem, route):
    route = [int(node) for node in route]
    position = {node: i for i, node in enumerate(route)}
    anchors = problem.anchors.tolist()
    return bool(
        (route[0], route[-1]) == (0, problem.size - 1)
        and len(position) == len(route)
        and [node for node in route if node in anchors] == anchors
        and all(
            position[a] < position[b] for a, b in problem.before.tolist() if a in position and b in position
        )
        and not any(a in position and b in position for a, b in problem.apart.tolist())
        and walks_within_limits(problem, route)
        and spending(problem, route) <= problem.budget + TOLERANCE
        and (times := schedule(problem, route))
        and times[-1][0] <= problem.deadline + TOLERANCE
        and (problem.has_derived_counters or (left_of_limits(problem, route) >= -TOLERANCE).all())
    )


def _way(problem, stops, i, j):
    direct = problem.travel[stops[i], stops[j]]
    return direct if direct < math.inf else sum(problem.travel[leg] for leg in pairwise(stops[i : j + 1]))


def expected_travel(problem, route):
    stops = places(problem, route)
    chance = [float(problem.chance[node]) for node in stops]
    total = 0.0
    for i in range(len(stops)):
        weight = chance[i]
        for j in range(i + 1, len(stops)):
            total += weight * chance[j] * _way(problem, stops, i, j)
            weight *= 1 - chance[j]
            if weight == 0:
                break
    return total


def enumerated_travel(problem, route):
    """The same mean, from every set of stops that may be present."""
    stops, total = places(problem, route), 0.0
    for present in product((False, True), repeat=len(stops)):
        weight = math.prod(c if p else 1 - c for c, p in zip(problem.chance[stops], present, strict=True))
        total += weight * sum(_way(problem, stops, i, j) for i, j in pairwise(np.flatnonzero(present)))
    return total


def objective(problem, route):
    """The objective of a feasible route."""
    total = problem.favour if route[1] == problem.favourite else 0.0
    for node, (_, join, _, _) in zip(route, schedule(problem, route), strict=True):
        worth = (
            look_up(problem, problem.worth, node, join) if problem.row[node] >= 0 else problem.chance[node]
        )
        total += problem.prize[node] * worth
    return float(total - tolls(problem, route) - problem.travel_weight * expected_travel(problem, route))


def value(problem, route):
    """What routes are compared by: the sum of ranks, then the objective."""
    return float(sum(problem.rank[node] for node in route)), objective(problem, route)


def routes(problem):
    """Every feasible route."""
    last = problem.size - 1
    for count in range(last):
        for stops in permutations(range(1, last), count):
            if feasible(problem, route := [0, *stops, last]):
                yield route


def optimum(problem):
    """The best route, or None where none is feasible."""
    return max(routes(problem), key=lambda route: value(problem, route), default=None)
