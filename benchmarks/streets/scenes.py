"""What the streets benchmarks share: a real city's files, with made-up sights and visitors in it."""

import argparse
import random
import sys
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from retour.planner import Replanner
from retour.planner.streets.city.building import packed_city
from retour.planner.streets.city.city import unpack
from retour.planner.streets.city.geometry import UNITS_A_DEGREE
from retour.planner.streets.city.streets_events import streets_events
from retour.planner.streets.routing.streets import Streets

sys.path.extend([str(Path(__file__).parents[1]), str(Path(__file__).parents[2] / "tests")])
from gtfs_checker import Feed, check_rides
from instance_sets import print_table

__all__ = ["SPEED_KMH", "Feed", "Json", "Scene", "arguments", "check_rides", "print_table"]

Json = dict[str, Any]
SPEED_KMH = 4.5


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("city", type=Path, help="a folder with one .pbf and its GTFS .zip files")
    parser.add_argument("--day", default="2019-05-13", help="one on which the timetables run")
    parser.add_argument("--from", dest="begin", default="12:00")
    parser.add_argument("--until", default="17:00")
    parser.add_argument("--seed", type=int, default=1)
    return parser


class Scene:
    def __init__(self, given: argparse.Namespace) -> None:
        self.map, self.feeds = next(given.city.glob("*.pbf")), sorted(given.city.glob("*.zip"))
        self.packed = packed_city(self.map, self.feeds, lambda _: None, print)
        self.city, self.rng = unpack(self.packed), random.Random(given.seed)
        self.zone = ZoneInfo(self.city.timetable.feeds[0].timezone)
        self.begin, self.until = (
            int(datetime.fromisoformat(f"{given.day}T{clock}").replace(tzinfo=self.zone).timestamp())
            for clock in (given.begin, given.until)
        )

    def streets(self, pace: float = SPEED_KMH / 3.6) -> Streets:
        return Streets(self.city, "benchmark", self.zone, pace)

    def place(self) -> Json:
        """Beside a junction, so that places are dense where streets are."""
        ways = self.city.footways
        point = ways.points[ways.first_point[self.rng.randrange(len(ways.ends))]] / UNITS_A_DEGREE
        lon, lat = np.round(point + [self.rng.uniform(-2e-4, 2e-4) for _ in range(2)], 6).tolist()
        return {"lat": lat, "lon": lon}

    def sights(self, count: int) -> list[Json]:
        """A few are worth far more than the rest."""
        return [
            {
                "poi": f"p{number}",
                **self.place(),
                "score": round(self.rng.lognormvariate(0, 1), 2),
                "visit_minutes": self.rng.choice([15, 20, 30, 45]),
            }
            for number in range(count)
        ]

    def event(self, kind: str, time: float | None = None, **fields: Any) -> Json:
        return {"type": kind, "region": "city", "time": time or self.begin - 600, **fields}

    def tour(self, name: str, start: Json, **wishes: Any) -> Json:
        return self.event("tour", tour=name, start=start, until=self.until, **{"from": self.begin}, **wishes)

    def catalog(self, sights: Iterable[Json], has_streets: bool, **region: Any) -> Iterator[Json]:
        yield self.event("region", timezone=self.zone.key, speed_kmh=SPEED_KMH, **region)
        yield from (self.event("poi", **sight) for sight in sights)
        yield from streets_events(self.packed, "city", 1) if has_streets else ()

    def replanner(self, sights: Iterable[Json], has_streets: bool, **region: Any) -> Replanner:
        replanner = Replanner()
        for event in self.catalog(sights, has_streets, **region):
            replanner.apply(event)
        return replanner
