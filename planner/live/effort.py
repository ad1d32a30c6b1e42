"""How hard a tour's route is searched for."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from ...models.arrays import Ints
from ..compile.tour_problem import Layout
from ..methods.loading import compile_method, find_method
from ..problem import Problem, Solution
from ..search.engine import search
from ..search.stopping import Stop
from ..settings import PlannerSettings

Search = Callable[[Problem, Ints | None], Solution]

_DEFAULT_ITERATIONS = PlannerSettings().iterations
_FULL_EFFORT_UP_TO = 75  # nodes
_FULL_EFFORT_OF_DAYS = 700  # nodes times days
_NO_ITERATIONS = Stop(iterations=0)


@dataclass(frozen=True)
class Effort:
    share: float  # of the settings' iterations
    is_called_off: Callable[[], bool] = lambda: False  # asked now and then; True ends the search early

    REPAIR: ClassVar["Effort"]  # a feasible plan at once
    IMPROVE: ClassVar["Effort"]  # a whole search

    @property
    def name(self) -> str:
        return "IMPROVE" if self.share else "REPAIR"


Effort.REPAIR, Effort.IMPROVE = Effort(0), Effort(1)


class _Yielding(Stop):
    effort: Effort

    def is_called_off(self) -> bool:
        return self.effort.is_called_off()


def repair(problem: Problem, start: Ints | None) -> Solution:
    """Mends a route and fills it greedily, with no search."""
    return search(problem, _NO_ITERATIONS, 0, start)


def _share_of_first_plan(size: int, days: int) -> float:
    """For each day. Sharing stops out between days takes more iterations; a large tour's cost more."""
    if days == 1:
        return min(1, _FULL_EFFORT_UP_TO / size)
    return min(3, 1 + 2 * size / _FULL_EFFORT_UP_TO) * min(1, _FULL_EFFORT_OF_DAYS / (size * days)) ** 1.5


def search_for(layout: Layout, effort: Effort, is_cold: bool, settings: PlannerSettings) -> Search:
    """A cold search has no plan for these wishes to start from, and takes longer."""
    if not effort.share:
        return repair
    standing = layout.standing
    first = int(settings.first_plan_iterations * _share_of_first_plan(layout.nodes.size, len(standing.days)))
    iterations = max(first if is_cold else 0, settings.iterations) * len(standing.days)
    if own := find_method(settings.method).replan_iterations:
        iterations = iterations * own // _DEFAULT_ITERATIONS
    stop, run = (
        _Yielding(round(iterations * effort.share), settings.search_seconds),
        compile_method(settings.method),
    )
    stop.effort = effort
    seed = zlib.crc32(repr((settings.seed, standing.agenda.wishes.tour, standing.instance.now)).encode())
    return lambda problem, start: run(problem, stop, seed, start)
