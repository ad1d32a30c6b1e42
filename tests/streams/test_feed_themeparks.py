"""A park from ThemeParks.wiki. Unless a test takes `shared`, the answers are invented."""

import json
from datetime import datetime

import pytest
from feed_server import Reply, serve
from park_answers import NOW, answers, at, service
from yarl import URL

from retour.files.places import ListedPlace
from retour.planner import Replanner
from retour.streams.feeds.batch import FeedError
from retour.streams.feeds.fetching import Fetcher
from retour.streams.feeds.themeparks import ParkFeed, Service

PARK_HOURS = "2026 Jun 02-2026 Jun 03 09:00-22:00; 2026 Jun 05 10:00-25:00"


def by_poi(batch, kind):
    return {event["poi"]: event for event in batch.events if event["type"] == kind}


def plan(batch, begin, until, start, **wishes):
    replanner = Replanner()
    for event in batch.events:
        replanner.apply(event)
    head = {"type": "tour", "region": batch.events[0]["region"], "time": batch.events[0]["time"], "tour": "t"}
    replanner.apply(head | {"start": {"poi": start}, "from": begin, "until": until} | wishes)
    return replanner.replan()[0]


def test_each_place_gets_the_hours_that_hold_for_a_day_ticket():
    batch = ParkFeed(None).translate(*answers(), NOW)
    pois = by_poi(batch, "poi")
    assert {poi: (event["opening_hours"], *event.get("showtimes", ())) for poi, event in pois.items()} == {
        **dict.fromkeys(("comet", "flume", "train"), (PARK_HOURS,)),
        **dict.fromkeys(("maze", "diner"), (PARK_HOURS.replace(";", " unknown;") + " unknown",)),
        **dict.fromkeys(("swings", "ghost"), ("off",)),
        "tower": ("2026 Jun 02 10:00-19:30; 2026 Jun 03 09:00-22:00; 2026 Jun 05 10:00-25:00",),
        "parade": ("2026 Jun 02 13:00-17:20", "15:00", "17:00"),
        "meeting": ("2026 Jun 02 12:00-18:00",),
        "fireworks": ("2026 Jun 02 22:15-24:40", "00:15"),
    }
    # A point for each quarter of an hour of the longest wait, which is the forecast's 60.
    assert [pois[poi]["score"] for poi in ("comet", "tower", "diner")] == [5, 1, 0]
    assert (batch.events[0]["region"], batch.events[0]["timezone"]) == ("fun-land", "Europe/Amsterdam")
    assert {event["meta"]["attribution"] for event in batch.events} == {"Powered by ThemeParks.wiki"}
    assert [warning.split()[:4] for warning in batch.warnings] == [
        ["Nowhere", "is", "left", "out:"],
        ["the", "wait", "of", "Tower"],
    ]


def test_every_line_has_its_wait_and_neither_a_code_nor_an_old_entry_has_one():
    batch = ParkFeed("r").translate(*answers(), NOW)
    waits = {(e["poi"], e.get("line")): e["wait_minutes"] for e in batch.events if e["type"] == "queue"}
    lines = {None: 45, "single_rider": 10, "paid_standby": None, "return_time": 90, "paid_return_time": None}
    lines["boarding_group"] = 120
    assert waits == {("comet", line): wait for line, wait in lines.items()} | {("tower", None): None}
    statuses = {poi: event["status"] for poi, event in by_poi(batch, "availability").items()}
    assert [statuses.get(poi) for poi in ("comet", "flume", "swings", "train")] == [
        "open",
        "down",
        "closed",
        None,
    ]


def test_the_park_can_be_planned_and_a_show_only_on_its_day(compiled):
    batch = ParkFeed("r").translate(*answers(), NOW)
    today = plan(batch, at("14:00"), at("01:00", "2026-06-03"), "diner")
    starts = {stop.poi: f"{stop.start:%H:%M}" for stop in today.stops}
    assert starts["parade"] in ("15:00", "17:00") and starts["fireworks"] == "00:15"
    assert not starts.keys() & {"swings", "ghost", "diner"}
    assert [(warning.code, warning.poi) for warning in today.warnings] == [("hours_unknown", "maze")]
    tomorrow = plan(batch, at("07:00", "2026-06-03"), at("22:00", "2026-06-03"), "diner")
    assert {stop.poi for stop in tomorrow.stops} == {"comet", "flume", "maze", "tower", "train"}
    assert tomorrow.stops[0].arrive.hour >= 9


