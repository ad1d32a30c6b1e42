"""The time and memory of one tour in a large region, and how long the command line takes to start.

Usage: python benchmarks/sizes.py [--cold]

The region is made up: POIs scattered over 10 km, a third of them with hours, a fifth with queues.
`--cold` also compiles the search into an empty cache.
"""

import argparse
import os
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from instance_sets import print_table

from retour.models.itinerary import Itinerary
from retour.planner import Replanner

HEAD = {"region": "city", "time": "2026-06-02T08:00:00Z"}
SMALL_FILE = "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 0 4\n"


def city(size: int, rng: random.Random) -> Replanner:
    replanner = Replanner()
    replanner.apply(HEAD | {"type": "region", "timezone": "UTC"})
    for number in range(size):
        poi = {"type": "poi", "poi": number, "lat": rng.uniform(48, 48.09), "lon": rng.uniform(2, 2.13)}
        poi |= {"score": rng.lognormvariate(0, 1), "visit_minutes": rng.choice([10, 20, 30, 60, 120])}
        poi |= (
            {"opening_hours": f"Tu-Su {rng.randrange(8, 12):02}:00-{rng.randrange(15, 20)}:00"}
            if number % 3 == 0
            else {}
        )
        replanner.apply(HEAD | poi | ({"typical_wait": {"09:00": 5, "14:00": 30}} if number % 5 == 0 else {}))
    return replanner


def timed(replanner: Replanner, event: dict[str, object], times: list[float]) -> Itinerary:
    replanner.apply(event)
    began = time.perf_counter()
    (plan,) = replanner.replan()
    times.append(time.perf_counter() - began)
    return plan


def plan_times(size: int) -> list[str]:
    rng, firsts, replans = random.Random(size), [], []
    replanner = city(size, rng)
    for number in range(12):
        start = {"lat": rng.uniform(48, 48.09), "lon": rng.uniform(2, 2.13)}
        tour = HEAD | {
            "type": "tour",
            "tour": number,
            "start": start,
            "from": "2026-06-02T09:00",
            "until": "2026-06-02T18:00",
        }
        plan = timed(replanner, tour, firsts)
        timed(
            replanner,
            HEAD | {"type": "progress", "tour": number, "action": "skipped", "poi": plan.stops[3].poi},
            replans,
        )
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return [
        f"{size:,}",
        f"{firsts[0] * 1000:.0f} ms",
        *(f"{statistics.median(times) * 1000:.0f} ms" for times in (firsts, replans)),
        f"{peak:.0f} MB",
    ]


def command_seconds(*arguments: str, repeats: int = 5, **environment: str) -> str:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        command = [sys.executable, "-m", "retour.cli", *arguments]
        subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
        times.append(time.perf_counter() - began)
    return f"{statistics.median(times):.2f} s"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cold", action="store_true")
    is_cold = parser.parse_args().cold
    command_seconds("compile", repeats=1)
    plan_times(20)  # loads the kernels
    print_table(
        ["POIs", "The region's first plan", "A tour's first", "Re-plan", "Peak memory"],
        [plan_times(size) for size in (200, 2000, 10_000)],
    )
    with tempfile.TemporaryDirectory() as folder:
        (small := Path(folder, "small.tsp")).write_text(SMALL_FILE)
        rows = [["`retour --help`", command_seconds("--help")]]
        rows.append(
            ["`retour solve` on a small file", command_seconds("solve", str(small), "--iterations", "1")]
        )
        if is_cold:
            rows.append(
                ["`retour compile`, once", command_seconds("compile", repeats=1, RETOUR_CACHE_DIR=folder)]
            )
    print_table(["Command", "Time"], rows)
