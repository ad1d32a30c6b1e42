"""The roll-outs: what a visitor collects after each of some first stops, over the same sampled futures.

The visitor follows a quick rule: go where `appeal / (WALK * leg + stay)` is highest just now. They see each
queue as it is when they choose, and meet it as it is when they get there.
"""

import math
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats, Ints, Singles
from ..jit import kernel

WALK = 1.25  # a leg counts this many times, as it also tends to lead away from the other stops
SLOT = 10.0  # minutes a column
_HOLDS = 2 * SLOT  # a posted wait is slow to move: the first leg meets half of the first column's change
_LANES = 8  # stops are weighed so many at a time
_NUMBER_BITS = 255  # the low bits of an index hold the stop's number
MOST_STOPS = _NUMBER_BITS + 1
_SURPRISE = 4.0  # minutes; a queue that has grown by more on the way is thought over again


class RolloutInput(NamedTuple):
    """Places are the n free stops, the visitor, and the fixed stops, of which the last is the day's end."""

    stay: Singles  # (n, paths, columns): wait and visit; inf where the stop cannot be joined
    appeal: Singles  # (n, columns)
    prize: Floats
    travel: Singles  # (places, places)
    fixed_stops: Floats  # a row each: when it opens, when it closes, its length, and 1 if it has no place
    depart: float
    minute_worth: float  # of each one that is left at the end


def values(rollout: RolloutInput, firsts: Ints, picks: Ints) -> Floats:
    """The mean for each first stop. In future f, stop j has its path `picks[f, j]`."""
    count, _, columns = rollout.stay.shape
    width = -(-count // _LANES) * _LANES
    stay, appeal = np.full((columns, width), math.inf, np.float32), np.zeros((columns, width), np.float32)
    appeal[:, :count] = rollout.appeal.T
    legs = np.zeros((2, len(rollout.travel), width), np.float32)
    legs[0, :, :count], legs[1, :, :count] = rollout.travel[:, :count], rollout.travel[:count].T
    totals, (left, index) = np.zeros(len(firsts)), np.zeros((2, width), np.float32)
    _play(
        rollout.stay,
        *rollout[2:],
        firsts,
        picks,
        stay,
        appeal,
        legs[0],
        legs[1],
        left,
        index,
        index.view(np.int32),
        totals,
    )
    return totals / len(picks)


def warm_up() -> None:
    none, travel = np.zeros((0, 1, 1), np.float32), np.zeros((0, 0), np.float32)
    rollout = RolloutInput(none, none[:, 0], np.zeros(0), travel, np.zeros((0, 4)), 0.0, 0.0)
    values(rollout, np.zeros(0, np.int64), np.zeros((1, 0), np.int64))


@kernel(allocates=False)
def _play(
    stays: Singles,
    prize: Floats,
    travel: Singles,
    fixed_stops: Floats,
    depart: float,
    minute_worth: float,
    firsts: Ints,
    picks: Ints,
    stay: Singles,
    appeal: Singles,
    away: Singles,
    back: Singles,
    left: Singles,
    index: Singles,
    bits: np.ndarray,
    totals: Floats,
) -> None:
    """`bits` is `index` as integers, whose greatest the processor finds several at a time."""
    count, last, width = len(prize), stays.shape[2] - 1, len(left)
    for future in range(len(picks)):
        for stop in range(count):
            path = picks[future, stop]
            for column in range(last + 1):
                stay[column, stop] = stays[stop, path, column]
        for first in range(len(firsts)):
            for stop in range(count):
                left[stop] = 1
            clock = busy_until = depart
            place, fixed, stop, total, seen = count, 0, firsts[first], 0.0, math.inf
            while fixed < len(fixed_stops):
                there, is_placeless = count + 1 + fixed, fixed_stops[fixed, 3] > 0
                opens, closes = fixed_stops[fixed, 0], fixed_stops[fixed, 1]
                if stop >= 0:
                    clock, place = clock + max(travel[place, stop], 0.01), stop
                    column = int(clock / SLOT + 0.5)
                    takes = float(stay[column if column < last else last, stop])
                    if seen == math.inf and clock < SLOT and stay[0, stop] + stay[1, stop] < math.inf:
                        takes = stay[0, stop] + (stay[1, stop] - stay[0, stop]) * clock / _HOLDS
                    if takes <= seen + _SURPRISE and clock + takes + back[there, stop] <= closes:
                        clock = busy_until = clock + takes
                        total, left[stop] = total + prize[stop], 0
                column = int(clock / SLOT + 0.5)
                column, spare, best = (
                    column if column < last else last,
                    np.float32(closes - clock),
                    np.int32(0),
                )
                for j in range(width):
                    leg, takes_now = away[place, j], stay[column, j]
                    worth = left[j] * appeal[column, j] / (np.float32(WALK) * leg + takes_now)
                    index[j] = worth if leg + takes_now + back[there, j] <= spare else np.float32(0)
                for j in range(width):
                    coded = np.int32(bits[j] & ~_NUMBER_BITS | j)
                    best = coded if coded > best else best
                stop = best & _NUMBER_BITS if best > _NUMBER_BITS else -1
                way = 0.0 if is_placeless else travel[place, there]
                if stop >= 0:
                    seen = stay[column, stop]
                elif clock + SLOT + way < (closes if fixed == len(fixed_stops) - 1 else opens):
                    clock += SLOT
                else:
                    total -= minute_worth * (busy_until + way) * (fixed == len(fixed_stops) - 1)
                    clock = busy_until = max(clock + way, opens) + fixed_stops[fixed, 2]
                    place, fixed = place if is_placeless else there, fixed + 1
            totals[first] += total
