"""A visitor who does as told keeps their rides, and the screen passes over their plan until it is at stake."""

import pytest
from invented_city import City, at, rides, shuttle, tables
from town import clock, planned, reasons, stop_at, unmet

from retour.planner import PlannerSettings, Replanner
from retour.planner.tour_planner import TourPlanner


@pytest.fixture
def city(tmp_path):
    city = City(tmp_path, tables(shuttle()), fare={"base": 1.5, "per_km": 0.1})
    city.sight("tower", 5800)
    return city


def test_a_ride_that_arrives_early_is_behind_a_visitor_who_waits_for_their_time(city):
    held = {"poi": "tower", "at": city.at("09:35")}
    city.tour(start=at(200), until="13:00", reservations=[held])
    first = city.replan("08:55")
    assert clock(stop_at(first, "tower")["legs"][-1]["arrive"]) == "09:17"
    for time in ("09:16", "09:20", "09:34"):
        city.status(time, "tower", "open")
        assert city.replan() is None


def test_a_ride_that_was_told_stands_where_the_table_prefers_the_walk(tmp_path):
    city = City(tmp_path, tables({"bus": "A 09:30, B 09:35"}))
    assert rides(city.journey("09:20", origin=(600, 0), end=(3000, 0), until="09:40"))
    city.position("09:27", 280)
    assert city.replan() is None


def test_an_end_with_no_way_to_it_is_late_and_has_no_walk(city):
    day = city.journey(end=(300, 3000), modes=["walk"])
    assert day["legs"] == [] and unmet(city.latest) == {("until", day["until"])}
    assert [warning["code"] for warning in city.latest["warnings"]] == ["no_way_back"]


def test_a_must_visit_that_the_rides_leave_no_time_for_clashes_with_nothing(tmp_path):
    trips = {"out": "A 09:02, C 09:12", "back": "C 10:02, A 10:12", "later": "C 13:02, A 13:12"}
    city = City(tmp_path, tables(trips))
    city.sight("tower", 6000, visit_minutes=110)
    city.sight("mill", 100)
    city.tour(start=at(0), until="11:50", must_visit=["tower", "mill"])
    plan = city.replan()
    assert (planned(plan), reasons(plan)) == (["mill"], {"tower": "no_time"})


@pytest.fixture
def replans(city, monkeypatch):
    """The times at which the screen sends the tour to the planner. Its visitor is in the mill until 09:40."""
    city.replanner = Replanner(PlannerSettings(effort=0, review_minutes=600))
    city._take = city.replanner.apply
    city.sight("mill", 200, visit_minutes=40)
    city.sight("shed", 100, score=0)
    city.tour(start={"poi": "mill"}, until="13:00", keep_order=["mill", "tower"])
    city.report("09:00", "arrived", "mill")
    for event in city.events:
        city.replanner.apply(event)
    assert rides(stop_at(city.replan(), "tower")) == [("out0945", "09:45", "09:55")]
    times, replan = [], TourPlanner.replan

    def counted(planner, job, effort):
        times.append(job.snapshot.now)
        return replan(planner, job, effort)

    monkeypatch.setattr(TourPlanner, "replan", counted)
    return times


def test_the_screen_passes_over_a_plan_that_nothing_concerns(city, replans):
    city.status("09:05", "shed", "closed")
    city.replan()
    city.send("trip", "09:10", trip_id="out0925", cancelled=True)
    city.replan()
    city.replan("09:30")
    assert replans == []


@pytest.mark.parametrize("trip", ["out0945", "back1045"])
@pytest.mark.parametrize("news", [{"cancelled": True}, {"delay_seconds": 420}], ids=str)
def test_the_screen_catches_a_plan_one_of_whose_trips_gets_news(city, replans, trip, news):
    city.send("trip", "09:10", trip_id=trip, **news)
    assert "transit" in [change["reason"] for change in city.replan()["changes"]]
    city.status("09:12", "shed", "closed")
    assert city.replan() is None and len(replans) == 1


def test_the_screen_catches_a_visitor_who_stays_too_long_for_their_ride(city, replans):
    assert city.replan("09:41") is None and replans == []
    assert rides(stop_at(city.replan("09:44"), "tower")) == [("out1005", "10:05", "10:15")]


def test_the_screen_catches_a_queue_that_will_make_the_visitor_miss_a_later_ride(city, replans):
    assert rides(city.latest["days"][0]) == [("back1045", "10:45", "10:55")]
    city.queue("09:35", "tower", 60)
    assert rides(city.replan()["days"][0])[0][1] > "10:45"


def test_a_walk_that_was_made_before_a_late_break_keeps_its_length(city):
    city.tour(start=at(0), end=at(500), fill=False)
    city.replan("09:00")
    city.tour(start=at(0), end=at(500), fill=False, time="10:00", breaks=[city.rest(20, "11:00", "12:00")])
    assert [leg["km"] for leg in city.replan()["days"][0]["legs"]] == [0.5]
