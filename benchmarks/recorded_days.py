"""Recorded days, as the benchmarks read them."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from retour.files.event_log import read_log
from retour.models.events import Event, decode_event
from retour.models.events.visitor import TourEvent
from retour.models.itinerary import Itinerary
from retour.models.region.snapshot import RegionSnapshot
from retour.models.region.state import RegionState, TourState
from retour.planner.compile.routes import route_of
from retour.planner.compile.shortlist import shortlist
from retour.planner.compile.tour_problem import lay_out
from retour.planner.problem import Ints, Problem
from retour.planner.tour.progress import standing_of
from retour.planner.tour.record import recall
from retour.planner.tour_planner import TourPlanner


class Replan(NamedTuple):
    problem: Problem
    start: Ints  # the plan from before the event


def read_day(path: Path) -> list[Event]:
    return [decode_event(record.data) for record in read_log(path)]


def replans(path: Path, every: int) -> Iterator[Replan]:
    """Every k-th event that changes a planned stop's wait or status. The visitors follow their plans."""
    planner, events = TourPlanner(), read_day(path)
    region, tours, plans, last, count = RegionState(events[0].region), {}, {}, {}, 0
    for now, together in groupby(events, lambda event: event.time):
        for event in together:
            if isinstance(event, TourEvent):
                tours.setdefault(event.tour, TourState(event.tour)).apply(event)
                continue
            subject = type(event), getattr(event, "poi", None)
            news = getattr(event, "wait_minutes", None), getattr(event, "status", None)
            is_news, last[subject] = last.get(subject, news) != news, news
            name = next(
                (name for name, plan in plans.items() if is_news and _concerns(plan, subject[1])), None
            )
            if is_chosen := name and (count := count + 1) % every == 0:
                plans[name] = (
                    planner.replan(planner.snapshot(region, now), tours[name], plans[name]) or plans[name]
                )
            region.apply(event)
            if is_chosen:
                yield _replan(planner, planner.snapshot(region, now), tours[name], plans[name])
        instance = planner.snapshot(region, now)
        for name, tour in tours.items():
            plans[name] = planner.replan(instance, tour, plans.get(name)) or plans[name]


def _concerns(plan: Itinerary, poi: str | None) -> bool:
    ahead = [stop.poi for stop in plan.stops if stop.state == "planned"]
    return 15 <= len(ahead) <= 25 and poi in ahead


def _replan(planner: TourPlanner, instance: RegionSnapshot, tour: TourState, previous: Itinerary) -> Replan:
    last = recall(previous).plan
    standing = standing_of(instance, tour, last)
    layout = lay_out(standing, shortlist(standing, None), planner.settings)
    return Replan(layout.problem, route_of(last, standing, layout.nodes)[0])
