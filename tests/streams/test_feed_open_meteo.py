"""The values are invented, except in the tests of saved answers."""

import json
from datetime import datetime, timedelta, timezone

import pytest
from yarl import URL

from retour.streams.feeds.batch import FeedError
from retour.streams.feeds.open_meteo import forecast_url, translate

NOW = 1780394400  # 2026-06-02T10:00Z


def events(answer):
    batch = translate(answer, "r", NOW)
    assert batch.warnings == []
    return batch.events


def spans(answer, *fields):
    return [(e["from"][11:16], e["until"][11:16], *map(e.get, fields)) for e in events(answer)]


def test_rain_belongs_to_the_preceding_hour_and_a_gap_is_not_dry():
    hourly = {
        "time": [NOW, NOW + 3600, NOW + 7200],
        "precipitation": [0, 4.2, None],
        "precipitation_probability": [5, 80, None],
        "temperature_2m": [18, 20, 24],
    }
    # Epoch times are not shifted by the offset.
    answer = {"utc_offset_seconds": 7200, "hourly": hourly}
    assert spans(answer, "rain_mm_per_hour", "rain_probability", "temperature_c") == [
        ("09:00", "10:00", 0, 0.05, 18),
        ("10:00", "11:00", 4.2, 0.8, 19),
        ("11:00", "12:00", None, None, 22),
    ]


@pytest.mark.parametrize(("hours", "quarter_hours"), [(1, False), (1, True), (48, True), (360, False)])
def test_the_forecast_reaches_as_far_as_asked_late_in_an_hour(hours, quarter_hours):
    now = NOW + 50 * 60
    query = forecast_url(URL("http://127.0.0.1"), 48, 2, hours, quarter_hours, None).query
    assert int(query["forecast_hours"]) <= 16 * 24  # the service's limit

    def series(count, step):
        """The service counts from the start of the present step."""
        times = [now - now % step + index * step for index in range(int(query.get(count, 0)))]
        return {"time": times, "precipitation": [1] * len(times)}

    answer = {"hourly": series("forecast_hours", 3600), "minutely_15": series("forecast_minutely_15", 900)}
    sent = translate(answer, "r", now).events
    ends = {e["rain_mm_per_hour"]: datetime.fromisoformat(e["until"]).timestamp() for e in sent}
    assert max(ends.values()) >= now + hours * 3600
    if quarter_hours:  # their 1 mm is 4 mm an hour
        assert ends[4] >= now + min(hours, 6) * 3600


def test_local_times_and_other_units_are_converted():
    hourly = {"time": ["2026-06-02T15:00"], "precipitation": [0.5], "temperature_2m": [95]}
    answer = {
        "utc_offset_seconds": 19800,
        "hourly": hourly | {"wind_speed_10m": [10]},
        "hourly_units": {"precipitation": "inch", "temperature_2m": "°F", "wind_speed_10m": "mp/h"},
    }
    converted = spans(answer, "rain_mm_per_hour", "temperature_c", "wind_kmh")
    assert converted == [("08:30", "09:30", 12.7, 35, 16.093)]


def test_an_unknown_unit_is_not_guessed():
    hourly = {"time": [NOW], "precipitation": [1], "wind_speed_10m": [7]}
    batch = translate({"hourly": hourly, "hourly_units": {"wind_speed_10m": "bft"}}, "r", NOW)
    assert "wind_kmh" not in batch.events[0] and "'bft'" in batch.warnings[0]


def test_quarter_hours_are_a_rate_and_replace_their_hour():
    answer = {
        "hourly": {"time": [NOW, NOW + 3600], "precipitation": [1, 2], "precipitation_probability": [50, 60]},
        "minutely_15": {"time": [NOW - 900, NOW], "precipitation": [0, 0.75]},
    }
    assert spans(answer, "rain_mm_per_hour", "rain_probability") == [
        ("09:00", "09:15", 1, 0.5),
        ("09:15", "09:30", 1, 0.5),
        ("09:30", "09:45", 0, 0.5),
        ("09:45", "10:00", 3, 0.5),
        ("10:00", "11:00", 2, 0.6),
    ]


@pytest.mark.parametrize(
    ("file", "series", "minutes", "to_mm_per_hour"),
    [
        ("hourly-gmt-metric", "hourly", 60, 1),
        ("hourly-local-imperial", "hourly", 60, 25.4),
        ("minutely-15", "minutely_15", 15, 4),
    ],
)
def test_the_saved_answers_give_every_step(shared, file, series, minutes, to_mm_per_hour):
    answer = json.loads((shared / f"data/feeds/open-meteo-{file}.json").read_bytes())
    zone, steps = timezone(timedelta(seconds=answer["utc_offset_seconds"])), answer[series]
    rains = steps.get("precipitation") or [None] * len(steps["time"])
    for event, time, rain in zip(events(answer), steps["time"], rains, strict=True):
        begin, end = (datetime.fromisoformat(event[key]) for key in ("from", "until"))
        assert (end, end - begin) == (
            datetime.fromisoformat(time).replace(tzinfo=zone),
            timedelta(minutes=minutes),
        )
        assert event.get("rain_mm_per_hour") == (rain and pytest.approx(rain * to_mm_per_hour, abs=0.001))
        assert -25 < event["temperature_c"] < 30


def test_the_saved_error_is_passed_on(shared):
    with pytest.raises(FeedError, match="tempeture_2m"):
        translate(json.loads((shared / "data/feeds/open-meteo-error.json").read_bytes()), "r", NOW)
