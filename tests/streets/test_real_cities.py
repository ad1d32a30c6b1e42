"""Two real cities, against reference times and the separate reader of GTFS."""

import csv
import statistics
from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from gtfs_checker import Feed, check_rides
from town import Events

from retour.planner import PlannerSettings, Replanner
from retour.planner.streets.city.building import packed_city
from retour.planner.streets.city.city import unpack
from retour.planner.streets.city.streets_events import streets_events
from retour.planner.streets.routing.disruptions import Disruptions
from retour.planner.streets.routing.journeys import Journeys
from retour.planner.streets.routing.streets import Streets

ZONE = ZoneInfo("America/Sao_Paulo")


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def built(folder):
    return packed_city(next(folder.glob("*.pbf")), sorted(folder.glob("*.zip")), print, print)


def test_porto_alegre_agrees_with_the_reference(shared):
    folder = shared / "data/streets/porto-alegre"
    streets = Streets(unpack(built(folder)), "reference", ZONE, 1.0)
    places = {
        it["id"]: (float(it["lat"]), float(it["lon"])) for it in rows(folder / "poa_points_of_interest.csv")
    }
    start, errors = int(datetime(2019, 5, 13, 13, tzinfo=ZONE).timestamp()), []
    for row in rows(folder / "reference.csv"):
        ends = places[row["origin"]], places[row["destination"]]
        walked, way = streets.walk(*ends)[0] / 60, Journeys(streets, Disruptions(), 1.0).best(*ends, start)
        assert walked == pytest.approx(float(row["walk_minutes"]), rel=0.1)
        errors.append(
            abs(min(walked, (way[-1].arrive - start) / 60 if way else walked) - float(row["transit_minutes"]))
        )
    assert statistics.median(errors) < 3


@pytest.mark.parametrize(("city", "step"), [("porto-alegre", 1), ("sao-paulo", 20)])
def test_each_planned_ride_exists(shared, city, step):
    folder, planner = shared / "data/streets" / city, Replanner(PlannerSettings(first_plan_iterations=200))
    events = Events(planner.apply, "2019-05-13", "-03:00", timezone=ZONE.key, speed_kmh=4.5)
    places = [
        {"lat": float(it["lat"]), "lon": float(it["lon"])}
        for it in rows(next(folder.glob("[ps]*.csv")))[::step]
    ]
    for number, place in enumerate(places):
        events.send("poi", poi=str(number), visit_minutes=15, **place)
    for event in streets_events(built(folder), "town", 1):
        planner.apply(event)
    events.tour("12:00", "17:00", start=places[3])
    (plan,) = planner.replan()
    assert plan.status == "active" and check_rides(plan.to_dict(), map(Feed, folder.glob("*.zip")), 4.5) >= 2
