"""Holds a tour's search to the ways that really run, by rounds of searching and looking up."""

import math

import numpy as np

from ....models.arrays import Ints
from ...compile.tour_problem import Layout
from ...live.effort import Search
from ...live.travel import PlainWays
from ...problem import Problem, Solution
from ...search.engine import search
from ...search.schedule import evaluate
from ...search.stopping import Stop
from ...tour.plan import Ahead, Plan
from ...tour.progress import Standing
from ..routing.estimates import Estimates
from ..routing.journeys import Journeys
from .exact_legs import RealLegs, Worth
from .hourly import with_timetable
from .journeys import real_ahead
from .lookup import Lookup

_ROUNDS, _COLD_ROUNDS, _ROUND_ITERATIONS = 2, 6, 100
_WORTH_A_LOOK = 0.02  # stops that a route must seem to gain
_NOTHING = -math.inf, 0.0


def journeys_for(standing: Standing, estimates: Estimates) -> Journeys:
    instance = standing.instance
    speed_kmh = standing.agenda.wishes.speed_kmh or instance.region.speed_kmh
    return Journeys(estimates.streets, instance.disruptions, speed_kmh / 3.6)


class RealWays(PlainWays):
    def __init__(self, on_foot: Layout, last: Plan | None, estimates: Estimates, journeys: Journeys) -> None:
        standing, rule = on_foot.standing, on_foot.standing.instance.region.fare
        can_pay = rule is None or max(rule.minimum, rule.base) <= on_foot.problem.budget
        self._has_rides = bool(
            journeys.streets.timetable and "transit" in standing.agenda.wishes.modes and can_pay
        )
        super().__init__(with_timetable(on_foot, estimates) if self._has_rides else on_foot)
        self._real = RealLegs(self.layout, on_foot, Lookup(journeys, standing, last))

    def concede(self, kept: Ints | None) -> Layout:
        real = self._real
        if not self._has_rides:
            real.layout = super().concede(kept)
            return real.layout
        real.reopen(self.layout.nodes.bare_route())
        if kept is not None:
            real.reopen(kept)
        if kept is None or real.worth(self.layout.problem, kept) is None:
            real.concede_days()
            if kept is not None:
                real.worth(real.layout.problem, kept)
        self.layout = real.layout
        return self.layout

    def checked(self, find: Search) -> Search:
        """The same search, but what it finds has been looked up, and fits."""
        return (lambda problem, start: self._find(find, problem, start)) if self._has_rides else find

    def settle(self, route: Ints) -> Ints:
        """Another route may have been looked up since this one."""
        return self._cut_down(self.layout.problem, route) if self._has_rides else route

    def ahead(self, route: Ints) -> Ahead:
        return real_ahead(self._real, route)

    def _find(self, find: Search, problem: Problem, start: Ints | None) -> Solution:
        real, best, most = self._real, None, _NOTHING
        if start is not None and (worth := real.worth(problem, start)):
            best, most = start, worth
        found = find(problem, start)
        stop = Stop(iterations=min(_ROUND_ITERATIONS, found.iterations // 10))
        rounds = _COLD_ROUNDS if best is None else _ROUNDS
        for seed in range(rounds):
            if not _seems_better(problem, found.route, most):
                break
            if (worth := real.worth(problem, found.route)) and worth > most:
                best, most = found.route, worth
            if seed + 1 == rounds and best is not None:
                break
            real.mend_guesses()
            tried, found = found.route, search(problem, stop, seed, found.route)
            if np.array_equal(tried, found.route):
                break
        route = self._cut_down(problem, found.route) if best is None else best
        worth = real.worth(problem, route)
        return found._replace(route=route, objective=worth[1] if worth else 0.0, feasible=bool(worth))

    def _cut_down(self, problem: Problem, route: Ints) -> Ints:
        """The last resort: the latest of the least wanted stops goes, until the rest fits."""
        while self._real.worth(problem, route) is None:
            stops = np.flatnonzero((route > 0) & (route < self.layout.nodes.first_night)).tolist()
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
