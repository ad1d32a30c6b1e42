"""Decides how many iterations a tour's search gets."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from ..compile.tour_problem import TourProblem
from ..methods.loading import compile_method, find_method
from ..search.engine import Find, repair
from ..search.stopping import Stop
from ..settings import PlannerSettings

_DEFAULT_ITERATIONS = PlannerSettings().iterations
_FULL_EFFORT_UP_TO = 75  # nodes
_FULL_EFFORT_OF_DAYS = 700  # nodes times days


@dataclass(frozen=True)
class Effort:
    share: float  # of the settings' iterations
    is_called_off: Callable[[], bool] = lambda: False  # asked now and then; True ends the search early

    REPAIR: ClassVar["Effort"]  # a feasible plan at once
    FULL: ClassVar["Effort"]  # a whole search


Effort.REPAIR, Effort.FULL = Effort(0), Effort(1)


class _Interruptible(Stop):
    effort: Effort

    def is_called_off(self) -> bool:
        return self.effort.is_called_off()


def _share_of_first_plan(size: int, days: int) -> float:
    """For each day. Sharing stops out between days takes more iterations; a large tour's cost more."""
    if days == 1:
        return min(1, _FULL_EFFORT_UP_TO / size)
    return min(3, 1 + 2 * size / _FULL_EFFORT_UP_TO) * min(1, _FULL_EFFORT_OF_DAYS / (size * days)) ** 1.5


def search_for(tour: TourProblem, effort: Effort, is_cold: bool, settings: PlannerSettings) -> Find:
    """A cold search has no plan for these wishes to start from, and takes longer."""
    if not effort.share:
        return repair
    progress, days = tour.progress, len(tour.departs)
    first = int(settings.first_plan_iterations * _share_of_first_plan(tour.size, days))
    iterations = max(first if is_cold else 0, settings.iterations) * days
    if own := find_method(settings.method).replan_iterations:
        iterations = iterations * own // _DEFAULT_ITERATIONS
    stop = _Interruptible(round(iterations * effort.share), settings.search_seconds)
    stop.effort, run = effort, compile_method(settings.method)
    seed = zlib.crc32(repr((settings.seed, progress.wishes.event.tour, progress.snapshot.now)).encode())
    return lambda problem, start: run(problem, stop, seed, start)
