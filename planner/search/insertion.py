"""The insert move: fills a feasible route, wishes first, then by noisy prize per added time."""

import math

import numpy as np

from .gaps import best_gap, best_gap_among, gap_bit, offer_gap, offer_new_gaps
from .rng import below, uniform
from .route import FOR_GAPS, insert, take
from .timing import is_feasible, look_ahead, slack
from .workspace import PRECISION, Workspace, inlined, routine

_NODE_BITS = (1 << 24) - 1
_NOTHING = int(np.float64(math.inf).view(np.int64))


@inlined
def _insert_checked(s: Workspace, node: int, gap: int) -> bool:
    insert(s, node, gap)
    if is_feasible(s):
        return True
    take(s, gap + 1, 1)
    return False


@routine
def _insert_wishes(s: Workspace) -> int:
    """Inserts ranked nodes and breaks, the highest rank first and equal ones in random order."""
    missing, count, added = s.scratch, 0, 0
    for i in range(s.wish_count):
        if s.position[s.wishes[i]] < 0:
            other = below(s.rng, count + 1)
            missing[count] = missing[other]
            missing[other] = s.wishes[i]
            count += 1
    while count:
        chosen = 0
        for i in range(1, count):
            a, b = missing[i], missing[chosen]
            if s.rank[a] + s.is_break[a] / 2 > s.rank[b] + s.is_break[b] / 2:
                chosen = i
        node, count = missing[chosen], count - 1
        missing[chosen] = missing[count]
        gap, gained = best_gap(s, node)
        if gap >= 0 and (s.rank[node] > 0 or gained > 0):
            added += _insert_checked(s, node, gap)
    return added


@inlined
def _most_appealing(s: Workspace, room: float) -> int:
    # Positive floats order as their bits do, and a minimum of whole numbers vectorises.
    cost, appeal, tiny, least = s.cost, s.appeal, s.tiny_time, _NOTHING
    for node in range(s.size):
        ratio = (cost[node] if cost[node] > tiny else tiny) * appeal[node]
        bits = np.float64(ratio if cost[node] <= room else math.inf).view(np.int64)
        least = min(least, bits & ~_NODE_BITS | node)
    return least & _NODE_BITS if least < _NOTHING else -1


@routine
def refill(s: Workspace, heed_tabu: bool) -> int:
    """Inserts nodes while any fits and pays, and returns how many."""
    added = _insert_wishes(s) if s.wish_count else 0
    if s.optional == 0:
        return added
    offer_new_gaps(s)
    now = s.iteration if heed_tabu else 1 << 62
    spin, noise, greed = 1 + 999 * uniform(s.rng), s.noise, s.greed
    for node in range(s.size):
        turn, inverse_gain = s.jitter[node] * spin, s.inverse_gain[node]
        appeal = inverse_gain * (1 + greed * inverse_gain) * (1 + noise * (turn - np.floor(turn)))
        free = (s.position[node] < 0) & (s.barred_until[node] <= now) & (inverse_gain < math.inf)
        s.appeal[node] = appeal if free else math.inf
    priced, gap, gained, unoffered = -1, -1, 0.0, 0
    while True:
        node = _most_appealing(s, math.inf if s.timed else slack(s))
        if node < 0:
            return added
        if node != priced:
            bound = s.cost[node]
            gap, gained = best_gap_among(s, node, s.offered[node] | unoffered)
            priced = node
            if s.cost[node] > bound + s.tiny_time:
                continue
        s.appeal[node], priced = math.inf, -1
        pays = gained + s.loss_allowed * s.most_gain[node] > PRECISION * s.unit
        if gap >= 0 and pays and _insert_checked(s, node, gap):
            added += 1
            if s.timed:
                look_ahead(s)
            if s.tabled:
                unoffered |= gap_bit(s, gap) | gap_bit(s, gap + 1)
            else:
                offer_gap(s, gap)
                offer_gap(s, gap + 1)
                for i in range(gap, gap + 3):
                    s.marks[s.route[i]] &= ~FOR_GAPS
