"""Edits to a workspace's route. None of them asks whether the result is feasible."""

from .counters import are_rivals
from .workspace import Workspace, inlined, routine

# Bits of `Workspace.marks`: who has yet to look at a node.
FOR_SHORTENING, FOR_GAPS, FOR_RELOCATION = 1, 2, 4


@inlined
def touch(s: Workspace, node: int) -> None:
    """Notes that a node has a new neighbour."""
    if not s.marks[node] & FOR_SHORTENING:
        s.pending[s.pending_count] = node
        s.pending_count += 1
    s.marks[node] = FOR_SHORTENING | FOR_GAPS | FOR_RELOCATION


@inlined
def changed_from(s: Workspace, position: int) -> None:
    s.known = min(s.known, position)
    s.latest_known = s.crossing_known = False


@inlined
def detour(s: Workspace, before: int, node: int, after: int) -> float:
    return s.legs[before, node] + s.legs[node, after] - s.legs[before, after]


@routine
def put(s: Workspace, node: int, gap: int) -> None:
    route, position = s.route, s.position
    s.duration += detour(s, route[gap], node, route[gap + 1]) + s.visit[node]
    moved = node
    for i in range(gap + 1, s.length + 1):
        position[moved] = i
        route[i], moved = moved, route[i]
    s.length += 1
    changed_from(s, gap + 1)


@routine
def take(s: Workspace, first: int, count: int) -> None:
    route, position = s.route, s.position
    saving = s.legs[route[first - 1], route[first]] - s.legs[route[first - 1], route[first + count]]
    for i in range(first, first + count):
        node = route[i]
        saving += s.visit[node] + s.legs[node, route[i + 1]]
        position[node], s.cost[node], s.gap[node] = -1, 0.0, -1
    s.duration -= saving
    s.length -= count
    for i in range(first, s.length):
        route[i] = route[i + count]
        position[route[i]] = i
    changed_from(s, first)


@routine
def insert(s: Workspace, node: int, gap: int) -> None:
    """`put`, and has the moves look at the place again."""
    put(s, node, gap)
    for i in range(gap, gap + 3):
        touch(s, s.route[i])


@routine
def remove(s: Workspace, first: int, count: int) -> None:
    """`take`, and has the moves look at the place again."""
    take(s, first, count)
    touch(s, s.route[first - 1])
    touch(s, s.route[first])


@inlined
def allowed_gaps(s: Workspace, node: int) -> tuple[int, int]:
    """The range of gaps in which an outside node keeps the order. It may be empty."""
    first, stop = 0, s.length - 1
    if s.is_tied[node]:
        for i in range(1, s.length - 1):
            if s.precedes[s.route[i], node]:
                first = i
            if s.precedes[node, s.route[i]]:
                stop = min(stop, i)
    return first, stop


@routine
def remove_rivals(s: Workspace, node: int) -> None:
    """Takes out the stops that leave an outside node no room within a limit."""
    for i in range(s.length - 2 if len(s.limits) else 0, 0, -1):
        if are_rivals(s, node, s.route[i]) and not s.is_anchor[s.route[i]]:
            remove(s, i, 1)


@routine
def rivals_rank(s: Workspace, node: int) -> float:
    """The sum of the ranks that `remove_rivals` would cost."""
    total = 0.0
    for i in range(1, s.length - 1 if len(s.limits) else 0):
        if are_rivals(s, node, s.route[i]):
            total += s.rank[s.route[i]]
    return total
