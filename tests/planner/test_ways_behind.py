"""What is done stays as it was travelled. By the fare rule, the tower is a ride of 6 km and 18 minutes away."""

import pytest
from town import Town, planned, stop_at

WAY = ("mode", "fare", "walk_km", "legs")


@pytest.fixture
def town():
    town = Town(fare={"free_walk_km": 1.5, "base": 2, "per_km": 0.5, "speed_kmh": 20})
    town.poi("tower", 60)
    town.poi("mill", 65)
    town.tour(time="08:00", keep_order=["tower", "mill"], max_walk_km=2)
    town.first = town.replan()
    assert (stop_at(town.first, "tower")["mode"], town.first["cost"]) == ("ride", 10.25)
    return town


def assert_as_promised(town):
    plan, first = town.latest, town.first
    assert [[stop[part] for part in WAY] for stop in plan["stops"]] == [
        [stop[part] for part in WAY] for stop in first["stops"]
    ]
    assert (plan["cost"], plan["days"][0]["walk_km"]) == (first["cost"], first["days"][0]["walk_km"])
    assert not plan["unmet"]


@pytest.mark.parametrize(
    "positions",
    [[], [("09:00", 0)], [("09:09", 30)], [("09:06", 20), ("09:15", 50), ("09:17", 57)], [("09:25", 55)]],
    ids=["none", "at the start", "in mid-ride", "all along", "in a jam"],
)
def test_a_ride_keeps_its_fare_and_is_no_walk_whatever_positions_come_on_the_way(town, positions):
    for time, minutes in positions:
        town.report(time, "position", minutes)
        town.replan()
        assert_as_promised(town)
    for time, action in (("09:27", "arrived"), ("09:57", "left")):
        town.report(time, action, "tower")
        town.replan()
        assert_as_promised(town)
    assert stop_at(town.latest, "tower")["state"] == "done" and planned(town.latest) == ["mill"]


def test_the_ways_of_a_silent_visitor_stay_as_they_were_planned(town):
    for time in ("09:09", "09:17", "09:20", "09:50", "10:10", "10:35", "11:00", "18:01"):
        town.replan(time)
        assert_as_promised(town)
    assert town.latest["status"] == "finished"


def test_a_leg_under_way_has_the_whole_fare_and_only_the_minutes_that_are_left(town):
    town.report("09:20", "position", 30)
    tower = stop_at(town.replan(), "tower")
    assert (tower["fare"], tower["walk_km"], tower["travel_minutes"]) == (5, 0, pytest.approx(9, abs=0.05))


def test_a_walk_under_way_has_the_whole_distance_and_only_the_minutes_that_are_left():
    town = Town()
    town.poi("tower", 20)
    town.tour(time="08:00")
    town.replan()
    town.report("09:25", "position", 15)
    tower = stop_at(town.replan(), "tower")
    assert (tower["walk_km"], tower["travel_minutes"]) == pytest.approx((2, 5), abs=0.01)
