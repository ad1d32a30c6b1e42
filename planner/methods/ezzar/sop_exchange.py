"""Improves a route by SOP-3-exchange (Gambardella and Dorigo): it swaps two adjacent stretches, unreversed.

The backward search is the forward one on the mirrored problem, so most arrays have a side: 0 or 1.
"""

import math
from typing import NamedTuple

import numpy as np

from ....models.arrays import Flags, Floats, Ints
from ...jit import kernel

_ROUNDING = 1e-12  # of the legs involved: a smaller gain is none


class Exchange(NamedTuple):
    """A problem's costs and precedences, and the search's working arrays."""

    cost: Floats  # (2, n, n): the legs, then their transpose
    first_bound: Ints  # (2, n + 1): node v's direct successors, then predecessors, start here in `bound`
    bound: Ints  # (2, pairs)
    position: Ints
    mark: Ints  # the labels; the last entry counts the searches
    stack: Ints  # the don't-push stack; the last entry is its height
    stacked: Flags
    promise: Floats
    spare: Ints


def make_exchange(cost: Floats, precedes: Flags) -> Exchange:
    size = len(cost)
    sides = precedes, precedes.T
    return Exchange(
        cost=np.array([cost, cost.T]),
        first_bound=np.array([np.append(0, side.sum(1).cumsum()) for side in sides], np.int64),
        bound=np.array([side.nonzero()[1] for side in sides], np.int64),
        position=np.zeros(size, np.int64),
        mark=np.zeros(size + 1, np.int64),
        stack=np.zeros(size + 1, np.int64),
        stacked=np.zeros(size, np.bool_),
        promise=np.zeros(size),
        spare=np.zeros(size, np.int64),
    )


@kernel(allocates=False, forceinline=True)
def push(search: Exchange, node: int) -> None:
    if not search.stacked[node]:
        search.stacked[node] = True
        search.stack[search.stack[-1]] = node
        search.stack[-1] += 1


@kernel(allocates=False, forceinline=True)
def _best_exchange(search: Exchange, route: Ints, h: int, side: int) -> tuple[float, int, int]:
    """The gain, i and j of the best exchange at the first i that has one, going from h to this side."""
    way, end = (1, len(route) - 1) if side == 0 else (-1, 0)
    if (end - h) * way < 3:
        return 0.0, 0, 0
    cost, mark, promise = search.cost[side], search.mark, search.promise
    from_h, into_left = cost[route[h]], search.cost[1 - side, route[h + way]]
    # The most that any j from here on can gain by its own two legs. It rules out most values of i.
    most = -math.inf
    for j in range(end - way, h + way, -way):
        most = max(most, cost[route[j], route[j + way]] - into_left[route[j]])
        promise[j] = most
    mark[-1] += 1
    label = mark[-1]
    for i in range(h + way, end - way, way):
        node, after = route[i], route[i + way]
        for k in range(search.first_bound[side, node], search.first_bound[side, node + 1]):
            mark[search.bound[side, k]] = label
        removed = from_h[route[h + way]] + cost[node, after]
        opened = removed - from_h[after]
        best, best_j, j = 0.0, -1, i + way
        while j != end and opened + promise[j] > best and mark[route[j]] != label:
            last, beyond = route[j], route[j + way]
            gain = opened + cost[last, beyond] - into_left[last] - cost[node, beyond]
            if gain > best and gain > _ROUNDING * (removed + cost[last, beyond]):
                best, best_j = gain, j
            j += way
        if best_j >= 0:
            return best, i, best_j
    return 0.0, 0, 0


@kernel(allocates=False)
def improve(search: Exchange, route: Ints) -> float:
    """Makes exchanges at the stacked nodes until the stack is empty, and returns the length saved."""
    size, saved = len(route), 0.0
    for k in range(size):
        search.position[route[k]] = k
    while search.stack[-1] > 0:
        search.stack[-1] -= 1
        node = search.stack[search.stack[-1]]
        search.stacked[node] = False
        for side in range(2):
            h = search.position[node]
            gain, i, j = _best_exchange(search, route, h, side)
            if gain == 0:
                continue
            if side == 1:
                h, i, j = j - 1, i - 1, h - 1
            for k in (j + 1, j, i + 1, i, h + 1, h):
                push(search, route[k])
            for k in range(h + 1, j + 1):
                search.spare[k + j - i if k <= i else k - i + h] = route[k]
            for k in range(h + 1, j + 1):
                route[k] = search.spare[k]
                search.position[route[k]] = k
            saved += gain
            break
    return saved
