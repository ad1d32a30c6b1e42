"""Moves that cut the route in up to three gaps, i < j <= k, and join the two inner pieces another way.

They include 2-opt (j = k and the first piece reversed) and or-opt (one piece short).
"""

import math

from .counters import count_uses
from .legs import leg, tiredness
from .route import changed_from, touch
from .schedule import step
from .timing import LEEWAY, earning, has_room_for_legs, look_ahead, onward_toll, rejoin
from .workspace import Workspace, inlined, routine

# Bits of a way to join the pieces.
SWAP, REVERSE_FIRST, REVERSE_SECOND = 1, 2, 4


@routine
def cut_delta(s: Workspace, i: int, j: int, k: int, way: int) -> float:
    """The change in the legs at the cuts, which is the whole change in length if no piece is one-way."""
    route, legs = s.route, s.legs
    before, a, b, after = route[i], route[i + 1], route[j], route[k + 1]
    if j == k:
        return legs[before, b] + legs[a, after] - legs[before, a] - legs[b, after]
    c, d = route[j + 1], route[k]
    old = legs[before, a] + legs[b, c] + legs[d, after]
    if way & REVERSE_FIRST:
        a, b = b, a
    if way & REVERSE_SECOND:
        c, d = d, c
    if way & SWAP:
        a, b, c, d = c, d, a, b
    return legs[before, a] + legs[b, c] + legs[d, after] - old


@inlined
def _any_precedes(s: Workspace, i: int, j: int, k: int) -> bool:
    for a in range(j, i, -1):
        for b in range(j + 1, k + 1 if s.is_tied[s.route[a]] else 0):
            if s.precedes[s.route[a], s.route[b]]:
                return True
    return False


@routine
def keeps_order(s: Workspace, i: int, j: int, k: int, way: int) -> bool:
    if not s.ordered:
        return True
    if way & SWAP and _any_precedes(s, i, j, k):
        return False
    for cut in range(i + 1 if way & REVERSE_FIRST else j + 1, k if way & REVERSE_SECOND else j):
        if cut != j and _any_precedes(s, cut - 1, cut, j if cut < j else k):
            return False
    return True


@inlined
def _source(i: int, j: int, k: int, way: int, position: int) -> int:
    """The present position of the node that would come to `position`."""
    if way & SWAP:
        position += j - i if position <= i + k - j else j - k
    if position <= j:
        return i + 1 + j - position if way & REVERSE_FIRST else position
    return j + 1 + k - position if way & REVERSE_SECOND else position


@routine
def _keeps_limits(s: Workspace, i: int, j: int, k: int, way: int, fare: float, km: float) -> bool:
    """`fare` and `km` are of the new legs up to position k, with the change in the leg after it."""
    if s.day[i] == s.day[k]:
        for position in range(i + 1, k + 1):
            _, old_fare, old_km = leg(s, s.place[position - 1], s.route[position], s.leave[position - 1])
            fare, km = fare - old_fare, km - old_km
        return has_room_for_legs(s, s.day[i], fare, km)
    # Stops change days, so all is counted again.
    for position in range(s.length):
        s.trial[position] = s.route[_source(i, j, k, way, position) if i < position <= k else position]
    return count_uses(s, s.trial, s.length, s.trial_left)[0] < 0


@routine
def try_exchange(s: Workspace, i: int, j: int, k: int, way: int) -> tuple[float, float]:
    """For a timed route: the time that the move adds (inf if it is not feasible), and what it gains."""
    look_ahead(s)
    place, clock, day, dawn = s.place[i], s.leave[i], s.day[i], s.day_start[i]
    earned, walked, busy, paid, on_foot = 0.0, 0.0, 0.0, 0.0, 0.0
    for position in range(i + 1, k + 1):
        node = s.route[_source(i, j, k, way, position)]
        minutes, fare, km = leg(s, place, node, clock)
        if not clock + minutes <= s.day_closes[day, node] + 2 * LEEWAY or minutes == math.inf:
            return math.inf, 0.0
        earned -= s.fare_weight * fare + tiredness(s, clock - dawn, minutes)
        is_open, join, start, clock = step(s, node, clock + minutes)
        if not is_open:
            return math.inf, 0.0
        if s.is_anchor[node]:
            day, dawn = day + 1, clock
        else:
            earned -= tiredness(s, join - dawn, clock - join)
        earned += earning(s, node, join, position)
        walked += minutes
        busy += minutes + min(start - join, s.longest_wait[node]) + s.visit[node]
        paid, on_foot = paid + fare, on_foot + km
        place = place if s.is_break[node] else node
    after, clock, longer, dearer, further = rejoin(s, k + 1, place, clock)
    if clock > s.latest[after] or clock == math.inf:
        return math.inf, 0.0
    if len(s.limits) and not _keeps_limits(s, i, j, k, way, paid + dearer, on_foot + further):
        return math.inf, 0.0
    walked += longer - s.travelled[k] + s.travelled[i]
    earned -= s.earned[k] - s.earned[i] - s.tolls[k] + s.tolls[i]
    earned -= s.fare_weight * dearer + onward_toll(s, after, clock, longer, dawn)
    return busy + longer - s.busy[k] + s.busy[i], earned - s.travel_weight * walked


@routine
def exchange(s: Workspace, i: int, j: int, k: int, way: int) -> None:
    route, scratch = s.route, s.scratch
    s.duration += cut_delta(s, i, j, k, way)
    for cut in (i, j, k):
        touch(s, route[cut])
        touch(s, route[cut + 1])
    for position in range(i + 1, k + 1):
        scratch[position] = route[_source(i, j, k, way, position)]
    for position in range(i + 1, k + 1):
        route[position] = scratch[position]
        s.position[scratch[position]] = position
    changed_from(s, i + 1)
