"""A plan stands only while all that it says is true, and what it stood through is not news later."""

import pytest
from town import Town, changes, spot

from retour.planner.tour_planner import TourPlanner
from retour.streams.migrations import record_from

FARE = {"base": 2, "per_km": 0, "speed_kmh": 8, "free_walk_km": 0.5}


def alerts(plan):
    return [change["message"] for change in plan["changes"] if change["important"]]


def ridden_round():
    town = Town(fare=FARE)
    town.poi("fort", 12, visit_minutes=30)
    town.tour(must_visit=["fort"])
    assert town.replan()["cost"] == 4
    town.time = "07:00"
    return town


@pytest.mark.parametrize("wish", [{"modes": ["walk"]}, {"budget": 1}])
def test_rides_that_new_wishes_forbid_go_though_the_times_hardly_move(wish):
    town = ridden_round()
    town.tour(must_visit=["fort"], **wish)
    plan = town.replan()
    assert (plan["cost"], plan["stops"][0]["mode"]) == (0, "walk")


def test_a_new_fare_is_published():
    town = ridden_round()
    town.send("region", timezone="Europe/Paris", speed_kmh=6, detour=1, fare=FARE | {"base": 3})
    assert town.replan()["cost"] == 6


def test_a_stop_whose_hours_become_unsure_gets_its_warning():
    town = Town()
    town.poi("fort", opening_hours="08:00-20:00")
    town.tour()
    town.replan()
    town.time = "07:00"
    town.poi("fort", opening_hours="08:00-20:00 unknown")
    assert [warning["code"] for warning in town.replan()["warnings"]] == ["hours_unknown"]
    town.poi("mill", score=0)
    assert town.replan() is None


def test_a_tap_that_changed_nothing_silences_no_later_alert():
    town = Town()
    town.poi("fort", 20), town.poi("mill", 40), town.poi("kiosk", 0, score=0)
    town.tour(end=spot(45))
    town.replan()
    town.report("09:00", "position", 0)
    town.replan()
    town.report("09:01", "abandoned", "kiosk")
    assert town.replan() is None
    town.status("09:12", "fort", "closed")
    assert "Go to mill next." in alerts(town.replan())[0]


def test_wishes_that_were_sent_again_are_not_the_reason_for_a_later_change():
    town = Town()
    town.poi("fort", 5), town.poi("mill", 10)
    town.status("07:00", "mill", "closed")
    town.tour()
    town.replan()
    town.time = "07:10"
    town.tour()
    assert town.replan() is None
    town.status("08:50", "mill", "open")
    assert changes(town.replan())["added", "mill"] == "available"


def test_each_of_two_breaks_with_one_name_has_its_alerts():
    town = Town()
    town.poi("fort", 5), town.poi("inn", 6, score=0), town.poi("cafe", 7, score=0)
    town.status("06:00", "inn", "closed")
    breaks = [town.rest(30, "10:00", "11:00", at=["inn"]), town.rest(30, "15:00", "16:00", at=["cafe"])]
    town.tour(breaks=breaks)
    assert len(town.replan()["unmet"]) == 1
    town.status("07:00", "cafe", "closed")
    assert len(alerts(town.replan())) == 1
    town.status("07:10", "cafe", "open")
    assert "Your break fits again." in alerts(town.replan())[0]


def test_a_tour_that_fails_costs_no_other_tour_its_itinerary(monkeypatch):
    town, real = Town(), TourPlanner.replan
    town.poi("fort")
    for name in "abc":
        town.tour(tour=name)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(TourPlanner, "replan", lambda *args: 1 / 0 if args[1].tour.id == "b" else real(*args))
        town.replanner.replan()
    assert [plan.tour for plan in town.replanner.replan()] == ["a", "b", "c"]


def test_a_record_made_from_its_itinerary_is_the_planners_own():
    town = Town()
    town.poi("fort", 5, opening_hours="08:00-20:00 unknown"), town.poi("mill", 10, visit_minutes=900)
    town.tour()
    town.replan()
    held = town.replanner._regions["town"]._tours["t"]
    assert record_from(held.itinerary, held.state.wishes) == held.memory.record
