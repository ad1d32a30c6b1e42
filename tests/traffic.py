"""A stream of events that goes on while a fault is injected, and the checks of what came of it.

All events are stamped before the tours begin, so that a plan changes only because of them.
"""

import asyncio
import json
import random
import threading
import time
from collections import defaultdict

from checker import check_itinerary
from kafka.errors import KafkaError
from servers import wait_for
from town import Events

from retour.models.events import parse_event
from retour.models.itinerary import Itinerary
from retour.models.region.state import RegionState, TourState
from retour.planner.live.effort import Effort
from retour.planner.tour_planner import Job, TourMemory, TourPlanner
from retour.streams import Unreachable
from retour.streams.reader import StateReader

POIS, TOURS = [f"p{n}" for n in range(14)], [f"t{n}" for n in range(12)]


class Traffic:
    def __init__(self, cluster, seed=5):
        self.cluster, self.garbage = cluster, []
        self._rng, self._seconds = random.Random(seed), 0
        self._flowing, self._busy, self._stopped = threading.Event(), threading.Lock(), False
        self.town = Events(self._send)
        for number, poi in enumerate(POIS):
            self.town.poi(poi, number, visit_minutes=40, score=1 + number % 4)
        for tour in TOURS:
            self.town.tour(until="14:00", tour=tour)
        self._thread = threading.Thread(target=self._flow, daemon=True)

    def _send(self, event):
        while True:
            try:
                return self.cluster.send(event)
            except KafkaError:
                time.sleep(0.2)

    def _flow(self):
        while self._flowing.wait() and not self._stopped:
            with self._busy:
                self.step()
            time.sleep(0.03)

    def step(self):
        rng, town = self._rng, self.town
        self._seconds += 1
        now = f"{town.day}T{1 + self._seconds // 3600:02}:{self._seconds // 60 % 60:02}:{self._seconds % 60:02}+02:00"
        kind = rng.randrange(5)
        if kind == 0:
            town.status(now, rng.choice(POIS), rng.choice(["open", "open", "closed"]))
        elif kind == 1:
            town.queue(now, rng.choice(POIS), rng.randrange(40))
        elif kind == 2:
            town.tour(
                until=f"{rng.randrange(12, 16)}:00",
                tour=rng.choice(TOURS),
                time=now,
                exclude=rng.sample(POIS, 3),
            )
        elif kind == 3:
            # A subject of its own, so that no later event can hide its loss.
            town.send("progress", now, tour=rng.choice(TOURS), action="skipped", poi=f"gone-{self._seconds}")
            town.queue(now, f"elsewhere-{self._seconds}", 5)
        else:
            self.cluster.send_bytes("queues", f"garbage {self._seconds}".encode())
            self.garbage.append(f"garbage {self._seconds}")

    def __enter__(self):
        self._flowing.set()
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stopped = True
        self._flowing.set()
        self._thread.join(60)

    def goes_on(self, events=20):
        """Returns after more events, which proves that whatever came before was in mid-stream."""
        count = len(self.town.events)
        wait_for(lambda: len(self.town.events) >= count + events, what="the traffic")

    def hold(self):
        self._flowing.clear()
        with self._busy:
            pass

    def release(self):
        self._flowing.set()

    def forget_what_the_broker_lost(self):
        """Rejections live in Kafka alone. Events and plans must survive, as they are in Redis too."""
        self.cluster.read_afresh()
        self.garbage = [record["value"] for record in self.cluster.rejected.read()]

    def verify(self):
        """For traffic that has stopped or is held."""
        deadline = time.monotonic() + 60
        while True:
            try:
                self._verify_no_event_is_lost()
                self._verify_last_itineraries()
                break
            except (AssertionError, Unreachable):
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.2)
        self._verify_revisions()

    def _expected(self):
        region, tours = RegionState("town"), {name: TourState(name) for name in TOURS}
        for event in map(parse_event, self.town.events):
            (tours[event.tour] if hasattr(event, "tour") else region).apply(event)
        return region, tours

    async def _stored(self):
        reader = StateReader(self.cluster.connection)
        try:
            return await reader.region("town"), {name: await reader.tour("town", name) for name in TOURS}
        finally:
            await reader.close()

    def _verify_no_event_is_lost(self):
        (region, tours), (stored, stored_tours) = self._expected(), asyncio.run(self._stored())
        assert stored and all(stored_tours.values())
        for table in ("pois", "statuses", "readings"):
            assert getattr(stored.state, table) == getattr(region, table)
        for name, tour in tours.items():
            assert (stored_tours[name].state.wishes, stored_tours[name].state.reports) == (
                tour.wishes,
                tour.reports,
            )
        assert {record["value"] for record in self.cluster.rejected.read()} == set(self.garbage)

    def _verify_last_itineraries(self):
        (region, tours), (_, stored), planner = self._expected(), asyncio.run(self._stored()), TourPlanner()
        latest = self.cluster.latest()
        assert sorted(latest) == sorted(TOURS)
        snapshot = planner.snapshot(region, max(parse_event(event).time for event in self.town.events))
        for name, plan in latest.items():
            check_itinerary(self.town.events, plan, reasons=False)
            assert Itinerary.from_json(json.dumps(plan)) == stored[name].itinerary
            memory = TourMemory(plan["revision"], stored[name].migrated_record())
            again = planner.replan(Job(snapshot, tours[name], memory), Effort.REPAIR).itinerary
            assert again is None, "out of date"

    def _verify_revisions(self):
        contents, last = {}, defaultdict(int)
        for plan in self.cluster.itineraries.read():
            assert plan["revision"] >= last[plan["tour"]], "a revision went back"
            assert contents.setdefault((plan["tour"], plan["revision"]), plan) == plan, (
                "a revision has two contents"
            )
            last[plan["tour"]] = plan["revision"]
