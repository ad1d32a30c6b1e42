"""In a park with live queues, plans rest when nothing happens, and mend when a closure is over."""

import random

import pytest
from town import Town, planned, reasons
from whole_days import QUICK

RIDES = [f"ride{number}" for number in range(16)]


def park(seed):
    """More rides than fit in a day, of which the first is by far the best."""
    town, rng = Town(QUICK), random.Random(seed)
    for ride in RIDES:
        town.poi(
            ride,
            rng.uniform(-8, 8),
            score=20 if ride == RIDES[0] else rng.choice([1, 2, 3, 5]),
            visit_minutes=10,
            opening_hours="08:00-20:00",
            capacity_per_hour=rng.choice([400, 900]),
            typical_wait={"08:00": 15, "13:00": rng.choice([30, 60]), "20:00": 20},
        )
    return town, rng


def read_queues(town, rng, time):
    for ride in RIDES:
        town.queue(time, ride, rng.choice([15, 25, 40]))


@pytest.mark.parametrize("party", [1, 4, 40])
@pytest.mark.parametrize("seed", range(2))
def test_a_replan_within_a_minute_with_no_event_gives_nothing(seed, party):
    town, rng = park(seed)
    read_queues(town, rng, "08:55")
    for number in range(30):
        town.tour(until="16:00", tour=f"t{number}", party=party)
    for minute in ("08:55", "09:20", "11:00"):
        read_queues(town, rng, minute)
        assert town.replanner.replan()
        for second in ("00", "01", "02", "30", "59"):
            for plan in town.replanner.replan(town.at(f"{minute}:{second}")):
                # That a stop has ended is the only news that the clock brings.
                assert any(
                    0 < (it.leave - plan.time).total_seconds() + int(second) <= int(second)
                    for it in plan.stops
                )


def test_an_event_within_the_minute_is_still_answered():
    town, rng = park(0)
    read_queues(town, rng, "08:55")
    town.tour()
    first = planned(town.replan())[0]
    town.status("08:55:01", first, "closed")
    assert first not in planned(town.replan())


@pytest.mark.parametrize(
    ("shut", "reopened"),
    [("08:30", "08:35"), ("08:55", "09:00"), ("09:01", "09:06")],
    ids=["before the tour", "as it sets off", "under way"],
)
@pytest.mark.parametrize("is_planned_before", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_a_big_ride_comes_back_after_a_short_closure(seed, is_planned_before, shut, reopened):
    town, rng = park(seed)
    read_queues(town, rng, "08:25")
    town.tour(until="16:00")
    town.report("08:25", "position", 0)
    if is_planned_before:
        assert RIDES[0] in planned(town.replan())
    town.status(shut, RIDES[0], "closed")
    assert reasons(town.replan())[RIDES[0]] == "closed"
    town.status(reopened, RIDES[0], "open")
    town.replan()
    assert RIDES[0] in planned(town.latest) and RIDES[0] not in reasons(town.latest)
