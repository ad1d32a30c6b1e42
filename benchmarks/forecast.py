"""The error of the wait forecast on recorded days, beside the latest reading's and the typical curve's.

Usage: python benchmarks/forecast.py DAY.jsonl...

After each round of readings every POI is forecast, and compared with its later readings. The discount for
catching dips is left out: it is a choice of the planner's, and no forecast.
"""

import sys
from collections import defaultdict
from itertools import groupby
from pathlib import Path

import numpy as np
from instance_sets import print_table
from recorded_days import read_day

from retour.models.events.regional import PoiEvent, QueueEvent, RegionEvent
from retour.models.events.visitor import TourEvent
from retour.models.region.forecast.settings import ForecastSettings
from retour.models.region.state import RegionState

HORIZONS = (30, 60, 120, 240)  # minutes
NAMES = ("retour", "Latest reading", "Typical curve")


def add_errors(path: Path, errors: dict[int, list[np.ndarray]]) -> None:
    events = [event for event in read_day(path) if not isinstance(event, TourEvent)]
    state, bare, readings = RegionState(events[0].region), RegionState(events[0].region), defaultdict(list)
    for event in events:
        if isinstance(event, QueueEvent) and event.wait_minutes is not None:
            readings[event.poi].append(event)
        elif isinstance(event, RegionEvent | PoiEvent):
            bare.apply(event)
    for now, together in groupby(events, lambda event: event.time):
        fresh = [event for event in together if state.apply(event) and isinstance(event, QueueEvent)]
        live, typical = state.snapshot(now, ForecastSettings(dip_share=0)), bare.snapshot(now)
        for event in fresh:
            number = live.catalog.index[event.poi]
            for minutes in HORIZONS:
                if later := next(
                    (r for r in readings[event.poi] if abs(r.time - now - 60 * minutes) < 300), None
                ):
                    guesses = (
                        live.wait_at(number, later.time),
                        event.wait_minutes,
                        typical.wait_at(number, later.time),
                    )
                    errors[minutes].append(np.abs(np.array(guesses) - later.wait_minutes))


if __name__ == "__main__":
    found: dict[int, list[np.ndarray]] = defaultdict(list)
    for name in sys.argv[1:] or sys.exit(__doc__):
        add_errors(Path(name), found)
    means = np.array([np.mean(found[minutes], axis=0) for minutes in HORIZONS]).T
    rows = [[name, *(f"{error:.1f}" for error in row)] for name, row in zip(NAMES, means, strict=True)]
    print_table(["Mean error, minutes", *(f"{minutes} min ahead" for minutes in HORIZONS)], rows)
