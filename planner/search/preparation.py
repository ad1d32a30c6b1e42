"""Sets a workspace up for a problem, and finds the traits that allow fast paths."""

import math

import numpy as np

from ...models.arrays import Flags, Floats, Ints
from ..problem import CLOSES, OPENS, STARTS, TOLERANCE, Problem
from .rng import State, seeded, uniform
from .schedule import first_window_open
from .structs import clear
from .workspace import NEIGHBOURS, RECENT, SLOTS, Workspace, brief, routine

_FLAT = 1e-3  # worth that moves by less is measured exactly, but the moves do not look ahead for it
_NO_ORDER = np.zeros((0, 0), np.bool_)


def workspace_for(problem: Problem, seed: int) -> Workspace:
    """A workspace that holds the problem. `prepare` has to come before any move."""
    is_ordered = len(problem.before) > 0 or len(problem.anchors) > 1
    shape = problem.size, len(problem.anchors) + 1, len(problem.limits), len(problem.wait)
    s = empty_workspace(*shape, is_ordered, seed)
    load_problem(s, problem)
    return s


def empty_workspace(size: int, days: int, counters: int, rows: int, is_ordered: bool, seed: int) -> Workspace:
    """The memory for a search among `size` nodes. `rows` are those of the problem's table of waits."""
    s = Workspace(max(size + 1, SLOTS, RECENT))
    saved = np.empty((SLOTS, size), np.int64)
    tables = (
        seeded(seed),
        np.empty((2, size, size)),
        np.zeros((size, size), np.bool_) if is_ordered else _NO_ORDER,
        np.empty((2 * size, max(0, min(NEIGHBOURS, size - 1))), np.int64),
        saved,
        np.empty((2, days, size)),
        np.empty((2, counters, days + 1)),
        np.zeros((rows, 1)),
    )
    s.__dict__.update(tables=tables, saved=saved)  # keeps them alive
    _lend(s, *tables)
    return s


def load_problem(s: Workspace, problem: Problem) -> None:
    """Puts a problem into a workspace that was made for its shape."""
    s.__dict__["problem"] = problem  # keeps its arrays alive
    _load(s, problem)


@brief
def _lend(
    s: Workspace,
    rng: State,
    legs: Floats,
    precedes: Flags,
    near: Ints,
    saved: Ints,
    by_day: Floats,
    left: Floats,
    no_waits: Floats,
) -> None:
    s.rng, s.legs, s.transposed, s.precedes, s.near, s.saved = rng, legs[0], legs[1], precedes, near, saved
    s.day_opens, s.day_closes, s.left, s.trial_left = by_day[0], by_day[1], left[0], left[1]
    s.no_waits = no_waits


@brief
def _load(s: Workspace, problem: Problem) -> None:
    s.travel, s.prize, s.chance, s.rank = problem.travel, problem.prize, problem.chance, problem.rank
    s.visit, s.placeless, s.fare, s.walk = problem.visit, problem.placeless, problem.fare, problem.walk
    s.first_window, s.windows, s.row = problem.first_window, problem.windows, problem.row
    s.wait, s.worth, s.before, s.anchors = problem.wait, problem.worth, problem.before, problem.anchors
    s.depart, s.deadline, s.slot = problem.depart, problem.deadline, problem.slot
    s.travel_weight, s.favourite, s.favour = problem.travel_weight, problem.favourite, problem.favour
    s.fare_weight, s.tiring, s.dawn = problem.fare_weight, problem.tiring, problem.dawn
    s.hourly, s.hours, s.looked_up = problem.hourly, problem.hours, problem.looked_up
    s.first_hour = problem.first_hour
    s.first_use, s.uses, s.limits = problem.first_use, problem.uses, problem.limits


@routine
def prepare(s: Workspace) -> None:
    """Forgets any earlier search, and works out what follows from the problem as it is now."""
    clear(s)
    s.size, s.overrun = len(s.prize), -1
    s.timed = s.favourite >= 0 or len(s.anchors) + len(s.limits) > 0
    s.timed |= s.tiring != 0 or s.fare_weight != 0 or len(s.hours) > 0
    _read_order(s)
    _read_legs(s)
    has_queues = False
    for node in range(s.size):
        _read_node(s, node)
        has_queues |= s.longest_wait[node] > 0
    if not has_queues:
        s.wait = s.no_waits  # which is quicker to read
    _read_days(s)
    _weigh(s)
    s.timed = s.timed or (s.ordered and s.optional > 0)
    s.route[1], s.length = s.size - 1, 2
    s.position[0], s.position[s.size - 1] = 0, 1
    s.duration = s.legs[0, s.size - 1]


@routine
def _tie(s: Workspace, first: int, second: int) -> None:
    s.precedes[first, second] = True
    s.is_tied[first] = s.is_tied[second] = 1


@routine
def _read_order(s: Workspace) -> None:
    s.ordered = len(s.precedes) > 0
    for first in range(len(s.precedes)):
        for second in range(s.size):
            s.precedes[first, second] = False
    for pair in range(len(s.before)):
        _tie(s, s.before[pair, 0], s.before[pair, 1])
    for i in range(len(s.anchors)):
        s.is_anchor[s.anchors[i]] = 1
        for j in range(i):
            _tie(s, s.anchors[j], s.anchors[i])


