"""Tabu search and random-restart local search. Both step from one local optimum to the next.

Tabu search takes any better neighbour at once. After some that are worse it moves to the best of them,
unless it has been there lately, and the stops that it takes out are tabu for a few iterations.
Over several days, where the best of a few is too large a loss, it takes worse ones as annealing does.
Random-restart local search takes better neighbours only, and starts afresh when they run out.
"""

import math

from ...models.arrays import Ints
from .descent import descend, draw_weights, kick
from .gaps import best_gap
from .insertion import refill
from .kicks import force_in
from .measure import measure
from .preparation import prepare
from .repair import adopt, bridge, span_blocked_legs
from .restarts import restart_at_random, restart_from_pool
from .rng import below, uniform
from .route import remove, rivals_rank
from .saved_routes import beats, keep_if_best, load, save
from .timing import is_feasible
from .trimming import trim
from .workspace import BEST, CURRENT, EPOCH_BEST, PRECISION, RECENT, RUNNER_UP, Workspace, inlined, routine

_LONGEST_TENURE = 8
# Worse neighbours that are sampled before one is taken, at the start of an epoch and at its end.
_FIRST_SAMPLES, _LAST_SAMPLES = 2, 20
_EPOCH, _EPOCH_GROWTH = 5, 0.15  # iterations for each node; the share by which each epoch adds to that
_EPOCH_OF_ORDERING = 60  # with no stops to choose, routes cannot be crossed, so a restart costs more
_RESTART_AFTER = 2  # failures for each node
_MOST_FORCED_WISHES = 20  # by a repair, which has no time limit; the search tries the others
_SPARE_TIME_SHARE = 0.2  # of its usual yield
# For several days, whose spare time comes in pieces that are of less use. The heat is in stops' worth.
_EPOCH_OF_DAYS, _SPARE_TIME_SHARE_OF_DAYS, _HEAT = 15, 0.04, 0.55


@routine
def begin(s: Workspace, start: Ints, length: int) -> None:
    """Repairs the first `length` nodes of the start, and fills the route greedily."""
    prepare(s)
    s.idle_weight = 0.5
    whole = adopt(s, start, length)
    if whole and is_feasible(s):
        measure(s)
        keep_if_best(s)
        s.best_is_start = True
    if not trim(s, 0) and not bridge(s, 0.0):
        return
    measure(s)
    keep_if_best(s)
    _take_scales(s)
    _fill(s)
    # A wish that fits nowhere may be worth more than what is in its way.
    tries = 0
    for i in range(s.wish_count):
        wish = s.wishes[i]
        if tries < _MOST_FORCED_WISHES and s.position[wish] < 0 and s.rank[wish] > rivals_rank(s, wish):
            tries += 1
            force_in(s, wish, 0.0)
            span_blocked_legs(s, 0.0)
            if trim(s, 0):
                _fill(s)
            s.forced[wish] = -1
            load(s, BEST)
    if tries:
        _fill_from_wishes(s)
    measure(s)
    _take_scales(s)


@routine
def _fill_from_wishes(s: Workspace) -> None:
    """Starts again from the route's wishes, if its other stops keep a further one out."""
    for i in range(s.length - 2, 0, -1):
        if s.rank[s.route[i]] == 0 and not s.is_anchor[s.route[i]]:
            remove(s, i, 1)
    for i in range(s.wish_count if is_feasible(s) else 0):
        if s.position[s.wishes[i]] < 0 and best_gap(s, s.wishes[i])[0] >= 0:
            _fill(s)
            break
    load(s, BEST)


