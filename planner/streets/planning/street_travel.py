"""Holds a tour's search to the ways that really run, by rounds of searching and looking up."""

import math
from collections.abc import Callable, Mapping
from itertools import islice, product

import numpy as np

from ....models.arrays import Ints
from ....models.journeys import Way
from ...compile.legs import money_left
from ...compile.options import VISIT
from ...compile.tour_problem import TourProblem
from ...compile.travel import Travel
from ...problem import Problem, Solution
from ...search.engine import Find, search
from ...search.schedule import evaluate
from ...search.stopping import Stop
from ...tour.progress import TourProgress
from ..routing.estimates import Estimates
from ..routing.journeys import Journeys
from .boarding import with_boarded
from .exact_legs import RealLegs, Worth
from .journeys import ways_of
from .lookup import Lookup

_ROUNDS, _MOST_ROUNDS = 2, 6  # the further ones are for a first route, or one that keeps more wishes
_ROUND_ITERATIONS = 100
_WORTH_A_LOOK = 0.02  # stops that a route must seem to gain
_MOST_TRIED_ALONE = 10
_NOTHING = -math.inf, 0.0


def street_travel(
    progress: TourProgress, estimates: Estimates
) -> tuple[TourProgress, Callable[[TourProblem], Travel]]:
    """The progress with any ride that has been boarded, and what makes the travel for its problem."""
    snapshot = progress.snapshot
    speed_kmh = progress.wishes.event.speed_kmh or snapshot.region.speed_kmh
    journeys = Journeys(estimates.streets, snapshot.disruptions, speed_kmh / 3.6)
    if estimates.streets.timetable:
        progress = with_boarded(progress, journeys)
    return progress, lambda tour: StreetTravel(tour, estimates, journeys)


class StreetTravel(Travel):
    def __init__(self, tour: TourProblem, estimates: Estimates, journeys: Journeys) -> None:
        super().__init__(tour)
        progress, rule = tour.progress, tour.progress.snapshot.region.fare
        can_pay = (
            rule is None or max(rule.minimum, rule.base) <= money_left(tour.table) + progress.travelled.fare
        )
        self.has_timetable = bool(
            journeys.streets.timetable and "transit" in progress.wishes.event.modes and can_pay
        )
        self._real = RealLegs(tour, Lookup(journeys, progress), estimates if self.has_timetable else None)

    def give_up_late_days(self, kept: list[int] | None) -> None:
        if not self.has_timetable:
            return super().give_up_late_days(kept)
        real, route = self._real, None if kept is None else np.array(kept)
        real.reopen(self.tour.bare_route())
        if route is not None:
            real.reopen(route)
        if route is None or real.worth(self.tour.problem, route) is None:
            real.concede_days()
            if route is not None:
                real.worth(self.tour.problem, route)
        return None if route is None else self._try_alone(route)

    def checked(self, find: Find) -> Find:
        """The same search, but what it finds has been looked up, and fits."""
        return (lambda problem, start: self._find(find, problem, start)) if self.has_timetable else find

    def settle(self, route: Ints) -> Ints:
        """Another route may have been looked up since this one."""
        if self.has_timetable:
            self._try_alone(route := self._cut_down(self.tour.problem, route))
        return route

    def ways(self, route: Ints) -> Mapping[int, Way]:
        return ways_of(self._real, route)

    def _find(self, find: Find, problem: Problem, start: Ints | None) -> Solution:
        real, best, most = self._real, None, _NOTHING
        if start is not None and (worth := real.worth(problem, start)):
            best, most = start, worth
        found = find(problem, start)
        stop = Stop(iterations=min(_ROUND_ITERATIONS, found.iterations // 10))
        for seed in range(_MOST_ROUNDS):
            if not _seems_better(problem, found.route, most):
                break
            if (worth := real.worth(problem, found.route)) and worth > most:
                best, most = found.route, worth
            if seed + 1 >= _ROUNDS and problem.rank[found.route].sum() <= most[0]:
                break
            real.mend_guesses()
            tried, found = found.route, search(problem, stop, seed, found.route)
            if np.array_equal(tried, found.route):
                break
        if best is None or problem.rank[found.route].sum() > most[0]:
            route = self._cut_down(problem, found.route)
            best = route if best is None or (real.worth(problem, route) or _NOTHING) > most else best
        worth = real.worth(problem, best)
        return found._replace(route=best, objective=worth[1] if worth else 0.0, feasible=bool(worth))

    def _try_alone(self, route: Ints) -> None:
        """Looks up the ways to and from the wishes that the route lacks, so that their reasons are exact."""
        tour, bare = self.tour, self.tour.bare_route()
        wishes = np.flatnonzero((tour.problem.rank > 0) & (tour.options["kind"] == VISIT)).tolist()
        missing = [node for node in wishes if node not in route and tour.has_windows(node)]
        for node, day in islice(product(missing, range(1, len(bare))), _MOST_TRIED_ALONE):
            if evaluate(tour.problem, alone := np.insert(bare, day, node), len(alone))[0]:
                self._real.worth(tour.problem, alone, node)

    def _cut_down(self, problem: Problem, route: Ints) -> Ints:
        """The last resort: the latest of the least wanted stops goes, until the rest fits."""
        while self._real.worth(problem, route) is None:
            stops = np.flatnonzero((route > 0) & (route < self.tour.first_night)).tolist()
            if not stops:
                break
            shorter = [np.delete(route, n) for n in sorted(stops, key=lambda n: (problem.rank[route[n]], -n))]
            fitting = [
                (found[1:], n) for n, it in enumerate(shorter) if (found := evaluate(problem, it, len(it)))[0]
            ]
            route = shorter[max(fitting)[1] if fitting else 0]
        return route


def _seems_better(problem: Problem, route: Ints, than: Worth) -> bool:
    _, rank, objective = evaluate(problem, route, len(route))
    return (rank, objective - _WORTH_A_LOOK) > than
