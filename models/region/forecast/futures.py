"""Samples how the live queues may go on from now. Each path is a past day, fitted to today's readings.

Each day is also taken a little early and late: 28 paths alone have quirks that roll-outs would chase.
Where there are too few past days, days are invented: the forecast, with noise of the kind that queues show.
"""

import math
import random
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Ints, Singles
from ...events.subjects import PAST_DAYS
from ...times import HOUR, MINUTE
from .past import AFTER, FLOOR, STEP, Days
from .waits import Queues

ON_TIME, SHIFTS = (0,), (0, -2, 2)  # steps; there is a path for each shift and day
PATHS = PAST_DAYS * len(SHIFTS)
COLUMNS = int((AFTER - HOUR) / STEP) - max(SHIFTS)
MOST_QUEUES = 128
_LEVEL_MINUTES = 180  # today's level against a past day is taken over this long
_LEVEL_LASTS = 0.8
_OWN_SHARE = 0.7  # of that level; the rest is the whole region's
_SURGE_MINUTES = 25
_NOISE = ((0.22, 30), (0.18, 400))  # of log(wait + FLOOR): standard deviations, and minutes of memory
_NOISE_BY_WAIT = (0, 15, 45, 120), (0.5, 1, 1, 0.6)
_CLOSURE_MINUTES = 90  # how long an invented closure is remembered


class Futures(NamedTuple):
    """Sampled waits. Column k is for joining k steps from now."""

    row_of: Ints  # by the forecast's row; -1 for a queue that is not live
    wait: Singles  # by row, path and column; inf while it is shut


NO_FUTURES = Futures(np.zeros(0, np.int64), np.zeros((0, PAST_DAYS, 1), np.float32))


def later_closures(days: Days, first: int, columns: int) -> Flags:
    """The past days' closures that begin after this time of day. What is shut now is known already."""
    shut = days.shut[:, :, first : first + columns]
    return shut & ~np.logical_and.accumulate(shut, axis=2)


def sampled_waits(
    queues: Queues, numbers: Sequence[int], wait: Floats, running: Floats, shifts: Sequence[int]
) -> Singles:
    """`wait` and `running` are these POIs' forecasts from now on, before any closures of past days."""
    days, columns = queues.past.days(numbers), wait.shape[1]
    first = round((queues.now - queues.past.origin) / STEP)
    noise, luck = (table[:, : PAST_DAYS * len(shifts), :columns] for table in _draws())
    drawn = np.array(numbers) % len(noise)
    if days.real.all():
        waits = _fitted_to_today(queues, np.array(numbers), days, first, columns, shifts)
    else:
        waits = noise[drawn]
        waits *= np.interp(wait, *_NOISE_BY_WAIT).astype(np.float32)[:, None]
        np.exp(waits, out=waits)
        waits *= (wait + FLOOR).astype(np.float32)[:, None]
        waits -= FLOOR
        if days.real.any():
            fitted = _fitted_to_today(queues, np.array(numbers), days, first, columns, shifts)
            np.copyto(waits, fitted, where=np.tile(days.real, len(shifts))[:, :, None])
    np.maximum(waits, 0, out=waits)
    if running.min() < 1:
        np.copyto(waits, math.inf, where=luck[drawn] >= running.astype(np.float32)[:, None])
    if days.shut.any():
        shut = [later_closures(days, first + shift, columns) for shift in shifts]
        np.copyto(waits, math.inf, where=np.concatenate(shut, axis=1))
    return waits


def _fitted_to_today(
    queues: Queues, numbers: Ints, days: Days, first: int, columns: int, shifts: Sequence[int]
) -> Singles:
    times, readings = queues.recent[:, numbers]
    ages, today = (queues.now - times) / MINUTE, np.log(readings + FLOOR)
    steps = ((times - queues.past.origin) / STEP).round().clip(0, first).astype(int)
    above = today[:, None] - np.take_along_axis(days.logs, steps[:, None], axis=2)
    counted = (ages <= _LEVEL_MINUTES)[:, None]
    sums, counts = (above * counted).sum(axis=2), counted.sum(axis=2)
    # The POIs' days of one number are mostly one date.
    region = (sums * days.real).sum(axis=0) / np.maximum((counts * days.real).sum(axis=0), 1)
    own = np.where(counts, sums / np.maximum(counts, 1), region)
    level = _LEVEL_LASTS * (_OWN_SHARE * own + (1 - _OWN_SHARE) * region)
    level = np.tile(level, len(shifts))
    logs = np.concatenate([days.logs[:, :, first + shift :][:, :, :columns] for shift in shifts], axis=1)
    surge = (today[:, -1:] - logs[:, :, 0] - level) * queues.reading_weight(ages[:, -1:])
    minutes: Floats = np.arange(columns, dtype=np.float64) * (STEP / MINUTE)
    waits = surge.astype(np.float32)[:, :, None] * np.exp(-minutes / _SURGE_MINUTES).astype(np.float32)
    waits += logs
    waits += level.astype(np.float32)[:, :, None]
    np.exp(waits, out=waits)
    waits -= FLOOR
    waits *= queues.ratios[numbers, None, None].astype(np.float32)
    if len(queues.crowd_waits.numbers):
        waits += queues.crowd_waits.on_joining(numbers, queues.now + minutes * MINUTE, queues.now).astype(
            np.float32
        )[:, None]
    return waits


@cache
def _draws() -> tuple[Singles, Singles]:
    """Noise that starts at 0, and uniform numbers that change seldom. They are the same at every call."""
    rng, shape = random.Random(0), (MOST_QUEUES // 4, PATHS, COLUMNS)

    def uniform() -> Floats:
        """Even over each shift's paths, in every row and column."""
        bits = np.frombuffer(rng.randbytes(4 * math.prod(shape)), "<u4").reshape(-1, PAST_DAYS, COLUMNS)
        return ((bits.argsort(axis=1) + 0.5) / PAST_DAYS).reshape(shape)

    noise = np.zeros(shape)
    for spread, minutes in _NOISE:
        kept, own = math.exp(-STEP / MINUTE / minutes), np.zeros(shape[:2])
        shocks = (uniform() - 0.5) * math.sqrt(12 * (1 - kept**2)) * spread
        for column in range(1, COLUMNS):
            own = kept * own + shocks[:, :, column]
            noise[:, :, column] += own
    by_shift = noise.reshape(-1, PAST_DAYS, COLUMNS)
    by_shift -= np.log(np.exp(by_shift).mean(axis=1, keepdims=True))
    luck, is_kept = uniform(), uniform() > STEP / MINUTE / _CLOSURE_MINUTES
    for column in range(1, COLUMNS):
        np.copyto(luck[:, :, column], luck[:, :, column - 1], where=is_kept[:, :, column])
    return noise.astype(np.float32), luck.astype(np.float32)
