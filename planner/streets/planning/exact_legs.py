"""Looks a route's legs up for their exact times, and writes the answers into its problem."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ....models.arrays import Ints
from ....models.journeys import Way, km_by, rides_in
from ....models.times import HOUR, MINUTE
from ...compile.late_days import give_up
from ...compile.legs import bare_legs, limits_of
from ...compile.tour_problem import TourProblem
from ...problem import FIXED, MONEY, WHOLE_TOUR, Problem
from ...search.schedule import LEAVE, evaluate, timetable
from ...tour.plan import NO_LEG
from ..routing.estimates import Estimates
from ..routing.service_day import HOURS
from .boarding import fare_of
from .hourly import add_timetable, ends_of
from .lookup import Lookup

Worth = tuple[float, float]  # a route's rank and objective

_EXACT = 1e-6


class RealLegs:
    """It changes the tour's tables in place. Without `estimates`, every leg is walked."""

    def __init__(self, tour: TourProblem, lookup: Lookup, estimates: Estimates | None) -> None:
        self.tour, self.lookup = tour, lookup
        self.walks, self._walk_left = tour.legs._replace(minutes=tour.legs.minutes.copy()), tour.travel
        self.origins, self.ends = ends_of(tour)
        self.rides: dict[tuple[int, int], Way | None] = {}
        self._asked: dict[tuple[int, int], float] = {}
        self._guesses = None
        if estimates:
            add_timetable(tour, estimates)
            self._guesses = (
                (tour.problem.walk.copy(), np.array(tour.legs.ridden)) if len(tour.problem.walk) else None
            )

    def along(self, route: Ints) -> Iterator[tuple[int, int, int]]:
        """Each leg's position in the route, and its two nodes."""
        placeless = self.tour.problem.placeless
        placed = [(position, node) for position, node in enumerate(route.tolist()) if not placeless[node]]
        return ((position, a, b) for (_, a), (position, b) in pairwise(placed))

    def worth(self, problem: Problem, route: Ints, only: int | None = None) -> Worth | None:
        """By the real ways, or None if the route does not fit. `only` limits it to one node's two legs."""
        for position, a, b in self.along(route):
            if only in (None, a, b) and problem.looked_up.item(a * problem.size + b, 0) != FIXED:
                self._look_up(a, b, timetable(problem, route)[1].item(position - 1, LEAVE))
        feasible, rank, objective = evaluate(problem, route, len(route))
        return (rank, objective) if feasible else None

    def mend_guesses(self) -> None:
        """Rides that are not looked up yet are taken to need as much more walking as those that are."""
        if self._guesses is None:
            return
        (guessed, is_ridden), walk = self._guesses, self.tour.problem.walk
        is_known = np.zeros_like(is_ridden)
        for pair in self._asked:
            is_known[pair] = True
        if len(excess := (walk - guessed)[is_known & is_ridden]):
            np.copyto(walk, guessed + max(0, excess.mean()), where=is_ridden & ~is_known)

    def reopen(self, route: Ints) -> None:
        """Has the legs looked up that the table has no ride for, if one was told or there is no walk.

        The table knows no delays, and is only a guess between its hours.
        """
        problem, network = self.tour.problem, self.tour.progress.wishes.catalog.network
        for _, a, b in self.along(route):
            origin, end, known = self.origins[a], self.ends[b], problem.looked_up[a * problem.size + b]
            if known[0] == FIXED and not network.blocked([origin], [end]).item():
                told = self.lookup.told_ways(origin, end, self._is_under_way(a, b))
                if problem.travel[a, b] == math.inf or any(map(rides_in, told)):
                    known[0] = math.inf

    def concede_days(self) -> None:
        """Gives up each day whose end cannot be reached in time by going straight there."""
        tour = self.tour
        starts, ends = bare_legs(tour.size, len(tour.departs))
        for day, (a, b) in enumerate(zip(starts, ends, strict=True)):
            problem, depart, until = tour.problem, tour.departs[day], tour.deadlines[day]
            if not len(problem.limits) and depart + self._walk_left.item(a, b) <= until:
                continue
            if (arrive := self._look_up(a, b, depart)) > until + _EXACT:
                problem.travel[a, b], problem.looked_up[a * problem.size + b, 0] = arrive - depart, FIXED
                give_up(tour, day)
        if len(tour.problem.limits):
            # The way to each day's end is paid for and walked, whatever the limits.
            limits, fare = limits_of(tour.table, len(ends), tour.problem.walk), tour.problem.fare
            limits[MONEY, WHOLE_TOUR] = max(
                limits[MONEY, WHOLE_TOUR], fare[starts, ends].sum() if len(fare) else 0
            )
            tour.update(limits=limits)

    def write_costs(self, a: int, b: int, way: Way | None) -> None:
        """The fare and the walking that are still to come on a leg that takes those rides, or none."""
        legs, progress = self.tour.legs, self.tour.progress
        assert legs.ridden is not None and legs.fare is not None and legs.on_foot is not None
        walked = self.walks.km(a, b) if not way and self.walks.minutes[a, b] < math.inf else 0.0
        behind, way = progress.travelled if a == 0 else NO_LEG, way or ()
        legs.ridden[a, b], legs.on_foot[a, b] = bool(rides_in(way)), walked + km_by("walk", way)
        legs.fare[a, b] = max(0, fare_of(progress, (*behind.way, *way)) - behind.fare)

    def _look_up(self, a: int, b: int, leave: float) -> float:
        """The real arrival, which the problem learns."""
        problem, tour = self.tour.problem, self.tour
        known, walked_by = problem.looked_up[a * problem.size + b], leave + self._walk_left.item(a, b)
        if known[0] == FIXED:
            return leave + problem.travel.item(a, b)
        if self._asked.get((a, b)) == leave:
            return known.item(2)
        origin, end, ready = self.origins[a], self.ends[b], tour.seconds(leave)
        walk_ends, since = tour.origin + walked_by * MINUTE, self._under_way_since(a, b, leave)
        way = self.rides[a, b] = self.lookup.ride(origin, end, ready, walk_ends, since)
        if way:
            depart, arrive = (max(leave, tour.minutes(time)) for time in (way[0].depart, way[-1].arrive))
            known[:] = leave - _EXACT, depart + _EXACT, arrive
        elif walked_by < math.inf:
            known[:] = leave - _EXACT, leave + _EXACT, walked_by
        else:
            night = self.lookup.journeys.streets.day_at(ready).origin + HOURS * HOUR
            cut_off = tour.minutes(self.lookup.cut_off(origin, end, ready))
            known[:] = min(cut_off, leave) - _EXACT, tour.minutes(night), math.inf
        self._asked[a, b] = leave
        if problem.travel[a, b] < math.inf or not self.tour.late_days:
            problem.travel[a, b] = min(problem.travel[a, b], known[2] - known[1] + _EXACT)
        self.tour.legs.minutes[a, b] = known[2] - leave if way else self.walks.minutes[a, b]
        self.write_costs(a, b, way)
        return known.item(2)

    def _is_under_way(self, a: int, b: int) -> bool:
        leg = self.tour.progress.current_leg
        return a == 0 and leg is not None and leg.toward[:2] == self.ends[b][:2]

    def _under_way_since(self, a: int, b: int, leave: float) -> int | None:
        """When the visitor was free to begin this leg, if they are on it."""
        progress, leg = self.tour.progress, self.tour.progress.current_leg
        if not (leg and self._is_under_way(a, b)) or leave > self.tour.departs[0] + _EXACT:
            return None
        return min(
            self.tour.seconds(leave), math.floor(leg.since if progress.travelled.way else progress.free_since)
        )
