"""The one kernel that re-plans: it does the tasks that each of many tours asks for, without the GIL."""

from collections.abc import Generator, Sequence
from typing import Any, TypeVar

from ..compile.building import build
from ..compile.tour_problem import TourProblem
from ..compile.tour_workspace import KernelSettings, TourWorkspace
from ..explain.causes import find_causes
from ..rollouts.odds import DRAWS, PICKS, chance_on_time
from ..search.structs import Struct
from ..search.workspace import routine
from ..settings import PlannerSettings
from .repair import choose, keep, mend
from .stability import compare
from .stops import time_stops

# The tasks, in the order in which they are done.
BUILD = 1  # fills the problem in
KEEP = 2  # chooses the last route, if it is feasible
REPAIR = 4  # makes the candidate from the last route
CHOOSE = 8  # chooses between the candidate and the last route
ODDS = 16  # of a chosen route that was set from outside
FINISH = 32  # times the chosen route, and finds out why each other option is left out
COMPARE = 64  # the chosen route's times with those that were published

Result = TypeVar("Result")
# A re-plan is a generator that yields its tour with some tasks, and goes on once they are done.
Steps = Generator[tuple[TourProblem, int], None, Result]


class _Batch(Struct):
    tours: list[TourWorkspace]


def kernel_settings(settings: PlannerSettings) -> KernelSettings:
    own = KernelSettings()
    own.draws, own.picks = DRAWS, PICKS
    for name in KernelSettings.__annotations__.keys() & settings.__struct_fields__:
        setattr(own, name, getattr(settings, name))
    return own


def run_tasks(requests: Sequence[tuple[TourProblem, int]]) -> None:
    for tour, tasks in requests:
        tour.workspace.tasks = tasks
    batch = _Batch()
    batch.tours = [tour.workspace for tour, _ in requests]
    _work(batch)


def run_together(replans: Sequence[Steps[Result]]) -> list[Result | Exception]:
    """Takes many re-plans through their steps side by side, with one call of the kernel for each round.

    One that fails gives its exception, and the others go on.
    """
    results: list[Any] = [None] * len(replans)
    running = list(enumerate(replans))
    while running:
        waiting, requests = [], []
        for entry in running:
            try:
                requests.append(next(entry[1]))
                waiting.append(entry)
            except StopIteration as end:
                results[entry[0]] = end.value
            except Exception as fault:
                results[entry[0]] = fault
        if running := waiting:
            run_tasks(requests)
    return results


@routine
def _work(batch: _Batch) -> None:
    for number in range(len(batch.tours)):
        t = batch.tours[number]
        if t.tasks & BUILD:
            build(t)
        if t.tasks & KEEP:
            keep(t)
        if t.tasks & REPAIR:
            mend(t, t.kept, t.kept_length)
        if t.tasks & CHOOSE:
            choose(t)
        if t.tasks & ODDS:
            t.on_time = chance_on_time(t, t.chosen)
        if t.tasks & FINISH and t.chosen_length:
            find_causes(t)
            time_stops(t)
        if t.tasks & COMPARE:
            t.verdict = compare(t, t.chosen, t.chosen_length, 0, 0)
