"""Selects the transit runs of one local day and puts them on one clock, whatever the feeds' zones."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, time
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ....models.arrays import Flags, Ints
from ..city.cache import digest
from ..city.city import NO_DROP_OFF, NO_PICKUP, Timetable

HOURS = 28  # a day's runs are those under way before 04:00 of the next


class Ride(NamedTuple):
    """A ride on one run, from one call to a later one."""

    run: int
    board: int  # this and the next are calls of the timetable
    alight: int


class ServiceDay:
    """One day's runs. Run r calls at `origin + offsets[r]` plus the times of `trips[r]`."""

    def __init__(self, timetable: Timetable, day: date, zone: ZoneInfo) -> None:
        self.timetable = table = timetable
        self.origin = int(datetime.combine(day, time(), zone).timestamp())
        trip, shift, is_loose = table.runs.astype(np.int64).T
        feed, _, service = table.trips[trip, :3].T
        begins = table.call_times[table.first_call[trip], 1] + shift
        ends = table.call_times[table.first_call[trip + 1] - 1, 0] + shift
        found = []
        for ordinal in range(day.toordinal() - int(ends.max()) // 86_400 - 2, day.toordinal() + 3):
            base = np.array([_midnight(ordinal, it.timezone) for it in table.feeds])[feed] - self.origin
            is_today = (ends + base > 0) & (begins + base < HOURS * 3600)
            runs = np.flatnonzero(is_today & _running(table, ordinal)[service])
            found.append((trip[runs], (shift + base)[runs], shift[runs], is_loose[runs], 0 * runs + ordinal))
        self.trips, self.offsets, self.shifts, self.is_loose, self.dates = np.concatenate(found, axis=1)
        self.key = digest(self.trips, self.offsets)  # the same for days with the same runs
        self.runs_of: dict[str, list[int]] = defaultdict(list)  # by trip id
        for run, number in enumerate(self.trips.tolist()):
            self.runs_of[table.trip_ids[number]].append(run)

    def calls(self, run: int) -> slice:
        trip = self.trips[run]
        return slice(*self.timetable.first_call[trip : trip + 2].tolist())

    def times(self, run: int) -> Ints:
        """A run's arrivals and departures by the timetable, in epoch seconds."""
        return self.timetable.call_times[self.calls(run)].astype(np.int64) + (self.origin + self.offsets[run])

    def feed_of(self, run: int) -> str:
        return self.timetable.feeds[self.timetable.trips[self.trips[run], 0]].name

    def plain_runs(self, run: int) -> Iterator[list[int]]:
        """Splits a run into lists of calls without boarding rules, which together offer all its rides.

        Nobody gets off at a first call or on at a last, so a one-way stop is put there.
        """
        calls = self.calls(run)
        times = self.timetable.call_times[calls, 0] + self.offsets[run]
        numbers = range(calls.start + int(np.count_nonzero(times < 0)), calls.stop)
        rules = self.timetable.call_rules[numbers.start : numbers.stop].tolist()
        if len(numbers) < 2:
            return
        rules[0], rules[-1] = rules[0] & NO_PICKUP and 3, rules[-1] & NO_DROP_OFF and 3
        if not any(rules):
            yield list(numbers)
            return
        both, on, off = (
            [call for call, rule in zip(numbers, rules, strict=True) if rule == kind]
            for kind in (0, NO_DROP_OFF, NO_PICKUP)
        )
        for first in (-1, *on):
            for last in (calls.stop, *off):
                between = [call for call in both if first < call < last]
                plain = [call for call in (first, *between, last) if call in numbers]
                if first < last and len(plain) > 1:
                    yield plain


def _midnight(ordinal: int, zone: str) -> int:
    """GTFS counts from noon less twelve hours, which is not midnight on the days that clocks change."""
    return int(datetime.combine(date.fromordinal(ordinal), time(12), ZoneInfo(zone)).timestamp()) - 43_200


def _running(timetable: Timetable, ordinal: int) -> Flags:
    first, last, weekdays = timetable.calendar.T
    runs = (first <= ordinal) & (ordinal <= last) & (weekdays >> date.fromordinal(ordinal).weekday() & 1 > 0)
    service, _, does_run = timetable.exceptions[timetable.exceptions[:, 1] == ordinal].T
    runs[service] = does_run
    return runs
