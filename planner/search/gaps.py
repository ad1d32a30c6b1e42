"""Where an outside node fits best: exactly for one node, and as a cached bound for all of them.

`s.cost[v]` is never more than the time that node v would add, so a node is priced only when it looks
like the best one to insert. Each new leg lowers the bounds in one vectorised pass.
"""

import math

from .legs import leg, tiredness
from .measure import find_mean_detours
from .neighbours import neighbour_row
from .route import FOR_GAPS, allowed_gaps
from .schedule import step
from .timing import LEEWAY, earning, limit_pressure, look_ahead, onward_toll, rejoin, slack
from .workspace import NEIGHBOURS, Workspace, inlined, routine

_SHIFT = 32
_MANY_NODES = 3 * NEIGHBOURS


@inlined
def cached_gap(s: Workspace, node: int) -> int:
    """The gap that gave a node its bound, or -1 if that leg has gone."""
    if s.gap[node] < 0:
        return -1
    a, b = s.position[s.gap[node] >> _SHIFT], s.position[s.gap[node] & (1 << _SHIFT) - 1]
    if a >= 0 and b >= 0 and (b == a + 1 or (s.symmetric and a == b + 1)):
        return min(a, b)
    return -1


@inlined
def gap_bit(s: Workspace, gap: int) -> int:
    """A gap's place in a set of gaps, which outlasts insertions. Several gaps may share one."""
    return 1 << (s.route[gap] & 63)


@inlined
def _offer(s: Workspace, node: int, a: int, b: int, day: int, leave: float, latest: float, bit: int) -> None:
    there, onward = s.legs[a, node], s.least_stay[node] + s.legs_into[b, node]
    arrive, opens, held = leave + there, s.day_opens[day, node], s.cost[node]
    join = arrive if arrive > opens else opens
    added = there + onward - s.legs[a, b] + s.idle_weight * (join - arrive)
    fits = (arrive <= s.day_closes[day, node] + LEEWAY) & (join + onward <= latest)
    s.cost[node] = added if fits & (added < held) else held
    s.offered[node] |= bit if fits else 0


@routine
def offer_gap(s: Workspace, gap: int) -> None:
    """Lowers every node's bound to what it would add in this gap."""
    legs, into, cost, stay = s.legs, s.legs_into, s.cost, s.least_stay
    if not s.timed:
        a, b = s.route[gap], s.route[gap + 1]
        direct, name, gaps = legs[a, b], a << _SHIFT | b, s.gap
        for node in range(s.size):
            added = legs[a, node] + into[b, node] + stay[node] - direct
            gaps[node] = name if added < cost[node] else gaps[node]
            cost[node] = added if added < cost[node] else cost[node]
        return
    after = gap + 1
    while s.is_break[s.route[after]]:
        after += 1
    a, b, day, leave, latest = s.place[gap], s.route[after], s.day[gap], s.leave[gap], s.latest[after]
    bit = gap_bit(s, gap)
    # A node that fits is within half of the room from one of the gap's ends, so few do in a full day.
    reach = (latest - leave - s.shortest_stay) / 2 + LEEWAY
    if s.iteration and s.size > _MANY_NODES:
        rows = neighbour_row(s, a, False), neighbour_row(s, b, True)
        last_out, last_in = s.near[rows[0], NEIGHBOURS - 1], s.near[rows[1], NEIGHBOURS - 1]
        if min(last_out, last_in) >= 0 and min(legs[a, last_out], into[b, last_in]) > reach:
            for side in range(2):
                for n in range(NEIGHBOURS):
                    node = s.near[rows[side], n]
                    if (into[b, node] if side else legs[a, node]) > reach:
                        break
                    _offer(s, node, a, b, day, leave, latest, bit)
            return
    for node in range(s.size):
        _offer(s, node, a, b, day, leave, latest, bit)


@routine
def offer_new_gaps(s: Workspace) -> None:
    """Brings the bounds up to date. In a timed problem, any change may have made room in every gap."""
    if s.timed:
        look_ahead(s)
        for node in range(s.size):
            s.cost[node], s.offered[node] = math.inf, 0
    route, marks = s.route, s.marks
    for gap in range(s.length - 1):
        if s.timed or marks[route[gap]] & marks[route[gap + 1]] & FOR_GAPS:
            offer_gap(s, gap)
        marks[route[gap]] &= ~FOR_GAPS
    marks[s.size - 1] &= ~FOR_GAPS


