"""Waits and chances. Every figure is invented."""

import random

import pytest
from town import Events

from retour.models.events import parse_event
from retour.models.region.state import RegionState
from retour.models.times import HOUR, instant


class Region(Events):
    def __init__(self):
        self.state = RegionState("town")
        super().__init__(lambda event: self.state.apply(parse_event(event)))

    def outlook(self, poi, now, hours_ahead):
        """The wait and the chance."""
        snapshot = self.state.snapshot(instant(self.at(now)))
        forecast, (row,) = snapshot.forecast(
            [snapshot.catalog.index[poi]], snapshot.now, snapshot.now + 12 * HOUR
        )
        column = round(hours_ahead * 6)
        return forecast.wait[row, column], forecast.chance[row, column]

    def forecast(self, now):
        snapshot = self.state.snapshot(instant(self.at(now)))
        return snapshot.forecast([0], snapshot.now, snapshot.now + 12 * HOUR)[0]

    def wait(self, *when):
        return self.outlook(*when)[0]

    def chance(self, *when):
        return self.outlook(*when)[1]


def test_without_readings_the_typical_curve_is_interpolated():
    region = Region()
    region.poi("a", typical_wait={"10:00": 10, "14:00": 50})
    assert [region.wait("a", "09:00", hours) for hours in (0, 3, 8)] == pytest.approx([10, 30, 50])


def test_a_reading_is_the_wait_now_and_fades_towards_the_curve():
    region = Region()
    region.poi("a", typical_wait=20)
    region.queue("10:00", "a", 60)
    now, soon, later = (region.wait("a", "10:10", hours) for hours in (0, 1, 6))
    assert now == pytest.approx(60) and 60 > soon > later > 15


def test_a_crowded_day_raises_the_wait_of_a_poi_that_has_no_reading():
    region = Region()
    for number in range(11):
        region.poi(f"p{number}", typical_wait=20)
    for number in range(1, 11):
        for time in ("09:00", "09:30", "10:00"):
            region.queue(time, f"p{number}", 50)
    assert 35 < region.wait("p0", "10:00", 2) < 55


def test_a_typical_wait_is_learnt_from_earlier_days():
    region = Region()
    region.poi("a")
    for day in ("2026-05-30", "2026-05-31", "2026-06-01"):
        for time, wait in (("10:00", 10), ("14:00", 60)):
            region.queue(f"{day}T{time}+02:00", "a", wait)
    assert [region.wait("a", "08:00", hours) for hours in (2, 6)] == pytest.approx([10, 60])
    assert region.wait("a", "2026-06-27T08:00+02:00", 6) == pytest.approx(60)
    assert region.wait("a", "2026-07-02T08:00+02:00", 6) == 0


def test_joining_later_never_gets_one_in_sooner():
    region = Region()
    region.poi("a", typical_wait={"10:00": 200, "10:10": 0})
    starts = [minutes + region.wait("a", "10:00", minutes / 60) for minutes in range(0, 300, 10)]
    assert starts == sorted(starts)


def test_a_poi_that_is_down_comes_back_and_one_that_is_open_may_fail():
    region = Region()
    for poi, status in (("broken", "down"), ("running", "open")):
        region.poi(poi, availability=0.8)
        region.status("10:00", poi, status)
    broken, running = ([region.chance(poi, "10:00", h) for h in (0, 1, 8)] for poi in ("broken", "running"))
    assert broken == pytest.approx([0, 0.8 * 0.632, 0.8], abs=0.01)  # 1 - 1/e after an hour
    assert running[0] == 1 > running[1] > running[2] > 0.8


def test_a_given_probability_holds_for_its_span():
    region = Region()
    region.poi("a")
    region.send(
        "availability", poi="a", probability=0.3, **{"from": region.at("12:00"), "until": region.at("14:00")}
    )
    assert [region.chance("a", "10:00", hours) for hours in (0, 3, 6)] == [1, 0.3, 1]


@pytest.mark.parametrize("weather", [{"rain_mm_per_hour": 6}, {"wind_kmh": 75}, {"temperature_c": 46}])
def test_bad_weather_cuts_the_chance_outdoors_only(weather):
    region = Region()
    region.poi("garden", outdoor=True)
    region.poi("museum")
    region.weather("08:00", "16:00", **weather)
    # Each is twice the amount that leaves 1/e.
    assert region.chance("garden", "10:00", 1) == pytest.approx(0.135, abs=0.01)
    assert region.chance("garden", "10:00", 9) == region.chance("museum", "10:00", 1) == 1


def test_old_readings_and_spans_are_forgotten():
    region = Region()
    region.queue("10:00", "a", 5)
    region.weather("10:00", "11:00", rain_mm_per_hour=1)
    region.state.forget(instant(region.at("10:00")) + 30 * 24 * HOUR)
    assert not region.state.readings and not region.state.weather


def test_what_is_kept_between_events_never_changes_a_forecast():
    rng, region, sent = random.Random(1), Region(), []
    for poi in "abc":
        region.poi(poi, opening_hours="09:00-18:00", outdoor=True, availability=0.9)
    for step in range(60):
        time, poi = f"{9 + step // 12:02}:{step % 12 * 5:02}", rng.choice("abc")
        sent.append(
            rng.choice(
                [
                    ("queue", time, poi, rng.randrange(60)),
                    ("status", f"{rng.randrange(9, 14):02}:00", poi, rng.choice(["open", "down", "closed"])),
                ]
            )
        )
        fresh = Region()
        for name in "abc":
            fresh.poi(name, opening_hours="09:00-18:00", outdoor=True, availability=0.9)
        for target, events in ((region, sent[-1:]), (fresh, sent)):
            for kind, *arguments in events:
                getattr(target, kind)(*arguments)
            if step >= 30:
                target.weather("12:00", "13:00", rain_mm_per_hour=9)
        kept, anew = (each.forecast(time) for each in (region, fresh))
        assert (kept.wait == anew.wait).all() and (kept.chance == anew.chance).all()
        for row in range(3):
            assert kept.access[row].openings == anew.access[row].openings
            assert all(
                kept.openings(row, weather) == anew.openings(row, weather) for weather in (False, True)
            )


def test_a_reading_redoes_its_own_poi_alone():
    region = Region()
    for poi in "ab":
        region.poi(poi)
        region.queue("10:00", poi, 5)
    before = region.state.snapshot(instant(region.at("10:01")))
    was = [before.queues.of(poi) for poi in before.catalog.pois]
    region.queue("10:02", "a", 50)
    after = region.state.snapshot(instant(region.at("10:03")))
    assert [after.queues.of(poi) is old for poi, old in zip(after.catalog.pois, was, strict=True)] == [
        False,
        True,
    ]
    assert after.weather is before.weather
