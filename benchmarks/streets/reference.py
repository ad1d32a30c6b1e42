"""Walks and trips between a city's sights, against a table of reference times.

Usage: python benchmarks/streets/reference.py CITY --from 13:00

The folder also holds reference.csv (origin, destination, walk_minutes, transit_minutes; at 3.6 km/h, leaving
at `--from`), and *points_of_interest.csv (id, lat, lon).
"""

import csv
from pathlib import Path

import numpy as np
from scenes import Scene, arguments, print_table

from retour.planner.streets.routing.disruptions import Disruptions
from retour.planner.streets.routing.journeys import Journeys


def rows_of(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def main() -> None:
    scene = Scene(given := arguments(__doc__).parse_args())
    sights = rows_of(next(given.city.glob("*points_of_interest.csv")))
    places = {sight["id"]: (float(sight["lat"]), float(sight["lon"])) for sight in sights}
    journeys, walks, trips = Journeys(scene.streets(1.0), Disruptions(), 1.0), [], []
    for row in rows_of(given.city / "reference.csv"):
        ends = places[row["origin"]], places[row["destination"]]
        walked, way = journeys.streets.walk(*ends)[0] / 60, journeys.best(*ends, scene.begin)
        walks.append(abs(walked / float(row["walk_minutes"]) - 1))
        quickest = min(walked, (way[-1].arrive - scene.begin) / 60) if way else walked
        trips.append(abs(quickest - float(row["transit_minutes"])))
    rows = [
        ["Walks", *(f"{it:.1%}" for it in np.percentile(walks, [50, 90, 100]))],
        ["Trips", *(f"{it:.1f} min" for it in np.percentile(trips, [50, 90, 100]))],
    ]
    print_table([f"Difference in {len(walks)} pairs", "Median", "p90", "Largest"], rows)


if __name__ == "__main__":
    main()
