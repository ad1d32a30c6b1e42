"""Random days that draw every feature, on straight lines or on streets, and the ways to play them."""

import functools
import math
import os
import tempfile
from collections import Counter
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

import pytest
from checker_world import is_table_for
from gtfs_checker import check_rides
from invented_city import City, at, shuttle, tables
from random_days import RandomDay, time_of
from town import Town

QUICK = {"iterations": 30, "first_plan_iterations": 100}
HAS_STREETS = all(map(find_spec, ("cafein", "osmium", "pandas", "scipy", "google")))
TRIPS = shuttle(8 * 60 + 5, 19 * 60) | {
    f"{name}{hour}": f"{a} {hour:02}:{minute}, {b} {hour:02}:{minute + 12}"
    for hour in range(9, 17)
    for name, a, b, minute in (("over", "Pier", "Isle", 10), ("home", "Isle", "Pier", 40))
}


def seeds(count, share=1):
    """`RETOUR_TEST_DAYS` asks for more. A slow kind of day takes only a share of them."""
    return range(max(count, int(int(os.environ.get("RETOUR_TEST_DAYS", 0)) * share)))


def settings_for(seed):
    """Every third day is planned as a worker at its limit would."""
    return QUICK | ({"effort": 0} if seed % 3 == 2 else {})


@contextmanager
def noting(what):
    try:
        yield
    except Exception as fault:
        fault.add_note(what)
        raise


class WholeDay(RandomDay):
    """Adds parks, parties, languages, tables for lunch, operators' holds, wind and heat."""

    def __init__(self, seed):
        super().__init__(seed)
        self.seed, self.is_park = seed, seed % 5 == 3
        if self.is_park:
            self.pois = [f"p{number}" for number in range(12)]

    def begin(self, settings=None, **fields):
        """A town with the day's places and its tour, not planned yet."""
        town = self.new_town(settings_for(self.seed) | (settings or {}), **self.region, **fields)
        self.set_up(town)
        return town

    def new_town(self, settings, **fields):
        return Town(settings, **fields)

    def add_poi(self, town, poi, **fields):
        super().add_poi(town, poi, **self.some(0.7 * self.is_park, capacity_per_hour=600), **fields)

    def add_tour(self, town, **fields):
        fields |= self.some(0.15, party=40, language="fr", travel_weight=0.02, modes=["walk"])
        super().add_tour(town, **fields)

    def passes(self, town, order):
        wishes, inn = super().passes(town, order), order[-1]
        if self.rng.random() < 0.2:
            wishes["reservations"] = [{"poi": inn, "at": time_of(12 * 60 + 30)}]
            wishes["breaks"] = [town.rest(45, "12:00", "14:00", name="lunch", at=[inn])]
        return wishes

    def announce(self, town):
        """What is known before the day begins."""
        rng = self.rng
        if rng.random() < 0.4:
            weather = rng.choice([{"rain_mm_per_hour": 12}, {"wind_kmh": 90}, {"temperature_c": 45}])
            town.weather(rng.choice(["07:00", "13:00"]), "20:00", **weather)
        if rng.random() < 0.3:
            span = {"from": town.at("11:00"), "until": town.at("13:00")}
            town.status(town.time, rng.choice(self.pois), "closed", **span)

    def read_queues(self, town, now):
        for poi in self.pois:
            town.queue(now, poi, self.rng.choice([5, 20, 45, 70]))
        town.send("queue", now, poi=self.rng.choice(self.pois), line="single_rider", wait_minutes=5)

    def happen(self, town, minutes):
        rng, now, draw = self.rng, time_of(minutes), self.rng.random()
        if self.is_park and draw < 0.25:
            self.read_queues(town, now)
        elif draw > 0.97:
            town.status(now, rng.choice(self.pois), "closed", hold=True, until=time_of(minutes + 90))
        elif draw > 0.94:
            weather = rng.choice([{"wind_kmh": 90}, {"temperature_c": 45}, {"rain_mm_per_hour": 0}])
            town.weather(now, time_of(minutes + 400), time=now, **weather)
        else:
            super().happen(town, minutes)


