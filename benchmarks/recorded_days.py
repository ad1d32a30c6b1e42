"""Recorded days, as the benchmarks read them."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from retour.models.event_log import read_log
from retour.models.events import Event, decode_event
from retour.models.state import RegionState, TourState
from retour.models.tour_events import TourEvent
from retour.planner.live.agenda import agenda_of
from retour.planner.live.layout import Layout
from retour.planner.live.planner import TourPlanner
from retour.planner.live.shortlist import shortlist
from retour.planner.live.standing import Standing
from retour.planner.problem import Ints, Problem


class Replan(NamedTuple):
    problem: Problem
    start: Ints  # the plan from before the event


def read_day(path: Path) -> list[Event]:
    return [decode_event(record.data) for record in read_log(path)]


def replans(path: Path, every: int) -> Iterator[Replan]:
    """The searches that a day's readings set off, for visitors who follow their plans: every k-th of them."""
    planner, events = TourPlanner(), read_day(path)
    region, tours, plans, count = RegionState(events[0].region), {}, {}, 0
    for now, together in groupby(events, lambda event: event.time):
        for event in together:
            if isinstance(event, TourEvent):
                tours.setdefault(event.tour, TourState(event.tour)).apply(event)
            else:
                region.apply(event)
        instance = planner.instance(region, now)
        for name, tour in tours.items():
            previous = plans.get(name)
            if previous and 15 <= sum(stop.state == "planned" for stop in previous.stops) <= 25:
                if (count := count + 1) % every == 0:
                    agenda = agenda_of(tour, instance.catalog)
                    standing = Standing(instance, agenda, tour, previous)
                    pois = shortlist(instance, agenda, standing, [])
                    layout = Layout(instance, agenda, standing, pois, planner.settings)
                    yield Replan(layout.problem, layout.route_of(previous)[0])
            plans[name] = planner.replan(instance, tour, previous) or previous
