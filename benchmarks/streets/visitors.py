"""What timetables gain a visitor, and what becomes of a straight-line plan on the real streets.

Usage: python benchmarks/streets/visitors.py CITY [--places 200] [--tours 40]

A straight-line plan is followed in its order, each leg by the quickest real way that the visitor allows.
The rides of each plan on real streets are confirmed by the tests' own reader of GTFS.
"""

import math
import statistics

from scenes import SPEED_KMH, Feed, Json, Scene, arguments, check_rides, print_table

from retour.models.itinerary import Itinerary
from retour.planner import Replanner
from retour.planner.streets.routing.disruptions import Disruptions
from retour.planner.streets.routing.journeys import Journeys

ON_FOOT, BY_TRANSIT = ["walk"], ["walk", "transit"]


def plans(scene: Scene, replanner: Replanner, starts: list[Json], modes: list[str]) -> list[Itinerary]:
    names = [f"{modes[-1]}{number}" for number in range(len(starts))]
    for name, start in zip(names, starts, strict=True):
        replanner.apply(scene.tour(name, start, modes=modes))
    replanner.replan()
    return [replanner.itinerary("city", name) for name in names]


def minutes_late(scene: Scene, journeys: Journeys, plan: Itinerary, may_ride: bool) -> float:
    home = plan.days[0].start
    here, clock = (home.lat, home.lon), float(scene.begin)
    stays = [((stop.lat, stop.lon), (stop.leave - stop.arrive).total_seconds()) for stop in plan.stops]
    for place, stay in [*stays, (here, 0)]:
        walk, ride = journeys.streets.walk(here, place), may_ride and journeys.best(here, place, int(clock))
        clock = min(
            clock + walk[0] / journeys.pace if walk else math.inf, ride[-1].arrive if ride else math.inf
        )
        if clock == math.inf:
            break
        here, clock = place, clock + stay
    return (clock - scene.until) / 60


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--places", type=int, default=200)
    parser.add_argument("--tours", type=int, default=40)
    scene = Scene(given := parser.parse_args())
    sights, starts = scene.sights(given.places), [scene.place() for _ in range(given.tours)]
    real, journeys = scene.replanner(sights, True), Journeys(scene.streets(), Disruptions(), SPEED_KMH / 3.6)
    kinds = {
        "Real streets, on foot": (real, ON_FOOT),
        "Real streets, with transit": (real, BY_TRANSIT),
        "Straight lines, on foot": (scene.replanner(sights, False), ON_FOOT),
        "Straight lines, with rides at 25 km/h": (scene.replanner(sights, False, fare={}), BY_TRANSIT),
    }
    rows, feeds, rides = [], list(map(Feed, scene.feeds)), 0
    for title, (replanner, modes) in kinds.items():
        found = plans(scene, replanner, starts, modes)
        rides += sum(check_rides(plan.to_dict(), feeds, SPEED_KMH) for plan in found)
        late = [minutes_late(scene, journeys, plan, modes == BY_TRANSIT) for plan in found]
        sizes = [(plan.expected_score, len(plan.stops), plan.days[0].walk_km) for plan in found]
        shares = [statistics.mean(minutes > least for minutes in late) for least in (1, 15)]
        means = map(statistics.mean, zip(*sizes, strict=True))
        rows.append([title, *(f"{it:.1f}" for it in means), *(f"{it:.0%}" for it in shares)])
    print_table(["Planned on", "Score", "Stops", "Km on foot", "Ends late", "By over 15 min"], rows)
    print(f"\nAll {rides} rides are in the timetables.")


if __name__ == "__main__":
    main()