@routine
def advance(s: Workspace, count: int) -> None:
    """Does `count` more iterations."""
    epoch = _EPOCH_OF_ORDERING if not s.optional else _EPOCH_OF_DAYS if len(s.anchors) else _EPOCH
    for _ in range(count):
        s.iteration += 1
        draw_weights(s)
        tenure = 1 + below(s.rng, _LONGEST_TENURE) if s.tabu else 0
        progress = (s.iteration - s.epoch_start) / (epoch * s.size * (1 + _EPOCH_GROWTH * s.epoch))
        if s.saved_length[BEST] == 0:
            if not bridge(s, uniform(s.rng)):
                continue
        elif s.tabu and progress > 1:
            restart_from_pool(s)
        elif not s.tabu and s.failures > _RESTART_AFTER * s.size:
            restart_at_random(s)
        elif s.saved_length[CURRENT]:
            kick(s, tenure)
        if descend(s, tenure):
            if keep_if_best(s):
                _take_scales(s)
            if beats(s, s.objective, EPOCH_BEST, True):
                save(s, EPOCH_BEST)
            _move_or_return(s, progress)
        elif s.saved_length[CURRENT]:
            load(s, CURRENT)
        elif s.saved_length[BEST]:
            _move_to(s, BEST)


@routine
def _move_or_return(s: Workspace, progress: float) -> None:
    lead, rounding = _lead(s, CURRENT), PRECISION * s.unit * s.length
    if s.tabu and len(s.anchors):
        heat = _HEAT * (1.05 - min(progress, 1.0)) * s.time_value / s.base_rate * s.unit
        if lead > heat * math.log(1 - uniform(s.rng)):
            save(s, CURRENT)
        else:
            load(s, CURRENT)
        return
    # Orders often tie, and wandering among equals is what finds the next shorter one.
    if lead > (rounding if s.optional or not s.tabu else -rounding):
        save(s, CURRENT)
        s.failures = s.saved_length[RUNNER_UP] = 0
        return
    s.failures += lead < -rounding or not s.tabu
    if s.tabu and -math.inf < lead < -rounding and _lead(s, RUNNER_UP) > 0:
        is_recent = False
        for i in range(RECENT):
            is_recent |= abs(s.recent[i] - _signature(s, s.objective, s.duration)) <= rounding
        if not is_recent:
            save(s, RUNNER_UP)
    samples = _FIRST_SAMPLES * (_LAST_SAMPLES / _FIRST_SAMPLES) ** progress
    if s.saved_length[RUNNER_UP] and s.failures > samples * (
        1 if s.optional else _EPOCH_OF_ORDERING / _EPOCH
    ):
        s.recent[s.moves % RECENT] = _signature(s, s.saved_objective[CURRENT], s.saved_duration[CURRENT])
        s.moves += 1
        _move_to(s, RUNNER_UP)
    else:
        load(s, CURRENT)


@routine
def _move_to(s: Workspace, slot: int) -> None:
    load(s, slot)
    measure(s)
    save(s, CURRENT)
    s.failures = s.saved_length[RUNNER_UP] = 0


@routine
def _fill(s: Workspace) -> None:
    refill(s, False)
    measure(s)
    keep_if_best(s)


@inlined
def _signature(s: Workspace, objective: float, duration: float) -> float:
    """One number that two different routes are unlikely to share."""
    return objective + s.base_rate * duration / math.e


@inlined
def _lead(s: Workspace, slot: int) -> float:
    """By how much the route is ahead of a saved one, where time to spare counts for something."""
    if s.saved_length[slot] == 0:
        return math.inf
    if s.rank_sum != s.saved_rank[slot]:
        return (s.rank_sum - s.saved_rank[slot]) * math.inf
    saved_time = s.saved_duration[slot] - s.duration
    share = _SPARE_TIME_SHARE_OF_DAYS if len(s.anchors) else _SPARE_TIME_SHARE
    return s.objective - s.saved_objective[slot] + share * s.time_value * saved_time


@routine
def _take_scales(s: Workspace) -> None:
    """Takes the scales of time and worth from a measured route."""
    outside = s.optional
    for i in range(s.length):
        outside -= s.inverse_gain[s.route[i]] < math.inf
    s.is_complete = outside == 0
    if s.length > 2 and s.duration > 0:
        total = abs(s.income) + abs(s.income - s.objective)
        s.typical_stop = s.duration / (s.length - 1)
        if total > 0:
            s.unit = total / (s.length - 1)
        s.base_rate = max(s.income, 1e-6 * s.unit) / s.duration
