"""Re-times all of a region's plans in one compiled pass, and says which of them need the planner."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ...models.arrays import Floats, Ints
from ...models.events.regional import STANDBY
from ...models.region.snapshot import SHARED_UP_TO, RegionSnapshot
from ...models.times import DAY, HOUR, MINUTE
from ..compile.legs import OVERDUE_AFTER
from ..compile.windows import joined, packed
from ..jit import kernel
from ..problem import TOLERANCE, Problem, make_problem
from ..search.schedule import interpolate, step
from ..settings import PlannerSettings
from ..tour.plan import Plan
from .plan_rows import BREAK_IN_PLACE, DEMANDED, END, HEAD, OPTIONAL, ROW, Passes, Track
from .stability import CHANCE_MOVED, ROUNDING

_RETIMED_AHEAD = 32 * HOUR  # later stops are only checked against their POIs' openings
_CHECKED_AHEAD = 40 * DAY  # a plan that reaches further is never passed over
_AT_ONCE = 2000  # tours, whose rows are copied side by side
_KINDS_OF_PASS = 12  # each takes tables of its own; the plans of rarer ones count as moved
_UNTOUCHED, _MOVED, _BROKEN = range(3)


class Verdict(IntEnum):
    UNTOUCHED = _UNTOUCHED  # it holds, within the allowances of `stability`
    MOVED = _MOVED  # it may be worth a revision, or the screen cannot tell
    BROKEN = _BROKEN  # today's part of it no longer fits


class _Tables(NamedTuple):
    """Nodes 2 k and 2 k + 1 are one POI, as an `OPTIONAL` and as a `DEMANDED` stop."""

    nodes: Problem
    node_of: Ints  # by catalog number; -1 for a POI that is not here
    chance: Floats
    first_opening: Ints  # by k
    openings: Floats  # begin, end, and whether a visit has to be over by the end
    retimed_until: float
    checked_until: float


class Screen:
    def __init__(self, instance: RegionSnapshot, settings: PlannerSettings) -> None:
        self.instance, self._settings = instance, settings
        self._tables: dict[Passes | None, tuple[_Tables, Mapping[int, str]]] = {}

    def verdicts(self, tracks: Sequence[Track | None]) -> list[int]:
        """A `Verdict` for each. One that is missing, or is of an older catalog, counts as moved."""
        verdicts = np.full(len(tracks), _MOVED)
        groups: dict[Passes | None, list[int]] = defaultdict(list)
        for n, track in enumerate(tracks):
            if track and self.can_judge(track):
                groups[track.passes].append(n)
        for passes, judged in sorted(groups.items(), key=lambda group: -len(group[1])):
            if passes is None or passes in self._tables or len(self._tables) < _KINDS_OF_PASS:
                for first in range(0, len(judged), _AT_ONCE):
                    known = judged[first : first + _AT_ONCE]
                    verdicts[known] = self._verdicts([track for n in known if (track := tracks[n])], passes)
        return verdicts.tolist()

    def can_judge(self, track: Track | None) -> bool:
        return track is not None and track.agenda.catalog is self.instance.catalog

    def has_shut_stop(self, plan: Plan) -> bool:
        """What can still be told of a plan that it cannot judge."""
        is_shut = self.instance.is_reported_shut
        return any(is_shut(visit.poi) for visit in plan.visits if visit.state == "planned")

    def _verdicts(self, tracks: list[Track], passes: Passes | None) -> Ints:
        heads = np.frombuffer(b"".join([track.head for track in tracks]), HEAD)
        rows = np.frombuffer(b"".join([track.rows for track in tracks]), ROW)
        tables, line_at = self._tables_for(rows, passes)
        verdicts = _judge(heads, rows, tables, self.instance.now, self._settings)
        for n, track in enumerate(tracks if passes and passes.lines else ()):
            if any(line_at.get(number, STANDBY) != line for number, line in track.lines):
                verdicts[n] = max(verdicts[n], _MOVED)
        return verdicts

    def _tables_for(self, rows: Any, passes: Passes | None) -> tuple[_Tables, Mapping[int, str]]:
        held, now, count = self._tables.get(passes), self.instance.now, len(self.instance.catalog.pois)
        last = min(float(rows["start"].max()) + HOUR, now + _CHECKED_AHEAD)
        numbers = np.arange(count) if count <= SHARED_UP_TO else np.unique(rows["poi"][rows["poi"] >= 0])
        if held is None or last > held[0].checked_until or (held[0].node_of[numbers] < 0).any():
            held = self._tables[passes] = _tables(self.instance, numbers.tolist(), last, passes)
        return held


def warm_up() -> None:
    nodes, none = make_problem(np.zeros((0, 0)), []), np.zeros(0, np.int64)
    tables = _Tables(nodes, none, nodes.wait, none, nodes.windows, 0.0, 0.0)
    _judge(np.frombuffer(b"", HEAD), np.frombuffer(b"", ROW), tables, 0.0, PlannerSettings())


def _tables(
    instance: RegionSnapshot, numbers: list[int], last: float, passes: Passes | None
) -> tuple[_Tables, Mapping[int, str]]:
    """With them, the line to join at each POI where that is not the standby line."""
    catalog, now, hours = instance.catalog, instance.now, dict(passes.hours if passes else ())
    forecast, rows = instance.forecast(numbers, now, min(last, now + _RETIMED_AHEAD))
    forecast = forecast.seen_with(passes.lines, hours) if passes else forecast
    parts = [packed(forecast.windows(row, weather=weather)) for row in rows for weather in (True, False)]
    first_window, windows = joined([*parts, b""])
    nodes = make_problem(
        np.zeros((0, 0)),
        np.zeros(len(parts) + 1),  # the last node is taken for an end
        visit=np.zeros(len(parts) + 1),
        row=np.repeat(rows, 2),
        first_window=first_window,
        windows=windows,
        wait=forecast.wait,
        slot=forecast.slot,
    )
    node_of, span = np.full(len(catalog.pois), -1), instance.span(now, last)
    node_of[numbers] = 2 * np.arange(len(numbers))
    access = [
        instance.access(poi, *span, hours.get(poi.poi)) for poi in map(catalog.pois.__getitem__, numbers)
    ]
    openings = joined([packed(each.openings) for each in access])
    line_at = {
        n: forecast.line_of[row] for n, row in zip(numbers, rows, strict=True) if row in forecast.line_of
    }
    return _Tables(nodes, node_of, forecast.chance, *openings, forecast.end, span[1]), line_at


def _judge(heads: Any, rows: Any, tables: _Tables, now: float, settings: PlannerSettings) -> Ints:
    verdicts = np.zeros(len(heads), np.int64)
    allowances = float(settings.retime_minutes), float(settings.retime_minutes_per_hour)
    _retime(heads, rows, *tables, float(now), *allowances, verdicts)
    return verdicts


@kernel(allocates=False)
def _retime(
    heads: Any,
    rows: Any,
    nodes: Problem,
    node_of: Ints,
    chance: Floats,
    first_opening: Ints,
    openings: Floats,
    retimed_until: float,
    checked_until: float,
    now: float,
    allowance: float,
    allowance_per_hour: float,
    verdicts: Ints,
) -> None:
    """The clock runs in minutes from `now`, which is the forecast's origin."""
    end = 0
    for tour in range(len(heads)):
        head = heads[tour]
        begin, end = end, end + head["rows"]
        clock, first_start = max(0.0, (head["free"] - now) / MINUTE), math.inf
        first_leg, walked = head["first_leg"], clock - (head["set_off"] - now) / MINUTE
        if 0 < walked <= first_leg + OVERDUE_AFTER:
            first_leg = max(0.0, first_leg - walked)
        has_lapsed = now > head["lapses"]
        is_moved, is_broken, is_today, is_timed = has_lapsed, False, True, not has_lapsed
        for index in range(begin, end):
            row = rows[index]
            kind, poi = row["kind"], row["poi"]

            # The times as published must lie within an opening.
            if poi >= 0 and row["start"] <= checked_until:
                arrive, is_open = row["arrive"], False
                for k in range(first_opening[node_of[poi] // 2], first_opening[node_of[poi] // 2 + 1]):
                    over = row["start"] + row["stay"] * MINUTE if openings[k, 2] else arrive
                    is_open |= openings[k, 0] - ROUNDING <= row["start"] and over <= openings[k, 1] + ROUNDING
                is_broken |= is_today and not is_open
                is_moved |= not is_open
            is_moved |= row["start"] > checked_until
            is_timed &= is_today and row["start"] <= retimed_until
            is_today &= kind != END
            if not is_timed:
                continue

            # And the route must fit at the present waits, at nearly the same times.
            if kind != BREAK_IN_PLACE:
                clock += row["leg"] if first_leg < 0 else first_leg
                first_leg = -1.0
            if kind == OPTIONAL or kind == DEMANDED:  # noqa: SIM109
                is_open, join, start, _ = step(nodes, node_of[poi] + kind, clock)
                is_moved |= start - join > head["max_wait"] + TOLERANCE
            else:
                is_open = clock <= (row["closes"] - now) / MINUTE + TOLERANCE
                join = start = max(clock, (row["opens"] - now) / MINUTE)
            is_broken |= not is_open
            clock = start + row["stay"]
            if poi >= 0:
                likely = interpolate(chance, int(nodes.row[node_of[poi]]), join / nodes.slot)
                is_moved |= abs(likely - row["chance"]) >= CHANCE_MOVED - 1e-3
            if kind != END:
                first_start = min(first_start, start)
                allowed = allowance + allowance_per_hour * (start - first_start) / 60
                is_moved |= abs(now + start * MINUTE - row["start"]) >= max(1.0, allowed * MINUTE - 1)
        verdicts[tour] = _BROKEN if is_broken else _MOVED if is_moved else _UNTOUCHED
