"""Whether `on_time_probability` and each stop's `probability` come true on recorded days.

Usage: python benchmarks/odds.py [--history FOLDER] DAY.jsonl...

Each visitor is planned afresh at every full hour of their tour. That plan is then followed unchanged through
the recorded waits, and a stop that is shut is passed over. With a FOLDER of REGION.csv.gz, the POIs have no
`typical_wait` or `availability`, and the planner has the 28 days before instead.
"""

import argparse
import tempfile
from bisect import bisect_right
from collections import defaultdict
from datetime import date, timedelta
from functools import cache
from gzip import open as open_gzip
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from instance_sets import print_table
from msgspec.structs import replace
from recorded_days import read_day

from retour.files.queue_archive import read_readings
from retour.models.events.regional import AvailabilityEvent, PoiEvent, QueueEvent
from retour.models.events.visitor import TourEvent
from retour.models.region.state import RegionState, TourState
from retour.models.times import HOUR, MINUTE, local_datetime
from retour.planner import PlannerSettings
from retour.planner.tour_planner import Job, TourPlanner

EDGES = {"On time": (0, 0.4, 0.6, 0.8, 0.95, 1.01), "Stop is open": (0, 0.6, 0.8, 0.9, 0.97, 1.01)}


@cache
def archive(path: Path) -> list[str]:
    with open_gzip(path, "rt") as lines:
        return list(lines)


def history(path: Path, region: str, today: date) -> list[QueueEvent]:
    first, last = str(today - timedelta(28)), str(today)
    with tempfile.NamedTemporaryFile("w") as file:
        file.writelines(line for line in archive(path) if first <= line < last)
        file.flush()
        return read_readings(file.name, region).events


def add_outcomes(path: Path, folder: Path | None, outcomes: dict[str, list[tuple[float, bool]]]) -> None:
    events, truth = read_day(path), defaultdict(list)
    state, planner = RegionState(events[0].region), TourPlanner(PlannerSettings(first_plan_iterations=100))
    tours = [event for event in events if isinstance(event, TourEvent)]
    feed = [event for event in events if not isinstance(event, TourEvent)]
    if folder:
        feed = [replace(e, typical_wait=None, availability=1) if isinstance(e, PoiEvent) else e for e in feed]
        today = local_datetime(int(events[0].time), ZoneInfo(events[0].timezone)).date()
        feed += history(folder / f"{state.id}.csv.gz", state.id, today)
    feed.sort(key=lambda event: event.time)
    for event in events:
        if isinstance(event, QueueEvent | AvailabilityEvent):
            truth[type(event), event.poi].append(event)

    def latest(kind: type, poi: str, time: float) -> Any:
        at = bisect_right(truth[kind, poi], time, key=lambda event: event.time)
        return truth[kind, poi][at - 1] if at else None

    def is_open(poi: str, time: float) -> bool:
        return (status := latest(AvailabilityEvent, poi, time)) is None or status.status == "open"

    taken, first = 0, min(tour.from_.seconds for tour in tours) // HOUR * HOUR + HOUR
    for now in np.arange(first, max(tour.until.seconds for tour in tours), HOUR).tolist():
        while taken < len(feed) and feed[taken].time <= now:
            state.apply(feed[taken])
            taken += 1
        snapshot = planner.snapshot(state, now)
        catalog = snapshot.catalog
        for wishes in [it for it in tours if it.from_.seconds <= now < it.until.seconds - HOUR / 2]:
            (tour := TourState(wishes.tour)).apply(wishes)
            result = planner.replan(Job(snapshot, tour))
            plan, day = result.itinerary, result.memory.compiled.wishes.days[0]
            clock, here = now, day.start
            for stop in plan.stops:
                outcomes["Stop is open"].append(
                    (stop.probability, is_open(stop.poi, stop.arrive.timestamp()))
                )
                spot = catalog.spots[catalog.index[stop.poi]]
                arrive = clock + catalog.network.leg(here, spot, None).minutes * MINUTE
                if is_open(stop.poi, arrive):
                    reading = latest(QueueEvent, stop.poi, arrive)
                    wait = reading.wait_minutes * MINUTE if reading else 0
                    clock, here = arrive + wait + (stop.leave - stop.start).total_seconds(), spot
            finish = clock + catalog.network.leg(here, day.end, None).minutes * MINUTE
            outcomes["On time"].append((plan.on_time_probability, finish <= day.until))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("days", nargs="+", type=Path)
    parser.add_argument("--history", type=Path)
    given, found, rows = parser.parse_args(), defaultdict(list), []
    for name in given.days:
        add_outcomes(name, given.history, found)
    for what, edges in EDGES.items():
        said, came = np.array(found[what]).T
        bins = np.digitize(said, edges)
        for own in [*(bins == number for number in np.unique(bins)), bins > 0]:
            label = f"{what}, all" if own.all() else what
            rows.append([label, f"{own.sum():,}", f"{said[own].mean():.2f}", f"{came[own].mean():.2f}"])
    print_table(["", "Cases", "Said", "Came true"], rows)
