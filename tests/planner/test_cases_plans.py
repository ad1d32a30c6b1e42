"""Faults that users of other planners have reported, each with the right result."""

import pytest
from town import Town, changes, clock, planned, reasons, spot, stop_at


def test_a_late_report_repairs_the_order():
    town = Town()
    town.poi("a", 5, opening_hours="09:00-13:00")
    town.poi("b", 10, opening_hours="09:30-13:00")
    town.poi("c", 15, opening_hours="10:10-11:00")
    town.tour("09:00", "13:00", end=spot(20))
    assert planned(town.replan()) == ["a", "b", "c"]  # c from 10:15 to 10:45
    town.report("09:40", "position", 0)
    plan = town.replan()
    assert sorted(planned(plan)) == ["a", "b", "c"]
    assert clock(stop_at(plan, "c")["leave"]) <= "11:00"


def test_an_earlier_end_keeps_the_done_stops():
    town = Town()
    for number in range(12):
        town.poi(f"p{number}", number, visit_minutes=60)
    town.tour(until="18:00")
    first = planned(town.replan())[0]
    town.report("10:10", "left", first)
    done = stop_at(town.replan(), first)
    town.tour(until="17:00", time="10:15")
    plan = town.replan()
    assert plan["stops"][0] == done and done["state"] == "done"
    assert "16:00" < clock(plan["finish"]) <= "17:00"


def test_a_visit_that_ends_at_closing_time_is_accepted_again():
    town = Town()
    town.poi("a", 7.3, visit_minutes=22.7)
    town.poi("b", 10, visit_minutes=27.3, opening_hours="09:30-10:00")
    town.tour()
    assert stop_at(town.replan(), "b")["leave"] == town.at("10:00")
    for now in ("09:03", "09:20", "09:31", "09:32"):
        town.replan(now)
        assert stop_at(town.latest, "b")["leave"] == town.at("10:00")
        assert town.latest["changes"] == []


def test_done_and_current_stops_never_move():
    town = Town()
    for number, poi in enumerate("abcde", 1):
        town.poi(poi, 5 * number)
    town.tour()
    town.replan()
    for time, action, poi in [("09:40", "left", "a"), ("10:20", "left", "b"), ("10:30", "arrived", "c")]:
        town.report(time, action, poi)
    past = town.replan()["stops"][:3]
    assert [(stop["poi"], stop["state"]) for stop in past] == [("a", "done"), ("b", "done"), ("c", "current")]
    town.poi("f", 16, score=5, time="10:35")
    plan = town.replan()
    assert plan["stops"][:3] == past and sorted(planned(plan)) == ["d", "e", "f"]
    following = plan["stops"][3]
    assert clock(following["arrive"]) == f"11:{following['travel_minutes']:02.0f}"


def test_a_reservation_stays_when_the_morning_changes():
    town = Town()
    for number, poi in enumerate("abcdef"):
        town.poi(poi, number, visit_minutes=60, typical_wait=10)
    town.tour(until="14:30", reservations=[{"poi": "f", "at": "2026-06-02T13:00:00"}])
    closing = planned(town.replan())[1]
    town.status("08:00", closing, "closed")
    plan = town.replan()
    assert changes(plan)["removed", closing] == "closed" and len(planned(plan)) == 4
    assert (clock(stop_at(plan, "f")["start"]), stop_at(plan, "f")["wait_minutes"]) == ("13:00", 0)


@pytest.mark.parametrize("now", ["08:50", "09:01", "09:10"])
def test_a_minute_more_of_wait_is_no_revision(now):
    town = Town()
    for number in range(10):
        town.poi(f"p{number}", number, typical_wait=10)
        town.queue("08:45", f"p{number}", 10)
    town.tour()
    assert len(stops := planned(town.replan())) == 10
    town.queue(now, stops[1], 11)
    assert town.replan() is None


@pytest.mark.parametrize(
    ("event", "next_stop"),
    [({"score": 11.5}, "a"), ({"score": 30}, "b"), ({"status": "closed"}, "b")],
)
@pytest.mark.parametrize("reports", [True, False])
def test_the_next_stop_changes_only_for_a_large_gain(event, next_stop, reports):
    town = Town()
    town.poi("a", 10, score=10, visit_minutes=60)
    town.poi("b", -10, score=9, visit_minutes=60)
    town.tour("09:00", "10:40")  # time for one of them
    assert planned(town.replan()) == ["a"]
    if reports:
        town.report("09:02", "position", 2)
    if "score" in event:
        town.poi("b", -10, visit_minutes=60, time="09:03", **event)
    else:
        town.status("09:03", "a", "closed")
    town.replan()
    assert planned(town.latest) == [next_stop]


def test_of_two_must_visits_at_one_showtime_one_conflicts():
    town = Town()
    town.poi("a", showtimes=["14:00"])
    town.poi("b", showtimes=["14:00"])
    for number in range(5):
        town.poi(f"p{number}", number)
    town.tour(must_visit=["a", "b"])
    plan = town.replan()
    (loser,) = {"a", "b"} - set(planned(plan))
    assert reasons(plan) == {loser: "conflict"} and len(planned(plan)) == 6
    assert [(wish["wish"], wish["subject"]) for wish in plan["unmet"]] == [("must_visit", loser)]


def test_a_must_visit_outranks_any_scores():
    town = Town()
    town.poi("far", 115, score=1, visit_minutes=10)
    for number in range(10):
        town.poi(f"p{number}", -1, score=10, visit_minutes=20)
    town.tour("09:00", "13:00", must_visit=["far"])
    plan = town.replan()
    assert planned(plan) == ["far"] and set(reasons(plan).values()) == {"conflict"}


