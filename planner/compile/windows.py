"""Works out when an option may be joined: its POI's openings and showtimes, within its own limits."""

import math
from typing import Any

from ...models.arrays import Floats
from ...models.times import MINUTE
from ..problem import CLOSES, OPENS, STARTS
from ..search.schedule import interpolate, latest_join
from ..search.workspace import inlined, routine
from ..tour.wishes import LONGEST_AT_A_DOOR
from .forecast_tables import (
    ANNOUNCED,
    BEGIN,
    DRY,
    END,
    FINISH_BY_END,
    LAST_ENTRY,
    OPENING_LISTS,
    RUNNING,
    ForecastTables,
)
from .options import BREAK

# Bits of what to leave out of account, to find out what keeps an option out of a plan.
AS_IT_IS, NO_QUEUE, NO_WEATHER = 0, 1, 2
_ROUNDING = 1e-9


@inlined
def on_clock(tables: ForecastTables, time: float) -> float:
    """Epoch seconds as minutes from the forecast's origin."""
    return (time - tables.origin) / MINUTE


@inlined
def row_of(tables: ForecastTables, option: Any) -> int:
    return int(tables.row_of[option["poi"]]) if option["poi"] >= 0 else -1


@inlined
def _put(windows: Floats, count: int, opens: float, closes: float, starts: float) -> int:
    if closes < max(opens, 0.0) - _ROUNDING:
        return count
    windows[count, OPENS], windows[count, CLOSES], windows[count, STARTS] = opens, max(opens, closes), starts
    return count + 1


@routine
def _put_within_wait(
    tables: ForecastTables,
    row: int,
    limit: float,
    windows: Floats,
    count: int,
    span: tuple[float, float, float],
) -> int:
    """Puts in the parts of a window in which the wait keeps to a limit."""
    (opens, closes, starts), wait, slot = span, tables.wait, tables.slot
    if tables.longest_wait[row] <= limit:
        return _put(windows, count, opens, closes, starts)
    column, limit = int(min(max(opens / slot, 0.0), wait.shape[1] - 1)), limit + _ROUNDING
    since = opens if interpolate(wait, row, opens / slot) <= limit else math.inf
    while column < wait.shape[1] - 1 and column * slot < closes:
        here, following = wait[row, column], wait[row, column + 1]
        edge = slot * (column + (limit - here) / (following - here))
        if (here <= limit) != (following <= limit) and opens <= edge <= closes:
            count = _put(windows, count, since, edge, starts) if here <= limit else count
            since = math.inf if here <= limit else edge
        column += 1
    return _put(windows, count, since, closes, starts) if since < math.inf else count


@routine
def put_windows(
    tables: ForecastTables, option: Any, soonest: float, ignored: int, windows: Floats, first: int
) -> tuple[int, float]:
    """Writes an option's windows from row `first` on, for a visitor who can be there at `soonest`.

    Returns the row after the last, and the length of the stop.
    """
    row, count, minutes = row_of(tables, option), first, option["minutes"]
    opens, closes = on_clock(tables, option["opens"]), on_clock(tables, option["closes"])
    if option["barred_by"] >= 0:
        return first, minutes
    if row < 0:
        return _put(windows, first, opens, closes, on_clock(tables, option["starts"])), minutes

    queues, is_reserved = option["queues"] and not ignored & NO_QUEUE, option["reservation"] >= 0
    kind = DRY if option["minds_weather"] and not ignored & NO_WEATHER else RUNNING
    # A breakdown is mostly over by a set time, and with a window there is the choice of going later.
    kind = ANNOUNCED if is_reserved and closes <= opens else kind
    is_meal = option["kind"] == BREAK or (is_reserved and option["break_wish"] >= 0)
    limit = float(option["max_wait"]) if queues else math.inf
    if option["is_next"]:
        opens = max(opens, soonest - _ROUNDING)
    latest = soonest + LONGEST_AT_A_DOOR if option["is_next"] else math.inf
    show, lists = tables.first_show[row], row * OPENING_LISTS + kind
    for k in range(tables.first_opening[lists], tables.first_opening[lists + 1]):
        begin, end, last_entry = (
            tables.openings[k, BEGIN],
            tables.openings[k, END],
            tables.openings[k, LAST_ENTRY],
        )
        last_start = min(closes, end - minutes) if is_meal or tables.openings[k, FINISH_BY_END] else closes
        if option["queues"] and tables.has_shows[row]:
            while show < tables.first_show[row + 1] and tables.shows[show] <= min(last_start, end):
                start, show = float(tables.shows[show]), show + 1
                join = latest_join(tables.wait, row, tables.slot, start) if queues else start
                if start >= begin and opens <= join <= min(last_entry, latest):
                    count = _put_within_wait(tables, row, limit, windows, count, (join, join, start))
        elif max(begin, opens) <= latest:
            last = min(
                end,
                last_entry,
                latest_join(tables.wait, row, tables.slot, last_start) if queues else last_start,
            )
            count = _put_within_wait(tables, row, limit, windows, count, (max(begin, opens), last, -math.inf))
    if option["grace"] < 0 or (count > first and windows[count - 1, CLOSES] >= soonest - _ROUNDING):
        return count, minutes

    # No whole visit can be had in time. Then it starts as soon as can be, and ends at closing if it must.
    for k in range(tables.first_opening[lists], tables.first_opening[lists + 1]):
        begin, end = max(tables.openings[k, BEGIN], opens), tables.openings[k, END]
        start = max(begin, soonest)  # by way of another stop, the visitor may yet be there sooner
        last = min(closes + option["grace"], max(closes, soonest), tables.openings[k, LAST_ENTRY], latest)
        if start <= last + _ROUNDING and start < end:
            cut = min(minutes, end - start) if tables.openings[k, FINISH_BY_END] else minutes
            return _put(windows, first, begin, start, -math.inf), cut
    return count, minutes
