"""Turns an earlier route, or none, into a feasible one."""

import math

from ...models.arrays import Ints
from .kicks import remove_string
from .legs import leg
from .rng import uniform
from .route import allowed_gaps, insert, remove
from .schedule import step
from .timing import LEEWAY, is_feasible, retime
from .workspace import Workspace, routine


@routine
def adopt(s: Workspace, start: Ints, length: int) -> bool:
    """Takes over the stops of `start` that keep the order, adds the anchors, and tells if none is lost."""
    anchors = 0
    for i in range(length):
        node = start[i]
        if not 0 < node < s.size - 1 or s.position[node] >= 0 or s.closes[node] < s.depart - 2 * LEEWAY:
            continue
        if s.is_anchor[node]:
            if anchors == len(s.anchors) or s.anchors[anchors] != node:
                continue
            anchors += 1
        _append(s, node)
    for i in range(anchors, len(s.anchors)):
        # A missing night goes after the last stop from which it is reached in time.
        node = s.anchors[i]
        retime(s)
        first, gap = s.position[s.anchors[i - 1]] if i else 0, s.length - 2
        while gap > first and s.leave[gap] + s.legs[s.place[gap], node] > s.closes[node] + LEEWAY:
            gap -= 1
        insert(s, node, gap)
    if s.ordered:
        _drop_disorder(s)
    return s.length == length


@routine
def _append(s: Workspace, node: int) -> None:
    insert(s, node, s.length - 2)


@routine
def _drop_disorder(s: Workspace) -> None:
    later = 2
    while later < s.length - 1:
        node, culprit = s.route[later], 0
        for earlier in range(1, later):
            if s.precedes[node, s.route[earlier]]:
                culprit = earlier if s.is_anchor[node] else later
        if culprit and not s.is_anchor[s.route[culprit]]:
            remove(s, culprit, 1)
            later -= 1
        else:
            later += 1


@routine
def bridge(s: Workspace, left_out: float) -> bool:
    """Goes from anchor to anchor by the quickest way, for when the direct legs are blocked or too slow."""
    remove_string(s, 1, s.length, 0)
    for part in range(len(s.anchors) + 1):
        goal = s.anchors[part] if part < len(s.anchors) else s.size - 1
        if not _connect(s, s.position[goal] - 1, left_out):
            return False
    return is_feasible(s)


@routine
def span_blocked_legs(s: Workspace, left_out: float) -> None:
    """Puts stepping stones into legs that have no way through, where there are any."""
    gap = 0
    while s.blocked and gap < s.length - 1:
        retime(s)
        if s.legs[s.place[gap], s.route[gap + 1]] == math.inf and not _connect(s, gap, left_out):
            return
        gap += 1


@routine
def _connect(s: Workspace, gap: int, left_out: float) -> bool:
    """Dijkstra's algorithm on the times of leaving. It leaves out a `left_out` share of the nodes."""
    retime(s)
    leave, previous, goal = s.appeal, s.scratch, s.route[gap + 1]
    for node in range(s.size):
        usable = node == goal or (
            s.position[node] < 0 and not s.is_break[node] and uniform(s.rng) >= left_out
        )
        leave[node] = math.inf if usable else -math.inf
    origin = here = s.place[gap]
    clock = s.leave[gap]
    while here != goal:
        leave[here], nearest = -math.inf, -1
        for node in range(s.size):
            is_open, _, _, time = step(s, node, clock + leg(s, here, node, clock)[0])
            if is_open and time < leave[node]:
                leave[node], previous[node] = time, here
            if abs(leave[node]) < math.inf and (nearest < 0 or leave[node] < leave[nearest]):
                nearest = node
        if nearest < 0:
            return False
        here, clock = nearest, leave[nearest]
    while previous[here] != origin:
        here = previous[here]
        first, stop = allowed_gaps(s, here)
        if not first <= gap < stop:
            return False
        insert(s, here, gap)
        s.forced[here] = s.forced[goal]
    return True
