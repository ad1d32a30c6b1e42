"""What a visitor has done as told is read as it was planned, and what is taken back leaves no trace."""

from town import Town, behind, changes, clock, planned, reasons, spot, stop_at, unmet


def has_alert(plan):
    return bool(plan) and any(change["important"] for change in plan["changes"])


def test_a_planned_visit_by_the_queue_is_not_read_as_the_reservation_that_follows():
    town = Town()
    town.poi("flume", 10)
    town.tour(until="11:00", repeats={"flume": 2}, reservations=[{"poi": "flume", "at": town.at("10:15")}])
    first = town.replan()
    assert [(clock(it["start"]), it["reserved"]) for it in first["stops"]] == [
        ("09:10", False),
        ("10:15", True),
    ]
    town.report(first["stops"][0]["arrive"], "arrived", "flume")
    assert [(it["start"], it["reserved"]) for it in town.replan()["stops"]] == [
        (it["start"], it["reserved"]) for it in first["stops"]
    ]


def lunch_at_the_end(town):
    town.poi("fort", 25)
    town.tour(until="12:50", breaks=[town.rest(45, "12:00", "12:45", name="lunch")])
    first = town.replan()
    assert first["breaks"][0]["walk_km"] == 2.5
    town.report("09:25", "arrived", "fort")
    town.report("09:55", "left", "fort")
    town.replan()


def test_a_visitor_who_taps_has_a_break_where_they_were_sent_for_it():
    lunch_at_the_end(town := Town())
    for time in ("12:10", "12:46"):
        assert not has_alert(town.replan(time))
    assert town.latest["status"] == "active" and town.latest["days"][0]["walk_km"] == 5


def test_the_leg_to_an_unplanned_visit_is_measured_from_the_break_before_it():
    town = Town()
    town.poi("kiosk", 1, score=0)
    lunch_at_the_end(town)
    town.report("12:46", "arrived", "kiosk")
    assert stop_at(town.replan(), "kiosk")["walk_km"] == 0.1


def at_lunch(town):
    town.poi("inn", score=0, price=20)
    town.poi("fort", 10)
    town.tour("11:55", breaks=[town.rest(45, "12:00", "12:45", name="lunch", at=["inn"])])
    town.replan()
    town.report("12:00", "arrived", "inn")
    town.replan()


def test_a_lunch_stays_a_break_when_its_left_comes_after_another_stop():
    at_lunch(town := Town())
    for time, poi in (("13:20", "fort"), ("13:25", "inn")):
        town.report(time, "left", poi)
        town.replan()
    assert [stop["poi"] for stop in town.latest["stops"]] == ["fort"] and len(town.latest["breaks"]) == 1


def test_a_lunch_that_is_over_stays_a_break_when_it_is_no_longer_wished_for():
    at_lunch(town := Town())
    town.report("12:45", "left", "inn")
    town.replan()
    town.tour("11:55", time="12:46", language="fr")
    plan = town.replan()
    assert (behind(plan), len(plan["breaks"]), plan["cost"]) == ([], 1, 0)


def test_a_table_is_no_second_lunch():
    town = Town()
    town.poi("inn", visit_minutes=40)
    lunch = town.rest(45, "12:00", "14:00", name="lunch", at=["inn"])
    table = {"poi": "inn", "at": town.at("13:30")}
    town.tour(until="14:10", end="anywhere", breaks=[lunch], reservations=[table])
    first = town.replan()
    assert not has_alert(town.replan("13:37")) and town.latest["breaks"] == first["breaks"]


def test_a_break_whose_time_runs_out_in_the_queue_is_not_put_inside_the_visit():
    town = Town()
    town.poi("zoo", score=0, visit_minutes=200, typical_wait=45)
    town.tour(breaks=[town.rest(45, "12:00", "12:45", name="lunch")])
    town.replan()
    town.report("11:38", "arrived", "zoo")
    assert unmet(town.replan()) == {("break", "lunch")}


def test_a_stop_on_the_way_to_a_reservation_does_not_put_it_into_its_grace():
    town = Town()
    town.poi("mill", 20, visit_minutes=5)
    town.poi("fort", 25)
    held = {"poi": "fort", "at": town.at("09:25"), "until": town.at("09:35"), "grace_minutes": 15}
    town.tour(keep_order=["mill", "fort"], reservations=[held])
    first = town.replan()
    town.status("09:15", "mill", "open")
    assert town.replan() is None and clock(stop_at(first, "fort")["start"]) == "09:30"


def test_repeats_that_are_taken_back_go_for_the_wishes():
    town = Town()
    town.poi("flume")
    town.tour(repeats={"flume": 3})
    town.replan()
    town.tour(time="08:00")
    assert changes(town.replan()) == {("removed", "flume"): "wishes"}


def test_an_unwanted_place_goes_once_the_heading_for_it_is_undone():
    town = Town()
    town.poi("kiosk", 2, score=0)
    town.poi("fort")
    town.tour()
    town.report("09:00", "heading", "kiosk")
    assert planned(town.replan()) == ["kiosk", "fort"]
    town.report("09:01", "undo", "kiosk")
    assert planned(town.replan()) == ["fort"]


