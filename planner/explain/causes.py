"""The kernel that finds out why each visit is left out of the chosen route, by trying it against parts of it.

It leaves three numbers for each node. `cause` is the first of the codes below that holds, and `detail` is as
they say. `limit` is a counter without which the visit would fit into the route, or -1.
"""

import math

from ..compile.forecast_tables import BEGIN, END, OPENING_LISTS, RUNNING
from ..compile.options import BREAK_BIT, VISIT
from ..compile.tour_workspace import TourWorkspace
from ..compile.windows import AS_IT_IS, NO_QUEUE, NO_WEATHER, put_windows, row_of
from ..problem import AMOUNT, CLOSES, COUNTER, DISTANCE, MONEY, OPENS, STARTS, TOLERANCE, WHOLE_TOUR
from ..search.counters import count_uses
from ..search.gaps import best_gap
from ..search.legs import leg
from ..search.preparation import prepare
from ..search.repair import adopt
from ..search.route import take
from ..search.schedule import interpolate
from ..search.timing import is_feasible
from ..search.workspace import inlined, routine

# It does not fit into a day that has nothing else in it:
CLOSED = 0
CLOSED_THEN = 1  # at the time of its reservation
UNREACHABLE = 2
TOO_MUCH = 3  # of the counter `detail`, by itself
NO_TIME = 4
QUEUE = 5
WEATHER = 6
TOO_MUCH_WITH_LEGS = 7  # of the counter `detail`
# It may fit alone:
CLASH = 8  # with the route's wishes; `detail` is the one that is in the way, or one of the next three
NO_WISH, SOME_WISHES, SOME_BREAKS = -1, -2, -3
POOR_WEATHER = 9
NOT_RUNNING = 10
FITS = 11  # into the route as it is, after position `detail`
OUTDONE = 12

_FEW_WISHES = 12  # among no more than these, the one that is in the way is named
_SPOILT = 0.6  # the weather is the reason where it never leaves more of the chance than this
_EVERY_STOP, _NO_STOP, _EVERY_WISH = -1, -2, -3


@routine
def find_causes(t: TourWorkspace) -> None:
    s = t.search
    for node in range(len(s.prize)):
        s.prize[node], t.cause[node], t.detail[node], t.limit[node] = (
            t.plain_prize[node],
            OUTDONE,
            NO_WISH,
            -1,
        )
    for day in range(0 if t.is_reach_given else len(t.deadlines)):
        end = len(s.prize) - len(t.deadlines) + day
        for node in range(len(s.prize)):
            t.there[day, node], t.back[day, node] = s.travel[end - 1 if day else 0, node], s.travel[node, end]
    prepare(s)
    s.uncertain = False  # only whether a stop fits matters here
    for i in range(t.chosen_length):
        t.cause[t.chosen[i]] = FITS

    stands = _load(t, _NO_STOP)
    for node in range(s.size):
        if t.options[node]["kind"] != VISIT or t.options[node]["barred_by"] >= 0 or t.cause[node] == FITS:
            t.cause[node] = FITS
        elif not stands or best_gap(s, node)[0] < 0:
            _find_hindrance(t, node, stands)
    _find_clashes(t)

    stands = _load(t, _EVERY_STOP)
    for node in range(s.size):
        if t.cause[node] != CLASH and t.cause[node] != OUTDONE:
            continue
        gap = best_gap(s, node)[0] if stands else -1
        t.limit[node] = _limit_in_the_way(t, node) if stands and gap < 0 and len(s.limits) else -1
        if t.cause[node] == OUTDONE:
            row = row_of(t.tables, t.options[node])
            t.cause[node] = (
                POOR_WEATHER if _is_spoilt(t, row) else NOT_RUNNING if t.tables.is_shut[row] else OUTDONE
            )
        if t.cause[node] == OUTDONE and gap >= 0:
            t.cause[node], t.detail[node] = FITS, gap


@inlined
def _is_wish(t: TourWorkspace, node: int) -> bool:
    """Whether the option is a required stop. A break inside does not make a visit one."""
    option = t.options[node]
    return option["priority"] > 0 and not (option["kind"] == VISIT and option["priority"] == BREAK_BIT)


@routine
def _load(t: TourWorkspace, but: int) -> bool:
    """Takes up all of the chosen route, none, its wishes, or its wishes but one. Says if that fits."""
    s, length = t.search, 0
    for i in range(t.chosen_length):
        node = t.chosen[i]
        is_end = node == 0 or node >= s.size - len(t.deadlines)
        if is_end or but == _EVERY_STOP or (but != _NO_STOP and node != but and _is_wish(t, node)):
            t.candidate[length], length = node, length + 1
    if s.length > 2:
        take(s, 1, s.length - 2)
    return adopt(s, t.candidate, length) and is_feasible(s)


@routine
def _find_clashes(t: TourWorkspace) -> None:
    s, wishes, last, kind = t.search, 0, NO_WISH, SOME_BREAKS
    for i in range(t.chosen_length):
        if _is_wish(t, t.chosen[i]):
            wishes, last = wishes + 1, t.chosen[i]
            kind = SOME_WISHES if t.options[last]["kind"] == VISIT else kind
    # Where the wishes need other stops as stepping stones, they prove nothing on their own.
    stands, is_any = wishes > 0 and _load(t, _EVERY_WISH), False
    for node in range(s.size):
        if t.cause[node] == OUTDONE and (s.rank[node] > 0 or (stands and best_gap(s, node)[0] < 0)):
            t.cause[node], t.detail[node], is_any = CLASH, last if wishes <= 1 else kind, True
    for i in range(t.chosen_length if is_any and 1 < wishes <= _FEW_WISHES else 0):
        if _is_wish(t, t.chosen[i]) and _load(t, t.chosen[i]):
            for node in range(s.size):
                if t.cause[node] == CLASH and t.detail[node] < 0 and best_gap(s, node)[0] >= 0:
                    t.detail[node] = t.chosen[i]


