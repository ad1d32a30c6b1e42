"""Where a search goes on from when an epoch ends: a random new route, or a cross of two good ones."""

from .kicks import force_in, outside_node, remove_string
from .measure import measure
from .rng import below, uniform
from .saved_routes import beats, load, save
from .workspace import BEST, CURRENT, ELITE, EPOCH_BEST, MOST_ELITE, RUNNER_UP, Workspace, routine

_ALIKE = 0.1  # routes that differ in a smaller share of their legs compete for one place in the pool


@routine
def _begin_epoch(s: Workspace) -> None:
    s.epoch += 1
    s.epoch_start, s.failures = s.iteration, 0
    s.saved_length[CURRENT] = s.saved_length[RUNNER_UP] = s.saved_length[EPOCH_BEST] = 0


@routine
def _start_at_random(s: Workspace) -> None:
    remove_string(s, 1, s.length, 0)
    for _ in range(1 + below(s.rng, 3)):
        node = outside_node(s, 1)
        if node >= 0:
            force_in(s, node, 0.0)


@routine
def restart_at_random(s: Workspace) -> None:
    """From nothing, or from the best route with a long stretch taken out."""
    _begin_epoch(s)
    if uniform(s.rng) < 0.5:
        _start_at_random(s)
    else:
        load(s, BEST)
        count = 1 + below(s.rng, s.length // 2)
        remove_string(s, 1 + below(s.rng, s.length - 1), count, 0)


@routine
def restart_from_pool(s: Workspace) -> None:
    """The pool holds the best routes of earlier epochs, and grows as the search goes on."""
    room = min(MOST_ELITE, 3 + s.epoch // 7)
    if s.saved_length[EPOCH_BEST]:
        _offer_to_pool(s, room)
    _begin_epoch(s)
    if s.elite_count < 2 or uniform(s.rng) < (0.1 if s.elite_count >= room else 0.5):
        _start_at_random(s)
        return
    a = below(s.rng, s.elite_count)
    b = (a + 1 + below(s.rng, s.elite_count - 1)) % s.elite_count
    if s.saved_objective[ELITE + b] > s.saved_objective[ELITE + a] and uniform(s.rng) < 0.5:
        a, b = b, a
    load(s, ELITE + a)
    if s.optional:
        _graft(s, ELITE + b)


@routine
def _offer_to_pool(s: Workspace, room: int) -> None:
    load(s, EPOCH_BEST)
    measure(s)
    twin, nearest, worst = -1, _ALIKE * s.length + 1, ELITE
    for slot in range(ELITE, ELITE + s.elite_count):
        distance = _legs_not_shared(s, slot)
        if distance < nearest:
            twin, nearest = slot, distance
        if (s.saved_rank[slot], s.saved_objective[slot]) < (s.saved_rank[worst], s.saved_objective[worst]):
            worst = slot
    if twin < 0 and s.elite_count < room:
        save(s, ELITE + s.elite_count)
        s.elite_count += 1
    elif beats(s, s.objective, worst if twin < 0 else twin, True):
        save(s, worst if twin < 0 else twin)


@routine
def _legs_not_shared(s: Workspace, slot: int) -> int:
    different = 0
    for i in range(s.saved_length[slot] - 1):
        a, b = s.position[s.saved[slot, i]], s.position[s.saved[slot, i + 1]]
        different += a < 0 or b < 0 or abs(a - b) != 1
    return different


@routine
def _graft(s: Workspace, slot: int) -> None:
    """Forces in a stretch of a saved route."""
    stops = s.saved_length[slot] - 2
    count, first = 1 + int(stops * (0.2 + 0.6 * uniform(s.rng))), below(s.rng, stops)
    for i in range(count if stops else 0):
        node = s.saved[slot, 1 + (first + i) % stops]
        if s.position[node] < 0:
            force_in(s, node, 0.0)
        s.forced[node] = s.iteration
