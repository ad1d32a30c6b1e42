"""The worker's scheduler with real planning and no servers. A tour is made slow by holding it at a gate."""

import asyncio
import threading
from collections import Counter

import pytest
from town import Events, spot

from retour.models.events import parse_event
from retour.models.itinerary import Itinerary
from retour.models.region.state import TourState
from retour.models.times import instant
from retour.planner import PlannerSettings
from retour.planner.tour_planner import TourPlanner
from retour.streams.layout import StoredTour, pack
from retour.streams.mirror import RegionMirror
from retour.streams.worker import metrics
from retour.streams.worker.planning import scheduler
from retour.streams.worker.planning.backlog import Backlog
from retour.streams.worker.planning.region_tours import RegionTours
from retour.streams.worker.planning.scheduler import Scheduler
from retour.streams.worker.store.plan_store import Loaded
from retour.streams.worker.store.tour_updates import TourNews

WEEK = [{"from": f"2026-06-0{day}T09:00", "until": f"2026-06-0{day}T12:00"} for day in range(2, 9)]


class Watched(TourPlanner):
    def __init__(self):
        super().__init__(PlannerSettings(iterations=10, first_plan_iterations=10))
        self.looks, self.held, self.gate = [], set(), threading.Event()
        self.warm_up()

    def replan_all(self, jobs, effort):
        self.looks += [(job.tour.id, effort.share) for job in jobs]
        if any(job.tour.id in self.held for job in jobs):
            assert self.gate.wait(30)
        return super().replan_all(jobs, effort)


class Shop(Events):
    """One region, fed as `Regions` feeds it from Redis."""

    def __init__(self):
        self.planner, self.mirror, self.stored, self.plans = Watched(), RegionMirror("town"), {}, {}
        self.held = RegionTours(self.mirror, self.planner, "event", Backlog())
        self.scheduler = Scheduler(self.held._backlog, {"town": self.held}, lambda: None)
        self.scheduler.is_paused = False
        super().__init__(self._apply)
        for number, poi in enumerate(["mill", "well", "fort"], 1):
            self.poi(poi, 10 * number, visit_minutes=20)

    def _apply(self, fields):
        event, key = parse_event(fields), f"town/{fields.get('tour')}"
        events = [] if "tour" in fields else [pack(event)]
        self.mirror._take([None, max(event.time, self.held.now), 1, b"0", *events], "event")
        if self.held.notice_changes():
            self.scheduler.changed_regions["town"] = None
        if "tour" not in fields:
            return
        own = self.stored.setdefault(key, {"position": b""})
        own["position" if fields.get("action") == "position" else len(own)] = pack(event)
        news = TourNews(key, 0, False, own["position"], b"\n".join(list(own.values())[1:]))
        if key in self.held.tours:
            self.held.update(self.held.tours[key], news, 1)
        else:
            state = news.applied_to(TourState(fields["tour"]), None)
            self.held.admit("shard", Loaded(key, StoredTour(state, None), 0), 1)

    def waiting(self):
        self.scheduler.measure()
        return sum(sample.value for sample in metrics.WAITING.collect()[0].samples)

    async def run(self, until=None):
        async with asyncio.timeout(20):
            while not (until() if until else self.waiting() == 0):
                for outcome in self.scheduler.take_outcomes():
                    plan = Itinerary.from_json(outcome.plan.json)
                    assert plan.revision == len(self.plans.setdefault(plan.tour, [])) + 1
                    self.plans[plan.tour].append(plan)
                await asyncio.sleep(0.002)

    async def crowd(self, size, **wishes):
        for number in range(size):
            self.tour(tour=f"t{number}", **wishes)
        await self.run()
        self.planner.looks.clear()

    def stops(self, tour):
        return {stop.poi for stop in self.plans[tour][-1].stops} if tour in self.plans else None


@pytest.fixture
def play():
    shop = Shop()
    yield lambda scene: asyncio.run(scene(shop))
    shop.planner.gate.set()


def test_a_plan_with_a_shut_stop_is_mended_before_those_that_merely_run_late(play):
    async def scene(shop):
        for number, other in enumerate(["well", "well", "mill"]):
            shop.tour(tour=f"t{number}", exclude=[other, "fort"], until="12:00", time="08:58")
        await shop.run()
        shop.planner.looks.clear()
        shop.queue("08:59", "mill", 400)
        shop.status("08:59", "well", "closed")
        await shop.run()
        assert [tour for tour, _ in shop.planner.looks[:3]] == ["t2", "t0", "t1"]

    play(scene)


def test_a_position_on_the_way_is_not_planned_for_and_one_astray_is(play):
    async def scene(shop):
        await shop.crowd(2, exclude=["well", "fort"])
        shop.send("progress", "09:05", tour="t0", action="position", **spot(5))
        await shop.run()  # the day has begun, which is a reason to look at both
        shop.planner.looks.clear()
        shop.send("progress", "09:06", tour="t0", action="position", **spot(6))
        shop.send("progress", "09:06", tour="t1", action="position", **spot(-30))
        await shop.run()
        assert [tour for tour, _ in shop.planner.looks] == ["t1"]
        assert shop.plans["t1"][-1].stops[0].arrive.timestamp() == pytest.approx(
            instant(shop.at("09:46")), abs=5
        )

    play(scene)


