"""What is left of a tour as the search's problem, with the memory in which the kernels re-plan it."""

import math
from typing import Any

import numpy as np

from ...models.arrays import Flags, Floats, Ints
from ...models.events.regional import RegionEvent
from ...models.times import MINUTE
from ..problem import DISTANCE, Problem, uses_by_node
from ..search.preparation import empty_workspace, load_problem
from ..search.workspace import Workspace, brief
from ..tour.progress import TourProgress
from .compiled_tour import CompiledTour
from .forecast_tables import ForecastTables, forecast_tables
from .legs import can_pay_for_rides, legs_of, limits_of, minutes_left, money_left
from .options import NO_LIMITS, Options
from .tour_workspace import (
    CANDIDATE,
    CAUSE,
    CHOSEN,
    DETAIL,
    INT_ROWS,
    KEPT,
    LIMIT,
    PUBLISHED,
    KernelSettings,
    TourWorkspace,
)

SAMPLES = 100  # of the day, for its odds
_FARE_MINUTES = 5, 20  # the bounds of the walk that is worth a fare
_NO_TABLE, _NO_PAIRS, _NO_NODES = np.zeros((0, 0)), np.zeros((0, 2), np.int64), np.zeros(0, np.int64)
_PRIZE, _CHANCE, _RANK, _VISIT, _PLAIN_PRIZE, _FLOAT_ROWS = range(6)


class TourProblem:
    """One re-plan owns it. The task `BUILD` of live/batch.py has to run before `problem` is read.

    Its nodes are the rows of `table`, and its times are minutes from the forecast's origin.
    """

    def __init__(self, compiled: CompiledTour, progress: TourProgress, settings: KernelSettings) -> None:
        wishes, days = progress.wishes, progress.days
        self.compiled, self.progress = compiled, progress
        self.table = table = compiled.patched(progress)
        self.options, self.size = table.rows, len(table.rows)
        self.first_night = self.size - len(days)  # the node of today's end
        self.late_days: tuple[int, ...] = ()  # of which nothing is left but the way to their ends

        numbers = compiled.pois + [number for wish in wishes.breaks for number in wish.numbers]
        self.forecast, self.tables = forecast_tables(
            progress.snapshot, wishes.event, list(dict.fromkeys(numbers)), progress.depart, days[-1].until
        )
        origin = self.origin = self.forecast.origin
        self.departs = [
            (time - origin) / MINUTE for time in (progress.depart, *[day.begin for day in days[1:]])
        ]
        self.deadlines = [(day.until - origin) / MINUTE for day in days]

        # `quickest` has the rides that the budget may rule out.
        self.legs = self.quickest = legs_of(progress, table, "transit" not in wishes.event.modes)
        if not can_pay_for_rides(self.legs, len(days), money_left(table)):
            self.legs = legs_of(progress, table, True)
        self.travel = minutes_left(progress, table, self.legs)
        self._problem: Problem | None = None
        self._allocate(settings)

    @property
    def problem(self) -> Problem:
        """For the code that is not a kernel of the batch. It shares its arrays with the workspace."""
        if self._problem is None:
            s, floats, first_window = self.workspace.search, self._floats, self._first_window
            self._problem = Problem(
                travel=self.travel,
                prize=floats[_PRIZE],
                chance=floats[_CHANCE],
                rank=floats[_RANK],
                visit=floats[_VISIT],
                price=np.zeros(self.size),
                first_window=first_window,
                row=self._row,
                wait=self.forecast.wait,
                budget=math.inf,
                slot=self.forecast.slot,
                **{name: getattr(s, name) for name in _NUMBERS},
                **self._arrays,
            )
        return self._problem

    @property
    def prize(self) -> Floats:
        return self._floats[_PRIZE]

    @property
    def plain_prize(self) -> Floats:
        return self._floats[_PLAIN_PRIZE]

    def update(self, **fields: Any) -> None:
        """Replaces some of the problem's fields."""
        self._problem = self.problem._replace(**fields)
        self.travel = self._problem.travel
        load_problem(self.workspace.search, self._problem)

    def favour(self, node: int, gain: float) -> None:
        """Makes the node worth that much more as the first stop."""
        self.workspace.search.favourite, self.workspace.search.favour = node, gain
        if self._problem is not None:
            self._problem = self._problem._replace(favourite=node, favour=float(gain))

    def has_windows(self, node: int) -> bool:
        return self._first_window.item(node + 1) > self._first_window.item(node)

    def minutes(self, time: float) -> float:
        return (time - self.origin) / MINUTE

    def seconds(self, minutes: float) -> int:
        """Rounded down, so that a plan that only just fits still fits when it is planned on from."""
        return int(minutes * MINUTE + (self.origin + 1e-3))

    def forecast_row(self, node: int) -> int:
        return self.tables.row_of.item(self.options["poi"].item(node))

    def bare_route(self) -> Ints:
        return np.array([0, *range(self.first_night, self.size)])

    def set_kept(self, route: Any) -> None:
        self.results[KEPT, : len(route)], self.workspace.kept_length = route, len(route)

    def set_published(self, rows: bytes) -> None:
        self.workspace.published = np.frombuffer(rows, PUBLISHED)

    def set_candidate(self, route: Any) -> None:
        self.results[CANDIDATE, : len(route)], self.workspace.candidate_length = route, len(route)

    @property
    def chosen(self) -> Ints:
        return self.results[CHOSEN, : self.workspace.chosen_length]

    @chosen.setter
    def chosen(self, route: Ints) -> None:
        self.results[CHOSEN, : len(route)], self.workspace.chosen_length = route, len(route)

    def _allocate(self, settings: KernelSettings) -> None:
        table, size, days, legs, wait = (
            self.table,
            self.size,
            self.progress.days,
            self.legs,
            self.forecast.wait,
        )
        walk = legs.km_table() if table.counters[DISTANCE] is not NO_LIMITS[DISTANCE] else _NO_TABLE
        limits, (first_use, uses) = _NO_TABLE, (np.zeros(size + 1, np.int64), _NO_TABLE)
        if table.counters is not NO_LIMITS:
            limits, (first_use, uses) = limits_of(table, len(days), walk), uses_by_node(table.uses, size)
        cuts = wait.shape[1] // 2 + 1 if self.options["max_wait"].min() < math.inf else 0
        arrays = self._arrays = {
            "placeless": np.empty(size, bool),
            "windows": np.zeros((size * (self.tables.most_windows + cuts), 3)),
            "worth": np.zeros(wait.shape),
            "fare": _NO_TABLE if legs.fare is None else legs.fare,
            "walk": walk,
            "before": np.array(table.before, np.int64) if table.before else _NO_PAIRS,
            "anchors": np.arange(self.first_night, size - 1) if len(days) > 1 else _NO_NODES,
            "first_use": first_use,
            "uses": uses,
            "limits": limits,
        }
        self._floats, self._row = np.empty((_FLOAT_ROWS, size)), np.empty(size, np.int64)
        self._first_window = np.empty(size + 1, np.int64)
        self.results, self.times = np.empty((INT_ROWS, size), np.int64), np.empty((size, 5))
        self.reach = np.empty((2, len(days), size))  # the least travel from each day's start, and to its end
        own = self._own = (
            np.array([self.departs, self.deadlines]),
            np.empty(SAMPLES),
            np.empty(SAMPLES, np.int64),
        )
        is_ordered = len(table.before) > 0 or len(days) > 2
        search = empty_workspace(size, len(days), len(limits), len(wait), is_ordered, 0)
        t = self.workspace = TourWorkspace()
        t.__dict__.update(search=search, tables=self.tables, settings=settings)  # keeps them alive

        wishes, lengths = self.progress.wishes, [(day.until - day.begin) / MINUTE for day in days]
        given = wishes.event.travel_weight
        weight = settings.travel_weight if given is None else given / wishes.unit
        numbers = (
            self.minutes(days[0].begin),
            weight,
            sum(lengths),
            max(lengths),
            _fare_minutes(wishes.catalog.region),
        )
        _lend_problem(search, self.travel, self._floats, self._first_window, self._row, *arrays.values())
        _lend(
            t,
            search,
            self.tables,
            settings,
            self.options,
            self._floats,
            self.results,
            self.times,
            self.reach,
            *own,
            *numbers,
        )


