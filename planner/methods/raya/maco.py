"""Runs Raya's modified ant colony for the TSP and ATSP. An iteration is one ant.

An ant draws the first stretch of a tour by pheromone alone, a MIP solver completes it, and 2-opt polishes it.
"""

import math
from time import perf_counter
from typing import Annotated

import numpy as np
from msgspec import Meta

from ....models.arrays import Floats, Ints
from ...problem import Problem, Solution, make_problem
from ...search.rng import seeded
from ...search.stopping import Stop, run_in_chunks
from ..common import ordering
from .tour_kernels import two_opt, walk
from .tour_mip import complete, load_highs

_MOST_FREE = 400  # cities left to the solver; more are fixed on larger problems
_TWO_OPT_ROWS = 200  # between two looks at the clock


class _Colonies:
    def __init__(
        self, cost: Floats, first: Ints, seed: int, fixed: float, slack: float, deadline: float
    ) -> None:
        size = len(cost)
        self.cost, self.slack, self.deadline, self.rng = cost, slack, deadline, seeded(seed)
        self.symmetric = bool((cost == cost.T).all())
        self.step = 0.999 if (cost == cost.round()).all() else 0.0  # the least that a better tour gains
        self.ants = max(3, round(0.2 * size))
        self.fixed = min(size - 1, max(2, round(fixed * size) + 1, size - _MOST_FREE))
        self.nearness = 1 / np.maximum(cost, cost.min(where=cost > 0, initial=cost.max() or 1) / 2)
        self.patience = self.ants * max(10, round(0.15 * size))  # ants; the length of a run in the thesis
        self.record = self.best = first
        self._begin()

    def _begin(self) -> None:
        self.pheromone = self.nearness.copy()
        self.tours: list[Ints] = []  # of the present colony
        self.tried: set[tuple[object, ...]] = set()
        self.sent = self.improved_at = 0

    def length(self, tour: Ints) -> float:
        return self.cost[tour, np.roll(tour, -1)].sum()

    def send_ant(self) -> None:
        tour = np.empty_like(self.best)
        first_colony = self.sent < self.ants
        # Untouched pheromone is 1 / cost, so following it is the nearest-neighbour rule.
        walk(self.pheromone, tour, 0 if first_colony else self.fixed - 1, self.rng)
        if not first_colony:
            tour = self._complete(tour)
        if tour is not None:
            self._polish(tour)
            self.tours.append(tour)
            if self.length(tour) < self.length(self.best):
                self.best, self.improved_at = tour, self.sent
                self.record = min(self.record, tour, key=self.length)
        self.sent += 1
        if self.sent % self.ants == 0:
            if not first_colony:
                self._update_pheromone()
            self.tours = [self.best]
            if self.sent > self.improved_at + self.patience:
                self.best = np.arange(len(self.best))
                self._begin()

    def _complete(self, tour: Ints) -> Ints | None:
        stretch = tour[: self.fixed]
        ends = sorted(stretch[[0, -1]]) if self.symmetric else stretch[[0, -1]]
        length = self.cost[stretch[:-1], stretch[1:]].sum()
        key = (*ends, length, hash(np.sort(stretch).tobytes()))
        if key in self.tried:
            return None
        self.tried.add(key)
        bound = self.length(self.best) * (self.slack - 1e-9) - self.step
        return complete(self.cost, self.symmetric, tour, self.fixed, bound, self.deadline)

    def _polish(self, tour: Ints) -> None:
        improved = True
        while improved:
            improved = False
            for row in range(0, len(tour), _TWO_OPT_ROWS):
                if perf_counter() > self.deadline:
                    return
                improved |= two_opt(self.cost, tour, row, row + _TWO_OPT_ROWS, self.symmetric)

    def _edges(self, tour: Ints) -> Ints:
        """As flat indices of the pheromone, both ways where the direction makes no difference."""
        size, following = len(tour), np.roll(tour, -1)
        forward = tour * size + following
        return np.append(forward, following * size + tour) if self.symmetric else forward

    def _update_pheromone(self) -> None:
        size, best = len(self.best), self._edges(self.best)
        worst = self._edges(max(self.tours, key=self.length))
        self.pheromone.flat[np.setdiff1d(worst, best)] /= size**2
        self.pheromone.flat[best] += 0.5 * size**2 / self.length(self.best)


def warm_up() -> None:
    load_highs()
    places = np.array([0, 3, 1, 5, 2, 4, 0])
    problem = make_problem(np.abs(places[:, None] - places), 0 * places, rank=places > 0, travel_weight=1)
    run(problem, Stop(iterations=6), 0, None, slack=2)


def run(
    problem: Problem,
    stop: Stop,
    seed: int,
    start: Ints | None,
    *,
    fixed: Annotated[float, Meta(gt=0, lt=1)] = 0.25,
    slack: Annotated[float, Meta(ge=1, le=2)] = 1.0,
    target: float | None = None,
) -> Solution:
    """`fixed` is the share of the cities that an ant fixes, and `slack` the bound on the solver's tours as a
    multiple of the best. The search ends early at a tour no longer than `target`.
    """
    began = perf_counter()
    travel = ordering.finite_costs(problem)
    # A cycle in which city 0 is left as the first node and entered as the last.
    cost = travel[:-1, :-1].copy()
    cost[:, 0] = travel[:-1, -1]
    np.fill_diagonal(cost, 0)
    deadline = math.inf if stop.seconds is None else began + stop.seconds
    first = ordering.shorter(problem, travel, np.arange(problem.size), start)
    if problem.size <= 3:
        return ordering.solution(problem, first, 0, perf_counter() - began)
    colonies = _Colonies(cost, first[:-1], seed, fixed, slack, deadline)

    def advance(count: int) -> bool:
        for _ in range(count):
            if perf_counter() < deadline:
                colonies.send_ant()
            if colonies.length(colonies.record) <= max(0, target or 0):
                return True
        return False

    done, seconds = run_in_chunks(advance, stop, began)
    tour = np.roll(colonies.record, -colonies.record.argmin())
    return ordering.solution(problem, np.append(tour, len(tour)), done, seconds)
