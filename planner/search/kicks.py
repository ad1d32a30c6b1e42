"""The ways out of a local optimum. Each may leave the route infeasible, for `trim` to mend."""

import math

from .exchange import REVERSE_FIRST, SWAP, exchange, keeps_order
from .gaps import shortest_gap
from .neighbours import neighbour_row
from .rng import below, uniform
from .route import allowed_gaps, insert, remove, remove_rivals, rivals_rank
from .timing import LEEWAY, retime
from .workspace import Workspace, inlined, routine


@routine
def remove_string(s: Workspace, first: int, count: int, tenure: int) -> None:
    """Takes out the stops at up to `count` positions from `first` on, anchors excepted."""
    first, stop = max(first, 1), min(first + count, s.length - 1)
    while stop > first:
        start = stop
        while start > first and not s.is_anchor[s.route[start - 1]]:
            start -= 1
            s.barred_until[s.route[start]] = s.iteration + tenure
        if start < stop:
            remove(s, start, stop - start)
        stop = start - 1


@routine
def remove_cluster(s: Workspace, centre: int, count: int, longest: int, tenure: int) -> None:
    """Takes out about `count` stops near a node, in strings of up to `longest`."""
    row, node = neighbour_row(s, centre, False), centre
    for n in range(s.near.shape[1]):
        if s.position[node] >= 0:
            string = 1 + below(s.rng, min(count, longest))
            remove_string(s, s.position[node] - below(s.rng, string), string, tenure)
            count -= string
        node = s.near[row, n]
        if count <= 0 or node < 0:
            return


@routine
def force_in(s: Workspace, node: int, randomness: float) -> None:
    """Inserts a node even if others have to go. `randomness` makes the gap more a matter of chance."""
    best, least = -1, math.inf
    if s.timed:
        remove_rivals(s, node)
        retime(s)
        first, stop = allowed_gaps(s, node)
        for gap in range(first, stop):
            place, after, day = s.place[gap], s.route[gap + 1], s.day[gap]
            if s.day_closes[day, node] == -math.inf:
                continue
            arrive = s.leave[gap] + s.legs[place, node]
            onward = s.legs[place if s.is_break[node] else node, after] - s.legs[place, after]
            late = arrive - s.day_closes[day, node] - LEEWAY
            added = max(arrive, s.day_opens[day, node]) - s.leave[gap] + onward + (late if late > 0 else 0.0)
            added = min(s.typical_stop * 1e6, max(added, 0.0)) + randomness * s.typical_stop * uniform(s.rng)
            if added < least:
                best, least = gap, added
    else:
        best = shortest_gap(s, node)
    if best >= 0:
        s.forced[node] = s.iteration
        insert(s, node, best)


@inlined
def _is_outside(s: Workspace, node: int) -> bool:
    return s.position[node] < 0 and s.closes[node] >= s.depart - LEEWAY


@routine
def force_cluster(s: Workspace, centre: int, count: int, randomness: float) -> None:
    """Forces in a node and up to `count` - 1 of the outside nodes near it."""
    row, node = neighbour_row(s, centre, False), centre
    for n in range(s.near.shape[1]):
        if _is_outside(s, node) and (n == 0 or uniform(s.rng) < 0.8):
            force_in(s, node, randomness)
            count -= 1
        node = s.near[row, n]
        if count <= 0 or node < 0:
            return


@routine
def outside_node(s: Workspace, draws: int) -> int:
    """The most promising of some random outside nodes, or -1 if there is none."""
    count = 0
    for node in range(1, s.size - 1):
        s.scratch[count] = node
        count += _is_outside(s, node)
    best, least = -1, math.inf
    for _ in range(draws if count else 0):
        node = s.scratch[below(s.rng, count)]
        inverse_gain = s.inverse_gain[node] * (1.0 if s.timed else max(s.cost[node], s.tiny_time))
        # A wish that would only replace its equal is worth a try now and then.
        if s.rank[node] > 0 and s.rank[node] + (uniform(s.rng) < 0.2) > rivals_rank(s, node):
            inverse_gain = 0.0
        if best < 0 or inverse_gain < least:
            best, least = node, inverse_gain
    return best


@routine
def shuffle(s: Workspace, longest: int) -> None:
    """Swaps two short pieces of the route that follow each other, or reverses one."""
    for _ in range(10 if s.length > 3 else 0):
        i = below(s.rng, s.length - 3)
        j = i + 1 + below(s.rng, min(longest, s.length - 3 - i))
        k = j + 1 + below(s.rng, min(longest, s.length - 2 - j))
        way = SWAP
        if (s.symmetric or s.timed) and uniform(s.rng) < 0.3:
            j, way = k, REVERSE_FIRST
        if keeps_order(s, i, j, k, way):
            exchange(s, i, j, k, way)
            return
