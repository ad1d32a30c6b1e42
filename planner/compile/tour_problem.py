"""What is left of a tour as the search's problem, with the workspace in which the kernels re-plan it."""

import math
from typing import Any

import numpy as np

from ...models.arrays import Floats, Ints
from ...models.events.regional import RegionEvent
from ...models.times import MINUTE
from ..problem import DISTANCE, Problem, uses_by_node
from ..search.preparation import load_problem
from ..search.structs import clear
from ..search.workspace import brief
from ..tour.progress import TourProgress
from .buffers import CHANCE, PLAIN_PRIZE, PRIZE, RANK, VISIT_MINUTES, Shape, give_back, take_buffers
from .compiled_tour import CompiledTour
from .forecast_tables import ForecastTables, forecast_tables
from .legs import can_pay_for_rides, legs_of, limits_of, minutes_left, money_left, too_dear_by_ride
from .options import NO_LIMITS, Options
from .tour_workspace import CANDIDATE, CHOSEN, KEPT, PUBLISHED, KernelSettings, TourWorkspace

_FARE_MINUTES = 5, 20  # the bounds of the walk that is worth a fare
_NO_TABLE, _NO_PAIRS = np.zeros((0, 0)), np.zeros((0, 2), np.int64)
_ARRAYS = "fare", "walk", "before", "first_use", "uses", "limits"
_NUMBERS = "depart", "deadline", "travel_weight", "favourite", "favour", "fare_weight", "tiring", "dawn"


