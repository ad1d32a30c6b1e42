"""Re-times all of a region's plans in one compiled pass, and says which of them need the planner."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ...models.arrays import Ints
from ...models.events.regional import STANDBY
from ...models.region.snapshot import RegionSnapshot
from ...models.times import MINUTE
from ..compile.forecast_tables import forecast_tables
from ..compile.options import OPTION
from ..compile.tour_workspace import PUBLISHED, KernelSettings, TourWorkspace
from ..compile.windows import AS_IT_IS, on_clock, put_windows, row_of
from ..problem import make_problem
from ..search.preparation import workspace_for
from ..search.workspace import routine
from .plan_rows import HEAD, PlanRows
from .stability import Verdict, compare

_AT_ONCE = 2000  # plans, whose rows are copied side by side
_MOST_GROUPS = 16  # each takes a forecast of its own; the plans of rarer ones count as moved
_MOVED, _SHUT = int(Verdict.MOVED), int(Verdict.SHUT)


def screen(snapshot: RegionSnapshot, plans: Sequence[PlanRows | None], settings: KernelSettings) -> list[int]:
    """A `Verdict` for each plan. One that is missing, or is of an older catalog, counts as moved."""
    verdicts, catalog = np.full(len(plans), _MOVED), snapshot.catalog
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for number, plan in enumerate(plans):
        if plan and plan.wishes.catalog is catalog:
            groups[plan.group].append(number)
    for numbers in sorted(groups.values(), key=len, reverse=True)[:_MOST_GROUPS]:
        for first in range(0, len(numbers), _AT_ONCE):
            some = numbers[first : first + _AT_ONCE]
            verdicts[some] = _screen_group(snapshot, [plan for n in some if (plan := plans[n])], settings)
    return verdicts.tolist()


def _screen_group(snapshot: RegionSnapshot, plans: list[PlanRows], settings: KernelSettings) -> Ints:
    heads = np.frombuffer(b"".join([plan.head for plan in plans]), HEAD)
    t, now = TourWorkspace(), snapshot.now
    t.options = options = np.frombuffer(b"".join([plan.options for plan in plans]), OPTION)
    t.published = np.frombuffer(b"".join([plan.published for plan in plans]), PUBLISHED)
    numbers = np.flatnonzero(np.bincount(options["poi"] + 1)[1:]).tolist()
    span = max(now, float(heads["free"].min())), max(now, float(heads["until"].max()))
    forecast, t.tables = forecast_tables(snapshot, plans[0].wishes.event, numbers, *span)

    size, cuts = int(heads["rows"].max()) + 2, forecast.wait.shape[1] // 2 + 1
    windows = np.zeros((size * (t.tables.most_windows + cuts * (options["max_wait"].min() < math.inf)), 3))
    tables = {"wait": forecast.wait, "worth": forecast.chance, "slot": forecast.slot}
    t.search = workspace_for(
        make_problem(np.zeros((size, size)), np.zeros(size), windows=windows, **tables), 0
    )
    t.settings, t.times, t.chosen = settings, np.empty((size, 4)), np.arange(size)
    verdicts = np.empty(len(plans), np.int64)
    _screen(t, heads, float(now), verdicts)

    for n, plan in enumerate(plans):
        if plan.is_open_to_all_news or plan.lines or plan.trips:
            lines = (
                forecast.line_of.get(t.tables.row_of.item(poi), STANDBY) != line for poi, line in plan.lines
            )
            trips = (snapshot.disruptions.news_of(trip) != news for trip, news in plan.trips)
            if any(trips):
                verdicts[n] = max(verdicts[n], Verdict.BROKEN)
            elif plan.is_open_to_all_news or any(lines):
                verdicts[n] = max(verdicts[n], _MOVED)
    return verdicts


@routine
def _screen(t: TourWorkspace, heads: Any, now: float, verdicts: Ints) -> None:
    """Each plan becomes a small problem whose nodes are its own stops, in order."""
    s, tables, first = t.search, t.tables, 0
    for plan in range(len(heads)):
        head = heads[plan]
        s.depart, place, count = on_clock(tables, max(now, head["free"])), 0, 0
        first_leg, elapsed = head["first_leg"], (max(now, head["free"]) - head["set_off"]) / MINUTE
        if 0 < elapsed <= head["overdue_after"]:
            first_leg = max(0.0, first_leg - elapsed)
        for node in range(1, head["rows"] + 1):
            option = t.options[first + node - 1]
            s.row[node] = row_of(tables, option) if option["queues"] else -1
            s.placeless[node], s.first_window[node], soonest = option["is_placeless"], count, s.depart
            if not option["is_placeless"]:
                s.travel[place, node] = t.published[first + node - 1]["leg"] if place else first_leg
                soonest, place = s.depart + (0.0 if place else first_leg), node
            count, s.visit[node] = put_windows(tables, option, soonest, AS_IT_IS, s.windows, count)
        s.first_window[head["rows"] + 1] = count
        verdict = compare(t, t.chosen, head["rows"] + 1, first - 1, first)
        # What lies behind the visitor may have changed by the clock, so the times say little.
        verdicts[plan] = verdict if now <= head["expires"] or verdict == _SHUT else _MOVED
        first += head["rows"]
