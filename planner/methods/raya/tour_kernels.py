"""Holds MACO's kernels: an ant's walk, 2-opt and subtour detection.

A tour is a cycle; costs may be asymmetric.
"""

import numpy as np

from ....models.arrays import Flags, Floats, Ints
from ...jit import kernel
from ...search.rng import State, below, uniform

_SLACK = 1e-6  # what a linear program's solution may be off by


@kernel(allocates=False)
def walk(pheromone: Floats, tour: Ints, drawn: int, rng: State) -> None:
    """From a random city, draws `drawn` more in proportion to the pheromone, then always takes the most."""
    size = len(tour)
    for k in range(size):
        tour[k] = k
    first = below(rng, size)
    tour[0], tour[first] = first, 0
    for k in range(1, size):
        trail, total, pick = pheromone[tour[k - 1]], 0.0, k
        for other in range(k, size):
            total += trail[tour[other]]
            if trail[tour[other]] > trail[tour[pick]]:
                pick = other
        if k <= drawn:
            total *= uniform(rng)
            for pick in range(k, size):
                total -= trail[tour[pick]]
                if total < 0:
                    break
        tour[k], tour[pick] = tour[pick], tour[k]


@kernel(allocates=False)
def two_opt(cost: Floats, tour: Ints, first: int, last: int, symmetric: bool) -> bool:
    """Makes the best reversal that starts after each position from `first` to `last`. True if any helped."""
    size, improved = len(tour), False
    for i in range(first, min(last, size - 2)):
        a, b = tour[i], tour[i + 1]
        turned, best, best_j = 0.0, 0.0, 0  # `turned` is what walking the stretch backwards adds
        for j in range(i + 2, size):
            c, d = tour[j], tour[j + 1 if j + 1 < size else 0]
            if not symmetric:
                turned += cost[c, tour[j - 1]] - cost[tour[j - 1], c]
            gain = (cost[a, b] + cost[c, d]) * (1 - 1e-9) - cost[a, c] - cost[b, d] - turned
            if gain > best:
                best, best_j = gain, j
        for k in range((best_j - i) // 2):
            tour[i + 1 + k], tour[best_j - k] = tour[best_j - k], tour[i + 1 + k]
            improved = True
    return improved


@kernel(allocates=False)
def find_subtours(flow: Floats, group: Ints, pull: Floats, found: Flags) -> int:
    """Fills rows of `found` with sets of cities that less than 2 of `flow` crosses, and counts them.

    This is Stoer and Wagner's minimum cut, which merges cities into groups, after merging whole edges.
    `flow` is symmetric and is used up; `group` and `pull` are working space.
    """
    size, count, whole = len(flow), 0, 0
    for city in range(size):
        group[city] = city
    for groups in range(size, 2, -1):
        a = b = -1
        while whole < size and b < 0:
            for other in range(size):
                if flow[whole, other] > 1 - _SLACK:
                    a, b = whole, other
                    break
            whole += b < 0
        if b < 0:
            for city in range(size):
                pull[city] = 0.0 if group[city] == city else -np.inf
            for _ in range(groups):
                a, b = b, 0
                for city in range(size):
                    if pull[city] > pull[b]:
                        b = city
                pull[b] = -np.inf
                for city in range(size):
                    pull[city] += flow[b, city]
        crossing = 0.0
        flow[a, b] = flow[b, a] = 0
        for city in range(size):
            flow[a, city] = flow[city, a] = flow[a, city] + flow[b, city]
            flow[b, city] = flow[city, b] = 0
            crossing += flow[a, city]
            if group[city] == b:
                group[city] = a
        if crossing < 2 - 1e-3 and count < len(found):
            for city in range(size):
                found[count, city] = group[city] == a
            count += 1
    return count
