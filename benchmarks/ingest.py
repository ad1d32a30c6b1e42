"""Feed events that one worker takes in a second, beside an empty Faust agent on the same backlog.

Usage: python benchmarks/ingest.py DAY.jsonl [--events N]
"""

import argparse
import os
import random
import signal
import time
from pathlib import Path

from instance_sets import print_table
from stream_rig import Park, Service, rig, settle

TOURS = 100


def seconds_to_take(service: Service, count: int) -> float:
    """The service is paused while its backlog is sent, so that the sender takes no CPU from it."""
    began = time.perf_counter()
    os.kill(service.pid, signal.SIGCONT)
    while service.metric("retour_events_total") < count:
        time.sleep(0.1)
    return time.perf_counter() - began


def measure(park: Park, kind: str, count: int) -> tuple[float, float]:
    rng, pois = random.Random(0), [event["poi"] for event in park.morning if event["type"] == "poi"]
    with rig() as servers:
        service = servers.worker() if kind == "worker" else servers.baseline("count")
        servers.producer.send_all(setting := [*park.morning, *park.tours(TOURS)])
        settle([service], TOURS if kind == "worker" else 0)
        replans = service.metric("retour_replans_total")
        backlog = [
            park.event("queue", poi=rng.choice(pois), wait_minutes=rng.randrange(60)) for _ in range(count)
        ]
        os.kill(service.pid, signal.SIGSTOP)
        servers.producer.send_all(backlog)
        rate = count / seconds_to_take(service, len(setting) + count)
        return rate, (service.metric("retour_replans_total") - replans) / TOURS


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path)
    parser.add_argument("--events", type=int, default=40_000)
    given = parser.parse_args()
    (ours, replans), (empty, _) = (
        measure(Park(given.day), kind, given.events) for kind in ("worker", "count")
    )
    heading = [f"Worker with {TOURS} tours", "Empty agent", "Ratio", "Re-plans a tour"]
    print_table(
        heading,
        [[f"{ours:,.0f} a second", f"{empty:,.0f} a second", f"{ours / empty:.2f}", f"{replans:.1f}"]],
    )
