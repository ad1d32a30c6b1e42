"""What the route is worth, and the expected travel that one more stop would add in each gap."""

import math

from .timing import retime
from .workspace import Workspace, routine

NEGLIGIBLE = 3e-4  # moves ignore skips that are rarer than this; the best route is measured exactly


@routine
def find_crossings(s: Workspace, negligible: float) -> None:
    """The expected travel, and the expected length of whichever leg spans each gap."""
    if s.crossing_known:
        return
    s.crossing_known = True
    route, crossing, total = s.route, s.crossing, 0.0
    for i in range(s.length):
        crossing[i] = 0.0
    spanning = 0.0
    for i in range(s.length - 1):
        spanning += crossing[i]  # so far, less the legs that end here
        origin = place = route[i]
        none_between, planned, leaving = 0.0 if s.is_break[origin] else s.chance[origin], 0.0, 0.0
        j = i + 1
        while j < s.length and none_between > negligible:
            node = route[j]
            if not s.is_break[node]:
                planned += s.legs[place, node]
                place, leg = node, s.legs[origin, node]
                share = none_between * s.chance[node] * (leg if leg < math.inf else planned)
                leaving += share
                crossing[j] -= share
                none_between *= 1 - s.chance[node]
            j += 1
        spanning += leaving
        total += leaving
        crossing[i] = spanning
    s.mean_travel = total


@routine
def find_mean_detours(s: Workspace, node: int) -> None:
    """For an outside node, in every gap: the mean leg to it and from it, less the one that it replaces."""
    find_crossings(s, NEGLIGIBLE)
    route, mean = s.route, 0.0
    for gap in range(s.length - 1):
        other = route[gap]
        if not s.is_break[other]:
            mean = s.chance[other] * s.legs_into[node, other] + (1 - s.chance[other]) * mean
        s.mean_detour[gap] = mean - s.crossing[gap]
    mean = 0.0
    for gap in range(s.length - 2, -1, -1):
        other = route[gap + 1]
        if not s.is_break[other]:
            mean = s.chance[other] * s.legs[node, other] + (1 - s.chance[other]) * mean
        s.mean_detour[gap] = s.chance[node] * (s.mean_detour[gap] + mean)


@routine
def measure(s: Workspace) -> None:
    """Sets `rank_sum`, `income`, `objective` and `duration`."""
    route, rank, income, walked, tolls = s.route, 0.0, 0.0, 0.0, 0.0
    if s.wish_count:
        for i in range(s.length):
            rank += s.rank[route[i]]
    if s.timed:
        retime(s)
        income, walked, tolls = s.earned[s.length - 1], s.travelled[s.length - 1], s.tolls[s.length - 1]
    else:
        visits, income = 0.0, s.most_gain[0]
        for i in range(1, s.length):
            income += s.most_gain[route[i]]
            walked += s.legs[route[i - 1], route[i]]
            visits += s.visit[route[i]]
        s.duration = walked + visits - s.visit[s.size - 1]
    if s.uncertain:
        find_crossings(s, NEGLIGIBLE)
        walked = s.mean_travel
    s.rank_sum, s.income, s.objective = rank, income, income - tolls - s.travel_weight * walked


@routine
def merit(s: Workspace) -> float:
    """What a move has to raise: the objective, with this iteration's price on time."""
    measure(s)
    return s.objective - s.rate * s.duration


@routine
def exact_objective(s: Workspace) -> float:
    """The objective of a measured route, with the rarest skips too."""
    if not s.uncertain:
        return s.objective
    s.crossing_known = False
    find_crossings(s, 1e-15)
    s.crossing_known = False
    return s.income - (s.tolls[s.length - 1] if s.timed else 0.0) - s.travel_weight * s.mean_travel
