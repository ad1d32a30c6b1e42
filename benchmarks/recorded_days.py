"""Recorded days, as the benchmarks read them."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from retour.files.event_log import read_log
from retour.models.events import Event, decode_event
from retour.models.events.visitor import TourEvent
from retour.models.region.state import RegionState, TourState
from retour.planner.compile.compiled_tour import compile_tour
from retour.planner.compile.routes import kept_route
from retour.planner.compile.shortlist import shortlist
from retour.planner.compile.tour_problem import TourProblem
from retour.planner.live.batch import BUILD, kernel_settings, run_tasks
from retour.planner.problem import Ints, Problem
from retour.planner.tour.progress import progress_of
from retour.planner.tour.wishes import resolve
from retour.planner.tour_planner import Job, TourMemory, TourPlanner


class Replan(NamedTuple):
    problem: Problem
    start: Ints  # the plan from before the event


def read_day(path: Path) -> list[Event]:
    return [decode_event(record.data) for record in read_log(path)]


def replans(path: Path, every: int) -> Iterator[Replan]:
    """Every k-th event that changes a planned stop's wait or status. The visitors follow their plans."""
    planner, events = TourPlanner(), read_day(path)
    region, tours, memories, last, count = RegionState(events[0].region), {}, {}, {}, 0

    def job(name: str, now: float) -> Job:
        return Job(planner.snapshot(region, now), tours[name], memories.get(name, TourMemory()))

    for now, together in groupby(events, lambda event: event.time):
        for event in together:
            if isinstance(event, TourEvent):
                tours.setdefault(event.tour, TourState(event.tour)).apply(event)
                continue
            subject = type(event), getattr(event, "poi", None)
            news = getattr(event, "wait_minutes", None), getattr(event, "status", None)
            is_news, last[subject] = last.get(subject, news) != news, news
            name = next(
                (name for name, it in memories.items() if is_news and _concerns(it, subject[1])), None
            )
            if is_chosen := name and (count := count + 1) % every == 0:
                memories[name] = planner.replan(job(name, now)).memory
            region.apply(event)
            if is_chosen:
                yield _replan(planner, job(name, now))
        snapshot = planner.snapshot(region, now)
        for name, tour in tours.items():
            memories[name] = planner.replan(Job(snapshot, tour, memories.get(name, TourMemory()))).memory


def _concerns(memory: TourMemory, poi: str | None) -> bool:
    ahead = [stop.poi for stop in memory.record.plan.stops if stop.state == "planned"]
    return 15 <= len(ahead) <= 25 and poi in ahead


def _replan(planner: TourPlanner, job: Job) -> Replan:
    wishes = resolve(job.tour.wishes, job.snapshot.catalog)
    progress = progress_of(job.snapshot, wishes, job.tour, job.memory.record.plan)
    tour = TourProblem(compile_tour(wishes, shortlist(progress)), progress, kernel_settings(planner.settings))
    run_tasks([(tour, BUILD)])
    return Replan(tour.problem, np.array(kept_route(tour)[0]))
