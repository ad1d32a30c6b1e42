"""One iteration's work: kick the route out of its local optimum, then mend it and descend to another.

The shares and sizes here were chosen on the POP, OPLib, OPTW and team OPTW sets, and on live problems.
"""

import math

from ..problem import DISTANCE, MONEY, WHOLE_TOUR
from .between_days import swap_tails
from .insertion import refill
from .kicks import force_cluster, outside_node, remove_cluster, remove_string, shuffle
from .measure import measure
from .relocation import relocate
from .repair import span_blocked_legs
from .rng import below, uniform
from .saved_routes import keep_if_best
from .shortening import shorten
from .timing import is_feasible
from .trimming import trim
from .workspace import BEST, CURRENT, Workspace, inlined, routine

_MOST_REMOVED, _MOST_FORCED, _MOST_SHUFFLED = 25, 14, 20  # stops in one kick
_MOST_OF_DAYS = 14, 6  # removed and forced, where small steps in greater number do better
_FEW_STOPS = 8
_MOST_ROUNDS = 8  # of filling and shortening, as estimated gains may never run out
_LIGHT, _TURN = 0.6, 50  # a share of the days' time; iterations
_WORTH_POLISHING = 0.1  # stops' worth behind the current route


@inlined
def _chance(s: Workspace, share: float) -> bool:
    return uniform(s.rng) < share


@inlined
def _skewed(s: Workspace, most: float) -> int:
    """From 1 to `most`, each doubling about as likely as the last."""
    return int((most + 1) ** uniform(s.rng))


@routine
def draw_weights(s: Workspace) -> None:
    """Each iteration weighs things a little differently, so that no one blind spot lasts."""
    s.noise = (1.2 if len(s.anchors) else 0.7) * uniform(s.rng) ** 2
    s.greed = uniform(s.rng) ** 2 if _chance(s, 0.3) else 0.0
    s.loss_allowed = 1 / uniform(s.rng) - 1 if s.travel_weight > 0 and _chance(s, 0.2) else 0.0
    s.idle_weight = uniform(s.rng)
    # Time is only worth saving if something can be done with it. In doubt, both are tried by turns.
    is_light = s.saved_duration[BEST] < _LIGHT * s.daytime and s.iteration // _TURN % 2 == 1
    s.time_value = s.base_rate * (1e-3 if s.tiring > 0 and (s.is_complete or is_light) else 1.0)
    s.rate = s.time_value * (0.001 + uniform(s.rng) ** 2)
    if len(s.limits):
        s.walk_weight, s.price_weight = _scarcity(s, DISTANCE), _scarcity(s, MONEY)


@inlined
def _scarcity(s: Workspace, counter: int) -> float:
    """A random price in time for one unit of a counter, up to all of the route's time for the whole limit."""
    of_days = 0.0
    for column in range(1, s.limits.shape[1]):
        of_days += s.limits[counter, column]
    limit = min(s.limits[counter, WHOLE_TOUR], of_days + 1)
    return uniform(s.rng) * s.typical_stop * s.length / limit if 0 < limit < math.inf else 0.0


@routine
def kick(s: Workspace, tenure: int) -> None:
    """Forces outside nodes in, shuffles a stretch, or takes stops out, which are tabu for `tenure`."""
    stops = s.length - 2
    most_removed, most_forced = _MOST_OF_DAYS if len(s.anchors) else (_MOST_REMOVED, _MOST_FORCED)
    if len(s.anchors) and _chance(s, 0.03):
        swap_tails(s)
        return
    if stops == 0 or _chance(s, 0.35 if len(s.anchors) else 0.5):
        node = outside_node(s, _skewed(s, 8))
        if node >= 0:
            force_cluster(s, node, _skewed(s, most_forced) if _chance(s, 0.4) else 1, 4 * uniform(s.rng) ** 2)
            if s.blocked and _chance(s, 0.5):
                span_blocked_legs(s, uniform(s.rng) ** 3)
        if node >= 0 or stops == 0:
            return
    count = _skewed(s, max(1.0, 0.6 * stops) if _chance(s, 0.02) else float(min(stops, most_removed)))
    if _chance(s, 0.05 if s.optional else 0.15):
        shuffle(s, _MOST_SHUFFLED)
        # The descent goes by estimates, and may undo an order that is in truth the best.
        if s.timed and stops <= _FEW_STOPS and is_feasible(s):
            measure(s)
            keep_if_best(s)
    elif _chance(s, 0.45):
        remove_string(s, below(s.rng, stops + count - 1) + 2 - count, count, tenure)
    elif _chance(s, 0.3):
        for _ in range(min(count, 4)):
            remove_string(s, 1 + below(s.rng, s.length - 2), 1, tenure)
    else:
        remove_cluster(s, s.route[1 + below(s.rng, stops)], count, _skewed(s, count), tenure)


@routine
def descend(s: Workspace, tenure: int) -> bool:
    """Leaves a measured local optimum, or says that the route cannot be made feasible."""
    deep = _chance(s, 0.05 if len(s.anchors) else 0.6) or not s.optional
    shortens_early = _chance(s, 0.5) and not (len(s.anchors) > 0 and s.optional > 0)
    if not s.timed and (shortens_early or not is_feasible(s)):
        shorten(s, deep)
    if not trim(s, tenure):
        return False
    if s.timed and shortens_early:
        shorten(s, deep)
    heeds_tabu = tenure > 0 and _chance(s, 0.5)
    for _ in range(_MOST_ROUNDS if s.timed else s.size):
        refill(s, heeds_tabu)
        s.loss_allowed = 0.0
        moves = shorten(s, deep) if is_feasible(s) else 0
        if not is_feasible(s):
            return False
        if moves == 0 and not heeds_tabu:
            break
        heeds_tabu = False
    measure(s)
    behind = s.saved_objective[CURRENT] - s.objective
    is_fresh = behind != 0 or s.iteration % 16 == 0  # the current route again is seldom worth it
    if (
        (s.tabled or s.uncertain or s.time_value < s.base_rate)
        and behind < _WORTH_POLISHING * s.unit
        and is_fresh
    ):
        for _ in range(2):
            if relocate(s) == 0:
                break
            refill(s, False)
        measure(s)
    return is_feasible(s)