def test_a_poi_with_no_way_in_is_unreachable():
    town = Town()
    for poi in ("a", "b", "island"):
        town.poi(poi)
    for origin in "ab":
        town.send("travel", origin=origin, minutes={"island": None})
    town.tour()
    plan = town.replan()
    assert sorted(planned(plan)) == ["a", "b"] and reasons(plan) == {"island": "unreachable"}


def test_pois_at_the_start_are_each_visited_once():
    town = Town()
    for poi, minutes in (("a", 0), ("b", 30), ("c", 30)):
        town.poi(poi, 0, visit_minutes=minutes)
    town.tour()
    assert sorted(planned(town.replan())) == ["a", "b", "c"]


def test_each_poi_that_is_left_out_has_its_own_reason():
    town = Town()
    town.poi("shut", opening_hours="19:00-22:00")
    town.poi("far", 200)
    town.poi("slight", visit_minutes=100)
    town.poi("best", visit_minutes=100, score=9)
    town.tour("09:00", "11:00")
    assert reasons(town.replan()) == {"shut": "closed", "far": "no_time", "slight": "trade_off"}


def test_the_scale_of_scores_does_not_matter():
    def route(factor):
        town = Town()
        for number in range(15):
            town.poi(f"p{number}", number * 7 % 40 - 20, score=(1 + number * 5 % 7) * factor)
        town.tour("09:00", "13:00")
        return planned(town.replan())

    assert route(1) == route(0.001) == route(1_000_000) != []


def test_a_show_is_planned_once_at_a_showtime():
    town = Town()
    times = {"a": ["10:00", "12:00", "14:00"], "b": ["10:00", "12:15", "16:00"]}
    for poi, showtimes in times.items():
        town.poi(poi, showtimes=showtimes)
    town.tour()
    plan = town.replan()
    assert sorted(planned(plan)) == ["a", "b"]
    assert all(clock(stop["start"]) in times[stop["poi"]] for stop in plan["stops"])


def test_no_visit_overlaps_a_break():
    town = Town()
    town.poi("a", 15, visit_minutes=45)
    town.tour("12:30", "16:00", breaks=[town.rest(60, "13:00", "14:00")])
    plan = town.replan()
    assert [(clock(b["start"]), clock(b["leave"])) for b in plan["breaks"]] == [("13:00", "14:00")]
    assert clock(stop_at(plan, "a")["arrive"]) >= "14:00"


def test_a_late_break_does_not_delay_the_morning():
    town = Town()
    for poi in "abc":
        town.poi(poi, 0)
    town.tour("08:30", breaks=[town.rest(60, "13:00", "14:00")])
    assert [clock(stop["start"]) for stop in town.replan()["stops"]] == ["08:30", "09:00", "09:30"]


@pytest.mark.parametrize(("admission", "stops"), [("finish_by_close", []), ("join_by_close", ["a"])])
def test_admission_decides_about_a_visit_past_closing(admission, stops):
    town = Town()
    town.poi("a", 10, opening_hours="09:00-17:00", admission=admission)
    town.tour("16:40", "18:00")
    assert planned(town.replan()) == stops


def test_days_are_planned_together():
    town = Town()  # a Tuesday
    town.poi("wednesdays", opening_hours="We 09:00-17:00")
    town.poi("closing", opening_hours="09:00-17:00", score=3, visit_minutes=100)
    town.poi("other", visit_minutes=100)
    days = [{"from": f"2026-06-0{day}T09:00", "until": f"2026-06-0{day}T12:00"} for day in (2, 3)]
    town.tour(days=days)

    def dates(plan):
        return {stop["poi"]: stop["start"][9] for stop in plan["stops"]}

    assert dates(town.replan()) == {"closing": "2", "other": "3", "wednesdays": "3"}
    town.status("09:01", "closing", "closed")
    assert dates(town.replan()) == {"closing": "3", "other": "2", "wednesdays": "3"}


def test_the_outdoor_stop_comes_before_the_rain():
    town = Town()
    town.poi("indoor", 5, visit_minutes=100)
    town.poi("outdoor", 6, visit_minutes=100, outdoor=True)
    town.weather("14:00", "16:00", rain_mm_per_hour=10)
    town.tour("12:00", "16:00")
    assert planned(town.replan()) == ["outdoor", "indoor"]


def test_a_visitor_too_far_from_the_end_is_late():
    town = Town()
    town.poi("a", 60, visit_minutes=0)
    town.tour("09:00", "12:00")
    town.replan()
    town.report("11:00", "position", 90)
    plan = town.replan()
    assert (plan["status"], planned(plan), clock(plan["finish"])) == ("late", [], "12:30")
    assert plan["on_time_probability"] == 0
    assert town.replan("12:10") is None
    assert town.replan("12:31")["status"] == "finished"


def test_a_poi_that_is_down_stops_being_next_and_returns():
    town = Town()
    town.poi("a", 1, score=5)
    town.poi("b", 5, visit_minutes=45)
    town.poi("c", 8, visit_minutes=45)
    town.tour("10:00", "13:00")
    assert planned(town.replan())[0] == "a"
    town.status("10:00", "a", "down")
    plan = town.replan()
    assert planned(plan)[0] != "a" and stop_at(plan, "a")["probability"] < 0.9
    town.status("10:40", "a", "open")
    town.replan()
    assert stop_at(town.latest, "a")["probability"] == 1


def test_impossible_wishes_are_refused_with_their_cause():
    town = Town()
    with pytest.raises(ValueError, match=r"before: contains a cycle"):
        town.tour(before=[["a", "b"], ["b", "c"], ["c", "a"]])
    with pytest.raises(ValueError, match=r"`until` must be after `from`"):
        town.tour("18:00", "09:00")
    assert town.replan() is None
