"""Tabu search and random-restart local search, over the same moves."""

import math

from ..problem import Ints
from .insertion import refill
from .kicks import force_cluster, force_in, outside_node, remove_cluster, remove_string, shuffle
from .measure import measure
from .memory import beats, keep_if_best, load, save
from .relocation import relocate
from .repair import adopt, bridge
from .rng import below, uniform
from .shortening import shorten
from .timing import is_feasible
from .trimming import trim
from .workspace import BEST, CURRENT, ELITE, PRECISION, RUNNER_UP, Workspace, inlined, routine


@inlined
def _skewed(s: Workspace, most: float) -> int:
    """From 1 to `most`, each doubling about as likely as the last."""
    return int((most + 1) ** uniform(s.rng))


@routine
def _draw_whims(s: Workspace) -> None:
    T = s.tune
    s.noise = T[0] * uniform(s.rng) ** 2
    s.greed = uniform(s.rng) ** 2 if uniform(s.rng) < T[1] else 0.0
    s.idle_weight = uniform(s.rng) * T[2]
    s.rate = s.base_rate * T[3] * (0.001 + uniform(s.rng) ** 2)
    s.daring = 1 / uniform(s.rng) - 1 if s.travel_weight > 0 and uniform(s.rng) < T[42] else 0.0
    if 0 < s.budget < math.inf:
        s.price_weight = uniform(s.rng) * s.typical_stop * s.length / s.budget


@routine
def _kick(s: Workspace, tenure: int) -> None:
    T = s.tune
    stops, draw = s.length - 2, uniform(s.rng)
    most = min(stops, T[4]) if uniform(s.rng) > T[5] else stops * 0.6
    if draw < T[6] or stops == 0:
        node = outside_node(s, _skewed(s, T[7]))
        if node >= 0:
            count = _skewed(s, T[8]) if uniform(s.rng) < T[9] else 1
            force_cluster(s, node, count, T[10] * uniform(s.rng) ** 2)
            return
        draw = uniform(s.rng)
    draw = uniform(s.rng)
    count = _skewed(s, most)
    if draw < T[11]:
        shuffle(s, int(T[12]))
    elif draw < T[11] + T[13]:
        remove_string(s, below(s.rng, stops + count - 1) + 2 - count, count, tenure)
    elif draw < T[11] + T[13] + T[14]:
        for _ in range(min(count, 4)):
            remove_string(s, 1 + below(s.rng, s.length - 2), 1, tenure)
    else:
        remove_cluster(s, s.route[1 + below(s.rng, stops)], count, _skewed(s, count), tenure)


@routine
def _descend(s: Workspace, tenure: int) -> bool:
    """Mends a kicked route and improves it to a local optimum. False if it cannot be made feasible."""
    T = s.tune
    deep = uniform(s.rng) < T[15]
    shortens = uniform(s.rng) < T[16]
    if shortens and not s.timed and (uniform(s.rng) < T[17] or not is_feasible(s)):
        shorten(s, deep)
    if not trim(s, tenure):
        return False
    if shortens and s.timed and uniform(s.rng) < T[17]:
        shorten(s, deep)
    heed = uniform(s.rng) < T[18]
    for _ in range(s.size):
        added = refill(s, heed)
        moves = shorten(s, deep) if shortens and is_feasible(s) else 0
        if not is_feasible(s):
            return False
        if moves == 0 and not heed:
            break
        heed, s.daring = False, 0.0
    s.daring = 0.0
    measure(s)
    if (
        (s.tabled or s.uncertain)
        and s.objective > s.saved_objective[CURRENT] - T[19] * s.unit
        and s.objective != s.saved_objective[CURRENT]
    ):
        for _ in range(int(T[24])):
            if relocate(s) == 0:
                break
            refill(s, False)
        measure(s)
    return is_feasible(s)


@inlined
def _lead(s: Workspace, slot: int) -> float:
    """By how much the route is ahead of a saved one, where time to spare counts for something."""
    if s.saved_length[slot] == 0:
        return math.inf
    if s.rank_sum != s.saved_rank[slot]:
        return (s.rank_sum - s.saved_rank[slot]) * math.inf
    return (
        s.objective
        - s.saved_objective[slot]
        + s.tune[25] * s.base_rate * (s.saved_duration[slot] - s.duration)
    )


@routine
def _settle(s: Workspace) -> None:
    """Takes the scales of time and worth from a measured route."""
    if s.length > 2 and s.duration > 0:
        total = abs(s.income) + abs(s.income - s.objective)
        s.typical_stop = s.duration / (s.length - 1)
        if total > 0:
            s.unit = total / (s.length - 1)
        s.base_rate = max(s.income, 1e-6 * s.unit) / s.duration


@routine
def begin(s: Workspace, start: Ints, tabu: bool) -> None:
    """Repairs the start and fills it greedily."""
    s.tabu, s.idle_weight = tabu, 0.5
    whole = adopt(s, start)
    if whole and is_feasible(s):
        measure(s)
        keep_if_best(s)
        s.best_is_start = True
    if not trim(s, 0) and not bridge(s, 0.0):
        return
    measure(s)
    keep_if_best(s)
    _settle(s)
    refill(s, False)
    measure(s)
    keep_if_best(s)
    for i in range(s.wish_count):
        if s.position[s.wishes[i]] < 0 and s.rank[s.wishes[i]] > 0:
            force_in(s, s.wishes[i], 0.0)
            if trim(s, 0):
                refill(s, False)
                measure(s)
                keep_if_best(s)
            s.forced[s.wishes[i]] = -1
            load(s, BEST)
    measure(s)
    _settle(s)
    s.epoch_length = int(s.tune[26] * s.size)