@functools.cache
def _streets():
    with tempfile.TemporaryDirectory() as folder:
        city = City(Path(folder), tables(TRIPS))
    return [event for event in city.events if event["type"] == "streets"], city.feeds


class StreetTown(Town):
    """On the invented city's streets, with its buses and a ferry. Each ride is confirmed in the timetable."""

    def __init__(self, settings=None, **fields):
        super().__init__(settings, **fields)
        for event in _streets()[0]:
            self.send("streets", **{name: event[name] for name in ("digest", "parts", "part", "data")})

    def report(self, time, action, where, tour="t"):
        place = {"poi": where} if isinstance(where, str) else at(3000 + where * 75)
        return self.send("progress", time, tour=tour, action=action, **place)

    def replan(self, now=None):
        plan = super().replan(now)
        # A walk whose minutes are given need not keep to the map, or to the pace.
        if plan and all(event["type"] != "travel" for event in self.events):
            # Reports are drawn anywhere, so the walk that led to one may have been at any pace.
            has_leapt = any(event["type"] == "progress" for event in self.events)
            check_rides(plan, _streets()[1], math.inf if has_leapt else 6)
        return plan


class StreetDay(WholeDay):
    def __init__(self, seed):
        super().__init__(seed)
        self.pois = self.pois[:8]
        self.region = {"fare": {"base": 1.5, "per_km": 0.1}} if seed % 4 else {}

    def new_town(self, settings, **fields):
        return StreetTown(settings, **fields)

    def place(self):
        if self.rng.random() < 0.08:
            return at(self.rng.uniform(0, 600), 3000)
        return at(min(max(self.rng.choice([0, 3000, 6000]) + self.rng.uniform(-700, 700), 20), 5980))

    def happen(self, town, minutes):
        legs = [leg for stop in town.latest["stops"] if stop["state"] == "planned" for leg in stop["legs"]]
        trips = [leg["trip_id"] for leg in legs if leg["mode"] == "transit"]
        if trips and self.rng.random() < 0.2:
            news = self.rng.choice([{"cancelled": True}, {"delay_seconds": 420}])
            town.send("trip", time_of(minutes), trip_id=trips[0], date=time_of(minutes)[:10], **news)
        else:
            super().happen(town, minutes)


ON_STREETS = pytest.mark.skipif(not HAS_STREETS, reason="needs the extra `streets`")
KINDS = [pytest.param(WholeDay, id="straight"), pytest.param(StreetDay, id="streets", marks=ON_STREETS)]


def wishes_of(town, tour="t"):
    """The fields of the tour's latest wishes, to send again."""
    event = next(e for e in reversed(town.events) if e["type"] == "tour" and e["tour"] == tour)
    return {name: value for name, value in event.items() if name not in ("type", "region", "time")}


def features_of(plan):
    stops, breaks = plan["stops"], plan["breaks"]
    ways = [*stops, *breaks, *plan["days"]]
    found = {
        "a reservation": any(stop["reserved"] for stop in stops),
        "a queue": any(stop["wait_minutes"] for stop in stops),
        "another line": any(stop["line"] == "single_rider" for stop in stops),
        "a second visit": len({stop["poi"] for stop in stops}) < len(stops),
        "a break": any(not rest["poi"] for rest in breaks),
        "a break at a POI": any(rest["poi"] for rest in breaks),
        "a break in a visit": any(
            s["start"] <= b["start"] < s["leave"] and not b["poi"] for s in stops for b in breaks
        ),
        "a table for a break": any(is_table_for(stop, rest) for stop in stops for rest in breaks),
        "two days": len(plan["days"]) > 1,
        "a fare": any(way["fare"] for way in ways),
        "a timetabled ride": any(leg["mode"] == "transit" for way in ways for leg in way["legs"]),
    }
    return Counter(name for name, is_there in found.items() if is_there)
