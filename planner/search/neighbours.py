"""Each node's nearest nodes, listed when they are first asked for."""

import math

from .workspace import Workspace, inlined, routine


@inlined
def neighbour_row(s: Workspace, node: int, inward: bool) -> int:
    """The row of `s.near` with the nodes nearest from `node`, or to it. A short list ends with -1."""
    side = 1 if inward and not s.symmetric else 0
    if not s.near_known[node] >> side & 1:
        _list_nearest(s, node, side)
    return side * s.size + node


@routine
def _list_nearest(s: Workspace, node: int, side: int) -> None:
    s.near_known[node] |= 1 << side
    legs, near = s.legs_into if side else s.legs, s.near
    row, room = side * s.size + node, near.shape[1]
    count, farthest = 0, math.inf
    for other in range(s.size):
        leg = legs[node, other]
        if leg >= farthest or other == node or s.is_break[other]:
            continue
        count = min(count + 1, room)
        i = count - 1
        while i > 0 and legs[node, near[row, i - 1]] > leg:
            near[row, i] = near[row, i - 1]
            i -= 1
        near[row, i] = other
        if count == room:
            farthest = legs[node, near[row, room - 1]]
    for i in range(count, room):
        near[row, i] = -1
