"""What a `Replanner` keeps of a tour that is erased or over."""

import gc
import tracemalloc

import pytest
from town import Events, Town, behind, planned
from whole_days import QUICK

from retour.planner import PlannerSettings, Replanner

TOURS = 2000


def lived_in():
    town = Town(QUICK)
    town.poi("fort", 5)
    town.poi("mill", 10)
    town.poi("well", 15)
    town.tour(time="08:00", must_visit=["atlantis"], breaks=[town.rest(20, "09:00", "09:40")])
    town.replan()
    town.report("09:45", "arrived", "fort")
    town.report("10:15", "left", "fort")
    town.report("10:16", "skipped", "well")
    return town, town.replan()


@pytest.mark.parametrize("is_replanned_between", [True, False])
@pytest.mark.parametrize("ending", [None, "finished", "cancelled"])
def test_a_new_tour_under_an_erased_id_is_fresh(ending, is_replanned_between):
    town, old = lived_in()
    if ending:
        town.tour(until="10:30", time="10:20", cancelled=ending == "cancelled")
        old = town.replan("10:40")
        assert old["status"] == ending
    town.erase("11:00")
    assert town.replanner.itinerary("town", "t") is None
    if is_replanned_between:
        assert town.replan() is None
    town.tour("12:00", time="11:05")
    new = town.replan()
    assert new and new["revision"] > old["revision"]
    assert sorted(planned(new)) == ["fort", "mill", "well"] and new["progress_time"] is None
    assert not (behind(new) or new["breaks"] or new["dropped"] or new["unmet"])


def test_the_same_wishes_after_an_erasure_get_an_itinerary_again():
    town = Town(QUICK)
    town.poi("fort")
    revisions = []
    for hour in ("05", "06", "07"):
        town.tour(time=f"{hour}:00")
        assert (plan := town.replan()) and planned(plan) == ["fort"]
        revisions.append(plan["revision"])
        town.erase(f"{hour}:30")
    assert revisions == sorted(set(revisions))


@pytest.mark.parametrize("status", ["finished", "cancelled"])
def test_a_tour_that_is_over_can_be_read_for_two_days_after_its_last_until(status):
    town = Town(QUICK)
    town.poi("fort")
    days = [{"from": f"2026-06-0{day}T09:00", "until": f"2026-06-0{day}T18:00"} for day in (2, 3)]
    town.tour(days=days)
    town.replan()
    town.tour(days=days, time="08:00", cancelled=status == "cancelled")
    town.replan()
    town.replan("2026-06-03T18:01:00+02:00")
    assert town.replan("2026-06-05T17:59:00+02:00") is None
    assert town.replanner.itinerary("town", "t").status == status
    assert town.replan("2026-06-05T18:01:00+02:00") is None
    assert town.replanner.itinerary("town", "t") is None


def held():
    gc.collect()
    return tracemalloc.get_traced_memory()[0]


@pytest.mark.parametrize("ending", ["finished", "cancelled", "erased"])
def test_the_memory_of_tours_comes_back(ending):
    replanner = Replanner(PlannerSettings(iterations=1, first_plan_iterations=1))
    town = Events(replanner.apply)
    for number in range(4):
        town.poi(f"p{number}", 3 * number)

    def come_and_go(day, names):
        """The bytes that are held while the tours run, and two days after."""
        town.day = f"2026-06-{day:02}"
        for name in names:
            town.tour(tour=name, time="08:00")
        assert len(replanner.replan()) == len(names)
        town.events.clear()
        running = held()
        for name in names if ending != "finished" else ():
            if ending == "erased":
                town.send("erase", "08:30", tour=name)
            else:
                town.tour(tour=name, time="08:30", cancelled=True)
        replanner.replan(town.at("08:30" if ending == "erased" else "18:01"))
        if ending != "erased":
            replanner.replan(f"2026-06-{day + 2:02}T18:01:00+02:00")
        town.events.clear()
        return running, held()

    come_and_go(2, ["first", "second"])  # loads the kernels
    names = [f"t{number}" for number in range(TOURS)]
    tracemalloc.start()
    try:
        before = held()
        running, after = come_and_go(6, names)
    finally:
        tracemalloc.stop()
    # An erased id keeps its time and its revision, so that its events stay forgotten.
    assert (after - before) / TOURS < min(500, (running - before) / TOURS / 4)
    assert replanner.itinerary("town", names[0]) is None