def test_only_the_newest_of_the_waiting_positions_counts_and_a_metric_says_so(play):
    async def scene(shop):
        await shop.crowd(1, exclude=["well", "fort"])
        before = metrics.REGISTRY.get_sample_value("retour_stale_positions_total")
        for minute, away in [(1, -50), (2, -40), (3, -20)]:
            shop.send("progress", f"09:0{minute}", tour="t0", action="position", **spot(away))
        await shop.run()
        assert [round(plan.stops[0].travel_minutes) for plan in shop.plans["t0"]] == [10, 30]
        assert metrics.REGISTRY.get_sample_value("retour_stale_positions_total") == before + 2

    play(scene)


def test_a_visitor_who_acts_goes_first_then_broken_plans_and_polish_last(play):
    async def scene(shop):
        shop.tour(tour="spared", exclude=["fort"])
        await shop.crowd(200)
        shop.status("00:01", "fort", "closed")
        shop.report("00:01", "skipped", "well", tour="t199")
        await shop.run()
        order, shares = zip(*shop.planner.looks, strict=True)
        assert order[0] == "t199" and shop.stops("t199") == {"mill"}
        assert len(set(order[:200])) == 200 and "spared" in order[200:] and order.count("spared") == 1
        assert Counter(shares[:200])[0] >= 160, "with so many broken, they are repaired and not searched"
        assert {tour for tour, share in shop.planner.looks if share == 1} == set(order)
        assert not any("fort" in shop.stops(tour) for tour in order)

    play(scene)


@pytest.mark.parametrize("wishes", [{"days": WEEK}, {}], ids=["known to be heavy", "slow by surprise"])
def test_a_tour_that_takes_for_ever_holds_up_no_other(play, wishes):
    async def scene(shop):
        await shop.crowd(1)
        shop.planner.held.add("slow")
        shop.tour(tour="slow", **wishes)
        await shop.run(lambda: shop.planner.looks)
        shop.report("08:00", "skipped", "well", tour="t0")
        shop.status("08:01", "fort", "closed", until="2026-07-01T00:00")
        await shop.run(lambda: shop.stops("t0") == {"mill"})
        assert "slow" not in shop.plans
        # It was being planned on the region as it had been, and still gets to hear of the closure.
        shop.planner.gate.set()
        await shop.run()
        assert len(shop.plans["slow"][0].stops) == 3 and shop.stops("slow") == {"mill", "well"}

    play(scene)


def test_news_that_comes_while_a_tour_is_planned_is_not_lost(play):
    async def scene(shop):
        shop.planner.held.add("t")
        shop.tour()
        await shop.run(lambda: shop.planner.looks)
        shop.report("08:00", "skipped", "well")
        await asyncio.sleep(0.1)  # long enough for a second thread to be free
        shop.scheduler.start_slices()
        assert len(shop.planner.looks) == 1
        shop.planner.gate.set()
        await shop.run()
        assert shop.stops("t") == {"mill", "fort"}

    play(scene)


def test_a_tour_that_is_erased_while_it_is_planned_gets_no_plan(play):
    async def scene(shop):
        shop.planner.held.add("t")
        shop.tour()
        await shop.run(lambda: shop.planner.looks)
        shop.held.admit("shard", Loaded("town/t", StoredTour(TourState("t"), None), 1), 1)
        shop.planner.gate.set()
        await shop.run()
        assert shop.plans == {} and shop.held.tours == {}

    play(scene)


def test_a_tour_whose_plan_cannot_be_packed_fails_alone_and_is_tried_again(play, monkeypatch):
    async def scene(shop):
        real = Itinerary.to_json
        with monkeypatch.context() as patch:
            patch.setattr(Itinerary, "to_json", lambda plan: 1 / 0 if plan.tour == "bad" else real(plan))
            shop.tour(tour="bad")
            shop.tour(tour="good")
            async with asyncio.timeout(20):
                while len(shop.scheduler._outcomes) < 2:
                    shop.scheduler.start_slices()
                    await asyncio.sleep(0.002)
        outcomes = {it.tour.key: it for it in shop.scheduler.take_outcomes()}
        assert outcomes["town/good"].plan and "planning failed" in outcomes["town/bad"].error
        assert outcomes["town/bad"].tour.review == shop.held.now + 60

    play(scene)


def test_while_ingestion_is_behind_only_taps_are_answered_at_once(play, monkeypatch):
    async def scene(shop):
        await shop.crowd(3)
        monkeypatch.setattr(scheduler, "_LONGEST_HELD", 3600)
        shop.scheduler.is_ingestion_behind = lambda: True
        shop.status("08:00", "mill", "closed")
        shop.report("08:00", "skipped", "well", tour="t0")
        await shop.run(lambda: shop.stops("t0") == {"fort"})
        assert {tour for tour, _ in shop.planner.looks} == {"t0"}

        monkeypatch.setattr(scheduler, "_LONGEST_HELD", 0.01)  # the others are never held for long
        await shop.run()
        assert shop.stops("t1") == shop.stops("t2") == {"well", "fort"}

    play(scene)
