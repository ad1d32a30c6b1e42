"""The checker accepts a true reason for leaving a place out, and rejects a false one."""

import copy
from typing import get_args

import pytest
from checker import check_itinerary, check_wishes
from random_days import time_of
from town import Town, planned, reasons, spot
from whole_days import QUICK

from retour.models.itinerary import Reason

RAIN = {"from": time_of(480), "until": time_of(900), "rain_mm_per_hour": 20}
TABLE = {"poi": "fort", "at": time_of(600)}
LUNCH = {"name": "lunch", "minutes": 20, "from": time_of(660), "until": time_of(720)}


def morning(place=None, wishes=None, weather=None, **region):
    """From 09:00 to 12:00, the fort takes 130 minutes with its ways, and leaves no room for the mill's 80."""
    town = Town(QUICK, **region)
    town.poi("fort", 5, score=9, visit_minutes=120, price=10)
    town.poi("mill", 10, **{"visit_minutes": 60} | (place or {}))
    if weather:
        town.send("weather", **weather)
    town.tour(until="12:00", **wishes or {})
    return town, town.replan()


def accepted(town, plan):
    """The reasons that pass for the mill."""
    passed = set()
    for reason in get_args(Reason):
        forged = copy.deepcopy(plan)
        next(entry for entry in forged["unplanned"] if entry["poi"] == "mill")["reason"] = reason
        try:
            check_itinerary(town.events, forged)
        except AssertionError:
            continue
        passed.add(reason)
    return passed


@pytest.mark.parametrize(
    ("reason", "place", "wishes", "weather"),
    [
        ("trade_off", {}, {}, None),
        ("closed", {"opening_hours": "14:00-18:00"}, {"must_visit": ["mill"]}, None),
        ("no_time", {"visit_minutes": 170}, {}, None),
        ("queue", {"typical_wait": 120}, {}, None),
        ("queue", {"typical_wait": 20}, {"max_wait_minutes": 10}, None),
        ("weather", {"outdoor": True}, {}, RAIN),
        ("budget", {"price": 50}, {"budget": 20}, None),
        ("budget", {"price": 15, "visit_minutes": 5}, {"budget": 20}, None),
        ("distance", {"visit_minutes": 5}, {"max_walk_km": 1.5}, None),
        ("conflict", {}, {"must_visit": ["fort"]}, None),
        ("conflict", {"visit_minutes": 5}, {"one_of": [["fort", "mill"]]}, None),
    ],
    ids=str,
)
def test_a_true_reason_passes(reason, place, wishes, weather):
    town, plan = morning(place, wishes, weather)
    assert reasons(plan) == {"mill": reason} and reason in accepted(town, plan)


@pytest.mark.parametrize(
    ("place", "wishes", "weather"),
    [
        pytest.param({}, {}, None, id="no cause at all"),
        pytest.param({"typical_wait": 5}, {"max_wait_minutes": 10}, None, id="a short queue"),
        pytest.param({"outdoor": True}, {}, RAIN | {"rain_mm_per_hour": 0}, id="fair weather"),
        pytest.param({"outdoor": True}, {}, RAIN | {"from": time_of(840)}, id="rain after the tour"),
        pytest.param({}, {}, RAIN, id="rain on a roof"),
        pytest.param({"price": 5}, {"budget": 20}, None, id="money enough"),
        pytest.param({}, {"max_walk_km": 9}, None, id="a limit that is far off"),
        pytest.param({"opening_hours": "10:00-18:00"}, {}, None, id="a late opening"),
        pytest.param({}, {"breaks": [LUNCH]}, None, id="a break is no rival to a mere sight"),
    ],
)
def test_a_cause_that_is_there_but_keeps_nothing_out_is_no_reason(place, wishes, weather):
    assert accepted(*morning(place, wishes, weather)) == {"trade_off"}


def test_no_other_cause_passes_for_a_place_that_would_not_fit_without_it():
    place = {"visit_minutes": 170, "typical_wait": 60, "outdoor": True, "price": 15}
    wishes = {"budget": 20, "max_walk_km": 1.5, "max_wait_minutes": 5, "must_visit": ["fort"]}
    assert accepted(*morning(place, wishes, RAIN)) == {"no_time"}


def test_a_wish_that_leaves_room_is_no_rival():
    town = Town(QUICK)
    town.poi("fort", 5, visit_minutes=10)
    town.poi("hall", 5, score=9, visit_minutes=100)
    town.poi("mill", 10, visit_minutes=70)
    town.tour(until="12:00", reservations=[TABLE])
    plan = town.replan()
    assert sorted(planned(plan)) == ["fort", "hall"] and "conflict" not in accepted(town, plan)


def test_a_reservation_in_opening_hours_is_not_closed():
    wishes = {"reservations": [TABLE | {"at": time_of(570)}, {"poi": "mill", "at": time_of(600)}]}
    town, plan = morning({"opening_hours": "09:00-18:00"}, wishes)
    assert planned(plan) == ["fort"] and not accepted(town, plan) & {"closed", "no_time", "unreachable"}


def test_a_barred_way_elsewhere_makes_no_place_unreachable():
    town = Town(QUICK)
    town.poi("fort", 5, score=9, visit_minutes=120)
    town.poi("mill", 10, visit_minutes=60)
    town.poi("well", 7, score=0)
    town.send("travel", origin="fort", minutes={"mill": None})
    town.tour(until="12:00")
    assert "unreachable" not in accepted(town, town.replan())


@pytest.mark.parametrize(
    ("held", "now"),
    [
        ({"breaks": [LUNCH]}, {}),
        ({}, {"breaks": [LUNCH]}),
        ({"reservations": [TABLE | {"at": time_of(570)}]}, {}),
        ({}, {"reservations": [TABLE]}),
        ({"must_visit": ["atlantis"]}, {}),
        ({}, {"must_visit": ["mill"]}),
        ({"interests": {"dragons": 2}}, {}),
        ({"max_walk_km": 0.1, "end": spot(20)}, {"end": spot(20)}),
    ],
    ids=str,
)
def test_the_checker_finds_a_wish_that_is_lost_or_lingers(held, now):
    town, plan = morning(wishes=held)
    check_wishes(town.events, plan)
    town.tour(until="12:00", **now)
    with pytest.raises(AssertionError):
        check_wishes(town.events, plan)
