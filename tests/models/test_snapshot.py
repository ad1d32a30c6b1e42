"""A region's snapshots: what they keep, share and free. Every figure is invented."""

import gc
import random
import tracemalloc
import weakref
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier, Event

import pytest
from msgspec.structs import replace
from town import Events

from retour.models.events import parse_event
from retour.models.events.subjects import expiry, subject, supersedes
from retour.models.region.forecast.crowd import Crowd
from retour.models.region.state import RegionState
from retour.models.times import DAY, HOUR, instant


class Region(Events):
    def __init__(self):
        self.state = RegionState("town")
        super().__init__(lambda event: self.state.apply(parse_event(event)))
        for number, poi in enumerate("abc"):
            self.poi(poi, number, opening_hours="09:00-18:00", outdoor=True)
            self.queue("2026-06-01T10:00+02:00", poi, 30)
            self.queue("09:50", poi, 20)
            self.status("09:50", poi, "open")
        self.send("queue", "09:50", poi="a", line="express", wait_minutes=5)
        self.weather("12:00", "13:00", rain_mm_per_hour=2)

    def snapshot(self, now="10:00", **more):
        return self.state.snapshot(instant(self.at(now)), **more)

    def change_everything(self):
        self.poi("d", 4)
        self.send("travel", "09:55", origin="a", minutes={"b": 99})
        self.queue("09:55", "a", 80)
        self.send("queue", "09:55", poi="a", line="express", wait_minutes=15)
        self.status("09:55", "b", "closed")
        self.weather("10:00", "11:00", rain_mm_per_hour=20)
        self.send("trip", "09:55", trip_id="bus", cancelled=True)


class StreetMap:
    """Stands in for the planner's, and gives back what it was asked with."""

    def __init__(self, parts, *_):
        self.data, self.estimates = [part.data for part in parts], None

    def between(self, pois):
        return self

    def disruptions(self, trips):
        return [trip.trip_id for trip in trips]


def all_that_it_tells(snapshot):
    forecast = snapshot.forecast([0], snapshot.now, snapshot.now + HOUR)[0]
    express = forecast.seen_with(("express",), {"b": "08:00-20:00"})
    tables = forecast.wait, forecast.chance, forecast.futures().wait, express.wait
    leg = snapshot.catalog.network.leg(*snapshot.catalog.spots[:2], None)
    facts = snapshot.outlook(), express.access, snapshot.is_reported_shut("b"), leg, list(snapshot.trips)
    return [table.tolist() for table in tables], facts


def reading(time, wait, **more):
    return parse_event(
        {"type": "queue", "region": "town", "poi": "a", "time": time, "wait_minutes": wait} | more
    )


def test_there_is_no_snapshot_before_the_region_event():
    assert RegionState("town").snapshot(0) is None


@pytest.mark.parametrize("is_overtaken", [False, True])
def test_later_events_never_change_a_snapshot_that_has_built_nothing_yet(is_overtaken):
    region = Region()
    snapshot, version = region.snapshot(), region.state.version
    region.change_everything()
    if is_overtaken:
        assert all_that_it_tells(region.snapshot()) != all_that_it_tells(Region().snapshot())
    region.state.forget(snapshot.now + 40 * DAY)
    assert all_that_it_tells(snapshot) == all_that_it_tells(Region().snapshot())
    assert snapshot.version == version < region.state.version


def test_a_part_is_reused_until_its_own_inputs_change():
    region = Region()

    def renewed_by(send, *arguments, **fields):
        before = region.snapshot("10:00", load_streets=StreetMap)
        parts = {name: getattr(before, name) for name in ("catalog", "weather", "trips", "disruptions")}
        past = before.queues.past
        send(*arguments, **fields)
        after = region.snapshot("10:30", load_streets=StreetMap).among(Crowd())
        renewed = [name for name, part in parts.items() if getattr(after, name) is not part]
        return renewed + ["past"] * (after.queues.past is not past)

    assert renewed_by(region.send, "streets", "09:00", parts=1) == ["catalog", "disruptions", "past"]
    assert renewed_by(region.queue, "10:10", "a", 50) == []
    assert renewed_by(region.status, "10:10", "a", "down") == []
    assert renewed_by(region.queue, "09:55", "a", 25) == ["past"]
    assert renewed_by(region.weather, "14:00", "15:00", wind_kmh=60) == ["weather"]
    assert renewed_by(region.send, "trip", "10:10", trip_id="bus") == ["trips", "disruptions"]
    assert renewed_by(region.poi, "d", 4) == ["catalog", "past"]
    assert region.snapshot("10:00").catalog is region.snapshot("17:00").catalog


