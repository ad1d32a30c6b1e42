"""The CPU time of a re-plan on real streets and timetables, beside that of one by straight lines.

Usage: python benchmarks/streets/replans.py CITY [--places 200 2000] [--tours 30]

Each tour starts at a place of its own, and is planned both ways. The visitor leaves the first stop, and skips
the one after next. Then the one after next closes, and the visitor turns up 300 m off the way. Each figure
is a median, and each re-plan has a whole search.
"""

import statistics
import time
from collections import defaultdict
from collections.abc import Iterable

from scenes import Json, Scene, arguments, print_table

from retour.models.events import parse_event
from retour.models.itinerary import Itinerary
from retour.models.region.state import RegionState, TourState
from retour.planner.tour_planner import Job, TourMemory, TourPlanner

STRAY = 0.0027  # degrees of latitude


class Desk:
    """One region, whose tours are planned one after another."""

    def __init__(self, catalog: Iterable[Json]) -> None:
        self.planner, self.region, self.times = TourPlanner(), RegionState("city"), defaultdict(list)
        for event in catalog:
            self.region.apply(parse_event(event))

    def begin(self, wishes: Json) -> Itinerary:
        self.tour, self.memory = TourState(wishes["tour"]), TourMemory()
        return self.take("A first plan", wishes)

    def take(self, name: str, event: Json) -> Itinerary:
        (self.tour if "tour" in event else self.region).apply(parse_event(event))
        began = time.process_time()
        snapshot = self.planner.snapshot(self.region, event["time"])
        self.memory, _, itinerary, *_ = self.planner.replan(Job(snapshot, self.tour, self.memory))
        self.times[name].append(time.process_time() - began)
        self.plan = itinerary or self.plan
        return self.plan


def play(scene: Scene, desk: Desk, name: str, start: Json) -> None:
    if len(stops := desk.begin(scene.tour(name, start)).stops) < 4:
        return
    first, now = stops[0], stops[0].leave.timestamp()

    def after_next() -> str:
        return [stop.poi for stop in desk.plan.stops if stop.state == "planned"][:2][-1]

    def report(action: str, time: float, **fields: object) -> Json:
        return scene.event("progress", time, tour=name, action=action, **fields)

    desk.take("A stop is left", report("left", now, poi=first.poi))
    desk.take("A skip", report("skipped", now + 1, poi=after_next()))
    desk.take("A closure", scene.event("availability", now + 2, poi=(shut := after_next()), status="closed"))
    desk.take("A stray position", report("position", now + 300, lat=first.lat + STRAY, lon=first.lon))
    # The next tour lives the same hours again, with everything open.
    desk.region.statuses.remove(shut)
    desk.region.version += 1


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--places", type=int, nargs="+", default=[200, 2000])
    parser.add_argument("--tours", type=int, default=30)
    scene, rows = Scene(given := parser.parse_args()), []
    TourPlanner().warm_up()
    for count in given.places:
        sights = scene.sights(count)
        desks = [Desk(scene.catalog(sights, has_streets)) for has_streets in (True, False)]
        for number in range(given.tours):
            start = scene.place()
            for desk in desks:
                play(scene, desk, str(number), start)
        for desk in desks:
            desk.times["All re-plans"] = [it for times in list(desk.times.values())[1:] for it in times]
        for name in desks[0].times:
            real, straight = (statistics.median(desk.times[name]) * 1e3 for desk in desks)
            rows.append(
                [f"{count:,}", name, f"{real:.0f} ms", f"{straight:.0f} ms", f"{real / straight:.1f}"]
            )
    print_table(["Places", "", "Real streets", "Straight lines", "Ratio"], rows)


if __name__ == "__main__":
    main()