@routine
def _read_legs(s: Workspace) -> None:
    size, last, legs = s.size, s.size - 1, s.legs
    for a in range(size):
        for b in range(size):
            legs[a, b] = 0.0 if s.placeless[b] else s.travel[a, b]
        legs[a, a] = 0.0
    # No route enters its start or leaves its end, so those legs need not spoil the symmetry.
    for a in range(size):
        legs[a, 0], legs[last, a] = legs[0, a], legs[a, last]
    legs[last, 0] = legs[0, last]
    asymmetric, blocked = 0, 0
    for a in range(size):
        for b in range(a):
            asymmetric += legs[a, b] != legs[b, a]
        for b in range(size):
            blocked += legs[a, b] == math.inf
    s.symmetric = asymmetric == 0
    s.legs_into = legs if s.symmetric else s.transposed
    if not s.symmetric:
        for a in range(size):
            for b in range(size):
                s.legs_into[a, b] = legs[b, a]
    if blocked and s.ordered:
        blocked = 0
        for a in range(last):
            for b in range(1, size):
                blocked += legs[a, b] == math.inf and not s.precedes[b, a]
    s.blocked = blocked > 0 or len(s.hours) > 0
    s.timed |= s.blocked


@routine
def _read_node(s: Workspace, node: int) -> None:
    inner = 0 < node < s.size - 1
    first, stop = s.first_window[node], s.first_window[node + 1]
    opens, closes = -math.inf, -math.inf if inner else math.inf
    if first < stop and node > 0:
        opens, closes = s.windows[first, OPENS], s.windows[stop - 1, CLOSES]
        binds = max(opens, s.windows[first, STARTS]) > s.depart or closes < s.deadline
        s.timed = s.timed or binds or stop > first + 1
    least_wait, longest_wait, worth, row = 0.0, 0.0, s.chance[node], s.row[node]
    if row >= 0:
        s.timed, least_wait, worth = True, math.inf, 0.0
        columns = s.wait.shape[1]
        since = int(min(max(s.depart / s.slot, 0.0), columns - 1))
        for column in range(since, int(min(max(s.deadline / s.slot, since) + 2, columns))):
            least_wait = min(least_wait, s.wait[row, column])
            longest_wait = max(longest_wait, s.wait[row, column])
            worth = max(worth, s.worth[row, column])
            s.tabled |= abs(s.worth[row, column] - s.worth[row, since]) > _FLAT or longest_wait > least_wait
    s.opens[node], s.closes[node] = opens, closes
    s.least_stay[node], s.longest_wait[node] = s.visit[node] + least_wait, longest_wait
    s.most_gain[node] = s.prize[node] * worth + (max(s.favour, 0.0) if node == s.favourite else 0.0)
    s.is_break[node] = inner and s.placeless[node]
    s.timed = s.timed or s.placeless[node] or closes == -math.inf
    s.uncertain = s.uncertain or (s.chance[node] < 1 and s.travel_weight != 0)
    s.position[node], s.forced[node], s.inverse_gain[node] = -1, -1, math.inf
    s.jitter[node] = uniform(s.rng)


@routine
def _read_days(s: Workspace) -> None:
    """Narrows each node's first opening and last closing down to each day."""
    begin = s.depart
    for day in range(len(s.anchors) + 1):
        end = s.closes[s.anchors[day]] if day < len(s.anchors) else s.deadline
        for node in range(s.size):
            opens, closes = s.opens[node], s.closes[node]
            if len(s.anchors) and 0 < node < s.size - 1 and not s.is_anchor[node]:
                opens, closes = math.inf, -math.inf
                for window in range(first_window_open(s, node, begin), s.first_window[node + 1]):
                    if s.windows[window, OPENS] > end + TOLERANCE:
                        break
                    opens, closes = min(opens, s.windows[window, OPENS]), s.windows[window, CLOSES]
            s.day_opens[day, node], s.day_closes[day, node] = opens, closes
        s.day_begins[day], s.daytime = begin, s.daytime + end - begin
        if day < len(s.anchors) and end > -math.inf:
            night = s.first_window[s.anchors[day]]
            begin = max(begin, s.windows[night, OPENS], s.windows[night, STARTS])


@routine
def _weigh(s: Workspace) -> None:
    """Sorts nodes into wishes and optional ones, and takes the scales of time and worth."""
    highest, gains, time, counted = 0.0, 0.0, 0.0, 0
    for node in range(1, s.size - 1):
        highest = max(highest, s.most_gain[node])
    for node in range(1, s.size - 1):
        if s.is_anchor[node] or s.closes[node] < s.depart - 1e-6:
            continue
        if s.rank[node] > 0 or s.is_break[node]:
            s.wishes[s.wish_count] = node
            s.wish_count += 1
        elif s.most_gain[node] > 0:
            s.inverse_gain[node] = highest / s.most_gain[node]
            s.shortest_stay = min(s.shortest_stay if s.optional else math.inf, s.least_stay[node])
            s.optional += 1
        # A guess at a leg between neighbours, which will do until there is a route to measure.
        leg = s.legs[0, node] / math.sqrt(s.size)
        time += s.least_stay[node] + (leg if leg < math.inf else 0.0)
        gains += max(s.most_gain[node], 0.0)
        counted += 1
    s.typical_stop = time / counted if time > 0 else 1.0
    s.tiny_time = 1e-9 * s.typical_stop
    s.unit = (gains / max(counted, 1) + s.travel_weight * s.typical_stop) or 1.0
    s.rate = s.time_value = s.base_rate = s.unit / s.typical_stop
