"""Applies the region's `trip` events to the timetable: delays, cancellations and skipped stops."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from ....models.arrays import Ints
from ....models.events.streets import StopUpdate, TripEvent
from ....models.times import HOUR
from .service_day import ServiceDay

SKIPPED = -1  # in place of a time
_SAME_START = 60  # seconds


class Disruptions:
    def __init__(self, events: Iterable[TripEvent] = ()) -> None:
        self._by_trip: dict[str, list[TripEvent]] = defaultdict(list)
        for event in sorted(events, key=lambda it: (-it.time, not it.cancelled, repr(it.stops))):
            self._by_trip[event.trip_id].append(event)
        self._cancelled: dict[int, frozenset[int]] = {}

    def news_of(self, trip: str) -> Sequence[TripEvent]:
        return self._by_trip.get(trip, ())

    def cancelled(self, day: ServiceDay) -> frozenset[int]:
        if day.origin not in self._cancelled:
            trips = [trip for trip, events in self._by_trip.items() if any(it.cancelled for it in events)]
            events = {run: self._event_for(day, run) for trip in trips for run in day.runs_of.get(trip, ())}
            self._cancelled[day.origin] = frozenset(run for run, it in events.items() if it and it.cancelled)
        return self._cancelled[day.origin]

    def is_late(self, day: ServiceDay, run: int) -> bool:
        return self._event_for(day, run) is not None and bool((self.times(day, run) > day.times(run)).any())

    def times(self, day: ServiceDay, run: int) -> Ints:
        """Returns a run's times as `ServiceDay.times` does, but with the live updates applied."""
        planned = day.times(run)
        if (event := self._event_for(day, run)) is None:
            return planned
        if event.cancelled:
            return np.full_like(planned, SKIPPED)
        table, calls = day.timetable, day.calls(run)
        sequences = table.call_sequences[calls]
        stops = [table.stop_ids[stop] for stop in table.call_stops[calls].tolist()]
        delays, skipped, place = (
            np.full(planned.shape, event.delay_seconds),
            np.zeros(len(stops), bool),
            -1,
        )
        for update in _in_order(event.stops):
            if update.stop_sequence is not None:
                place = int(np.searchsorted(sequences, update.stop_sequence))
                is_on_map = place < len(stops) and sequences[place] == update.stop_sequence
            elif is_on_map := update.stop_id in stops[place + 1 :]:
                place = stops.index(update.stop_id or "", place + 1)
            elif place >= 0:
                continue
            if update.skipped:
                skipped[max(place, 0) : place + is_on_map] = True
            elif found := _delays(update, planned[place].tolist() if is_on_map else None):
                delays[max(place, 0) :] = found[1]
                delays[max(place, 0) : place + is_on_map, 0] = found[0]
        times = np.maximum.accumulate((planned + delays).ravel()).reshape(-1, 2)
        times[skipped] = SKIPPED
        return times

    def _event_for(self, day: ServiceDay, run: int) -> TripEvent | None:
        events = self._by_trip.get(day.timetable.trip_ids[day.trips[run]], ())
        return next((event for event in events if _concerns(event, day, run)), None)


def _in_order(updates: Sequence[StopUpdate]) -> Sequence[StopUpdate]:
    are_numbered = all(update.stop_sequence is not None for update in updates)
    return sorted(updates, key=lambda it: it.stop_sequence or 0) if are_numbered else updates


def _concerns(event: TripEvent, day: ServiceDay, run: int) -> bool:
    """Says whether an event is about this run. One without a date is about the run nearest in time."""
    start = int(day.timetable.trips[day.trips[run], 4])
    if event.feed not in (None, day.feed_of(run)):
        return False
    if event.date and event.date.toordinal() != day.dates[run]:
        return False
    if not event.date and abs(day.origin + day.offsets[run] + start - event.time) >= 12 * HOUR:
        return False
    if event.start_time is None or not _is_repeated(day, run):
        return True
    return _is_start(event.start_time, start + day.shifts[run])


def _is_repeated(day: ServiceDay, run: int) -> bool:
    return any(day.shifts[other] for other in day.runs_of[day.timetable.trip_ids[day.trips[run]]])


def _is_start(clock: str, seconds: int) -> bool:
    hours, minutes, rest = map(int, clock.split(":"))
    return abs(hours * 3600 + minutes * 60 + rest - seconds) < _SAME_START


def _delays(update: StopUpdate, planned: list[int] | None) -> tuple[int, int] | None:
    """On arrival and on departure. An update that gives nothing puts the trip back on its timetable."""
    times, given = (update.arrival, update.departure), [update.arrival_delay, update.departure_delay]
    for side, time in enumerate(times):
        given[side] = time - planned[side] if time and planned else given[side]
    known = [delay for delay in given if delay is not None]
    if not known:
        return None if any(times) else (0, 0)
    # One that comes early waits for its time, unless it is said to leave early.
    return known[0], known[-1] if given[1] is not None else max(0, known[0])
