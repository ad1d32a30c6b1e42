"""With no news, a visitor who does as told gets no alert, and ends with what they were first promised.

Readings of queues are left out: they fade, so the forecast moves with no event, and where queues are live
only the next stop is promised.
"""

from collections import Counter
from datetime import datetime, timedelta

import pytest
from checker_world import is_table_for
from whole_days import KINDS, StreetDay, WholeDay, features_of, noting, seeds, wishes_of

MOMENT = timedelta(milliseconds=1)  # between two taps that are due at one time
WISHES = {"must_visit", "reservations", "breaks", "budget", "max_walk_km", "max_wait_minutes", "days", "end"}


def taps_of(plan):
    """(time, action, POI) for each stop, and each break that is had at a POI."""
    calls = [(stop["arrive"], stop["leave"], stop["poi"]) for stop in plan["stops"]]
    calls += [
        (rest["start"], rest["leave"], rest["poi"])
        for rest in plan["breaks"]
        if rest["poi"] and not any(is_table_for(stop, rest) for stop in plan["stops"])
    ]
    return [
        (datetime.fromisoformat(time), action, poi)
        for arrive, leave, poi in sorted(calls, key=lambda call: call[:2])
        for time, action in ((arrive, "arrived"), (leave, "left"))
    ]


def route_of(plan):
    return [stop["poi"] for stop in plan["stops"]], [(rest["name"], rest["poi"]) for rest in plan["breaks"]]


def follow(kind, seed, is_tapping):
    """Plays the day, and gives what it drew."""
    day = kind(seed)
    town = day.begin({"first_plan_iterations": 1500})
    day.announce(town)
    first = town.replan("07:00")
    # Like taps at a POI within one minute are one report, so some visits of no length cannot be told apart.
    taps = [(f"{time:%F %R}", *tap) for time, *tap in taps_of(first)]
    is_tapping &= len(set(taps)) == len(taps)
    now, tapped = datetime.fromisoformat(first["time"]), 0
    while town.latest["status"] != "finished":
        is_night = not 7 <= now.hour < 19
        tick = now + timedelta(minutes=240 if is_night else day.rng.choice([3, 11, 25, 50]))
        due = taps_of(town.latest)[tapped:] if is_tapping else []
        if due and due[0][0] <= tick:
            now, tapped = max(due[0][0], now + MOMENT), tapped + 1
            town.report(now.isoformat(), *due[0][1:])
        else:
            now = tick
        if plan := town.replan(now.isoformat()):
            assert not [change for change in plan["changes"] if change["important"]], f"an alert at {now}"
            assert route_of(plan) == route_of(first), f"another route at {now}"
    last = town.latest
    assert all(stop["state"] == "done" for stop in last["stops"])
    walked, promised = ([it["walk_km"] for it in plan["days"]] for plan in (last, first))
    assert walked == pytest.approx(promised, abs=0.02), "another distance"
    assert last["cost"] == pytest.approx(first["cost"], abs=0.005), "another cost"
    return features_of(first) + Counter(list(wishes_of(town))) + Counter(taps=tapped)


@pytest.mark.parametrize("is_tapping", [True, False], ids=["taps", "silence"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_visitor_who_does_as_told_gets_no_alert_and_all_that_was_promised(kind, is_tapping):
    seen = Counter()
    for seed in seeds(100) if kind is WholeDay else seeds(40, 0.25):
        with noting(f"seed {seed}"):
            seen += follow(kind, seed, is_tapping)
    assert set(seen) >= WISHES | {
        "a reservation",
        "a queue",
        "a break",
        "a break at a POI",
        "two days",
        "a fare",
    }
    assert bool(seen["taps"]) == is_tapping
    if kind is StreetDay:
        assert seen["a timetabled ride"] >= 10
    else:
        assert set(seen) >= {"a second visit", "a break in a visit", "a table for a break", "one_of", "party"}
