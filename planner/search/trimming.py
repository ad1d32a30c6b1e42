"""The remove move: takes the least useful stops out of a route until it is feasible."""

import math

from ..problem import DISTANCE, MONEY, WHOLE_TOUR
from .counters import use_of
from .legs import leg
from .rng import uniform
from .route import detour, remove
from .timing import LEEWAY, is_feasible, slack
from .workspace import Workspace, inlined, routine


@inlined
def _lateness(s: Workspace) -> tuple[int, int, float]:
    """The positions whose removal may mend the first fault of a timed route, and the time to be saved."""
    fault = s.fault
    node, day = s.route[fault], s.day[fault - 1]
    closes, outset = s.day_closes[day, node], s.anchors[day - 1] if day else 0
    if s.legs[s.place[fault - 1], node] == math.inf:
        first = fault - 1
        while s.is_break[s.route[first]]:
            first -= 1
        return max(first, 1), fault, math.inf
    is_hopeless = s.day_begins[day] + s.legs[outset, node] > closes + LEEWAY
    if is_hopeless and not s.is_anchor[node] and node < s.size - 1:
        return fault, fault, math.inf
    # Time saved before an idle spell is only spent idling, unless it catches an earlier window.
    first = fault
    while first > 1:
        other = s.route[first]
        is_first = s.first_window[other + 1] == s.first_window[other] + 1
        is_first |= s.arrive[first] < s.day_opens[s.day[first - 1], other]
        if first < fault and s.idle[first] > s.tiny_time and is_first:
            break
        first -= 1
    return first, fault, s.arrive[fault] - min(closes, s.deadline)


@inlined
def _use_saved(s: Workspace, i: int) -> float:
    """What leaving out position i saves of the exceeded limit; -inf where it has no bearing on that."""
    saved = use_of(s, s.route[i], s.overrun)
    if s.overrun_column != WHOLE_TOUR and s.overrun_column != s.day[i] + 1:
        return -math.inf
    if s.overrun > DISTANCE:
        return saved if saved > 0 else -math.inf
    _, fare_there, km_there = leg(s, s.place[i - 1], s.route[i], s.leave[i - 1])
    _, fare_on, km_on = leg(s, s.place[i], s.route[i + 1], s.leave[i])
    _, fare, km = leg(s, s.place[i - 1], s.route[i + 1], s.leave[i - 1])
    return saved + (fare_there + fare_on - fare if s.overrun == MONEY else km_there + km_on - km)


@routine
def _least_useful(s: Workspace, first: int, last: int, excess: float) -> int:
    """The position to give up, or 0. Ranked stops go last, and the ones just forced in last but those."""
    route, chosen, lowest_tier, lowest = s.route, 0, math.inf, math.inf
    spin = 1 + 999 * uniform(s.rng)
    for i in range(first, min(last, s.length - 2) + 1):
        node = route[i]
        if not s.timed:
            saving, worth = detour(s, route[i - 1], node, route[i + 1]) + s.visit[node], s.most_gain[node]
        elif s.is_anchor[node]:
            continue
        else:
            worth = s.earned[i] - s.earned[i - 1]
            if s.fault:
                saving = (
                    s.arrive[i + 1] - s.leave[i - 1] - leg(s, s.place[i - 1], route[i + 1], s.leave[i - 1])[0]
                )
                saving = max(saving, excess) if i == s.fault else saving
            else:
                saving = _use_saved(s, i)
                if saving == -math.inf:
                    continue
        tier = 2 * s.rank[node] + (s.forced[node] == s.iteration)
        turn = s.jitter[node] * spin
        worth *= 1 + s.noise * (turn - int(turn))
        loss = worth / saving if saving > s.tiny_time else math.inf
        if tier < lowest_tier or (tier == lowest_tier and loss < lowest):
            chosen, lowest_tier, lowest = i, tier, loss
    return chosen


@routine
def trim(s: Workspace, tenure: int) -> bool:
    """Whether the route could be made feasible. What it loses is tabu for `tenure` iterations."""
    while not is_feasible(s):
        if not s.timed:
            first, last, excess = 1, s.length, -slack(s)
        elif s.fault:
            first, last, excess = _lateness(s)
        else:
            first, last, excess = 1, s.length, 0.0
        chosen = _least_useful(s, first, last, excess)
        if chosen == 0:
            return False
        s.barred_until[s.route[chosen]] = s.iteration + tenure
        remove(s, chosen, 1)
    return True
