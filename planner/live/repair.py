"""The kernels that mend a tour's last route, make it safe enough, and keep it unless another is better."""

from ...models.arrays import Ints
from ..compile.tour_workspace import TourWorkspace
from ..problem import CLOSES
from ..rollouts.odds import chance_on_time, overrun_quantile, spare_minutes
from ..search.schedule import evaluate_in
from ..search.strategies import begin
from ..search.workspace import BEST, inlined, routine

_COMEBACK_SHARE = 0.5  # of its prize, for a dropped stop that does come back
_RISK_ALLOWANCE = 0.1  # a published plan stands until its chance is this far below `min_on_time`
_GAIN_WHEN_PUBLISHING_ANYWAY = 0.25  # as a share of `min_gain`
_SAVED_MINUTES, _SAVED_SHARE = 2.0, 0.025  # of travel: what a new order has to spare
_MARGIN_ROUNDS = 4


@routine
def evaluate_route(t: TourWorkspace, route: Ints, length: int) -> tuple[bool, float, float]:
    """Whether it is feasible, its sum of ranks and its objective. Leaves its times in `t.times`."""
    return evaluate_in(t.search, route, length, t.times, t.search.trial_left, t.search.trial)


@inlined
def _copy(source: Ints, target: Ints, length: int) -> int:
    for i in range(length):
        target[i] = source[i]
    return length


@routine
def mend(t: TourWorkspace, start: Ints, length: int) -> bool:
    """Trims and fills a route into `t.candidate`. Where none is feasible, that is the days' ends alone."""
    s = t.search
    begin(s, start, length)
    is_found = s.saved_length[BEST] > 0
    t.candidate_length = s.saved_length[BEST] if is_found else len(t.deadlines) + 1
    for i in range(t.candidate_length):
        t.candidate[i] = s.saved[BEST, i] if is_found else (s.size - t.candidate_length + i) * (i > 0)
    return is_found


@routine
def keep(t: TourWorkspace) -> None:
    """Chooses the last route if it is still feasible, and otherwise none."""
    t.chosen_length = 0
    if t.kept_length and evaluate_route(t, t.kept, t.kept_length)[0]:
        t.chosen_length, t.on_time = _copy(t.kept, t.chosen, t.kept_length), chance_on_time(t, t.kept)


@routine
def choose(t: TourWorkspace) -> None:
    """Chooses between the last route and the candidate, once that has been made safe enough."""
    if not evaluate_route(t, t.candidate, t.candidate_length)[0]:
        mend(t, t.candidate, t.candidate_length)
    if t.holds_back_dropped:
        _let_dropped_stops_back(t)
    t.margin = 0.0
    keep(t)
    stands, kept_chance, least = t.chosen_length > 0, t.on_time, t.settings.min_on_time
    is_risky = stands and t.kept_length > 2 and kept_chance < least - _RISK_ALLOWANCE
    if stands and not is_risky and is_kept(t, t.candidate, t.candidate_length):
        return
    _choose_safer(t)
    if stands:
        _, rank, objective = evaluate_route(t, t.kept, t.kept_length)
        feasible, new_rank, new_objective = evaluate_route(t, t.chosen, t.chosen_length)
        gain, min_gain = (
            new_objective - objective,
            t.settings.min_gain * (_GAIN_WHEN_PUBLISHING_ANYWAY if t.must_publish else 1),
        )
        is_better = gain > min_gain + 1e-9 or (gain > 0 and t.search.tiring > 0 and _is_shorter(t))
        is_safer = is_risky and (t.chosen_length == 2 or t.on_time >= least)
        if not (feasible and (new_rank > rank or (new_rank == rank and (is_better or is_safer)))):
            t.chosen_length, t.on_time = _copy(t.kept, t.chosen, t.kept_length), kept_chance


@inlined
def is_kept(t: TourWorkspace, route: Ints, length: int) -> bool:
    is_same = length == t.kept_length
    for i in range(length if is_same else 0):
        is_same &= route[i] == t.kept[i]
    return is_same


@routine
def _let_dropped_stops_back(t: TourWorkspace) -> None:
    """Stops that have lost their place come back only into ample spare time."""
    s, t.holds_back_dropped = t.search, False
    if spare_minutes(t, t.candidate) >= t.settings.comeback_minutes:
        for node in range(len(s.prize)):
            s.prize[node] = max(s.prize[node], _COMEBACK_SHARE * t.plain_prize[node])
        mend(t, t.candidate, t.candidate_length)


@routine
def _choose_safer(t: TourWorkspace) -> None:
    """Takes the candidate, and ends its day sooner until that is likely enough, but gives up no wish."""
    least = t.settings.min_on_time
    t.chosen_length, t.on_time = (
        _copy(t.candidate, t.chosen, t.candidate_length),
        chance_on_time(t, t.candidate),
    )
    for _ in range(_MARGIN_ROUNDS):
        if t.is_late or t.chosen_length == 2 or t.on_time >= least:
            return
        margin = overrun_quantile(t, least) + max(t.margin, spare_minutes(t, t.chosen))
        rank, deadline = (
            evaluate_route(t, t.chosen, t.chosen_length)[1],
            _end_today(t, t.deadlines[0] - margin),
        )
        wait = t.search.wait  # a repair drops the waits if its shorter day has none
        is_found = mend(t, t.chosen, t.chosen_length)
        t.search.wait = wait
        _end_today(t, deadline)
        if not is_found or evaluate_route(t, t.candidate, t.candidate_length)[1] < rank:
            return
        t.margin, t.chosen_length = margin, _copy(t.candidate, t.chosen, t.candidate_length)
        t.on_time = chance_on_time(t, t.chosen)


@inlined
def _end_today(t: TourWorkspace, deadline: float) -> float:
    """Sets today's deadline, and gives the one before."""
    s = t.search
    if len(s.anchors) == 0:
        was, s.deadline = s.deadline, deadline
    else:
        window = s.first_window[s.anchors[0]]
        was, s.windows[window, CLOSES] = s.windows[window, CLOSES], deadline
    return was


@routine
def _travel(t: TourWorkspace, route: Ints, length: int) -> float:
    s, place, total = t.search, 0, 0.0
    for i in range(1, length):
        if not s.placeless[route[i]]:
            total, place = total + s.travel[place, route[i]], route[i]
    return total


@inlined
def _is_shorter(t: TourWorkspace) -> bool:
    """Travel counts for too little beside a stop to reach `min_gain`, and yet a detour is felt."""
    was = _travel(t, t.kept, t.kept_length)
    return was - _travel(t, t.chosen, t.chosen_length) > max(_SAVED_MINUTES, _SAVED_SHARE * was) * (
        0.5 if t.must_publish else 1
    )
