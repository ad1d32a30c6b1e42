"""Tours by timetable. Buses leave each end of the main street at 5, 25 and 45 past, and take ten minutes."""

import json

import gpxpy
import icalendar
import pytest
from gtfs_checker import check_rides
from invented_city import STOPS, City, at, rides, shuttle, tables
from town import clock, planned, reasons, stop_at

from retour.files.exports import to_geojson, to_gpx, to_icalendar
from retour.models.itinerary import Itinerary
from retour.planner import Replanner
from retour.streams.migrations import record_from


@pytest.fixture
def city(tmp_path):
    city = City(tmp_path, tables(shuttle()), fare={"base": 1.5, "per_km": 0.1})
    city.sight("tower", 5800, name="Tower")
    return city


def set_out(city, **wishes):
    city.tour(**{"start": at(200), "until": "13:00"} | wishes)
    return city.replan("09:00")


def next_rides(plan):
    return rides(stop_at(plan, "tower"))


def test_a_way_says_when_to_leave_and_what_it_costs(city):
    plan = set_out(city)
    stop = stop_at(plan, "tower")
    legs = [(leg["mode"], leg["depart"][11:16], leg.get("from"), leg.get("to")) for leg in stop["legs"]]
    assert legs[1:] == [("transit", "09:05", "Stop A", "Stop C"), ("walk", "09:15", "Stop C", None)]
    assert stop["depart"] == stop["legs"][0]["depart"] and clock(stop["depart"]) in ("09:01", "09:02")
    assert (stop["mode"], stop["fare"], clock(stop["arrive"]), plan["cost"]) == ("ride", 2.1, "09:17", 4.2)
    assert plan["days"][0]["walk_km"] == pytest.approx(0.8, abs=0.01)
    assert city.replan("09:03") is None and city.replan("09:10") is None


def test_the_search_goes_while_the_buses_run(tmp_path):
    # Each fits first, and the better one would go first; but buses run in the morning only.
    city = City(tmp_path, tables(shuttle(last=10 * 60 + 30)))
    city.sight("near", 100, score=5, visit_minutes=90)
    city.sight("tower", 6000, visit_minutes=30)
    assert planned(set_out(city, until="12:00")) == ["tower", "near"]
    city = City(tmp_path, tables(shuttle(first=10 * 60 + 45)))
    city.sight("near", 100, visit_minutes=90)
    city.sight("tower", 6000, score=5, visit_minutes=30)
    assert planned(set_out(city, until="12:30")) == ["near", "tower"]


def test_a_visitor_who_misses_the_bus_gets_the_next(city):
    set_out(city)
    city.position("09:04", 0)
    assert city.replan() is None
    city.position("09:07", 0)
    plan = city.replan()
    assert next_rides(plan) == [("out0925", "09:25", "09:35")]
    (change,) = [it for it in plan["changes"] if it["poi"] == "tower"]
    assert change["important"] and "take 7 from Stop A at 09:25" in change["message"]


def test_a_visitor_who_misses_a_connection_keeps_the_way_behind_them(tmp_path):
    trips = {"in": "A 09:05, B 09:10", "on": "D 09:15, C 09:20", "next": "D 09:25, C 09:30"}
    city = City(tmp_path, tables(trips, STOPS | {"D": (3300, 0)}))
    city.journey()
    city.position("09:17", 3300)
    (day,) = city.replan()["days"]
    assert [ride[0] for ride in rides(day)] == ["in", "next"] and day["walk_km"] == pytest.approx(
        0.3, abs=0.01
    )


def test_a_position_on_the_bus_changes_nothing(city):
    set_out(city)
    for time, east in (("09:08", 1700), ("09:14", 5500), ("09:16", 5900)):
        city.position(time, east)
        city.replan()
        assert next_rides(city.latest) == [("out0905", "09:05", "09:15")]
        assert clock(stop_at(city.latest, "tower")["arrive"]) == "09:17"


def test_a_visitor_on_the_bus_goes_on_from_its_stop_when_the_goal_shuts(city):
    city.sight("mill", 5000, score=0.5, visit_minutes=200)
    assert planned(set_out(city, until="13:30")) == ["tower"]
    city.status("09:08", "tower", "closed")
    mill = stop_at(city.replan(), "mill")
    assert rides(mill) == [("out0905", "09:05", "09:15")] and clock(mill["arrive"]) in ("09:24", "09:25")


@pytest.mark.parametrize(
    ("news", "ride"),
    [
        ({"cancelled": True}, ("out0925", "09:25", "09:35")),
        ({"delay_seconds": 420}, ("out0905", "09:12", "09:22")),
        ({"delay_seconds": 3000}, ("out0925", "09:25", "09:35")),
        ({"stops": [{"stop_sequence": 10, "departure_delay": 180}]}, ("out0905", "09:08", "09:18")),
        ({"stops": [{"stop_id": "A", "skipped": True}]}, ("out0925", "09:25", "09:35")),
        ({"cancelled": True, "date": "2026-06-03"}, None),
        ({"cancelled": True, "feed": "another"}, None),
    ],
)
def test_news_of_a_trip_re_plans_those_who_were_to_take_it(city, news, ride):
    set_out(city)
    city.send("trip", "09:01", trip_id="out0905", **news)
    plan = city.replan()
    assert (plan and next_rides(plan)) == (ride and [ride])