def test_the_last_whole_streets_serve_while_others_arrive():
    region, served = Region(), []
    for time, part, digest in [
        ("09:00", 0, "aa"),
        ("09:00", 1, "aa"),
        ("09:10", 0, "bb"),
        ("09:10", 1, "bb"),
    ]:
        region.send("streets", time, parts=2, part=part, digest=digest, data="AAAA" if digest == "aa" else "")
        served.append(region.snapshot(load_streets=StreetMap))
    region.send("streets", "09:20", parts=0)
    assert region.snapshot(load_streets=StreetMap).catalog.streets is None
    old = [b"\0\0\0"] * 2
    assert [snapshot.catalog.streets.data for snapshot in served] == [[], old, old, [b"", b""]]


def test_a_dropped_snapshot_is_freed_without_the_collector():
    region = Region()
    gc.disable()
    try:
        snapshot = region.snapshot()
        all_that_it_tells(snapshot)
        forecast = snapshot.forecast([0], snapshot.now, snapshot.now)[0]
        own = [
            weakref.ref(it) for it in (snapshot, forecast, forecast.seen_with(("x",), {}), snapshot.queues)
        ]
        reused = [weakref.ref(it) for it in (snapshot.catalog, snapshot.weather, snapshot.queues.past)]
        del snapshot, forecast
        assert [it() for it in own] == [None] * 4
        region.change_everything()
        later = region.snapshot()
        assert [it() for it in reused] == [None] * 3 and later.catalog
    finally:
        gc.enable()


def test_threads_that_share_a_snapshot_get_the_same_parts():
    snapshot, start = Region().snapshot(), Barrier(4)

    def parts(_):
        start.wait(10)
        forecast = snapshot.forecast([0], snapshot.now, snapshot.now)[0]
        return snapshot.catalog, snapshot.queues, forecast, forecast.seen_with(("express",), {})

    with ThreadPoolExecutor(4) as threads:
        assert len(set(threads.map(parts, range(4)))) == 1


def test_a_slow_part_holds_up_neither_another_region_nor_the_next_snapshot():
    slow, has_begun, may_end = Region(), Event(), Event()
    slow.send("streets", "09:00", parts=1)

    def load_slowly(parts, *_):
        has_begun.set()
        assert may_end.wait(30)
        return StreetMap(parts)

    snapshot = slow.snapshot(load_streets=load_slowly)
    with ThreadPoolExecutor(1) as thread:
        catalog = thread.submit(lambda: snapshot.catalog)
        assert has_begun.wait(30) and Region().snapshot().catalog
        later = slow.snapshot(load_streets=load_slowly)
        may_end.set()
        assert catalog.result() is later.catalog


@pytest.mark.parametrize("seed", range(5))
def test_readings_are_the_latest_of_each_subject_in_any_order(seed):
    rng, noon = random.Random(seed), instant("2026-06-02T12:00Z")
    # Some share a half hour, an instant, or a place in the ring of 8 or 29 days.
    times = [noon + days * DAY + seconds for days in (0, 8, 29, 58) for seconds in (0, 1e-6, 60, 1800)]
    events = [
        reading(
            rng.choice(times), rng.choice([None, 0, 5, 7.5, 999]), line=rng.choice(["standby", "express"])
        )
        for _ in range(200)
    ]
    state, ref = RegionState("town"), {}
    for event in events:
        plain = replace(event, wait_minutes=None) if event.is_code else event
        is_latest = supersedes(plain, ref.get(subject(plain)))
        ref |= {subject(plain): plain} if is_latest else {}
        assert state.apply(event) == is_latest
    shuffled = RegionState("town")
    for event in rng.sample(events, len(events)):
        shuffled.apply(event)
    assert (shuffled.readings, shuffled.lines) == (state.readings, state.lines)
    for now in (noon, noon + 60 * DAY):
        state.forget(now)
        for line, held in (("standby", state.readings["a"]), ("express", state.lines["a", "express"])):
            left = [it for it in ref.values() if it.line == line and expiry(it) >= now]
            known = [(it.time, it.wait_minutes) for it in left if it.wait_minutes is not None]
            assert (len(held), sorted(zip(*held.known(), strict=True))) == (len(left), sorted(known))


def test_a_month_of_readings_takes_a_few_bytes_each_and_keeps_its_credit():
    state, noon, count = RegionState("town"), instant("2026-06-02T12:00Z"), 29 * 48
    state.apply(reading(noon, 5, poi="b"))
    tracemalloc.start()
    try:
        for number in range(2 * count):
            state.apply(reading(noon + number * 1800, 5, meta={"attribution": "A feed"}))
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    # 2 + 8 + 8 + 8 bytes a reading, and some spare room.
    assert len(state.readings["a"]) == count and held < 50 * count
    assert state.readings["a"].credits[0] == {"attribution": "A feed"}
