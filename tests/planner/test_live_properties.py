"""Random days, each of whose itineraries must pass the independent checker."""

import copy
from collections import Counter
from typing import get_args

import pytest
from checker import check_itinerary
from random_days import RandomDay, time_of
from town import Town
from whole_days import QUICK, noting, seeds

from retour.models.itinerary import ChangeReason, Reason


def play(seed, settings=QUICK):
    day = RandomDay(seed)
    town = Town(settings, **day.region)
    day.set_up(town)
    plans = [town.replan()]
    for minutes in day.times():
        day.happen(town, minutes)
        plans.append(town.replan(time_of(minutes)))
    return town, [plan for plan in plans if plan]


def features_of(plan):
    stops, breaks = [stop for stop in plan["stops"] if stop["state"] == "planned"], plan["breaks"]
    found = {
        "a reservation": any(stop["reserved"] for stop in stops),
        "another line": any(stop["line"] == "single_rider" for stop in stops),
        "a second visit": len({stop["poi"] for stop in stops}) < len(stops),
        "a break at a POI": any(rest["poi"] for rest in breaks),
        "a break in a visit": any(s["start"] <= b["start"] < s["leave"] for s in stops for b in breaks),
        "a queue given up": plan["given_up"],
    }
    return [name for name, is_there in found.items() if is_there]


@pytest.mark.parametrize("settings", [{}, {"effort": 0}], ids=str)
def test_every_itinerary_is_feasible_and_every_reason_true(settings):
    left_out, changed, statuses = Counter(), Counter(), Counter()
    unmet, seen = Counter(), Counter()
    for seed in seeds(120):
        with noting(f"seed {seed}"):
            _, plans = play(seed, QUICK | settings)
        statuses.update(plan["status"] for plan in plans)
        left_out.update(entry["reason"] for plan in plans for entry in plan["unplanned"])
        changed.update(change["reason"] for plan in plans for change in plan["changes"])
        unmet.update(wish["wish"] for plan in plans for wish in plan["unmet"])
        seen.update(feature for plan in plans for feature in features_of(plan))
    # The days must reach every kind of answer, or they would prove little.
    assert set(statuses) == {"active", "late", "finished", "cancelled"}
    assert set(left_out) >= set(get_args(Reason)) - {"unreachable"}
    assert set(changed) >= set(get_args(ChangeReason)) - {"unreachable", "transit"}
    assert set(unmet) == {"must_visit", "reservation", "break", "until", "heading", "max_walk_km"}
    assert len(seen) == 6, seen


def test_the_same_events_and_seed_give_the_same_itineraries():
    assert play(7)[1] == play(7)[1]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda plan: plan["stops"][1].update(arrive=plan["stops"][0]["leave"]),
        lambda plan: plan["stops"].append(plan["stops"][0]),
        lambda plan: plan["stops"][0].update(poi="shut"),
        lambda plan: plan["unplanned"][0].update(reason="trade_off"),
        lambda plan: plan["unplanned"].clear(),
        lambda plan: plan["days"][0].update(finish="2026-06-02T19:00:00+02:00"),
    ],
)
def test_the_checker_finds_a_spoilt_plan(spoil):
    town = Town()
    town.poi("a", 5)
    town.poi("b", 20)
    town.poi("shut", opening_hours="20:00-22:00")
    town.tour()
    plan = copy.deepcopy(town.replan())
    spoil(plan)
    with pytest.raises(AssertionError):
        check_itinerary(town.events, plan)


@pytest.mark.parametrize(
    ("wishes", "place", "tap"),
    [
        ({"one_of": [["a", "b"]]}, {}, None),
        ({"keep_order": ["b", "a"]}, {}, None),
        ({"repeats": {}}, {}, None),
        ({"fill": False}, {}, None),
        ({"lines": []}, {}, None),
        ({"hours": {}}, {}, None),
        ({"max_walk_km": 1}, {}, None),
        ({"end": "anywhere"}, {}, None),
        ({"reservations": [{"poi": "b", "at": time_of(720), "until": time_of(750)}]}, {}, None),
        ({"breaks": [{"minutes": 30, "from": time_of(720), "until": time_of(780), "at": ["a"]}]}, {}, None),
        ({}, {"last_entry_minutes": 600}, None),
        ({}, {}, ("heading", "b")),
        ({}, {}, ("abandoned", "a")),
        ({}, {}, ("undo", "c")),
    ],
    ids=str,
)
def test_the_checker_finds_a_plan_that_was_made_for_other_wishes(wishes, place, tap):
    town = Town(QUICK)
    town.poi("a", 5, opening_hours="15:00-18:00")
    town.poi("b", 20)
    town.poi("c", 0)
    town.queue("09:00", "a", 40)
    town.send("queue", poi="a", line="express", wait_minutes=5)
    held = {"repeats": {"a": 2}, "lines": ["express"], "hours": {"a": "09:00-11:00"}}
    held |= {"reservations": [{"poi": "b", "at": time_of(660), "until": time_of(690)}]}
    held |= {"breaks": [town.rest(30, "12:00", "13:00", at=["b"])]}
    town.tour(**held)
    town.report("09:00", "left", "c")
    plan, events = town.replan(), copy.deepcopy(town.events)
    events[1].update(place)
    events[-2].update(wishes)
    events += [events[-1] | {"action": tap[0], "poi": tap[1]}] if tap else []
    with pytest.raises(AssertionError):
        check_itinerary(events, plan, reasons=False)
