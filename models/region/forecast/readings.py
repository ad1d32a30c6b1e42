"""Summarises one POI's queue readings: its typical curve, and how today compares with that."""

import math
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ...arrays import Floats
from ...events.regional import PoiEvent
from ...events.subjects import READING_MEMORY
from ...times import DAY, HOUR, MINUTE, clock_minutes, minutes_of_day
from ..queue_readings import QueueReadings
from .settings import ForecastSettings

OFFSET = 10.0  # minutes; keeps a wait of 0 or 5 from swinging the ratio
_CURVE_DAYS = 10  # the age at which a reading counts 1/e in a learnt curve
_TODAY = 14 * HOUR  # readings older than this belong to an earlier day


class Curve(NamedTuple):
    clock: Floats  # minutes of the day
    wait: Floats


class Queue(NamedTuple):
    """What is known of one POI's queue."""

    typical: Curve | None
    read_at: float = -math.inf
    reading: float = 0.0
    ratio_sum: float = 0.0  # today's ratios, the older ones weighing less
    weight: float = 0.0
    mean_wait: float = 0.0  # today's, for want of a curve
    ratio: float = 0.0  # the latest reading's


NO_QUEUE = Queue(None)


class Series(NamedTuple):
    """A POI's readings, in order."""

    times: Floats
    waits: Floats


def series_of(readings: QueueReadings | None, now: float) -> Series:
    """The readings that give a wait and will not expire within the hour, in order of time."""
    times, waits = map(np.array, readings.known()) if readings else np.zeros((2, 0))
    order = times.argsort()
    order = order[times[order] > now - READING_MEMORY + HOUR]
    return Series(times[order], waits[order])


def summarise(poi: PoiEvent, series: Series, zone: ZoneInfo, now: float, settings: ForecastSettings) -> Queue:
    times, waits = series
    clock = clock_minutes(times, zone)
    today = times > now - _TODAY
    typical = given_curve(poi) or _learnt_curve(clock[~today], waits[~today], now - times[~today])
    if not today.any():
        return Queue(typical) if typical else NO_QUEUE
    times, waits, clock = times[today], waits[today], clock[today]
    weights = np.exp((times - times[-1]) / MINUTE / (settings.level_minutes / 4))
    ratios = np.log((waits + OFFSET) / ((np.interp(clock, *typical) if typical else 0) + OFFSET))
    weight = float(weights.sum())
    mean_wait = float(weights @ waits) / weight
    return Queue(typical, times[-1], waits[-1], float(weights @ ratios), weight, mean_wait, ratios[-1])


def given_curve(poi: PoiEvent) -> Curve | None:
    if poi.typical_wait is None:
        return None
    if not isinstance(poi.typical_wait, dict):
        return Curve(np.zeros(1), np.array([poi.typical_wait]))
    points = sorted((minutes_of_day(clock), wait) for clock, wait in poi.typical_wait.items())
    return Curve(*np.array(points, float).T.copy())


def _learnt_curve(clock: Floats, waits: Floats, ages: Floats) -> Curve | None:
    """The mean of earlier days' readings in each hour of the day that has any. Later days count more."""
    if not len(waits):
        return None
    hours, weights = (clock // (HOUR / MINUTE)).astype(int), np.exp(-ages / (_CURVE_DAYS * DAY))
    sums = np.bincount(hours, weights)
    seen = sums > 0
    return Curve(*(np.bincount(hours, weights * values)[seen] / sums[seen] for values in (clock, waits)))
