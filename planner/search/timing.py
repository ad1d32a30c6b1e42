"""The route's schedule, kept so that a move can be judged without timing the whole route again."""

import math

from ..problem import AMOUNT, CLOSES, COUNTER, DISTANCE, MONEY, OPENS, STARTS, TOLERANCE
from .counters import count_uses, room, use_of
from .legs import last_departure, leg, tiredness
from .schedule import first_window_open, gain, latest_join, step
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
        s.earned[0], s.day_start[0], s.known = gain(s, 0, s.depart), s.dawn, 1
    if s.fault >= s.known:
        s.fault = 0
    for i in range(s.known, s.length):
        node, place, day, dawn = s.route[i], s.place[i - 1], s.day[i - 1], s.day_start[i - 1]
        minutes, fare, _ = leg(s, place, node, s.leave[i - 1])
        blocked = minutes == math.inf
        if blocked:
            minutes = 0.0
        arrive = s.leave[i - 1] + minutes
        is_open, join, start, leave = step(s, node, arrive)
        if is_open and arrive > s.day_closes[day, node] + TOLERANCE:
            # The fault is here, and not at the night that waiting for tomorrow would miss.
            is_open, join, start, leave = False, arrive, arrive, arrive + s.least_stay[node]
        if s.fault == 0 and (blocked or not is_open):
            s.fault = i
        queue = min(start - join, s.longest_wait[node])
        toll = s.fare_weight * fare + tiredness(s, s.leave[i - 1] - dawn, minutes)
        if s.is_anchor[node]:
            day, dawn = day + 1, leave
        else:
            toll += tiredness(s, join - dawn, leave - join)
        s.place[i] = place if s.is_break[node] else node
        s.day[i], s.day_start[i] = day, dawn
        s.arrive[i], s.leave[i], s.idle[i] = arrive, leave, start - arrive - queue
        s.earned[i], s.tolls[i] = s.earned[i - 1] + earning(s, node, join, i), s.tolls[i - 1] + toll
        s.travelled[i] = s.travelled[i - 1] + minutes
        s.busy[i] = s.busy[i - 1] + minutes + queue + s.visit[node]
    last = s.length - 1
    if s.fault == 0 and s.arrive[last] > s.deadline + TOLERANCE:
        s.fault = last
    if len(s.limits):
        s.overrun, s.overrun_column = count_uses(s, s.route, s.length, s.left)
    s.known, s.duration = s.length, s.busy[last]


@inlined
def slack(s: Workspace) -> float:
    """The time to spare, where the problem is not timed."""
    return s.deadline + LEEWAY - s.depart - s.duration


@inlined
def has_room_for_legs(s: Workspace, day: int, fare: float, km: float) -> bool:
    """Whether that day's legs may cost so much more, and be so much longer."""
    return len(s.limits) == 0 or (fare <= room(s.left, MONEY, day) and km <= room(s.left, DISTANCE, day))


@inlined
def limit_pressure(s: Workspace, node: int, day: int, fare: float, km: float) -> float:
    """What a further stop uses up, as time; inf beyond a limit. `fare` and `km` are added to the legs."""
    fare, km = fare + use_of(s, node, MONEY), km + use_of(s, node, DISTANCE)
    fits = has_room_for_legs(s, day, fare, km)
    for use in range(s.first_use[node], s.first_use[node + 1]):
        counter = int(s.uses[use, COUNTER])
        fits &= counter <= DISTANCE or s.uses[use, AMOUNT] <= room(s.left, counter, day)
    return s.price_weight * fare + s.walk_weight * km if fits else math.inf


@routine
def is_feasible(s: Workspace) -> bool:
    """The order and the anchors are taken for granted: no move breaks them."""
    if not s.timed:
        return slack(s) >= -LEEWAY
    retime(s)
    return s.fault == 0 and s.overrun < 0


@inlined
def _last_arrival(s: Workspace, node: int, leave_by: float) -> float:
    start_by = leave_by - s.visit[node]
    join_by = start_by if s.row[node] < 0 else latest_join(s.wait, s.row[node], s.slot, start_by)
    last = min(first_window_open(s, node, join_by + 2 * TOLERANCE), s.first_window[node + 1] - 1)
    for window in range(last, s.first_window[node] - 1, -1):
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
        leave_by = last_departure(s, s.place[i], s.route[i + 1], s.latest[i + 1])
        s.latest[i] = max(_last_arrival(s, node, leave_by), s.arrive[i])
    # The slope over a typical delay, as the one at a point says little about a table or an idle spell.
    delay = s.typical_stop / 2
    for i in range(last - 1 if s.tabled or s.tiring != 0 else 0, 0, -1):
        node, lost, passed_on = s.route[i], 0.0, max(0.0, 1 - s.idle[i] / delay)
        if s.tabled:
            _, join, _, leave = step(s, node, s.arrive[i] + delay)
            lost = s.earned[i] - s.earned[i - 1] - earning(s, node, join, i)
            passed_on = min(max(leave - s.leave[i], 0.0) / delay, 2.0)
        busy = s.leave[i] - s.arrive[i] - s.idle[i] + s.arrive[i + 1] - s.leave[i]
        s.urgency[i] = lost / delay + passed_on * (s.urgency[i + 1] + s.tiring * busy)


@inlined
def rejoin(s: Workspace, position: int, place: int, clock: float) -> tuple[int, float, float, float, float]:
    """Goes on from `place`, through any breaks at `position`, to the next real stop.

    Gives its position, the arrival there, and by how much the last leg's time, fare and distance change.
    """
    while s.is_break[s.route[position]]:
        is_open, _, _, leave = step(s, s.route[position], clock)
        clock = leave if is_open else math.inf
        position += 1
    minutes, fare, km = leg(s, place, s.route[position], clock)
    was, old_fare, old_km = leg(s, s.place[position - 1], s.route[position], s.leave[position - 1])
    return position, clock + minutes, minutes - was, fare - old_fare, km - old_km


@inlined
def onward_toll(s: Workspace, position: int, arrive: float, longer: float, dawn: float) -> float:
    """What is lost from the leg into `position` on, if it takes `longer` and ends at `arrive`."""
    was = s.arrive[position] - s.leave[position - 1]
    old = tiredness(s, s.leave[position - 1] - s.day_start[position - 1], was)
    new = tiredness(s, arrive - was - longer - dawn, was + longer)
    return new - old + s.urgency[position] * (arrive - s.arrive[position])
