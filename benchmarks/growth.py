"""A worker's memory and Redis's over a month of days, each with the same readings and new visitors.

Usage: python benchmarks/growth.py DAY.jsonl [--days 31] [--tours 100]
"""

import argparse
import time
from pathlib import Path

from instance_sets import print_table
from stream_rig import Event, Park, rig, settle

from retour.models.times import DAY, instant


def shifted(event: Event, days: int) -> Event:
    moved = {name: instant(event[name]) + days * DAY for name in ("time", "from", "until") if name in event}
    return event | moved | ({"tour": f"{days}-{event['tour']}"} if "tour" in event else {})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("day", type=Path)
    parser.add_argument("--days", type=int, default=31)
    parser.add_argument("--tours", type=int, default=100)
    given = parser.parse_args()
    park, rows = Park(given.day), []
    with rig() as servers:
        worker = servers.worker()
        for day in range(given.days):
            servers.producer.send_all(
                shifted(event, day) for event in [*park.morning, *park.tours(given.tours, day)]
            )
            settle([worker], given.tours)
            servers.producer.send_all(shifted(event, day) for event in park.whole_day[len(park.morning) :])
            settle([worker], 0)
            if day % 10 == 0:
                time.sleep(6)  # expired tours are dropped every few seconds
                memory = servers.redis.info()["used_memory"] / 1e6
                rows.append(
                    [day + 1, f"{worker.megabytes():.0f} MB", f"{memory:.1f} MB", servers.redis.dbsize()]
                )
    print_table(["After day", "Worker", "Redis", "Keys"], rows)