class TourProblem:
    """Its nodes are the rows of `table`, and its times are minutes from the forecast's origin.

    One re-plan owns it, and closes it. The task `BUILD` of live/batch.py has to run before `problem` is read.
    """

    def __init__(self, compiled: CompiledTour, progress: TourProgress, settings: KernelSettings) -> None:
        wishes, days = progress.wishes, progress.days
        self.compiled, self.progress = compiled, progress
        self.table = table = compiled.patched(progress)
        self.options, self.size = table.rows, len(table.rows)
        self.first_night = self.size - len(days)  # the node of today's end
        self.pois: list[int] = table.rows["poi"].tolist()  # by node; -1 for none
        self.late_days: tuple[int, ...] = ()  # of which nothing is left but the way to their ends

        span = progress.depart, days[-1].until
        self.forecast, self.tables = forecast_tables(progress.snapshot, wishes.event, self.pois, *span)
        origin = self.origin = self.forecast.origin
        self.departs = [
            (max(day.begin, progress.depart * (day is days[0])) - origin) / MINUTE for day in days
        ]
        self.deadlines = [(day.until - origin) / MINUTE for day in days]

        # `quickest` has the rides that the budget may rule out.
        self.legs = self.quickest = legs_of(progress, table, "transit" not in wishes.event.modes)
        if not can_pay_for_rides(self.legs, len(days), money_left(table)):
            self.legs = legs_of(progress, table, True)
        elif costly := too_dear_by_ride(progress, table, self.legs):
            on_foot = legs_of(progress, table, True)
            there_and_back = on_foot.minutes[0, costly] + on_foot.minutes[costly, self.first_night]
            if (there_and_back + table.rows["minutes"][costly]).min() <= self.deadlines[0] - self.departs[0]:
                self.legs = on_foot
        self.travel = minutes_left(progress, table, self.legs)
        self._problem: Problem | None = None
        self._load(settings)

    def close(self) -> None:
        give_back(self.buffers)

    @property
    def problem(self) -> Problem:
        """For the code that is not a kernel of the batch. It shares its arrays with the workspace."""
        if self._problem is None:
            own = self.buffers
            self._problem = Problem(
                travel=self.travel,
                prize=own.floats[PRIZE],
                chance=own.floats[CHANCE],
                rank=own.floats[RANK],
                visit=own.floats[VISIT_MINUTES],
                price=np.zeros(self.size),
                placeless=own.placeless,
                first_window=own.first_window,
                windows=own.windows,
                row=own.row,
                wait=self.forecast.wait,
                worth=own.worth,
                anchors=own.anchors,
                budget=math.inf,
                slot=self.forecast.slot,
                **{name: getattr(own.search, name) for name in _NUMBERS},
                **dict[str, Any](zip(_ARRAYS, self._arrays, strict=True)),
            )
        return self._problem

    @property
    def prize(self) -> Floats:
        return self.buffers.floats[PRIZE]

    @property
    def plain_prize(self) -> Floats:
        return self.buffers.floats[PLAIN_PRIZE]

    @property
    def chosen(self) -> Ints:
        return self.buffers.ints[CHOSEN, : self.workspace.chosen_length]

    @chosen.setter
    def chosen(self, route: Ints) -> None:
        self.buffers.ints[CHOSEN, : len(route)], self.workspace.chosen_length = route, len(route)

    def set_kept(self, route: Any) -> None:
        self.buffers.ints[KEPT, : len(route)], self.workspace.kept_length = route, len(route)

    def set_candidate(self, route: Any) -> None:
        self.buffers.ints[CANDIDATE, : len(route)], self.workspace.candidate_length = route, len(route)

    def set_published(self, rows: bytes) -> None:
        self.workspace.published = np.frombuffer(rows, PUBLISHED)

    def update(self, **fields: Any) -> None:
        """Replaces some of the problem's fields."""
        self._problem = self.problem._replace(**fields)
        self.travel = self._problem.travel
        load_problem(self.buffers.search, self._problem)
        self.buffers.is_reusable = False  # its workspace now holds other arrays

    def favour(self, node: int, gain: float) -> None:
        """Makes the node worth that much more as the first stop."""
        self.buffers.search.favourite, self.buffers.search.favour = node, gain
        if self._problem is not None:
            self._problem = self._problem._replace(favourite=node, favour=float(gain))

    def has_windows(self, node: int) -> bool:
        return self.buffers.first_window.item(node + 1) > self.buffers.first_window.item(node)

    def minutes(self, time: float) -> float:
        return (time - self.origin) / MINUTE

    def seconds(self, minutes: float) -> int:
        """Rounded down, so that a plan that only just fits still fits when it is planned on from."""
        return int(minutes * MINUTE + (self.origin + 1e-3))

    def forecast_row(self, node: int) -> int:
        return self.tables.row_of.item(self.pois[node])

    def bare_route(self) -> Ints:
        return np.array([0, *range(self.first_night, self.size)])

    def _load(self, settings: KernelSettings) -> None:
        table, size, days, wishes = self.table, self.size, self.progress.days, self.progress.wishes
        walk = self.legs.km_table() if table.counters[DISTANCE] is not NO_LIMITS[DISTANCE] else _NO_TABLE
        limits, first_use, uses = _NO_TABLE, np.zeros(size + 1, np.int64), _NO_TABLE
        if table.counters is not NO_LIMITS:
            limits, (first_use, uses) = limits_of(table, len(days), walk), uses_by_node(table.uses, size)
        fare = _NO_TABLE if self.legs.fare is None else self.legs.fare
        before = np.array(table.before, np.int64) if table.before else _NO_PAIRS
        self._arrays = arrays = fare, walk, before, first_use, uses, limits
        forecast = self.forecast.wait.shape
        windows = size * (self.tables.most_windows + self.compiled.limits_waits * (forecast[1] // 2 + 1))
        is_ordered = len(table.before) > 0 or len(days) > 2
        self.buffers = take_buffers(Shape(size, len(days), len(limits), windows, forecast, is_ordered))
        self.workspace, self._settings = self.buffers.workspace, settings
        self.buffers.days[:] = self.departs, self.deadlines

        given, lengths = wishes.event.travel_weight, [(day.until - day.begin) / MINUTE for day in days]
        weight = -1.0 if given is None else given / wishes.unit
        numbers = (
            self.minutes(days[0].begin),
            weight,
            sum(lengths),
            max(lengths),
            _fare_minutes(wishes.catalog.region),
        )
        legs = self.travel, self.legs.minutes, self.legs.km_a_minute
        _load(self.workspace, self.tables, settings, self.options, *legs, *arrays, *numbers)


def _fare_minutes(region: RegionEvent) -> float:
    """The cheapest ride costs as much as the longest walk, so that no stop is put further off to earn one."""
    rule = region.fare
    if rule and (cheapest := max(rule.minimum, rule.base + rule.per_km * max(1, rule.free_walk_km))):
        return (
            min(max(rule.free_walk_km / region.speed_kmh * 60, _FARE_MINUTES[0]), _FARE_MINUTES[1]) / cheapest
        )
    return 0.0


@brief
def _load(
    t: TourWorkspace,
    tables: ForecastTables,
    settings: KernelSettings,
    options: Options,
    travel: Floats,
    leg_minutes: Floats,
    km_a_minute: float,
    fare: Floats,
    walk: Floats,
    before: Ints,
    first_use: Ints,
    uses: Floats,
    limits: Floats,
    dawn: float,
    travel_weight: float,
    daytime: float,
    longest_day: float,
    fare_minutes: float,
) -> None:
    """A negative `travel_weight` stands for the settings'."""
    clear(t)
    s, t.tables, t.settings, t.options = t.search, tables, settings, options
    t.leg_minutes, t.km_a_minute = leg_minutes, km_a_minute
    t.daytime, t.longest_day, t.fare_minutes = daytime, longest_day, fare_minutes
    s.travel, s.fare, s.walk, s.before, s.first_use, s.uses, s.limits = (
        travel,
        fare,
        walk,
        before,
        first_use,
        uses,
        limits,
    )
    s.wait, s.slot, s.favourite, s.favour, s.rng[0] = tables.wait, tables.slot, -1, 0.0, 1
    s.depart, s.deadline, s.dawn = t.departs[0], t.deadlines[len(t.deadlines) - 1], dawn
    s.travel_weight = travel_weight if travel_weight >= 0 else settings.travel_weight
