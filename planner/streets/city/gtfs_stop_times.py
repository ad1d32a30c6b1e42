"""Reads a feed's stop times, in any order and with gaps."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....models.arrays import Flags
from .city import NO_DROP_OFF, NO_PICKUP, Array
from .geometry import offsets
from .gtfs_files import BLANK, FeedFiles, Table, numbering, seconds, text, values, whole

_NAME = "stop_times.txt"
_TRIP, _SEQUENCE, _STOP, _ARRIVAL, _DEPARTURE, _RULES = range(6)


class StopTimes(NamedTuple):
    """The stop times on the map, of the trips that have two or more there."""

    trips: Array  # rows of trips.txt
    starts: Array  # by trip
    first: Array
    stops: Array  # rows of stops.txt
    times: Array
    sequences: Array
    rules: Array


def read_stop_times(
    files: FeedFiles, trips: Table, stops: Table, on_map: Flags, warn: Callable[[str], None]
) -> StopTimes:
    rows = _rows(files, trips, stops, warn)
    rows = rows[np.bincount(rows[:, _TRIP], on_map[rows[:, _STOP]])[rows[:, _TRIP]] > 1]
    rows = rows[np.lexsort((rows[:, _SEQUENCE], rows[:, _TRIP]))]
    rows = rows[np.diff(rows[:, :2], axis=0, prepend=-1).any(axis=1)]  # a row may be there twice
    trip, times = rows[:, _TRIP], rows[:, _ARRIVAL : _DEPARTURE + 1]
    times[:] = np.where(times == BLANK, times[:, ::-1], times)
    is_first, is_last = np.diff(trip, prepend=-1) > 0, np.diff(trip, append=len(trips)) > 0
    is_blank = times[:, 0] == BLANK
    is_faulty = is_blank & (is_first | is_last)
    if is_blank.any() and not is_blank.all():
        # The same time from each stop to the next, between the stops that have times.
        along = np.arange(len(rows))
        known = np.repeat(along[~is_blank], 2) + np.tile([0, 1e-3], np.count_nonzero(~is_blank))
        times[is_blank] = np.interp(along[is_blank], known, times[~is_blank].ravel()).round()[:, None]
    is_faulty |= (times[:, 1] < times[:, 0]) | (~is_first & (times[:, 0] < np.roll(times[:, 1], 1)))
    if len(faulty := np.unique(trip[is_faulty])):
        warn(
            f"{_NAME}: trips whose times run backwards, or are missing at an end, are left out: "
            f"{len(faulty):,}, such as {text(trips['trip_id'].iloc[faulty[0]])!r}"
        )
    starts = np.zeros(len(trips), np.int32)
    starts[trip[is_first]] = times[is_first, 1]
    rows = rows[on_map[rows[:, _STOP]] & ~np.isin(trip, faulty)]
    kept, counts = np.unique(rows[:, _TRIP], return_counts=True)
    times, rules = rows[:, _ARRIVAL : _DEPARTURE + 1], rows[:, _RULES].astype(np.int8)
    return StopTimes(kept, starts[kept], offsets(counts), rows[:, _STOP], times, rows[:, _SEQUENCE], rules)


def _rows(files: FeedFiles, trips: Table, stops: Table, warn: Callable[[str], None]) -> Array:
    columns = {
        "trip_id": numbering(trips["trip_id"]),
        "stop_sequence": whole,
        "stop_id": numbering(stops["stop_id"]),
        "arrival_time": seconds,
        "departure_time": seconds,
    }
    parts, strays = [np.zeros((0, 6), np.int32)], 0
    for chunk in files.chunks(_NAME, " ".join(columns), "pickup_type drop_off_type"):
        # 2 is by telephone only, which a visitor at the stop has not done.
        rules = sum(
            bit * np.isin(values(chunk, _NAME, column, whole), (1, 2))
            for column, bit in (("pickup_type", NO_PICKUP), ("drop_off_type", NO_DROP_OFF))
        )
        rows = np.column_stack([*(values(chunk, _NAME, *column) for column in columns.items()), rules])
        is_known = (rows[:, _TRIP] >= 0) & (rows[:, _STOP] >= 0)
        strays += np.count_nonzero(~is_known)
        parts.append(rows[is_known].astype(np.int32))
    if strays:
        warn(f"{_NAME}: rows with a trip or a stop that the feed does not list are left out: {strays:,}")
    return np.concatenate(parts)
