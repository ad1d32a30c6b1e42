"""Decides whether a published plan may stand, or has changed enough to be worth a revision.

`differs` looks at all but the times. `compare` is the kernel for those, and the screen uses it too.
"""

import math
from enum import IntEnum
from typing import Any

from ...models.arrays import Ints
from ...models.journeys import same_rides
from ...models.times import HOUR, MINUTE
from ..compile.forecast_tables import (
    ANNOUNCED,
    BEGIN,
    END,
    FINISH_BY_END,
    LAST_ENTRY,
    OPENING_LISTS,
    ForecastTables,
)
from ..compile.options import BREAK, DAY_END, VISIT
from ..compile.tour_workspace import TourWorkspace
from ..compile.windows import on_clock, row_of
from ..search.schedule import ARRIVE, JOIN, LEAVE, START, first_window_open, interpolate, time_route
from ..search.workspace import inlined, routine
from ..settings import PlannerSettings
from ..tour.plan import Leg, Plan, Stop, is_later
from ..tour.progress import TourProgress

_CHANCE_MOVED = 0.15
_ROUNDING = 1.5 / MINUTE  # published times are rounded down
_HOLDS, _MOVED, _BROKEN, _SHUT = range(4)


class Verdict(IntEnum):
    HOLDS = _HOLDS
    MOVED = _MOVED  # it may be worth a revision
    BROKEN = _BROKEN  # today's part of it no longer fits
    SHUT = _SHUT  # and it leads to a POI that is reported shut


def differs(progress: TourProgress, plan: Plan, last: Plan) -> bool:
    """Whether two plans with the same visits behind them say anything different, apart from their times."""
    if (len(plan.stops), len(plan.days), plan.given_up) != (len(last.stops), len(last.days), last.given_up):
        return True
    behind = len(progress.past)
    for stop, was in zip(plan.stops[:behind], last.stops, strict=False):
        if (stop.poi, stop.break_name) != (was.poi, was.break_name):
            return True
        if stop.poi and stop.break_name is not None and (stop.start, stop.leave) != (was.start, was.leave):
            return True
    for stop, was in zip(plan.stops[behind:], last.stops[behind:], strict=True):
        if _facts(stop) != _facts(was) or not _has_same_rides(was.leg, stop.leg):
            return True
    for day, told in zip(plan.days, last.days, strict=True):
        if (day.begin, day.until, day.start, day.end) != (told.begin, told.until, told.start, told.end):
            return True
        if not _has_same_rides(told.leg, day.leg):
            return True
    # The way that the visitor is on is counted from where they were seen, so its fare drifts.
    is_under_way = progress.last_seen is not None and not is_later(plan.wishes_time, last.wishes_time)
    return _fares(progress, plan)[is_under_way:] != _fares(progress, last)[is_under_way:]


def next_review(last: Plan | None, now: float, settings: PlannerSettings) -> float:
    """When the passing of time alone may change a plan that stands now."""
    if last is None or last.is_closed:
        return math.inf
    times = [now + settings.review_minutes * MINUTE]
    day = next((day for day in last.days if day.until >= now), last.days[-1])
    if day.begin > times[0]:
        times = [day.begin, now + HOUR]
    times += [day.until + 1, day.finish + 1 if last.status == "late" else 0]
    if last.progress_time is None:
        times += [stop.leave for stop in last.stops if stop.state != "done" and stop.break_name is None][:2]
    return min([time for time in times if time > now])


def _facts(stop: Stop) -> tuple[object, ...]:
    place = (stop.poi, stop.name, stop.lat, stop.lon) if stop.poi else ()
    length = stop.leave - stop.start if stop.is_inside else None  # `compare` does not see such a break
    return stop.state, stop.break_name, length, stop.score, stop.price, stop.line, stop.reserved, *place


def _fares(progress: TourProgress, plan: Plan) -> list[tuple[str, float]]:
    """The mode and the fare of each leg ahead. Those on streets are compared by their rides instead."""
    stops = [stop for stop in plan.stops[len(progress.past) :] if stop.poi and not stop.is_inside]
    legs = [it.leg for it in (*stops, *plan.days[len(progress.past_days) :])]
    return [("", 0) if leg.way else (leg.mode, leg.fare) for leg in legs]


