"""`Replanner`, a worker, and a worker that took over midway give feasible plans with the same past.

An erased tour leaves nothing, and a new one under its id is fresh. Each day is a region of its own, so all
are played at once.
"""

from collections import Counter
from contextlib import ExitStack, suppress

import pytest
import redis
from checker import check_itinerary
from cluster import Cluster
from random_days import time_of
from servers import own_redis, wait_for
from town import behind, planned
from whole_days import HAS_STREETS, StreetDay, WholeDay, features_of, noting, seeds, wishes_of

from retour.planner import PlannerSettings, Replanner
from retour.streams import EventProducer

SECRET = "my-private-address"
MORNING, NOON, AFTERNOON, ERASED, ANEW = range(5)


class Script:
    """A day's events in five parts. Tour `t` reports what it does, and tour `silent` nothing."""

    def __init__(self, day):
        self.day, self.name = day, f"day{day.seed}"
        day.is_reporting = (
            False  # its reports leave things open, which each planner may settle by its own plan
        )
        self.town = town = day.new_town({}, name=self.name, **day.region)
        # The town only lends its first plan, to draw events about.
        day.set_up(town)
        day.announce(town)
        town.latest = town.replanner.replan()[0].to_dict()
        self.parts, self.times, self.taken, self.inside = [], [], 0, None
        self.wishes = wishes_of(town) | {"must_visit": [SECRET, *wishes_of(town).get("must_visit", [])]}
        self.silent = wishes_of(town) | {"tour": "silent"}
        town.report("07:00", "position", day.pois[0])
        self.end_part(7 * 60 + 1, "en")
        self.live(self.begin_minutes(), 11 * 60 + 30)
        self.end_part(11 * 60 + 40, "fr")
        self.live(11 * 60 + 45, 14 * 60 + 30)
        self.end_part(14 * 60 + 40, "en")
        town.erase("14:50")
        self.cut()
        town.tour("15:00", "19:00", time="14:55", start={"poi": day.pois[0]})
        self.cut()

    def begin_minutes(self):
        begin = self.wishes.get("days", [self.wishes])[0]["from"]
        return int(begin[11:13]) * 60 + int(begin[14:16])

    def live(self, minutes, until):
        day, town, rng = self.day, self.town, self.day.rng
        while (minutes := minutes + rng.choice([5, 15, 30])) < until:
            now, poi = time_of(minutes), rng.choice(planned(town.latest) + day.pois[:1])
            if rng.random() < 0.4:
                day.happen(town, minutes)
                # The wishes stay as they are, and so do the places that the past is told by.
                if town.events[-1]["type"] in ("tour", "poi") and len(town.events) > self.taken:
                    town.events.pop()
            elif self.inside:
                town.report(now, rng.choice(["left", "left", "left", "abandoned", "undo"]), self.inside)
                self.inside = None
            else:
                action = rng.choice(["arrived"] * 4 + ["skipped", "heading", "position"])
                town.report(now, action, poi)
                self.inside = poi if action == "arrived" else None

    def end_part(self, minutes, language):
        """A change of language brings a revision, which shows that the part has been taken in."""
        for wishes in (self.wishes, self.silent):
            self.town.send("tour", time_of(minutes), **wishes | {"language": language})
        self.cut()

    def cut(self):
        events = self.town.events[self.taken :]
        if not self.parts:
            events = [event for event in events if event["type"] != "tour"] + events[-2:]
        self.parts.append(events)
        self.times.append(events[-1]["time"])
        self.taken = len(self.town.events)

    def events(self, part):
        return [event for events in self.parts[: part + 1] for event in events]


def past_of(plan):
    """What the visitor's taps settle. The wait, and the end of a visit that is under way, are forecasts."""
    return [
        (stop["poi"], stop["state"], stop["arrive"], stop["leave"] if stop["state"] == "done" else None)
        for stop in behind(plan)
    ]


def done(plan):
    return [(s["poi"], s["arrive"], s["start"], s["leave"]) for s in plan["stops"] if s["state"] == "done"]


class InMemory:
    def __init__(self):
        self.replanner = Replanner(PlannerSettings(iterations=30, first_plan_iterations=100))

    def send(self, events, is_stepwise):
        for event in events:
            self.replanner.apply(event)
            if is_stepwise:
                self.replanner.replan()
        self.replanner.replan()

    def plan(self, region, tour):
        return (plan := self.replanner.itinerary(region, tour)) and plan.to_dict()

    def settle(self, check):
        check(self)


class OnServers:
    def __init__(self, stack, folder, kafka):
        server = stack.enter_context(own_redis(folder))
        self.redis = stack.enter_context(redis.from_url(server.url))
        quick = {"RETOUR_ITERATIONS": "30", "RETOUR_FIRST_PLAN_ITERATIONS": "100"}
        self.cluster = stack.enter_context(Cluster(folder, kafka, server.url, 2, quick))
        self.producer = stack.enter_context(EventProducer(self.cluster.connection))
        self.worker, self.plans = self.cluster.worker().start(), {}

    def hand_over(self):
        self.worker.stop()
        self.worker = self.cluster.worker().start()

    def send(self, events, is_stepwise):
        self.producer.send_all(events)

    def plan(self, region, tour):
        return self.plans.get((region, tour))

    def first_since(self, latest):
        """The tour's first revision for the same wishes."""
        fields = "region", "tour", "wishes_time"
        own = [plan for plan in self.published if all(plan[name] == latest[name] for name in fields)]
        return min(own, key=lambda plan: plan["revision"])

    def read(self):
        plans, erased = self.cluster.itineraries.read(), self.cluster.itineraries.tombstones()
        self.published = plans
        self.plans = {
            (plan["region"], plan["tour"]): plan
            for plan in sorted(plans, key=lambda plan: plan["revision"])
            if f"{plan['region']}/{plan['tour']}" not in erased
        }

    def settle(self, check):
        """Topics are read side by side, so a plan is only right once the worker has caught up with them all."""

        def has_caught_up():
            self.read()
            with suppress(AssertionError):
                check(self)
                return True

        with suppress(pytest.fail.Exception):
            wait_for(has_caught_up, 60)
        check(self)

    def holds(self, text):
        reads = {
            b"string": self.redis.get,
            b"hash": self.redis.hgetall,
            b"set": self.redis.smembers,
            b"list": lambda key: self.redis.lrange(key, 0, -1),
            b"zset": lambda key: self.redis.zrange(key, 0, -1),
            b"stream": self.redis.xrange,
            b"none": lambda key: None,
        }
        return [key for key in self.redis.scan_iter() if text in repr(reads[self.redis.type(key)](key))]


