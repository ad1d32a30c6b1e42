"""Everything that one search knows, in one struct: the problem, what follows from it, and the route."""

from ...models.arrays import Flags, Floats, Ints
from ..jit import kernel
from ..problem import Problem
from .rng import State
from .structs import FlagTable, FloatRow, FloatTable, IntRow, IntTable, Struct

# The search allocates nothing, so its kernels go without reference counts.
routine = kernel(allocates=False)
inlined = kernel(allocates=False, forceinline=True)
# For a call of a few microseconds, after which getting the GIL back would take far longer than the call.
brief = kernel(allocates=False, nogil=False)

NEIGHBOURS = 24
PRECISION = 1e-10  # relative differences below this are rounding

# Rows of `Workspace.saved`.
BEST, CURRENT, RUNNER_UP, EPOCH_BEST, ELITE = range(5)
MOST_ELITE = 10
SLOTS = ELITE + MOST_ELITE
RECENT = 16  # routes that tabu search does not go back to


class _ProblemFields(Struct):
    """The problem's own fields, so that the schedule's kernels take a workspace as they take a problem."""

    travel: FloatTable
    prize: Floats
    chance: Floats
    rank: Floats
    visit: Floats
    placeless: Flags
    first_window: Ints
    windows: FloatTable
    row: Ints
    wait: FloatTable
    worth: FloatTable
    fare: FloatTable
    before: IntTable
    anchors: Ints
    depart: float
    deadline: float
    travel_weight: float
    slot: float
    favourite: int
    favour: float
    walk: FloatTable
    fare_weight: float
    tiring: float
    dawn: float
    hourly: FloatTable
    hours: Ints
    first_hour: float
    looked_up: FloatTable
    first_use: Ints
    uses: FloatTable
    limits: FloatTable


class Workspace(_ProblemFields):
    """Rows are by node unless they say otherwise. Gap k lies between positions k and k + 1."""

    # The problem's traits, which choose the fast paths.
    size: int
    symmetric: bool
    ordered: bool  # some nodes have to come before others
    blocked: bool  # some legs are infinite
    timed: bool  # a route's length alone does not tell whether it is feasible and what it earns
    tabled: bool  # waits or worth change with time
    uncertain: bool  # travel counts, and stops may be absent
    optional: int  # how many nodes compete by their prize
    wishes: IntRow  # the others: ranked nodes and breaks
    wish_count: int

    # What follows from the problem.
    legs: FloatTable  # `travel`, but 0 into a placeless node
    legs_into: FloatTable  # its transpose
    transposed: FloatTable  # the memory for that, where the legs are not symmetric
    no_waits: FloatTable
    precedes: FlagTable
    near: IntTable  # row v: the nodes nearest from v; row size + v: those nearest to v
    near_known: IntRow
    is_break: IntRow
    is_anchor: IntRow
    is_tied: IntRow  # it is in `precedes`
    opens: FloatRow  # the first opening
    closes: FloatRow  # the last closing
    day_opens: FloatTable  # these two by day and node: inf and -inf where it stays shut
    day_closes: FloatTable
    day_begins: FloatRow  # by day, at the earliest
    daytime: float  # of all days together
    least_stay: FloatRow
    shortest_stay: float  # of an optional node
    longest_wait: FloatRow
    most_gain: FloatRow  # the most that a node can earn
    inverse_gain: FloatRow  # its inverse, in units of the highest; inf for a node that is not optional
    typical_stop: float  # the time that one more stop takes
    tiny_time: float

    # The route.
    route: IntRow
    length: int
    position: IntRow  # -1 outside the route
    duration: float  # travel, queues and visits, without idle time
    scratch: IntRow
    marks: IntRow  # which moves have yet to look at a node whose neighbours have changed
    pending: IntRow
    pending_count: int

    # Its schedule, by position.
    known: int  # how many positions have up-to-date times
    latest_known: bool
    place: IntRow  # the last node so far that is not a break
    day: IntRow  # this and the next are of the gap that follows
    day_start: FloatRow
    arrive: FloatRow
    leave: FloatRow
    idle: FloatRow
    earned: FloatRow  # this and the next three add up from the start
    tolls: FloatRow
    travelled: FloatRow
    busy: FloatRow
    left: FloatTable  # of each limit
    trial: IntRow  # a route that is being tried
    trial_left: FloatTable
    overrun: int  # the first counter that exceeds a limit, or -1
    overrun_column: int
    fault: int  # the first position that is reached too late, or 0
    latest: FloatRow  # the last arrival that keeps the rest feasible
    urgency: FloatRow  # the worth lost from here on, by unit of delay

    # Its expected travel, by gap.
    crossing_known: bool
    crossing: FloatRow
    mean_travel: float
    mean_detour: FloatRow

    # Its measure.
    rank_sum: float
    objective: float
    income: float  # the objective before travel and tolls

    # Each outside node's best gap.
    cost: FloatRow
    gap: IntRow
    offered: IntRow  # in a timed problem, the set of gaps in which it may fit
    appeal: FloatRow
    jitter: FloatRow

    # The random weights of the present iteration.
    rng: State
    time_value: float  # what a unit of time to spare is worth
    rate: float  # the same, for the moves
    idle_weight: float
    price_weight: float
    walk_weight: float
    noise: float
    greed: float
    loss_allowed: (
        float  # the loss at which a stop is still inserted, in its own prizes: later ones may repay it
    )
    forced: IntRow  # the iteration in which a node was last forced in

    # The strategy's memory.
    tabu: bool
    iteration: int
    barred_until: IntRow
    saved: IntTable
    saved_length: IntRow  # this and the next three are by slot
    saved_rank: FloatRow
    saved_objective: FloatRow
    saved_duration: FloatRow
    saved_cost: FloatRow
    saved_gap: IntRow
    best_estimate: float
    best_is_start: bool
    base_rate: float
    is_complete: bool  # the best route has every optional node
    unit: float  # what one stop is worth
    epoch: int
    epoch_start: int
    failures: int
    moves: int
    recent: FloatRow
    elite_count: int


AnyProblem = Problem | Workspace  # a workspace has all of its problem's fields