def test_a_visitor_is_still_in_the_queue_once_their_heading_elsewhere_is_undone():
    town = Town()
    town.poi("flume", typical_wait=40)
    town.poi("fort", 10)
    town.tour()
    town.report("09:05", "arrived", "flume")
    joined = behind(town.replan())
    town.report("09:10", "heading", "fort")
    assert not behind(town.replan())
    town.report("09:11", "undo", "fort")
    plan = town.replan()
    assert behind(plan) == joined and plan["given_up"] == []


def test_a_limit_that_is_taken_back_is_no_longer_a_reason():
    town = Town()
    town.poi("fort", score=9, visit_minutes=60)
    town.poi("mill", price=10, visit_minutes=60)
    town.tour(until="10:30", budget=5)
    assert reasons(town.replan()) == {"mill": "budget"}
    town.tour(until="10:30", time="08:00")
    assert reasons(town.replan()) == {"mill": "trade_off"}
    town.tour(until="10:30", time="08:10")
    assert town.replan() is None


def test_an_interest_that_the_catalog_loses_is_warned_of():
    town = Town()
    town.poi("fort", tags=["art"])
    town.tour(interests={"art": 1})
    town.replan()
    town.poi("fort", time="08:00")
    assert [warning["code"] for warning in town.replan()["warnings"]] == ["unknown_interest"]


def test_a_must_visit_clashes_with_a_break_that_lies_inside_another_visit():
    town = Town()
    town.poi("zoo", visit_minutes=200)
    town.poi("fort", visit_minutes=170)
    town.tour("10:00", "14:30", must_visit=["fort"], breaks=[town.rest(45, "12:00", "12:45", name="lunch")])
    plan = town.replan()
    assert (planned(plan), reasons(plan)) == (["zoo"], {"fort": "conflict"})


def test_a_short_cut_through_another_place_takes_the_visit_there():
    town = Town()
    town.poi("gate", 1, visit_minutes=60)
    town.poi("fort", 40)
    town.send("travel", origin="gate", minutes={"fort": 2})
    town.tour(until="10:30", start=spot(0))
    assert reasons(town.replan()) == {"fort": "no_time"}


def test_a_repair_keeps_no_must_visit_out_for_the_order_of_other_stops():
    town = Town({"effort": 0})
    town.poi("mill", opening_hours="09:00-10:00")
    town.poi("fort", 6, opening_hours="11:00-12:00")
    town.poi("tower", 7, score=0)
    town.tour()
    town.replan()
    town.tour(time="08:00", must_visit=["tower"], before=[["fort", "tower"], ["tower", "mill"]])
    assert "tower" in planned(town.replan())


def test_a_break_at_the_very_end_of_a_long_visit_stays_inside_it_on_arrival():
    town = Town()
    town.poi("zoo", visit_minutes=200)
    town.tour("08:35", "12:50", must_visit=["zoo"], breaks=[town.rest(45, "12:00", "12:45", name="lunch")])
    town.replan()
    town.report("08:40", "arrived", "zoo")
    assert not unmet(town.replan())


def with_a_table(**wishes):
    town = Town()
    town.poi("inn", 5, score=0, visit_minutes=45, price=20)
    lunch = town.rest(45, "12:00", "14:00", name="lunch", at=["inn"])
    town.tour(breaks=[lunch], **{"reservations": [{"poi": "inn", "at": town.at("13:00")}]} | wishes)
    town.replan()
    return town


def test_a_table_that_is_had_early_uses_the_reservation_up():
    town = with_a_table()
    town.report("12:15", "arrived", "inn")
    town.replan()
    town.report("12:55", "left", "inn")
    plan = town.replan()
    assert (planned(plan), unmet(plan), plan["cost"]) == ([], set(), 20)


def test_an_undo_takes_a_lunch_back():
    town = with_a_table(reservations=[])
    town.report("12:00", "arrived", "inn")
    town.report("12:45", "left", "inn")
    town.replan()
    town.report("12:50", "undo", "inn")
    assert clock(town.replan()["breaks"][0]["start"]) >= "12:50"


def test_a_visit_that_is_undone_is_said_to_be_so():
    town = Town()
    town.poi("fort")
    town.tour(fill=False)
    town.report("09:30", "left", "fort")
    town.replan()
    town.report("09:35", "undo", "fort")
    assert [it["message"] for it in town.replan()["changes"]] == ["Your visit to fort is taken back."]


def test_a_finished_tour_counts_no_way_to_stops_that_were_not_made():
    town = Town()
    town.poi("fort", 5), town.poi("mill", 40)
    town.tour(end=spot(41))
    town.report("09:40", "left", "fort")
    town.replan()
    assert town.replan("18:30")["days"][0]["walk_km"] == 0.5


def test_a_must_visit_that_the_fares_would_make_too_dear_is_walked_to():
    town = Town(fare={"base": 3, "per_km": 0, "speed_kmh": 20, "free_walk_km": 1})
    town.poi("zoo", 30, price=6)
    town.tour(must_visit=["zoo"], budget=11)
    plan = town.replan()
    assert (planned(plan), plan["cost"]) == (["zoo"], 6)


def test_the_alert_of_a_failed_wish_has_its_cause():
    town = Town()
    town.poi("fort", price=9)
    town.tour(budget=5)
    town.replan()
    town.time = "07:00"
    town.tour(budget=5, must_visit=["fort"])
    assert changes(town.replan()) == {("retimed", "fort"): "budget"}
