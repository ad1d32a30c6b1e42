"""The screen may pass a plan over only if the independent checker, and the planner, find that it holds."""

import copy
import os
from collections import Counter
from itertools import product

from checker import check_itinerary
from msgspec.structs import replace
from random_days import RandomDay, time_of
from town import Events, spot

from retour.models.events import parse_event
from retour.models.region.state import RegionState, TourState
from retour.models.times import instant
from retour.planner import PlannerSettings
from retour.planner.live.effort import Effort
from retour.planner.live.stability import Verdict
from retour.planner.tour_planner import Job, TourMemory, TourPlanner

DAYS = int(os.environ.get("RETOUR_TEST_DAYS", 80))
QUICK = PlannerSettings(iterations=30, first_plan_iterations=100)
CONTENT = PlannerSettings(min_gain=1e6, min_on_time=0)  # publishes only what it has to


class Screened(Events):
    """A town whose tour is re-planned only when the screen asks for that, as in an overloaded worker."""

    def __init__(self, **region):
        self.state, self.visitor, self.planner = RegionState("town"), TourState("t"), TourPlanner(QUICK)
        self.memory, self.latest = TourMemory(), None
        self.has_moved = False
        super().__init__(self._apply, **region)

    def _apply(self, fields):
        (self.visitor if "tour" in fields else self.state).apply(parse_event(fields))
        if fields.get("action") == "position":
            self.has_moved = True
        elif "tour" in fields:
            self.memory = replace(self.memory, rows=None)

    def screen(self, now):
        self.snapshot = self.planner.snapshot(self.state, instant(self.at(now)))
        if self.has_moved:
            self.memory = self.planner.follow(Job(self.snapshot, self.visitor, self.memory))
        self.has_moved = False
        # Beside others, so that a slip from one tour's rows into the next would show.
        first, missing, second = self.planner.screen(self.snapshot, [self.memory, TourMemory(), self.memory])
        assert first == second and missing == Verdict.MOVED
        return Verdict(first)

    def replan(self):
        self.memory, _, itinerary, plan, _ = self.planner.replan(
            Job(self.snapshot, self.visitor, self.memory)
        )
        if itinerary:
            assert self.memory.record.plan == plan, "another worker would go on from something else"
            self.latest = itinerary.to_dict()

    def check_that_it_holds(self):
        """The visitor may get to the next stop `retime_minutes` after its published start, and no later."""
        now, plan = self.snapshot.now, copy.deepcopy(self.latest) | {"time": self.snapshot.now}
        for stop in plan["stops"] if not self.visitor.reports else ():
            if stop["state"] == "planned" and instant(stop["arrive"]) < now:
                stop["state"] = "current"  # that a stop begins by the clock is no news
        for day in plan["days"]:
            day["finish"] = day["until"]  # nor is it that the end is reached later, if still in time
        wait = next((stop["wait_minutes"] for stop in plan["stops"] if stop["state"] == "planned"), 0)
        check_itinerary(self.events, plan, reasons=False, behind=(QUICK.retime_minutes + wait) * 60)
        if now >= self.memory.record.plan.days[-1].begin:  # the screen does not re-time later days
            stored = TourMemory(self.memory.revision, self.memory.packed)
            outcome = TourPlanner(CONTENT).replan(Job(self.snapshot, self.visitor, stored), Effort.REPAIR)
            assert outcome.itinerary is None, outcome.itinerary


def nudge(day, town, minutes):
    """Events that are near the edge between a plan that holds and one that does not."""
    rng, now = day.rng, time_of(minutes)
    ahead = [stop for stop in town.latest["stops"] if stop["state"] == "planned"]
    kind = rng.choice(["position", "position", "queue", "closure", "nothing"]) if ahead else "nothing"
    if kind == "position" and day.is_reporting:
        past = [stop for stop in town.latest["stops"] if stop["state"] != "planned"]
        here, there = past[-1] if past else town.latest["days"][0]["start"], ahead[0]
        left = (instant(there["arrive"]) - instant(now)) / 60 + rng.uniform(-7, 7)
        share = min(1, max(0, left / max(there["travel_minutes"], 1)))
        place = {axis: there[axis] + share * (here[axis] - there[axis]) for axis in ("lat", "lon")}
        town.send("progress", now, tour="t", action="position", **place)
    elif kind == "queue":
        stop = rng.choice(ahead)
        town.queue(now, stop["poi"], max(0, stop["wait_minutes"] + rng.uniform(-8, 8)))
    elif kind == "closure":
        stop = rng.choice(ahead)
        begin = instant(stop["leave"]) + rng.uniform(-300, 900)
        if begin > instant(now) and not any("from" in e and e.get("poi") == stop["poi"] for e in town.events):
            town.status(now, stop["poi"], "closed", **{"from": begin, "until": begin + 1800})