@routine
def _graft(s: Workspace, slot: int) -> None:
    length = s.saved_length[slot]
    count = 1 + int((length - 2) * (0.2 + 0.6 * uniform(s.rng)))
    first = below(s.rng, length - 2)
    for i in range(count if length > 2 else 0):
        node = s.saved[slot, 1 + (first + i) % (length - 2)]
        if s.position[node] < 0:
            force_in(s, node, 0.0)
        s.forced[node] = s.iteration


@routine
def _distance(s: Workspace, slot: int) -> int:
    different = 0
    for i in range(s.saved_length[slot] - 1):
        a, b = s.position[s.saved[slot, i]], s.position[s.saved[slot, i + 1]]
        different += a < 0 or b < 0 or abs(a - b) != 1
    return different


@routine
def _next_epoch(s: Workspace) -> None:
    T = s.tune
    pool = min(int(T[27]), int(T[35] + T[36] * s.epoch))
    if s.saved_length[RUNNER_UP + 30]:
        load(s, RUNNER_UP + 30)
        measure(s)
        twin, nearest, worst = -1, T[28] * s.length + 1, ELITE
        for slot in range(ELITE, ELITE + s.elite_count):
            distance = _distance(s, slot)
            if distance < nearest:
                twin, nearest = slot, distance
            if (s.saved_rank[slot], s.saved_objective[slot]) < (
                s.saved_rank[worst],
                s.saved_objective[worst],
            ):
                worst = slot
        if twin < 0 and s.elite_count < pool:
            save(s, ELITE + s.elite_count)
            s.elite_count += 1
        elif beats(s, s.objective, worst if twin < 0 else twin, True):
            save(s, worst if twin < 0 else twin)
    s.epoch += 1
    s.epoch_start, s.epoch_length = s.iteration, int(T[26] * s.size * (1 + T[29] * s.epoch))
    s.saved_length[CURRENT] = s.saved_length[RUNNER_UP] = s.saved_length[RUNNER_UP + 30] = 0
    if s.elite_count < 2 or uniform(s.rng) < (T[30] if s.elite_count >= pool else T[37]):
        remove_string(s, 1, s.length, 0)
        for _ in range(1 + below(s.rng, 3)):
            node = outside_node(s, 1)
            if node >= 0:
                force_in(s, node, 0.0)
    else:
        a = below(s.rng, s.elite_count)
        b = (a + 1 + below(s.rng, s.elite_count - 1)) % s.elite_count
        if s.saved_objective[ELITE + b] > s.saved_objective[ELITE + a] and uniform(s.rng) < T[38]:
            a, b = b, a
        load(s, ELITE + a)
        if s.optional:
            _graft(s, ELITE + b)


@routine
def advance(s: Workspace, count: int) -> None:
    """Does `count` more iterations."""
    T = s.tune
    for _ in range(count):
        s.iteration += 1
        _draw_whims(s)
        tenure = 1 + below(s.rng, int(T[31]))
        if s.saved_length[BEST] == 0:
            if not bridge(s, uniform(s.rng)):
                continue
        elif s.iteration > s.epoch_start + s.epoch_length:
            _next_epoch(s)
        elif s.saved_length[CURRENT]:
            _kick(s, tenure)
        if not _descend(s, tenure):
            load(s, CURRENT if s.saved_length[CURRENT] else BEST)
            if s.saved_length[CURRENT] == 0:
                measure(s)
                save(s, CURRENT)
            continue
        if keep_if_best(s):
            _settle(s)
        if beats(s, s.objective, RUNNER_UP + 30, True):
            save(s, RUNNER_UP + 30)
        lead = _lead(s, CURRENT)
        progress = (s.iteration - s.epoch_start) / (s.epoch_length + 1)
        if abs(lead) <= PRECISION * s.unit * s.length:
            load(s, CURRENT)
        elif T[32] > 0:
            heat = T[32] * (T[33] / T[32]) ** progress * s.unit
            if lead > heat * math.log(1 - uniform(s.rng)):
                save(s, CURRENT)
            else:
                load(s, CURRENT)
        elif lead > 0:
            save(s, CURRENT)
            s.failures = s.saved_length[RUNNER_UP] = 0
        else:
            seen = False
            mark = s.objective + s.base_rate * s.duration * 0.7310585
            for i in range(int(T[41])):
                seen = seen or abs(s.recent[i] - mark) <= PRECISION * s.unit * s.length
            if not seen and _lead(s, RUNNER_UP) > 0 and lead > -math.inf:
                save(s, RUNNER_UP)
            s.failures += 1
            if s.failures > T[39] * (T[40] / T[39]) ** progress and s.saved_length[RUNNER_UP]:
                s.recent[s.moves % int(T[41])] = (
                    s.saved_objective[CURRENT] + s.base_rate * s.saved_duration[CURRENT] * 0.7310585
                )
                s.moves += 1
                load(s, RUNNER_UP)
                measure(s)
                save(s, CURRENT)
                s.failures = s.saved_length[RUNNER_UP] = 0
            else:
                load(s, CURRENT)
