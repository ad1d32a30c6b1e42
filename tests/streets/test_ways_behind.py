"""Each way keeps its own rides, and what is done stays as it was travelled."""

import pytest
from invented_city import City, at, rides, shuttle, tables
from town import planned, stop_at

WAY = ("mode", "fare", "walk_km")


@pytest.fixture
def city(tmp_path):
    return City(tmp_path, tables(shuttle()), fare={"base": 1.5, "per_km": 0.1})


def way_of(entry):
    legs = [(leg["mode"], leg["depart"], leg["arrive"], leg["km"]) for leg in entry["legs"]]
    return [entry[part] for part in WAY], legs


def test_lunches_at_one_inn_on_two_days_each_have_their_own_rides(city):
    city.sight("inn", 5900, score=0)
    dates = {"2026-06-02": ("12:00", "13:00"), "2026-06-03": ("13:00", "14:00")}
    days = [{"from": f"{date}T11:00", "until": f"{date}T16:00"} for date in dates]
    lunches = [
        {"name": "lunch", "minutes": 45, "from": f"{date}T{begin}", "until": f"{date}T{until}", "at": ["inn"]}
        for date, (begin, until) in dates.items()
    ]
    city.tour(days=days, start=at(100), breaks=lunches)
    for now in ("08:00", "12:30", "17:00", "2026-06-03T13:30:00+02:00"):
        city.replan(now)
        assert [rest["start"][:10] for rest in city.latest["breaks"]] == list(dates)
        for rest in city.latest["breaks"]:
            assert len(rides(rest)) == 1 and rest["legs"][-1]["arrive"] <= rest["start"]
            assert {leg["depart"][:10] for leg in rest["legs"]} == {rest["start"][:10]}


def set_out(city):
    """By the 09:05 bus, with 0.5 km on foot. The limit leaves no room to take the ride for a walk."""
    city.sight("tower", 5700)
    city.sight("mill", 5500)
    city.tour(start=at(200), until="13:00", keep_order=["tower", "mill"], max_walk_km=2)
    first = city.replan("08:55")
    assert rides(stop_at(first, "tower")) == [("out0905", "09:05", "09:15")] and not first["unmet"]
    return first


def assert_as_promised(plan, first):
    assert way_of(stop_at(plan, "tower")) == way_of(stop_at(first, "tower"))
    assert (plan["cost"], plan["unmet"]) == (first["cost"], [])
    assert plan["days"][0]["walk_km"] == pytest.approx(first["days"][0]["walk_km"], abs=0.01)


@pytest.mark.parametrize(
    "positions",
    [
        [],
        [("09:00", 200)],
        [("09:10", 3000)],
        [("09:04", 0), ("09:08", 1700), ("09:14", 5500), ("09:16", 5900)],
    ],
    ids=["none", "at the start", "on the bus", "all along"],
)
def test_a_bus_ride_that_is_over_stays_as_it_was_travelled(city, positions):
    first = set_out(city)
    for time, east in positions:
        city.position(time, east)
        city.replan()
        tower, promised = stop_at(city.latest, "tower"), stop_at(first, "tower")
        assert [tower[part] for part in WAY] == [promised[part] for part in WAY]
    for time, action in (("09:19", "arrived"), ("09:49", "left")):
        city.report(time, action, "tower")
        assert_as_promised(city.replan(), first)
    assert planned(city.latest) == ["mill"]


def test_a_silent_visitor_keeps_the_rides_behind_them_to_the_end(city):
    first = set_out(city)
    for time in ("09:10", "09:20", "09:50", "10:10", "10:40", "11:30", "13:01"):
        city.replan(time)
        assert_as_promised(city.latest, first)
        assert not any(change["important"] for change in city.latest["changes"])
    assert city.latest["status"] == "finished"