@routine
def _fits_without(t: TourWorkspace, node: int, first: int, last: int) -> bool:
    """Whether the node fits into the loaded route once some counters have no limits."""
    s = t.search
    for counter in range(first, last + 1):
        for column in range(s.left.shape[1]):
            s.left[counter, column] = math.inf
    fits = best_gap(s, node)[0] >= 0
    count_uses(s, s.route, s.length, s.left)
    return fits


@routine
def _limit_in_the_way(t: TourWorkspace, node: int) -> int:
    s = t.search
    for use in range(s.first_use[node], s.first_use[node + 1]):
        counter = int(s.uses[use, COUNTER])
        if counter > DISTANCE:
            if s.uses[use, AMOUNT] > s.left[counter, WHOLE_TOUR] + TOLERANCE or _fits_without(
                t, node, counter, counter
            ):
                return counter
    if len(s.walk) and _fits_without(t, node, DISTANCE, DISTANCE):
        return DISTANCE
    return MONEY if s.limits[MONEY, WHOLE_TOUR] < math.inf and _fits_without(t, node, MONEY, MONEY) else -1


@routine
def _find_hindrance(t: TourWorkspace, node: int, stands: bool) -> None:
    """For a node that does not fit into the empty route. Hindrances are added until one binds."""
    s, cause, is_reachable, too_much = t.search, OUTDONE, False, -1
    for day in range(len(t.deadlines)):
        is_reachable |= t.there[day, node] + t.back[day, node] < math.inf
    for use in range(s.first_use[node], s.first_use[node + 1]):
        if s.uses[use, AMOUNT] > s.limits[int(s.uses[use, COUNTER]), WHOLE_TOUR] + TOLERANCE:
            too_much = int(s.uses[use, COUNTER])
    if not _is_ever_open(t, row_of(t.tables, t.options[node])):
        cause = CLOSED
    elif t.options[node]["reservation"] >= 0 and _fit(t, node, NO_QUEUE | NO_WEATHER) < 0:
        cause = CLOSED_THEN
    elif not is_reachable:
        cause = UNREACHABLE
    elif too_much >= 0:
        cause, t.detail[node] = TOO_MUCH, too_much
    elif _fit(t, node, NO_QUEUE | NO_WEATHER) < 1:
        cause = NO_TIME
    elif _fit(t, node, NO_WEATHER) < 1:
        cause = QUEUE
    elif _fit(t, node, AS_IT_IS) < 1:
        cause = WEATHER
    elif stands and len(s.limits):
        limit = _limit_in_the_way(t, node)
        limit = DISTANCE if limit < 0 and _fits_without(t, node, MONEY, DISTANCE) else limit
        # It fits a day by `there` and `back`, which may take rides that the budget has ruled out.
        if limit >= 0 or t.forgoes_rides:
            cause, t.detail[node] = TOO_MUCH_WITH_LEGS, limit if limit >= 0 else MONEY
    t.cause[node] = cause


@inlined
def _is_ever_open(t: TourWorkspace, row: int) -> bool:
    tables, lists, is_open = t.tables, row * OPENING_LISTS + RUNNING, False
    for k in range(tables.first_opening[lists], tables.first_opening[lists + 1]):
        for day in range(len(t.deadlines)):
            depart = t.departs[day]
            is_open |= (
                tables.openings[k, BEGIN] < max(t.deadlines[day], depart) and tables.openings[k, END] > depart
            )
    return is_open


@routine
def _fit(t: TourWorkspace, node: int, ignored: int) -> int:
    """1 if the visit fits one of the days alone, 0 if it has windows and does not, and -1 if it has none."""
    s, first = t.search, t.search.first_window[t.search.size]  # the rows after those in use are spare
    stop, minutes = put_windows(t.tables, t.options[node], s.depart, ignored, s.windows, first)
    for day in range(len(t.deadlines)):
        goal, window = s.size - len(t.deadlines) + day, first
        arrive = _arrival(t, goal - 1 if day else 0, node, t.departs[day], t.there[day, node])
        while window < stop and arrive > s.windows[window, CLOSES] + TOLERANCE:
            window += 1
        if window < stop:
            start = max(arrive, s.windows[window, OPENS])
            if s.row[node] >= 0 and not ignored & NO_QUEUE:
                start += interpolate(t.tables.wait, s.row[node], start / s.slot)
            leave = max(start, s.windows[window, STARTS]) + minutes
            if _arrival(t, node, goal, leave, t.back[day, node]) <= t.deadlines[day] + TOLERANCE:
                return 1
    return 0 if stop > first else -1


@inlined
def _arrival(t: TourWorkspace, origin: int, node: int, leave: float, least: float) -> float:
    """By the timetable, a leg may take longer at that time than it does at its quickest."""
    s = t.search
    is_timed = len(s.hours) > 0 and s.travel[origin, node] == least
    return leave + (leg(s, origin, node, leave)[0] if is_timed else least)


@inlined
def _is_spoilt(t: TourWorkspace, row: int) -> bool:
    fair, slot, best = t.tables.fair, t.tables.slot, -1.0
    first, last = t.departs[0] / slot, t.deadlines[len(t.deadlines) - 1] / slot
    for column in range(math.ceil(first), min(int(last) + 1, fair.shape[1])):
        best = max(best, fair[row, column])
        if best >= _SPOILT:
            return False
    return best >= 0