def test_the_catalog_is_sent_until_it_has_arrived_and_then_only_as_it_changes():
    feed, (children, *rest) = ParkFeed("r"), answers()
    feed.translate(children, *rest, NOW)
    feed.sent(again := feed.translate(children, *rest, NOW + 60))
    assert len(by_poi(again, "poi")) == 11
    del children["children"][0]
    feed.sent(later := feed.translate(children, *rest, NOW + 120))
    assert {poi: event.get("removed") for poi, event in by_poi(later, "poi").items()} == {"comet": True}
    assert by_poi(feed.translate(children, *rest, NOW + 180), "poi") == {}


def test_an_evening_that_runs_past_midnight_outlasts_its_place_in_the_schedule():
    feed, (children, schedule, live) = ParkFeed("r"), answers()
    feed.translate(children, schedule, live, NOW + 3 * 86400)
    after_midnight = datetime.fromisoformat(at("00:20", "2026-06-06")).timestamp()
    batch = feed.translate(children, schedule | {"schedule": []}, live, after_midnight)
    assert by_poi(batch, "poi")["comet"]["opening_hours"] == "2026 Jun 05 10:00-25:00"


def test_your_own_list_overrides_the_estimates():
    own = [
        ListedPlace("x", "The Comet", 52.1, 5, {"score": 9}),
        ListedPlace("nowhere", None, 52.2, 5),
        ListedPlace("y", "Typo", 52, 5),
    ]
    batch = ParkFeed("r", own, sends_region=False).translate(*answers(), NOW)
    pois = by_poi(batch, "poi")
    assert (pois["comet"]["score"], pois["nowhere"]["lat"], batch.events[0]["type"]) == (9, 52.2, "poi")
    assert "--places: the park has no place called 'Typo'" in batch.warnings


def test_slow_routes_are_asked_seldom_and_a_failing_one_stops_nothing():
    clock, warnings, failing = [0], [], []
    with serve(lambda path: Reply(500) if path in failing else service(path)) as server:
        client = Service(Fetcher(print, retries=0).get, URL(server.url), "fun land", lambda: clock[0])
        for clock[0] in (0, 60, 300, 3600):
            assert client.answers(warnings.append) == answers()
            failing.append("/v1/entity/funland/children")
    routes = "destinations children schedule live live schedule live children schedule live"
    assert [path.rpartition("/")[2] for path in server.paths] == routes.split()
    assert len(warnings) == 1


def test_an_unknown_park_is_refused_with_the_nearest_name():
    with serve(service) as server, pytest.raises(FeedError, match="did you mean 'Fun Land'"):
        Service(Fetcher(print).get, URL(server.url) / "v1", "Funlend").answers(print)


def test_the_rate_limit_is_kept():
    slept, last = [], Reply(200, {}, {"RateLimit-Remaining": "0", "RateLimit-Reset": "40"})
    with serve(Reply(429, {"error": "Too Many Requests", "retryAfter": 17}), last, {}) as server:
        fetcher = Fetcher(print, sleep=slept.append)
        fetcher.get(URL(server.url)), fetcher.get(URL(server.url))
    assert slept == [17, pytest.approx(40, abs=5)]


def test_a_key_follows_no_redirect_and_shows_in_no_message():
    with serve({}) as other, serve(Reply(302, {"message": "not hush"}, {"Location": other.url})) as server:
        with pytest.raises(FeedError, match=r"not \*\*\*"):
            Fetcher(print, key_headers={"X-API-Key": "hush"}).get(URL(server.url))
    assert (server.headers[0]["X-API-Key"], other.paths) == ("hush", [])


def test_a_real_parks_saved_answers_give_a_day(shared, compiled):
    saved = [
        json.loads((shared / f"data/feeds/themeparks-{n}.json").read_bytes())
        for n in ("children", "schedule", "live")
    ]
    batch = ParkFeed("r").translate(*saved, datetime.fromisoformat("2026-07-07T15:19:00-07:00").timestamp())
    assert (len(by_poi(batch, "poi")), batch.warnings) == (81, [])
    day = plan(batch, "2026-07-07T15:20", "2026-07-07T23:00", next(iter(by_poi(batch, "poi"))))
    assert len(day.stops) > 10
