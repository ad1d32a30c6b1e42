"""The route's schedule, kept so that a move can be judged without timing the whole route again."""

import math

from ..problem import CLOSES, OPENS, STARTS, TOLERANCE
from .route import fare
from .schedule import gain, interpolate, step
from .workspace import Workspace, inlined, routine

# Less than the schedule's tolerance, so that what is summed in another order still passes there.
LEEWAY = TOLERANCE / 2


@inlined
def earning(s: Workspace, node: int, join: float, position: int) -> float:
    return gain(s, node, join) + (s.favour if position == 1 and node == s.favourite else 0.0)


@routine
def retime(s: Workspace) -> None:
    """Brings the times up to date from the first changed position on, and finds the first fault."""
    if s.known == s.length:
        return
    if s.known == 0:
        s.arrive[0] = s.leave[0] = s.depart
        s.earned[0], s.spent[0], s.known = gain(s, 0, s.depart), s.price[0], 1
    if s.fault >= s.known:
        s.fault = 0
    for i in range(s.known, s.length):
        node, place = s.route[i], s.place[i - 1]
        leg = s.legs[place, node]
        blocked = leg == math.inf
        if blocked:
            leg = 0.0
        arrive = s.leave[i - 1] + leg
        is_open, join, start, leave = step(s, node, arrive)
        if s.fault == 0 and (blocked or not is_open):
            s.fault = i
        queue = min(start - join, s.longest_wait[node])
        s.place[i] = place if s.is_break[node] else node
        s.arrive[i], s.leave[i], s.idle[i] = arrive, leave, start - arrive - queue
        s.earned[i] = s.earned[i - 1] + earning(s, node, join, i)
        s.walked[i] = s.walked[i - 1] + leg
        s.busy[i] = s.busy[i - 1] + leg + queue + s.visit[node]
        s.spent[i] = s.spent[i - 1] + s.price[node] + fare(s, place, node)
    last = s.length - 1
    if s.fault == 0 and s.arrive[last] > s.deadline + TOLERANCE:
        s.fault = last
    s.known, s.duration = s.length, s.busy[last]


@inlined
def slack(s: Workspace) -> float:
    """The time to spare, where the problem is not timed."""
    return s.deadline + LEEWAY - s.depart - s.duration


@inlined
def money_left(s: Workspace) -> float:
    return s.budget + LEEWAY - s.spent[s.length - 1]


@routine
def is_feasible(s: Workspace) -> bool:
    """The order and the anchors are taken for granted: no move breaks them."""
    if not s.timed:
        return slack(s) >= -LEEWAY
    retime(s)
    return s.fault == 0 and money_left(s) >= -LEEWAY


@inlined
def _last_join(s: Workspace, node: int, start_by: float) -> float:
    """The inverse of the queue: the last time to join it and still start by then."""
    row = s.row[node]
    if row < 0:
        return start_by
    last = s.wait.shape[1] - 1
    join = start_by - s.wait[row, last]
    if join >= last * s.slot:
        return join
    guess = start_by - interpolate(s.wait, row, start_by / s.slot)
    column = int(min(max(guess / s.slot, 0.0), last))
    while column < last and (column + 1) * s.slot + s.wait[row, column + 1] <= start_by:
        column += 1
    while column >= 0 and column * s.slot + s.wait[row, column] > start_by:
        column -= 1
    if column < 0 or column == last:
        return start_by - s.wait[row, max(column, 0)]
    rise = s.slot + s.wait[row, column + 1] - s.wait[row, column]
    return s.slot * (column + (start_by - column * s.slot - s.wait[row, column]) / rise)


@inlined
def _last_arrival(s: Workspace, node: int, leave_by: float) -> float:
    start_by = leave_by - s.visit[node]
    join_by = _last_join(s, node, start_by)
    for window in range(s.first_window[node + 1] - 1, s.first_window[node] - 1, -1):
        if s.windows[window, OPENS] <= join_by and s.windows[window, STARTS] <= start_by:
            return min(join_by, s.windows[window, CLOSES] + LEEWAY)
    return -math.inf


@routine
def look_ahead(s: Workspace) -> None:
    """For a feasible route: how late each stop may be reached, and what a delay there costs."""
    if s.latest_known:
        return
    retime(s)
    s.latest_known = True
    last = s.length - 1
    s.latest[last], s.urgency[last] = min(s.deadline, s.closes[s.size - 1]) + LEEWAY, 0.0
    for i in range(last - 1, 0, -1):
        node = s.route[i]
        leave_by = s.latest[i + 1] - s.legs[s.place[i], s.route[i + 1]]
        s.latest[i] = max(_last_arrival(s, node, leave_by), s.arrive[i])
    if s.tabled:
        # The slope over a typical delay, as the one at a point says little about a table.
        delay = s.typical_stop / 2
        for i in range(last - 1, 0, -1):
            node = s.route[i]
            _, join, _, leave = step(s, node, s.arrive[i] + delay)
            lost = s.earned[i] - s.earned[i - 1] - earning(s, node, join, i)
            s.urgency[i] = (lost + min(max(leave - s.leave[i], 0.0), 2 * delay) * s.urgency[i + 1]) / delay


@inlined
def rejoin(s: Workspace, position: int, place: int, clock: float) -> tuple[int, float]:
    """Goes on from `place` through any breaks at `position`: the next real stop, and the arrival there."""
    while s.is_break[s.route[position]]:
        is_open, _, _, leave = step(s, s.route[position], clock)
        clock = leave if is_open else math.inf
        position += 1
    return position, clock + s.legs[place, s.route[position]]
