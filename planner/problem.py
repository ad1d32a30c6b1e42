"""The one problem that every method solves: a benchmark file, or what is left of a live tour."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from ..models.arrays import Flags, Floats, Ints

TOLERANCE = 1e-7  # a visit that ends exactly at closing time must survive rounding

# Columns of `Problem.windows`.
OPENS, CLOSES, STARTS = 0, 1, 2
# Columns of `Problem.looked_up`, and the first's value for a leg that always takes its `travel`.
EARLIEST, LATEST, ARRIVES = 0, 1, 2
FIXED = -math.inf
# Columns of `Problem.uses`; the counters that legs use too; the first column of `Problem.limits`.
COUNTER, AMOUNT = 0, 1
MONEY, DISTANCE = 0, 1
WHOLE_TOUR = 0


class Problem(NamedTuple):
    """An orienteering problem over n nodes, as plain arrays that kernels take directly.

    A route is an array of distinct nodes from node 0 to node n - 1. A closed tour has its depot twice.

    **Schedule.** The route leaves node 0 at `depart`. At each later node v, with w the first of its
    windows that has not closed on arrival:

        arrive = leave(previous) + travel[previous, v]
        join   = max(arrive, w.opens)
        start  = max(join + wait(v, join), w.starts)
        leave  = start + visit[v]

    A route is feasible if, with every node present, each node has such a window, no leg is infinite,
    node n - 1 is reached by `deadline`, no counter exceeds a limit, `before` holds, and every anchor is
    there, in order. The anchors cut a route into days. A node with no window cannot be visited; the two
    ends need none.

    **Counters.** Each counter has a limit for the whole tour and one for each day. A node uses the amounts
    in its rows of `uses`, and a leg uses its `fare` of `MONEY` and its `walk` of `DISTANCE`. Kernels know
    no other kind of limit. `price`, `budget`, `walk_limit` and `apart` are a shorter way to state the usual
    ones, which `make_problem` and `solve` turn into counters unless the problem has `limits` of its own.

    **Worth.** Routes compare by their sum of `rank` first, then by the objective: the sum of
    `prize[v] * worth(v, join)`, less `travel_weight` times the expected travel when each node is
    present with `chance[v]` and skipped otherwise, plus `favour` if the first stop is `favourite`.
    The tolls come off that: `fare_weight` times the fares, and for each unit of time on a leg or at a stop
    (from `join` to `leave`), `tiring` times how long after its day's dawn that is. So a quick round wins,
    idle time comes last, and days are about equally full. A later day dawns when its anchor is left.

    **Timetables.** Where `hours` is given, a leg takes the minutes of `hourly` for the time at which it is
    begun, and `travel` is the least of them. They are interpolated between hours, and held through an hour
    that ends with no way. `looked_up` has a real journey for a leg: whoever is ready between its earliest
    and latest time arrives with it, nobody earlier arrives later, and nobody later arrives sooner.

    **Tables.** wait(v, t) and worth(v, t) interpolate row `row[v]` of `wait` and `worth`, whose column
    k is time `k * slot`, and hold their last value. Where `row[v]` is -1 they are 0 and `chance[v]`.
    Joining later never means starting earlier: a wait falls by at most one unit a unit of time.
    """

    travel: Floats  # (n, n); may be asymmetric and break the triangle inequality; inf is no way through
    prize: Floats
    chance: Floats  # 1 at both ends, at anchors and at placeless nodes
    rank: Floats  # 0 for an ordinary node; whole numbers
    visit: Floats
    price: Floats
    placeless: Flags  # a break: reached in no time, and the next leg starts from the place before it
    first_window: Ints  # (n + 1,): node v has windows[first_window[v] : first_window[v + 1]], in order
    windows: Floats  # (w, 3): opens, closes, starts
    row: Ints
    wait: Floats  # (rows, slots); shared between a region's tours, so never written to
    worth: Floats  # (rows, slots), likewise
    fare: Floats  # (n, n), or (0, 0) where travel is free
    before: Ints  # (k, 2): where both are visited, the first comes first
    anchors: Ints  # nodes that every route has, in this order: the nights of a tour of several days
    depart: float
    deadline: float
    budget: float
    travel_weight: float
    slot: float
    favourite: int  # -1 for none
    favour: float
    apart: Ints = np.zeros((0, 2), np.int64)  # (k, 2): at most one of the two is visited
    walk: Floats = np.zeros((0, 0))  # (n, n): the distance on foot, or (0, 0) where it has no limit
    walk_limit: Floats = np.zeros(0)  # for each day, if `walk` is given
    fare_weight: float = 0.0
    tiring: float = 0.0
    dawn: float = 0.0  # of the first day
    hourly: Floats = np.zeros((0, 0))  # (layers, n * n)
    hours: Ints = np.zeros(0, np.int64)  # the layer for each hour from `first_hour` on
    first_hour: float = 0.0
    looked_up: Floats = np.zeros((0, 3))  # (n * n, 3); infinite where nothing is known
    first_use: Ints = np.zeros(0, np.int64)  # (n + 1,): node v has uses[first_use[v] : first_use[v + 1]]
    uses: Floats = np.zeros((0, 2))  # (u, 2): a counter and a positive amount
    limits: Floats = np.zeros((0, 1))  # (counters, 1 + days); no rows where nothing is limited
    has_derived_counters: bool = False  # the last three were made by `with_counters`

    @property
    def size(self) -> int:
        return len(self.prize)


class Solution(NamedTuple):
    """A method's best route. Where it found none that is feasible, the route is the ends and anchors."""

    route: Ints
    objective: float
    feasible: bool
    iterations: int
    seconds: float


