"""How long `retour plan` takes on a city's raw files and from the cache, and its peak memory.

Usage: python benchmarks/streets/readiness.py CITY [--places 200 2000]

A first plan needs the times from the places on its shortlist alone. "Every pair" is a process that works out
the walks and each hour's rides between all of the places, as a worker comes to in time.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from platformdirs import user_cache_path
from scenes import Scene, arguments, print_table

from retour.planner.streets.routing.estimates import Estimates, Hour

RETOUR = [sys.executable, "-m", "retour.cli"]
# Started from a small process, since a child's peak memory counts its parent's up to the `exec`.
METER = """import json, os, subprocess, sys
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(json.dumps([usage.ru_utime + usage.ru_stime, usage.ru_maxrss]))
sys.exit(bool(status))"""


def measured(command: list[object], cache: Path) -> list[str]:
    began, environment = time.perf_counter(), os.environ | {"RETOUR_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, "-c", METER, *map(str, command)], env=environment, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stderr)
    cpu, peak = json.loads(done.stdout)
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    return [f"{time.perf_counter() - began:.1f} s", f"{cpu:.1f} s", f"{megabytes:.0f} MB"]


def empty_cache(folder: Path) -> Path:
    """But for the compiled kernels."""
    cache = Path(tempfile.mkdtemp(dir=folder))
    (cache / "kernels").symlink_to(
        Path(os.environ.get("RETOUR_CACHE_DIR") or user_cache_path("retour")) / "kernels"
    )
    return cache


def every_pair(scene: Scene, count: int) -> None:
    places = [(sight["lat"], sight["lon"], number) for number, sight in enumerate(scene.sights(count))]
    streets = scene.streets()
    estimates, day = Estimates(streets, [place[:2] for place in places]), streets.day_at(scene.begin)
    estimates.km(places)
    estimates.ticks(
        places, places, [Hour(day, t - day.origin) for t in range(scene.begin, scene.until + 1, 3600)]
    )


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--places", type=int, nargs="+", default=[200, 2000])
    parser.add_argument("--every-pair", type=int, metavar="N", help="be that process")
    scene = Scene(given := parser.parse_args())
    if given.every_pair:
        return every_pair(scene, given.every_pair)
    subprocess.run([*RETOUR, "compile"], check=True, capture_output=True)
    hours = ["--day", given.day, "--from", given.begin, "--until", given.until]
    files = ["--streets", scene.map, *(it for feed in scene.feeds for it in ("--gtfs", feed))]
    rows = []
    for count in given.places:
        with tempfile.TemporaryDirectory() as name:
            with (places := Path(name, "sights.csv")).open("w") as file:
                sights = scene.sights(count)
                csv.writer(file).writerows([sights[0].keys(), *(sight.values() for sight in sights)])
            plan, cache = [*RETOUR, "plan", places, *hours, "--json"], empty_cache(Path(name))
            pairs = [sys.executable, __file__, given.city, *hours, "--every-pair", count]
            runs = {
                "A plan by straight lines": (plan, cache),
                "A plan from the raw files": ([*plan, *files], cache),
                "A plan from the cache": ([*plan, *files], cache),
                "Every pair from the raw files": (pairs, cache := empty_cache(Path(name))),
                "Every pair from the cache": (pairs, cache),
            }
            rows += [[f"{count:,}", title, *measured(*run)] for title, run in runs.items()]
    return print_table(["Places", "", "Time", "CPU", "Peak memory"], rows)


if __name__ == "__main__":
    main()
