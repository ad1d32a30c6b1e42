"""Reported faults about times and feeds."""

import random
from datetime import datetime

import pytest
from checker import check_itinerary
from town import Town, clock, minutes_between, planned, reasons, stop_at

from retour.models.events import decode_event
from retour.planner import Replanner


def wait_now(town, poi):
    return next(it.wait_minutes for it in town.replanner.instance("town").outlook() if it.poi == poi)


@pytest.mark.parametrize(
    ("hours", "begin", "now"),
    [
        ("18:00-01:00", "2026-06-02T22:00", "21:00"),
        ("23:00-06:00", "2026-06-03T00:30", "2026-06-03T00:30+02:00"),
    ],
)
def test_hours_run_past_midnight(hours, begin, now):
    town = Town()
    town.poi("club", opening_hours=hours, visit_minutes=150)
    town.tour(begin, "2026-06-03T04:00")
    assert minutes_between(begin + "+02:00", stop_at(town.replan(now), "club")["start"]) == 5


@pytest.mark.parametrize(
    ("day", "night", "morning", "hours"),
    [("2026-03-29", "+01:00", "+02:00", 9.5), ("2026-10-25", "+02:00", "+01:00", 11.5)],
)
def test_the_clocks_change_during_a_tour(day, night, morning, hours):
    town = Town(day=day, offset=night)
    town.poi("a", opening_hours="10:00-18:00")
    town.tour(f"{day}T01:30", f"{day}T12:00")
    plan = town.replan()
    assert stop_at(plan, "a")["start"] == f"{day}T10:00:00{morning}"
    assert minutes_between(plan["days"][0]["begin"], plan["days"][0]["until"]) == hours * 60


def test_an_instant_means_the_same_however_it_is_written():
    seconds = int(datetime.fromisoformat("2026-06-02T08:00Z").timestamp())

    def plan(instant):
        town = Town()
        town.poi("a")
        wishes = town.tour() | {"time": instant, "from": instant}
        town.replanner.apply(wishes)
        return town.replanner.replan()[0].to_dict()

    plans = [plan(it) for it in ("2026-06-02T08:00Z", "2026-06-02T10:00+02:00", seconds, seconds * 1000)]
    assert plans == [plans[0]] * 4 and clock(plans[0]["stops"][0]["arrive"]) == "10:05"


def test_an_old_reading_does_not_replace_a_fresh_one():
    town = Town()
    town.poi("a", 0)
    town.tour("12:00")
    town.queue("12:00", "a", 60)
    town.queue("08:00", "a", 5)
    assert stop_at(town.replan(), "a")["wait_minutes"] == pytest.approx(60, abs=0.1)


@pytest.mark.parametrize("typical", [0, 20])
def test_after_a_long_silence_the_wait_is_typical_again(typical):
    town = Town()
    town.poi("a", 0, **({"typical_wait": typical} if typical else {}))
    town.queue("08:00", "a", 90)
    town.tour("14:00")
    assert stop_at(town.replan("14:00"), "a")["wait_minutes"] == pytest.approx(typical, abs=1)


def test_a_wait_of_zero_opens_nothing_and_a_night_closes_no_morning():
    town = Town()
    town.poi("evening", opening_hours="09:00-17:00")
    town.poi("shut")
    town.status("17:30", "shut", "closed")
    for poi in ("evening", "shut"):
        town.queue("17:40", poi, 0)
    town.tour("17:45", "20:00")
    assert reasons(town.replan()) == {"evening": "closed", "shut": "closed"}
    town.status("23:00", "evening", "closed")
    town.tour("2026-06-03T09:00", "2026-06-03T12:00")
    assert sorted(planned(town.replan())) == ["evening", "shut"]


def test_an_unknown_wait_is_not_zero():
    town = Town()
    town.poi("a")
    town.queue("10:00", "a", 45)
    town.queue("10:05", "a", None)
    assert wait_now(town, "a") == pytest.approx(45, abs=5)


def test_the_order_of_arrival_and_repeats_do_not_matter():
    town, rng = Town(), random.Random(30)
    for number in range(8):
        town.poi(f"p{number}", number, typical_wait=10)
    town.tour("11:00")
    for minute in range(0, 60, 5):
        town.queue(f"10:{minute:02}", f"p{rng.randrange(8)}", rng.randrange(60))
        town.status(f"10:{minute:02}", f"p{rng.randrange(8)}", rng.choice(["open", "closed"]))
    expected = town.replan()
    for _ in range(5):
        shuffled, other = town.events * 2, Replanner()
        rng.shuffle(shuffled)
        for event in sorted(shuffled, key=lambda event: event["type"] != "tour"):
            other.apply(event)
        assert [plan.to_dict() for plan in other.replan()] == [expected]
        assert other.instance("town").outlook() == town.replanner.instance("town").outlook()
    check_itinerary(town.events, expected)


def test_a_misspelt_wish_is_refused_and_the_next_event_counts():
    town = Town()
    town.poi("a")
    with pytest.raises(ValueError, match=r"must_vist.*must_visit"):
        town.tour(must_vist=["a"])
    town.tour(must_visit=["a"])
    assert planned(town.replan()) == ["a"]


def test_a_latitude_out_of_range_asks_about_a_swap():
    with pytest.raises(ValueError, match=r"lat.*swapped"):
        Town().poi("a", lat=139.88, lon=35.63)


@pytest.mark.parametrize(
    ("record", "cause"),
    [
        (b"\xff\xfe\x00junk", "not JSON"),
        (b"", "empty"),
        (b'{"type":"queue","region":"r","time":1,"poi":"a","wait_minutes":NaN}', "wait_minutes: NaN"),
        (b'{"type":"queue","region":"r","time":1,"poi":"a","wait_minutes":-5}', "wait_minutes"),
        (b'{"type":"availability","region":"r","time":1,"poi":"a","probability":1.5}', "probability"),
    ],
)
def test_bad_records_are_refused_with_their_cause(record, cause):
    with pytest.raises(ValueError, match=cause):
        decode_event(record)
