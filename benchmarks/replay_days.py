"""Replays recorded days through `retour up`, and checks every itinerary that comes out.

Usage: python benchmarks/replay_days.py DAY.jsonl... [--speed 1000]

Regions play side by side, and each region's days in order of their names. The checker is the tests'.
"""

import argparse
import json
import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from instance_sets import print_table

from retour.streams import ItineraryConsumer

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from checker import check_itinerary

RETOUR = [sys.executable, "-m", "retour.cli"]
# Topics are read side by side, so a plan may be made a moment before it has seen an event of its own time.
IN_FLIGHT = 120  # seconds of the day


def seconds(stamp: str) -> float:
    return datetime.fromisoformat(stamp).timestamp()


def is_feasible(events: list[dict], plan: dict) -> bool:
    def holds_at(until: float) -> bool:
        try:
            check_itinerary([event for event in events if event["at"] <= until], plan, reasons=False)
        except (AssertionError, IndexError):
            return False
        return True

    now = seconds(plan["time"])
    return holds_at(now + 1) or holds_at(now - 1) or holds_at(now - IN_FLIGHT)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("days", type=Path, nargs="+")
    parser.add_argument("--speed", default="1000")
    given = parser.parse_args()
    logs = {day: [json.loads(line) for line in day.read_text().splitlines()] for day in sorted(given.days)}
    regions, plans = defaultdict(list), defaultdict(list)
    for day, events in logs.items():
        regions[events[0]["region"]].append(day)
    with subprocess.Popen([*RETOUR, "up", "--clock", "event", "--json"], stdout=subprocess.PIPE) as up:
        try:
            addresses = json.loads(up.stdout.readline())

            def play(days: list[Path]) -> None:
                for day in days:
                    command = [*RETOUR, "replay", day, "--speed", given.speed, "--kafka", addresses["kafka"]]
                    subprocess.run(command, check=True, capture_output=True)

            with ThreadPoolExecutor() as pool:
                list(pool.map(play, regions.values()))
            time.sleep(3)
            metrics = build_opener(ProxyHandler({})).open(addresses["metrics"]).read().decode()
            with ItineraryConsumer(addresses["kafka"]) as consumer:
                while batch := consumer.poll(2):
                    for plan in batch:
                        plans[plan.tour].append(plan.to_dict())
        finally:
            up.terminate()
    rows = []
    for day, events in logs.items():
        events = [event | {"at": seconds(event["time"])} for event in events if event["type"] != "queue"]
        tours = [plans[event["tour"]] for event in events if event["type"] == "tour"]
        changing = sum(any(plan["changes"] for plan in tour) for tour in tours)
        faults = sum(not is_feasible(events, plan) for tour in tours for plan in tour)
        rows.append([day.stem, f"{changing} of {len(tours)}", sum(map(len, tours)), faults])
    print_table(["Day", "Tours with changes", "Itineraries", "Infeasible"], rows)
    rejected = [line for line in metrics.splitlines() if line.startswith("retour_rejections_total")]
    print(f"{sum(float(line.split()[-1]) for line in rejected):.0f} events were rejected.")