Run = Callable[..., Solution]  # a method's `run(problem, stop, seed, start, **options)`


def make_problem(travel: Any, prize: Any, **given: Any) -> Problem:
    """A `Problem` with the types that the kernels are compiled for, and no limit but those given."""
    size = len(prize)
    fields: dict[str, Any] = {
        "travel": travel,
        "prize": prize,
        "chance": np.ones(size),
        "rank": np.zeros(size),
        "visit": np.zeros(size),
        "price": np.zeros(size),
        "placeless": np.zeros(size),
        "first_window": np.arange(size + 1),
        "windows": np.tile([-math.inf, math.inf, -math.inf], (size, 1)),
        "row": np.full(size, -1),
        "wait": np.zeros((0, 1)),
        "worth": np.zeros((0, 1)),
        "fare": np.zeros((0, 0)),
        "before": np.zeros((0, 2)),
        "anchors": np.zeros(0),
        "depart": 0,
        "deadline": math.inf,
        "budget": math.inf,
        "travel_weight": 0,
        "slot": 1,
        "favourite": -1,
        "favour": 0,
        **Problem._field_defaults,
        "dawn": given.get("depart", 0),
    } | given
    for name, kind in Problem.__annotations__.items():
        dtype = {Floats: np.float64, Ints: np.int64, Flags: np.bool_}.get(kind)
        fields[name] = np.ascontiguousarray(fields[name], dtype) if dtype else kind(fields[name])
    fields["windows"] = fields["windows"].reshape(-1, 3)
    fields["before"] = fields["before"].reshape(-1, 2)
    fields["apart"] = fields["apart"].reshape(-1, 2)
    if len(fields["walk"]) and len(fields["walk_limit"]) != len(fields["anchors"]) + 1:
        raise ValueError("`walk` needs a `walk_limit` for each day: one more than there are anchors")
    return with_counters(Problem(**fields))


def with_counters(problem: Problem) -> Problem:
    """The problem with the counters that its `price`, `budget`, `walk_limit` and `apart` stand for."""
    if len(problem.limits) and not problem.has_derived_counters:
        return problem
    limits = np.full((2 + len(problem.apart), 2 + len(problem.anchors)), math.inf)
    limits[MONEY, WHOLE_TOUR], limits[2:, WHOLE_TOUR] = problem.budget, 1
    if len(problem.walk):
        limits[DISTANCE, 1:] = problem.walk_limit
    uses = [(node, 2 + n, 1.0) for n, pair in enumerate(problem.apart.tolist()) for node in pair]
    if problem.budget < math.inf:
        uses += [(node, MONEY, price) for node, price in enumerate(problem.price.tolist()) if price]
    first_use, table = uses_by_node(uses, problem.size)
    limits = limits[: len(limits) * (limits.min() < math.inf)]
    return problem._replace(first_use=first_use, uses=table, limits=limits, has_derived_counters=True)


def uses_by_node(uses: Iterable[tuple[int, int, float]], size: int) -> tuple[Ints, Floats]:
    """A problem's `first_use` and `uses`, from each use's node, counter and amount."""
    table = np.array(sorted(uses), float).reshape(-1, 3)
    return table[:, 0].searchsorted(np.arange(size + 1)), table[:, 1:].copy()