@routine
def shortest_gap(s: Workspace, node: int) -> int:
    """The allowed gap with the least detour, or -1. Makes the node's bound exact."""
    route, legs, into = s.route, s.legs, s.legs_into
    best, least = -1, math.inf
    first, stop = allowed_gaps(s, node)
    for gap in range(first, stop):
        a, b = route[gap], route[gap + 1]
        added = into[node, a] + legs[node, b] - legs[a, b]
        if added < least:
            best, least = gap, added
    s.cost[node] = least + s.visit[node]
    s.gap[node] = route[best] << _SHIFT | route[best + 1] if best >= 0 else -1
    return best


@inlined
def try_gap(s: Workspace, node: int, gap: int) -> tuple[float, float]:
    """The time that a node takes in a gap of a timed route (inf if it does not fit), and what it gains.

    The gain is exact but for the delay to later stops, which is charged at their `urgency`.
    """
    place, dawn = s.place[gap], s.day_start[gap]
    there, fare, km = leg(s, place, node, s.leave[gap])
    arrive = s.leave[gap] + there
    is_open, join, start, leave = step(s, node, arrive)
    after, clock, longer, dearer, further = rejoin(s, gap + 1, place if s.is_break[node] else node, leave)
    if not (is_open and clock <= s.latest[after] and clock < math.inf):
        return math.inf, 0.0
    pressure = limit_pressure(s, node, s.day[gap], fare + dearer, km + further) if len(s.limits) else 0.0
    if pressure == math.inf:
        return math.inf, 0.0
    walk = there + longer
    toll = s.fare_weight * (fare + dearer) + onward_toll(s, after, clock, longer, dawn)
    toll += tiredness(s, s.leave[gap] - dawn, there) + tiredness(s, join - dawn, leave - join)
    queue = min(start - join, s.longest_wait[node])
    idle = start - arrive - queue
    time = walk + queue + s.visit[node] + s.idle_weight * idle + pressure
    if s.uncertain and not s.is_break[node]:
        # An infinite shortcut anywhere near spoils the mean.
        walk = s.mean_detour[gap] if abs(s.mean_detour[gap]) < math.inf else s.chance[node] * walk
    gained = earning(s, node, join, gap + 1) - s.travel_weight * walk
    if gap == 0 and s.route[1] == s.favourite:
        gained -= s.favour
    return time, gained - toll


@inlined
def best_gap(s: Workspace, node: int) -> tuple[int, float]:
    """The feasible gap (or -1) where a node gains most for its time, and that gain. Updates `s.cost`."""
    return best_gap_among(s, node, -1)


@routine
def best_gap_among(s: Workspace, node: int, gaps: int) -> tuple[int, float]:
    """In a timed route, only that set of gaps is tried."""
    route, legs, into = s.route, s.legs, s.legs_into
    if not s.timed:
        best = cached_gap(s, node) if s.inverse_gain[node] < math.inf else -1
        if best < 0:
            best = shortest_gap(s, node)
        if best < 0 or s.cost[node] > slack(s):
            return -1, 0.0
        if not s.uncertain:
            return best, s.most_gain[node] - s.travel_weight * (s.cost[node] - s.visit[node])
    else:
        look_ahead(s)
    if s.uncertain:
        find_mean_detours(s, node)
    best, best_gain, least = -1, 0.0, math.inf
    first, stop = allowed_gaps(s, node)
    for gap in range(first, stop):
        b = route[gap + 1]
        if s.timed:
            if not gaps & gap_bit(s, gap):
                continue
            if s.leave[gap] > s.closes[node] + LEEWAY:
                break
            arrive, day = s.leave[gap] + into[node, s.place[gap]], s.day[gap]
            if arrive > s.day_closes[day, node] + 2 * LEEWAY:
                continue
            soonest = max(arrive, s.day_opens[day, node]) + s.least_stay[node]
            if (
                soonest + (0.0 if s.is_break[node] else legs[node, b]) > s.latest[gap + 1]
                and not s.is_break[b]
            ):
                continue
            time, gained = try_gap(s, node, gap)
        else:
            time = into[node, route[gap]] + legs[node, b] - legs[route[gap], b] + s.visit[node]
            gained = s.most_gain[node] - s.travel_weight * s.mean_detour[gap]
            if time > slack(s):
                continue
        loss = s.rate * time - gained
        if loss < least - s.rate * s.tiny_time:
            best, best_gain, least = gap, gained, loss
    if s.timed:
        s.cost[node] = (least + s.most_gain[node]) / s.rate
    return best, best_gain