_NUMBERS = "depart", "deadline", "travel_weight", "favourite", "favour", "fare_weight", "tiring", "dawn"


def _fare_minutes(region: RegionEvent) -> float:
    """The cheapest ride costs as much as the longest walk, so that no stop is put further off to earn one."""
    if (rule := region.fare) and (
        cheapest := max(rule.minimum, rule.base + rule.per_km * max(1, rule.free_walk_km))
    ):
        return (
            min(max(rule.free_walk_km / region.speed_kmh * 60, _FARE_MINUTES[0]), _FARE_MINUTES[1]) / cheapest
        )
    return 0.0


@brief
def _lend_problem(
    s: Workspace,
    travel: Floats,
    floats: Floats,
    first_window: Ints,
    row: Ints,
    placeless: Flags,
    windows: Floats,
    worth: Floats,
    fare: Floats,
    walk: Floats,
    before: Ints,
    anchors: Ints,
    first_use: Ints,
    uses: Floats,
    limits: Floats,
) -> None:
    s.travel, s.first_window, s.row, s.placeless, s.windows = travel, first_window, row, placeless, windows
    s.prize, s.chance, s.rank, s.visit = floats[_PRIZE], floats[_CHANCE], floats[_RANK], floats[_VISIT]
    s.worth, s.fare, s.walk, s.before, s.anchors = worth, fare, walk, before, anchors
    s.first_use, s.uses, s.limits, s.favourite = first_use, uses, limits, -1


@brief
def _lend(
    t: TourWorkspace,
    s: Workspace,
    tables: ForecastTables,
    settings: KernelSettings,
    options: Options,
    floats: Floats,
    results: Ints,
    times: Floats,
    reach: Floats,
    days: Floats,
    overruns: Floats,
    places: Ints,
    dawn: float,
    travel_weight: float,
    daytime: float,
    longest_day: float,
    fare_minutes: float,
) -> None:
    t.search, t.tables, t.settings, t.options, t.plain_prize = (
        s,
        tables,
        settings,
        options,
        floats[_PLAIN_PRIZE],
    )
    t.kept, t.candidate, t.chosen = results[KEPT], results[CANDIDATE], results[CHOSEN]
    t.cause, t.detail, t.limit = results[CAUSE], results[DETAIL], results[LIMIT]
    t.times, t.there, t.back, t.overruns, t.places = times, reach[0], reach[1], overruns, places
    t.departs, t.deadlines, t.daytime, t.longest_day, t.fare_minutes = (
        days[0],
        days[1],
        daytime,
        longest_day,
        fare_minutes,
    )
    s.wait, s.slot, s.dawn, s.travel_weight = tables.wait, tables.slot, dawn, travel_weight
    s.depart, s.deadline = t.departs[0], t.deadlines[len(t.deadlines) - 1]
