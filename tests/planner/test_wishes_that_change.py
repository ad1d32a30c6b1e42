"""Wishes that are taken back or added in the course of a day, and a reservation that is a break."""

import pytest
from town import Town, clock, minutes_between, planned, stop_at, unmet


@pytest.fixture
def town():
    town = Town()
    town.poi("comet", 5, score=8, visit_minutes=10)
    town.poi("fort", 10, visit_minutes=60)
    town.poi("inn", 15, score=0, visit_minutes=30)
    return town


def reserved(town, poi, time, **fields):
    return [{"poi": poi, "at": town.at(time), **fields}]


@pytest.mark.parametrize("when", ["08:30", "09:20"], ids=["before the tour", "under way"])
@pytest.mark.parametrize("place", [{}, {"at": ["inn"]}], ids=["anywhere", "at an inn"])
def test_a_break_that_is_taken_back_leaves_the_plan(town, place, when):
    town.tour(time="08:00", breaks=[town.rest(45, "12:00", "14:00", name="lunch", **place)])
    assert town.replan()["breaks"]
    town.replan(when)
    town.tour(time=when)
    plan = town.replan()
    assert plan and not plan["breaks"] and not plan["unmet"]


def test_of_two_breaks_only_the_one_that_is_taken_back_leaves(town):
    lunch, tea = town.rest(45, "12:00", "14:00", name="lunch"), town.rest(15, "15:00", "16:00", name="tea")
    town.tour(time="08:00", breaks=[lunch, tea])
    town.replan()
    town.tour(time="08:30", breaks=[tea])
    plan = town.replan()
    assert plan and [rest["name"] for rest in plan["breaks"]] == ["tea"]


def test_a_break_that_has_been_had_stays_when_it_is_taken_back(town):
    town.tour(time="08:00", breaks=[town.rest(45, "12:00", "12:45", name="lunch")])
    town.replan()
    town.replan("13:00")
    town.tour(time="13:01")
    town.replan()
    assert [clock(rest["start"]) for rest in town.latest["breaks"]] == ["12:00"]


@pytest.mark.parametrize("poi", ["comet", "inn"], ids=["a sight", "worth nothing else"])
def test_a_reservation_that_is_taken_back_leaves_the_plan(town, poi):
    town.tour(time="08:00", reservations=reserved(town, poi, "15:00"))
    assert stop_at(town.replan(), poi)["reserved"]
    town.tour(time="08:30")
    plan = town.replan()
    assert plan and not any(stop["reserved"] for stop in plan["stops"])
    assert sorted(planned(plan)) == ["comet", "fort"]


def test_a_reservation_that_is_taken_back_is_published_even_if_no_time_moves():
    town = Town()
    town.poi("comet", 5)
    town.tour(time="08:00", reservations=reserved(town, "comet", "09:05"))
    town.replan()
    town.tour(time="08:30")
    plan = town.replan()
    assert plan and [(clock(stop["start"]), stop["reserved"]) for stop in plan["stops"]] == [("09:05", False)]


def after_a_ride(town, is_tapped=True, **wishes):
    town.tour(time="08:00", **wishes)
    town.replan()
    if is_tapped:
        town.report("10:10", "arrived", "comet")
        town.report("10:20", "left", "comet")
    town.replan("10:30")
    assert stop_at(town.latest, "comet")["state"] == "done"


@pytest.mark.parametrize("is_tapped", [True, False])
@pytest.mark.parametrize(
    "wishes", [{}, {"must_visit": ["comet"]}, {"fill": False, "keep_order": ["comet"]}], ids=str
)
def test_a_reservation_for_a_ride_that_is_done_is_a_further_visit(town, wishes, is_tapped):
    after_a_ride(town, is_tapped, **wishes)
    town.tour(time="10:31", reservations=reserved(town, "comet", "15:00"), **wishes)
    plan = town.replan()
    assert plan and not plan["unmet"]
    first, second = (stop for stop in plan["stops"] if stop["poi"] == "comet")
    assert (first["state"], first["reserved"], first["score"]) == ("done", False, 8)
    assert (clock(second["start"]), second["reserved"], second["score"]) == ("15:00", True, 4)