def _has_same_rides(told: Leg, leg: Leg) -> bool:
    return not (told.way or leg.way) or (bool(told.way) == bool(leg.way) and same_rides(told.way, leg.way))


@routine
def compare(t: TourWorkspace, route: Ints, length: int, first_option: int, first_published: int) -> int:
    """Times a route at the present forecast, and gives a `Verdict` on the times that were published for it.

    Node v is `t.options[first_option + v]`, and position i is `t.published[first_published + i - 1]`.
    """
    s, tables, times, settings = t.search, t.tables, t.times, t.settings
    time_route(s, route, length, times)
    verdict, is_today, is_shut, first_start = _HOLDS, True, False, math.inf
    for i in range(1, length):
        node: int = route[i]
        option: Any = t.options[first_option + node]
        told: Any = t.published[first_published + i - 1]
        row, start, told_start = row_of(tables, option), times[i, START], on_clock(tables, told["start"])
        fits = times[i - 1, LEAVE] <= on_clock(tables, told["board_by"]) + _ROUNDING
        if option["kind"] == DAY_END:
            is_timed, start = (
                told["start"] > option["closes"],
                times[i, ARRIVE],
            )  # only a late end is worth telling
            fits &= is_timed or start <= on_clock(tables, option["closes"]) + 1e-6
            is_true = True
        else:
            fits &= first_window_open(s, node, times[i, ARRIVE]) < s.first_window[node + 1]
            fits &= row < 0 or _is_open_as_told(tables, option, row, told)
            is_timed, is_true = True, _is_true_but_for_time(t, option, row, told, i)
        if is_timed:
            # The further off a time is, the further it may move.
            first_start = min(first_start, start)
            allowed = settings.retime_minutes + settings.retime_minutes_per_hour * (start - first_start) / 60
            is_true &= abs(start - told_start) < max(_ROUNDING, allowed)
        verdict = max(verdict, _HOLDS if fits and is_true else _BROKEN if is_today and not fits else _MOVED)
        is_shut |= is_today and row >= 0 and tables.is_shut[row]
        is_today &= option["kind"] != DAY_END
    return _SHUT if verdict == _BROKEN and is_shut else verdict


@inlined
def _is_open_as_told(tables: ForecastTables, option: Any, row: int, told: Any) -> bool:
    arrive, start = on_clock(tables, told["arrive"]), on_clock(tables, told["start"])
    leave, lists, is_open = on_clock(tables, told["leave"]), row * OPENING_LISTS + ANNOUNCED, False
    entered = (
        start if tables.has_shows[row] else arrive
    )  # the queue for a first show may form before the doors open
    for k in range(tables.first_opening[lists], tables.first_opening[lists + 1]):
        over = leave if tables.openings[k, FINISH_BY_END] or option["kind"] == BREAK else entered
        is_within = (
            tables.openings[k, BEGIN] - _ROUNDING <= entered and over <= tables.openings[k, END] + _ROUNDING
        )
        is_open |= is_within and arrive <= tables.openings[k, LAST_ENTRY] + _ROUNDING
    return is_open


@inlined
def _is_true_but_for_time(t: TourWorkspace, option: Any, row: int, told: Any, i: int) -> bool:
    """Whether the published stop keeps to its option, and has about its present length and chance."""
    tables, join, start, leave = t.tables, t.times[i, JOIN], t.times[i, START], t.times[i, LEAVE]
    is_unmoved = abs(start - on_clock(tables, told["start"])) <= _ROUNDING
    is_true = abs(leave - start - (told["leave"] - told["start"]) / MINUTE) <= _ROUNDING
    is_true &= is_unmoved or (
        option["opens"] - 1.5 <= told["arrive"] and told["start"] <= option["closes"] + 1.5
    )
    is_true &= (told["start"] - told["arrive"]) / MINUTE <= max(option["max_wait"], start - join) + _ROUNDING
    if option["kind"] == VISIT:
        is_true &= is_unmoved or not (option["queues"] and tables.has_shows[row])
        is_true &= abs(interpolate(tables.chance, row, join / tables.slot) - told["chance"]) < _CHANCE_MOVED
    return is_true