@pytest.fixture(scope="module")
def scripts(compiled):
    on_streets = [StreetDay(1000 + seed) for seed in seeds(3, 0.01)] if HAS_STREETS else []
    return [Script(day) for day in [*map(WholeDay, seeds(20, 0.05)), *on_streets]]


def play(way, scripts, part, check):
    """Sends that part of each day, and gives the plans once `check(script, plan of a tour)` holds for all."""

    def check_all(way):
        for script in scripts:
            with noting(f"{script.name}, part {part}"):
                check(script, lambda tour, script=script: way.plan(script.name, tour))

    way.send([event for script in scripts for event in script.parts[part]], part in (NOON, AFTERNOON))
    way.settle(check_all)
    return {(it.name, tour): way.plan(it.name, tour) for it in scripts for tour in ("t", "silent")}


def live_until_the_afternoon(way, scripts, reference=None, at_noon=lambda: None):
    """The plans after each part."""
    told = []

    def is_feasible_with_the_same_past(script, plan_of):
        part = len(told)
        for tour in ("t", "silent"):
            assert (plan := plan_of(tour)), f"{tour} has no itinerary"
            if plan["status"] != "finished":
                assert plan["wishes_time"] == script.times[part], f"{tour} is behind"
            check_itinerary(script.events(part), plan, reasons=False)
            had = done(told[-1][script.name, tour]) if told and tour == "silent" else []
            assert done(plan)[: len(had)] == had, "what was done has moved"
        if reference:
            assert past_of(plan_of("t")) == past_of(reference[part][script.name, "t"]), "another past"

    for part in (MORNING, NOON, AFTERNOON):
        told.append(play(way, scripts, part, is_feasible_with_the_same_past))
        if part == NOON:
            at_noon()
    return told


def erase_and_begin_anew(way, scripts, last):
    def is_gone(script, plan_of):
        assert plan_of("t") is None and plan_of("silent")

    def is_fresh(script, plan_of):
        assert (plan := plan_of("t")), "the new tour has no itinerary"
        assert plan["revision"] > last[script.name, "t"]["revision"] and SECRET not in str(plan)
        assert not behind(plan) and plan["progress_time"] is None
        # A worker may repair first and search next, and the search may drop a stop of the new tour's own.
        first = way.first_since(plan) if isinstance(way, OnServers) else plan
        assert not (plan["breaks"] or plan["given_up"] or plan["unmet"] or first["dropped"])
        assert all(change["kind"] == "added" for change in first["changes"])
        check_itinerary(script.events(ANEW), plan, reasons=False)

    if isinstance(way, OnServers):
        assert way.holds(SECRET)
    play(way, scripts, ERASED, is_gone)
    if isinstance(way, OnServers):
        wait_for(lambda: not way.holds(SECRET), what="Redis to forget the erased tours")
    assert (
        sum(bool(planned(plan)) for plan in play(way, scripts, ANEW, is_fresh).values()) >= len(scripts) / 2
    )


@pytest.fixture(scope="module")
def in_memory(scripts):
    way = InMemory()
    return way, live_until_the_afternoon(way, scripts)


def test_the_days_have_pasts_of_every_kind(scripts, in_memory):
    _, told = in_memory
    actions = {event.get("action") for script in scripts for event in script.events(AFTERNOON)}
    seen = sum((features_of(plan) for plans in told for plan in plans.values()), Counter())
    assert actions >= {"arrived", "left", "abandoned", "undo", "skipped", "heading", "position"}
    assert set(seen) >= {
        "a reservation",
        "a break",
        "a break at a POI",
        "a second visit",
        "two days",
        "a fare",
    }
    assert bool(seen["a timetabled ride"]) == HAS_STREETS
    for tour in ("t", "silent"):
        states = Counter(stop["state"] for it in scripts for stop in told[NOON][it.name, tour]["stops"])
        assert min(states["done"], states["current"], states["planned"]) >= 3, states


def test_a_tour_that_is_erased_in_the_replanner_leaves_nothing_to_the_next(scripts, in_memory):
    way, told = in_memory
    erase_and_begin_anew(way, scripts, told[-1])


@pytest.mark.parametrize("is_handed_over", [False, True], ids=["one worker", "a successor"])
def test_workers_give_the_same_past_and_forget_what_is_erased(
    scripts, in_memory, tmp_path, kafka_address, is_handed_over
):
    with ExitStack() as stack:
        way = OnServers(stack, tmp_path, kafka_address)
        at_noon = way.hand_over if is_handed_over else lambda: None
        told = live_until_the_afternoon(way, scripts, in_memory[1], at_noon)
        erase_and_begin_anew(way, scripts, told[-1])
        assert not way.cluster.rejected.read()