def test_spare_time_lies_before_the_ride(city):
    city.send("poi", "00:01", poi="tower", **at(5800), opening_hours="11:00-12:00")
    assert next_rides(set_out(city)) == [("out1045", "10:45", "10:55")]


@pytest.mark.parametrize(
    ("wishes", "modes"),
    [
        ({"modes": ["walk"]}, ["walk"]),
        ({"budget": 1}, ["walk"]),
        ({"max_walk_km": 0.9}, ["ride"]),
        ({"max_walk_km": 0.7}, []),
    ],
)
def test_modes_money_and_feet(city, wishes, modes):
    assert [stop["mode"] for stop in set_out(city, **wishes)["stops"]] == modes


def test_a_limit_on_walking_is_met_where_the_nearest_stops_are_of_no_use(tmp_path):
    # Each far sight has a night stop at its door, and is over 500 m from the day's buses.
    far = {f"N{number}": (5400 + number * 5, 0) for number in range(12)}
    night = ", ".join(f"{stop} 03:{number:02}" for number, stop in enumerate(far))
    home = {f"H{number}": (number, 0) for number in range(4)}
    depot = ", ".join(f"{stop} 03:00" for stop in home)
    city = City(tmp_path, tables(shuttle() | {"night": night, "depot": depot}, STOPS | far | home))
    city.sight("near", 440)
    for stop, place in far.items():
        city.sight(stop, *place, score=5)
    city.tour(start=at(0), until="13:00", max_walk_km=0.9, one_of=[[*far, "near"]])
    assert planned(city.replan()) == ["near"]


def test_several_days_with_a_break(city):
    city.sight("mill", 3100, visit_minutes=120)
    city.sight("abbey", 5500, visit_minutes=120)
    days = [{"from": f"2026-06-0{day}T09:00", "until": f"2026-06-0{day}T14:00"} for day in (2, 3)]
    city.tour(start=at(200), days=days, breaks=[city.rest(30, "09:00", "13:00")])
    plan = city.replan("09:00")
    assert len(planned(plan)) == 3 and len(plan["breaks"]) == 1 and check_rides(plan, city.feeds, 6) >= 4


def test_a_start_off_the_map_is_planned_from_with_a_warning(city):
    plan = set_out(city, start=at(200, -900), until="15:00")
    assert planned(plan) == ["tower"] and "off_map" in [it["code"] for it in plan["warnings"]]


def test_another_worker_goes_on_from_the_events_and_the_itinerary(city):
    plan, other = set_out(city), Replanner()
    for event in reversed(city.events):
        other.apply(event)
    assert other.replan(city.at("09:00"))[0].to_dict()["stops"] == plan["stops"]
    record = city.replanner._regions["town"]._tours["t"].memory.record
    assert record_from(Itinerary.from_json(json.dumps(plan)), None).plan == record.plan


def test_streets_that_cannot_be_read_or_are_taken_away_leave_straight_lines(city):
    set_out(city)
    city.send("streets", "09:01", parts=1, digest="ab", data="AAAA")
    plan = city.replan()
    assert plan["stops"][0]["legs"] == [] and "streets_unavailable" in [it["code"] for it in plan["warnings"]]
    city.send("streets", "09:02", parts=0)
    assert city.replanner.instance("town").catalog.streets is None and reasons(plan) == {}


def test_a_set_of_streets_that_is_cut_short_leaves_the_last_one_or_a_warning(city):
    set_out(city)
    city.send("streets", "09:01", parts=2, digest="ab", data="AAAA")
    assert city.replan() is None
    newcomer = Replanner()
    for event in city.events:
        newcomer.apply(event)
    assert "streets_unavailable" in [it.code for it in newcomer.replan()[0].warnings]


def test_the_exports_have_the_legs(city):
    set_out(city)
    plan = city.replanner.itinerary("town", "t")
    legs = [it for it in json.loads(to_geojson(plan))["features"] if it["properties"]["kind"] == "leg"]
    assert [leg["properties"]["mode"] for leg in legs] == ["walk", "transit", "walk"] * 2
    assert gpxpy.parse(to_gpx(plan)).tracks[1].length_2d() == pytest.approx(6000, abs=20)
    entries = {
        str(it["summary"]): str(it["description"])
        for it in icalendar.Calendar.from_ical(to_icalendar(plan)).events
    }
    assert "09:05 bus 7 from Stop A; off at Stop C, 09:15" in entries["To Tower"]
