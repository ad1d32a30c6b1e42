"""Looks a route's legs up for their exact times, and writes the answers into its problem."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from msgspec.structs import replace

from ....models.arrays import Ints
from ....models.journeys import Way, km_by, rides_in
from ....models.region.travel import distance_km, fare_for
from ....models.times import HOUR, MINUTE
from ...compile.legs import walk_limits
from ...compile.tour_problem import Layout
from ...live.deadlines import give_up
from ...problem import FIXED, Problem
from ...search.schedule import LEAVE, evaluate, timetable
from ..routing.service_day import HOURS
from .hourly import ends_of
from .lookup import Lookup

Worth = tuple[float, float]  # a route's rank and objective

_EXACT = 1e-6


class RealLegs:
    """It changes the tables of `layout` in place. `on_foot` is that layout without its rides."""

    def __init__(self, layout: Layout, on_foot: Layout, lookup: Lookup) -> None:
        self.layout, self.lookup = layout, lookup
        self.walks, self._walk_left = on_foot.legs, on_foot.problem.travel
        self.origins, self.ends = ends_of(layout)
        self.rides: dict[tuple[int, int], Way | None] = {}
        self._asked: dict[tuple[int, int], float] = {}
        is_guessed = layout is not on_foot and len(layout.problem.walk)
        self._guesses = (layout.problem.walk.copy(), np.array(layout.legs.ridden)) if is_guessed else None

    def along(self, route: Ints) -> Iterator[tuple[int, int, int]]:
        """Each leg's position in the route, and its two nodes."""
        placeless = self.layout.problem.placeless
        placed = [(position, node) for position, node in enumerate(route.tolist()) if not placeless[node]]
        return ((position, a, b) for (_, a), (position, b) in pairwise(placed))

    def worth(self, problem: Problem, route: Ints) -> Worth | None:
        """By the real ways, or None if the route does not fit."""
        for position, a, b in self.along(route):
            if problem.looked_up.item(a * problem.size + b, 0) != FIXED:
                self._look_up(a, b, timetable(problem, route)[1].item(position - 1, LEAVE))
        feasible, rank, objective = evaluate(problem, route, len(route))
        return (rank, objective) if feasible else None

    def mend_guesses(self) -> None:
        """Rides that are not looked up yet are taken to need as much more walking as those that are."""
        if self._guesses is None:
            return
        (guessed, is_ridden), walk = self._guesses, self.layout.problem.walk
        is_known = np.zeros_like(is_ridden)
        for pair in self._asked:
            is_known[pair] = True
        if len(excess := (walk - guessed)[is_known & is_ridden]):
            np.copyto(walk, guessed + max(0, excess.mean()), where=is_ridden & ~is_known)

    def reopen(self, route: Ints) -> None:
        """A trip that runs late may make a leg for which the table has no way."""
        problem, network = self.layout.problem, self.layout.standing.agenda.catalog.network
        for _, a, b in self.along(route):
            if self._walk_left[a, b] == problem.travel[a, b] == math.inf:
                if not network.blocked([self.origins[a]], [self.ends[b]]).item():
                    problem.looked_up[a * problem.size + b, 0] = math.inf

    def concede_days(self) -> None:
        """Gives up each day whose end cannot be reached in time by going straight there."""
        nodes, standing, problem = self.layout.nodes, self.layout.standing, self.layout.problem
        has_limits, region = problem.budget < math.inf or len(problem.walk), standing.instance.region
        for day, (a, b) in enumerate(zip(nodes.day_starts, nodes.day_ends, strict=True)):
            problem, depart, until = self.layout.problem, self.layout.nodes.departs[day], nodes.deadlines[day]
            if not has_limits and depart + self._walk_left.item(a, b) <= until:
                continue
            if (arrive := self._look_up(a, b, depart)) == math.inf:
                km = distance_km(self.origins[a], self.ends[b])
                arrive = max(until + 1, depart + km * region.detour / region.speed_kmh * 60)
                self.layout.legs.minutes[a, b] = arrive - depart
            if arrive > until + _EXACT:
                problem.travel[a, b], problem.looked_up[a * problem.size + b, 0] = arrive - depart, FIXED
                self.layout = give_up(self.layout, day)
        problem = self.layout.problem
        # The way to each day's end is paid for and walked, whatever the limits.
        least = problem.fare[nodes.day_starts, nodes.day_ends].sum().item() if len(problem.fare) else 0.0
        limits = walk_limits(standing, nodes, problem.walk)
        problem = problem._replace(budget=max(problem.budget, least), walk_limit=limits)
        self.layout = replace(self.layout, problem=problem)

    def write_costs(self, a: int, b: int, way: Way | None) -> None:
        """The fare and the walking of a leg that takes those rides, or none."""
        legs, standing = self.layout.legs, self.layout.standing
        assert legs.ridden is not None and legs.fare is not None and legs.on_foot is not None
        walked = self.walks.km(a, b) if not way and self.walks.minutes[a, b] < math.inf else 0.0
        way = (*(standing.boarded if a == 0 else ()), *(way or ()))
        legs.ridden[a, b], legs.fare[a, b] = bool(rides_in(way)), self.fare(way)
        legs.on_foot[a, b] = walked + km_by("walk", way)

    def fare(self, way: Way) -> float:
        rule = self.layout.standing.instance.region.fare
        return float(fare_for(rule, np.array(km_by("transit", way)))) if rule and rides_in(way) else 0.0

    def seconds(self, minutes: float) -> int:
        """Rounded as `ahead_of` does."""
        return int(minutes * MINUTE + (self.layout.nodes.forecast.origin + 1e-3))

    def _look_up(self, a: int, b: int, leave: float) -> float:
        """The real arrival, which the problem learns."""
        problem, nodes = self.layout.problem, self.layout.nodes
        known, walked_by = problem.looked_up[a * problem.size + b], leave + self._walk_left.item(a, b)
        if known[0] == FIXED:
            return leave + problem.travel.item(a, b)
        if self._asked.get((a, b)) == leave:
            return known.item(2)
        origin, end, ready = self.origins[a], self.ends[b], self.seconds(leave)
        walk_ends, since = nodes.forecast.origin + walked_by * MINUTE, self._under_way_since(a, b, leave)
        way = self.rides[a, b] = self.lookup.ride(origin, end, ready, walk_ends, since)
        if way:
            depart, arrive = (max(leave, nodes.minutes(time)) for time in (way[0].depart, way[-1].arrive))
            known[:] = leave - _EXACT, depart + _EXACT, arrive
        elif walked_by < math.inf:
            known[:] = leave - _EXACT, leave + _EXACT, walked_by
        else:
            night = self.lookup.journeys.streets.day_at(ready).origin + HOURS * HOUR
            cut_off = nodes.minutes(self.lookup.cut_off(origin, end, ready))
            known[:] = min(cut_off, leave) - _EXACT, nodes.minutes(night), math.inf
        self._asked[a, b] = leave
        if problem.travel[a, b] < math.inf or not self.layout.late_days:
            problem.travel[a, b] = min(problem.travel[a, b], known[2] - known[1] + _EXACT)
        self.layout.legs.minutes[a, b] = known[2] - leave if way else self.walks.minutes[a, b]
        self.write_costs(a, b, way)
        return known.item(2)

    def _under_way_since(self, a: int, b: int, leave: float) -> int | None:
        """When the visitor was free to begin this leg, if they are on it."""
        standing, walk = self.layout.standing, self.layout.standing.walk
        if (
            a
            or not walk
            or walk.toward[:2] != self.ends[b][:2]
            or leave > self.layout.nodes.departs[0] + _EXACT
        ):
            return None
        return min(self.seconds(leave), math.floor(walk.since if standing.boarded else standing.free_since))