def test_a_further_visit_that_cannot_be_kept_is_named(town):
    after_a_ride(town)
    town.status("10:31", "comet", "closed")
    town.tour(time="10:32", reservations=reserved(town, "comet", "15:00"))
    town.replan()
    assert unmet(town.latest) == {("reservation", "comet")}


def test_a_ride_that_is_taken_hours_before_its_reservation_keeps_it(town):
    after_a_ride(town, reservations=reserved(town, "comet", "15:00"))
    ahead = [stop for stop in town.latest["stops"] if (stop["poi"], stop["state"]) == ("comet", "planned")]
    assert [(clock(stop["start"]), stop["reserved"]) for stop in ahead] == [("15:00", True)]


def test_a_further_visit_goes_with_its_reservation(town):
    after_a_ride(town)
    town.tour(time="10:31", reservations=reserved(town, "comet", "15:00"))
    town.replan()
    assert "comet" in planned(town.latest)
    town.tour(time="10:32")
    assert "comet" not in planned(town.replan())


def with_table(town, time, minutes=45, at=("inn",)):
    lunch = town.rest(minutes, "12:00", "14:00", name="lunch", at=list(at))
    town.tour(time="08:00", reservations=reserved(town, "inn", time), breaks=[lunch])
    return town.replan()


@pytest.mark.parametrize(("minutes", "lasts"), [(45, 45), (20, 30), (90, 90)])
@pytest.mark.parametrize("at", [["inn"], ["fort", "inn"]], ids=str)
def test_a_table_that_is_reserved_at_a_place_for_lunch_is_the_lunch(town, at, minutes, lasts):
    plan = with_table(town, "12:30", minutes, at)
    assert not plan["unmet"]
    table, (lunch,) = stop_at(plan, "inn"), plan["breaks"]
    assert table["reserved"] and clock(table["start"]) == "12:30"
    assert minutes_between(table["start"], table["leave"]) == lasts
    assert (lunch["poi"], lunch["start"]) == ("inn", table["start"])
    assert minutes_between(lunch["start"], lunch["leave"]) == minutes
    assert not any(lunch[part] for part in ("travel_minutes", "walk_km", "fare", "legs"))


@pytest.mark.parametrize("time", ["11:00", "13:30", "16:00"])
def test_a_table_at_which_the_whole_break_does_not_fit_its_span_is_not_the_lunch(town, time):
    plan = with_table(town, time)
    table, (lunch,) = stop_at(plan, "inn"), plan["breaks"]
    assert not plan["unmet"] and lunch["start"] != table["start"]
    assert minutes_between(table["start"], table["leave"]) == 30


def test_a_visitor_who_sits_down_at_their_table_has_had_both(town):
    with_table(town, "12:30")
    town.replan("12:29")
    for time, action in (("12:30", "arrived"), ("13:15", "left")):
        town.report(time, action, "inn")
        town.replan()
    town.replan("14:30")
    plan = town.latest
    assert [(stop["state"], stop["reserved"]) for stop in plan["stops"] if stop["poi"] == "inn"] == [
        ("done", True)
    ]
    assert [(rest["poi"], clock(rest["start"])) for rest in plan["breaks"]] == [("inn", "12:30")]
    assert not plan["unmet"]


def test_lunch_stays_when_its_table_is_given_up_and_the_table_when_lunch_is(town):
    with_table(town, "12:30")
    town.tour(time="08:10", breaks=[town.rest(45, "12:00", "14:00", name="lunch", at=["inn"])])
    plan = town.replan()
    assert "inn" not in planned(plan) and [rest["poi"] for rest in plan["breaks"]] == ["inn"]
    town.tour(time="08:20", reservations=reserved(town, "inn", "12:30"))
    plan = town.replan()
    assert not plan["breaks"] and clock(stop_at(plan, "inn")["leave"]) == "13:00"
