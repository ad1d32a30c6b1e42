"""Moves that trade a piece of one day for a piece of another. A piece may be empty, or a day's whole tail.

A move is screened as if the days were alike, by the time of day, and then made and timed in earnest.
"""

from .exchange import SWAP, keeps_order
from .measure import merit
from .neighbours import neighbour_row
from .rng import below
from .route import changed_from, touch
from .timing import is_feasible, look_ahead, retime
from .workspace import PRECISION, Workspace, inlined, routine

_LONGEST_PIECE = 3  # but for tails
_BREADTH = 4  # neighbours on other days that are tried for a stop


@inlined
def _day_end(s: Workspace, day: int) -> int:
    return s.position[s.anchors[day]] if day < len(s.anchors) else s.length - 1


@routine
def _trade(s: Workspace, p: int, x: int, q: int, y: int) -> None:
    """Swaps the x stops from position p on with the y stops from the later position q on."""
    route, scratch, count = s.route, s.scratch, q + y - p
    for i in range(count):
        scratch[i] = route[q + i if i < y else p + x + i - y if i < count - x else p + i - count + x]
    for i in range(count):
        route[p + i] = scratch[i]
        s.position[scratch[i]] = p + i
    changed_from(s, p)


@routine
def _try_trade(s: Workspace, p: int, x: int, q: int, y: int, at_any_cost: bool) -> bool:
    if q < p:
        p, x, q, y = q, y, p, x
    if y and not keeps_order(s, p - 1, q - 1, q + y - 1, SWAP):
        return False
    if x and not keeps_order(s, p - 1, p + x - 1, q - 1, SWAP):
        return False
    was = merit(s)
    _trade(s, p, x, q, y)
    if not (at_any_cost or (is_feasible(s) and merit(s) > was + PRECISION * s.unit)):
        _trade(s, p, y, q + y - x, x)
        return False
    for cut in (p, p + y, q + y - x, q + y):
        touch(s, s.route[cut - 1])
        touch(s, s.route[cut])
    return True


@inlined
def _joining_legs(s: Workspace, p: int, x: int, q: int, y: int) -> float:
    """The new legs, with the y stops from q on in place of the x from p on."""
    before, after = s.place[p - 1], s.route[p + x]
    return s.legs[before, s.route[q]] + s.legs[s.route[q + y - 1], after] if y else s.legs[before, after]


@routine
def _seems_to_fit(s: Workspace, p: int, x: int, q: int, y: int) -> bool:
    """The y stops from q on, in place of the x from p on."""
    if y == 0:
        return True
    route, legs, day = s.route, s.legs, s.day[p - 1]
    clock = s.leave[p - 1] + legs[s.place[p - 1], route[q]]
    if y > _LONGEST_PIECE:
        return clock <= s.latest[q] + s.day_start[p - 1] - s.day_start[q - 1]
    for i in range(q, q + y):
        node = route[i]
        if clock > s.day_closes[day, node]:
            return False
        clock = max(clock, s.day_opens[day, node]) + s.least_stay[node]
        clock += legs[node, route[i + 1 if i < q + y - 1 else p + x]]
    return clock <= s.latest[p + x]


@inlined
def _cut_legs(s: Workspace, p: int, x: int) -> float:
    return s.travelled[p] - s.travelled[p - 1] + (s.travelled[p + x] - s.travelled[p + x - 1] if x else 0.0)


@routine
def _trade_between(s: Workspace, p: int, q: int) -> bool:
    """Tries the pieces that begin at these two positions. The one from q on is never empty."""
    if s.leave[p - 1] + s.legs[s.place[p - 1], s.route[q]] > s.day_closes[s.day[p - 1], s.route[q]]:
        return False
    most_x, most_y = _day_end(s, s.day[p - 1]) - p, _day_end(s, s.day[q - 1]) - q
    for shape in range(-1, (_LONGEST_PIECE + 1) * _LONGEST_PIECE):
        x, y = (most_x, most_y) if shape < 0 else (shape // _LONGEST_PIECE, shape % _LONGEST_PIECE + 1)
        if x > most_x or y > most_y:
            continue
        added = _joining_legs(s, p, x, q, y) + _joining_legs(s, q, y, p, x)
        if added < _cut_legs(s, p, x) + _cut_legs(s, q, y) - s.tiny_time:
            if _seems_to_fit(s, p, x, q, y) and _seems_to_fit(s, q, y, p, x):
                if _try_trade(s, p, x, q, y, False):
                    return True
                look_ahead(s)
    return False


@routine
def trade_at(s: Workspace, p: int) -> bool:
    """Makes a trade that gives the stop at position p of a feasible route a new neighbour, if one pays."""
    look_ahead(s)
    node, breadth = s.route[p], _BREADTH
    if p == 0 or p == s.length - 1 or s.is_anchor[node]:
        return False
    row = neighbour_row(s, node, False)
    for n in range(s.near.shape[1]):
        other = s.near[row, n]
        if other < 0 or breadth == 0:
            break
        q = s.position[other]
        if 0 < q < s.length - 1 and not s.is_anchor[other] and s.day[q] != s.day[p]:
            breadth -= 1
            if _trade_between(s, p + 1, q) or _trade_between(s, q + 1, p):
                return True
    return False


@routine
def swap_tails(s: Workspace) -> None:
    """A kick: two days go on as each other from a random stop's time of day."""
    retime(s)
    p = 1 + below(s.rng, s.length - 1)
    day = (s.day[p - 1] + 1 + below(s.rng, len(s.anchors))) % (len(s.anchors) + 1)
    q, end = _day_end(s, day - 1) + 1 if day else 1, _day_end(s, day)
    while q < end and s.leave[q] - s.day_start[q] <= s.leave[p - 1] - s.day_start[p - 1]:
        q += 1
    _try_trade(s, p, _day_end(s, s.day[p - 1]) - p, q, end - q, True)