def play(seed):
    day = RandomDay(seed)
    town, verdicts = Screened(**day.region), Counter()
    day.set_up(town)
    town.screen(time_of(0))
    town.replan()
    last = 0
    for minutes in day.times():
        steps = [(nudge, at) for at in range(max(last + 1, minutes - 3), minutes)]
        for act, last in [*steps, (RandomDay.happen, minutes)]:
            count = len(town.events)
            act(day, town, last)
            verdict = town.screen(time_of(last))
            kinds = [event.get("action", event["type"]) for event in town.events[count:]]
            verdicts.update((verdict, kind) for kind in kinds)
            if verdict == Verdict.HOLDS:
                town.check_that_it_holds()
            else:
                town.replan()
        if town.memory.record.plan.is_closed:
            break
    return verdicts


def test_no_plan_that_the_screen_passes_over_is_broken():
    verdicts = Counter()
    for seed in range(DAYS):
        try:
            verdicts += play(seed)
        except Exception as fault:
            fault.add_note(f"seed {seed}")
            raise
    # Each kind of event must meet each verdict, or the days would prove little.
    cases = product((Verdict.HOLDS, Verdict.MOVED, Verdict.BROKEN), ("position", "queue", "availability"))
    assert all(verdicts[case] >= 5 for case in [*cases, (Verdict.SHUT, "availability")]), verdicts


def walker():
    """At 09:00 they set off for the mill, 20 minutes away. It has to be left by 10:05."""
    town = Screened()
    town.poi("mill", 20, opening_hours="09:00-10:05")
    town.poi("well", 25, score=0)
    town.tour(until="12:00")
    town.screen("09:00")
    town.replan()
    return town


def test_a_position_is_judged_by_the_delay_that_it_means():
    for walked, verdict in [
        (18, Verdict.HOLDS),
        (14, Verdict.HOLDS),
        (12, Verdict.MOVED),
        (2, Verdict.BROKEN),
    ]:
        town = walker()
        town.send("progress", "09:18", tour="t", action="position", **spot(walked))
        assert town.screen("09:18") == verdict, walked


def test_a_closure_breaks_only_the_plans_that_go_there():
    town = walker()
    town.status("09:05", "well", "closed")
    assert town.screen("09:05") == Verdict.HOLDS
    town.status("09:06", "mill", "closed")
    assert town.screen("09:06") == Verdict.SHUT


def test_a_later_day_is_less_urgent_than_the_present_one():
    town = Screened()
    town.poi("mill", 20, opening_hours="We 09:00-18:00")
    town.tour(days=[{"from": time_of(540 + day), "until": time_of(720 + day)} for day in (0, 1440)])
    town.screen("09:00")
    town.replan()
    town.status("09:05", "mill", "closed", **{"from": time_of(1440), "until": time_of(2880)})
    assert town.screen("09:05") == Verdict.MOVED


def test_a_visitor_with_passes_is_screened_by_their_own_lines_and_hours():
    town = Screened()
    town.poi("ride", 5, opening_hours="10:00-18:00")
    town.queue("09:00", "ride", 12)
    town.send("queue", poi="ride", line="single_rider", wait_minutes=10)
    town.tour(until="10:00", lines=["single_rider"], hours={"ride": "09:00-18:00"})
    town.screen("09:00")
    town.replan()
    assert town.screen("09:01") == Verdict.HOLDS
    town.send("queue", "09:02", poi="ride", line="single_rider", wait_minutes=None)
    assert town.screen("09:02") == Verdict.MOVED  # at nearly the same times, but in another line


def test_a_position_is_judged_against_the_limit_on_walking():
    for minutes, verdict in [(1, Verdict.HOLDS), (-1, Verdict.MOVED)]:
        town = Screened()
        town.poi("mill", 10)
        town.tour(max_walk_km=2.1)
        town.screen("09:00")
        town.replan()
        town.send("progress", "09:01", tour="t", action="position", **spot(minutes))
        assert town.screen("09:01") == verdict
