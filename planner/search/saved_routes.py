"""Routes that the search comes back to: the best one, the current one and a few more."""

import math

from .gaps import cached_gap, offer_new_gaps, shortest_gap
from .measure import exact_objective
from .route import FOR_GAPS, changed_from
from .workspace import BEST, CURRENT, PRECISION, Workspace, inlined, routine


@routine
def save(s: Workspace, slot: int) -> None:
    """Stores a measured route."""
    for i in range(s.length):
        s.saved[slot, i] = s.route[i]
    s.saved_length[slot], s.saved_duration[slot] = s.length, s.duration
    s.saved_rank[slot], s.saved_objective[slot] = s.rank_sum, s.objective
    if slot == CURRENT and not s.timed and s.optional:
        offer_new_gaps(s)
        for node in range(s.size):
            if s.position[node] < 0 and cached_gap(s, node) < 0:
                shortest_gap(s, node)
        for node in range(s.size):
            s.saved_cost[node], s.saved_gap[node] = s.cost[node], s.gap[node]


@routine
def load(s: Workspace, slot: int) -> None:
    route, position, length, same = s.route, s.position, s.saved_length[slot], 1
    while same < min(length, s.length) and route[same] == s.saved[slot, same]:
        same += 1
    for i in range(same, s.length):
        position[route[i]] = -1
    for i in range(same, length):
        route[i] = s.saved[slot, i]
        position[route[i]] = i
    s.length, s.duration, s.pending_count = length, s.saved_duration[slot], 0
    changed_from(s, same)
    if slot == CURRENT:
        for node in range(s.size):
            s.cost[node], s.gap[node], s.marks[node] = s.saved_cost[node], s.saved_gap[node], 0
    else:
        for node in range(s.size):
            s.cost[node], s.gap[node], s.marks[node] = math.inf, -1, FOR_GAPS


@inlined
def beats(s: Workspace, objective: float, slot: int, on_time: bool) -> bool:
    """Whether a measured route is better than a saved one. With `on_time`, the quicker wins a tie."""
    if s.saved_length[slot] == 0 or s.rank_sum != s.saved_rank[slot]:
        return s.saved_length[slot] == 0 or s.rank_sum > s.saved_rank[slot]
    lead, rounding = objective - s.saved_objective[slot], PRECISION * s.unit * s.length
    quicker = s.duration < s.saved_duration[slot] - s.tiny_time * s.length
    return lead > rounding or (on_time and quicker and lead >= -rounding)


@routine
def keep_if_best(s: Workspace) -> bool:
    """Saves a measured, feasible route if it is the best so far. The start wins every tie."""
    on_time = not s.best_is_start
    if not beats(s, s.objective, BEST, on_time):
        return False
    same = s.objective == s.best_estimate and s.duration == s.saved_duration[BEST]
    if same and s.saved_length[BEST] and s.rank_sum == s.saved_rank[BEST]:
        return False  # the best route again, whose exact value lies a little below its estimate
    objective = exact_objective(s)
    if not beats(s, objective, BEST, on_time):
        return False
    save(s, BEST)
    s.saved_objective[BEST], s.best_estimate, s.best_is_start = objective, s.objective, False
    return True
