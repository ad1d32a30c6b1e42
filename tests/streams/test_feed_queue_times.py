"""The values are invented, except in the tests of saved answers."""

import json
from datetime import datetime

import pytest
from feed_server import ride

from retour.files.places import ListedPlace
from retour.streams.feeds.batch import FeedError
from retour.streams.feeds.queue_times import RideTranslator, park_id
from retour.streams.feeds.ride_matching import match_rides

NOW = 1780437600  # 2026-06-02T22:00Z


def places(*names):
    return [ListedPlace(name.lower(), name, 48, 2) for name in names]


def facts(batch):
    return [(event["poi"], event.get("status", event.get("wait_minutes"))) for event in batch.events]


def test_a_shut_ride_gives_no_wait_and_an_unknown_wait_is_not_zero():
    answer = {
        "lands": [{"rides": [ride(1, "A", wait=35), ride(2, "B", is_open=False, wait=0)]}],
        "rides": [ride(3, "C", wait=0), ride(4, "D", wait=None), ride(5, "E", wait=-1)],
    }
    batch = RideTranslator("park", {}).translate(answer, places(*"ABCDE"), NOW - 12 * 3600)
    assert facts(batch) == [
        *[("a", "open"), ("a", 35), ("b", "closed"), ("c", "open"), ("c", 0)],
        *[("d", "open"), ("d", None), ("e", "open")],
    ]
    assert batch.events[0]["time"] == "2026-06-02T10:00:00+00:00"
    assert batch.events[0]["meta"]["attribution"] == "Powered by Queue-Times.com"
    [warning] = batch.warnings
    assert "ride 5" in warning and "wait_minutes" in warning


def test_a_ride_that_stops_is_down_until_that_lasts_or_the_park_shuts():
    translator = RideTranslator("park", {})

    def status_of_a(at, is_open, others=True):
        rides = [ride(1, "A", is_open, at=at), ride(2, "B", others, at=at), ride(3, "C", others, at=at)]
        return translator.translate({"rides": rides}, places(*"ABC"), NOW).events[0]["status"]

    day = [("09:00", False), ("10:00", True), ("10:05", False), ("13:30", False), ("14:00", True)]
    assert [status_of_a(*reading) for reading in day] == ["closed", "open", "down", "closed", "open"]
    assert status_of_a("15:00", False, others=False) == "closed"


def test_a_ride_shut_since_an_earlier_day_is_closed_today():
    rides = [ride(1, "A", False) | {"last_updated": "2026-01-05T10:00:00Z"}, ride(2, "B")]
    closed = RideTranslator("park", {}).translate({"rides": rides}, places("A"), NOW).events[0]
    assert (closed["status"], closed["time"]) == ("closed", "2026-06-02T10:00:00+00:00")


def test_a_park_whose_readings_have_stopped_is_reported_and_they_keep_their_time():
    batch = RideTranslator("park", {}).translate({"rides": [ride(1, "A")]}, places("A"), NOW)
    assert batch.warnings == ["the service has no reading of this park since 2026-06-02T10:00:00+00:00"]
    assert {event["time"] for event in batch.events} == {"2026-06-02T10:00:00+00:00"}


@pytest.mark.parametrize(
    ("name", "poi", "is_match"),
    [
        ("“Pirate’s Cove”™", "pirate's cove", True),
        ("Fire & Ice", "Fire and Ice", True),
        ("The Comète, presented by Acme", "Comete", True),
        ("Comet: The Ride", "Comet", True),
        ("Comet - Single Rider", "Comet", False),
        ("Comet (SingleRider)", "Comet", False),
        ("Comet: Launch", "Comet: Landing", False),
        ("Comet 2", "Comet", False),
    ],
)
def test_names_match_through_spelling_but_are_never_guessed(name, poi, is_match):
    matched, warnings = match_rides({"7": name}, places(poi), {})
    assert matched == ({"7": poi.lower()} if is_match else {})
    assert [name in warning and "--map 7=" in warning for warning in warnings] == [True] * (not is_match)


def test_a_single_rider_queue_is_not_offered_as_its_ride():
    name = "The Great Comet of the Northern Sky"
    _, [warning] = match_rides({"7": f"{name} Single Rider"}, places(name), {})
    assert warning.endswith("it is a side queue, which --map 7= silences")


def test_namesakes_wait_for_the_users_choice():
    pois = [ListedPlace("north", "Train", 48, 2), ListedPlace("south", "Train", 48.1, 2)]
    assert match_rides({"1": "Train"}, pois, {})[0] == {}
    chosen = match_rides({"1": "Train", "2": "Shop"}, pois, {"train": "south", "2": ""})
    assert chosen == ({"1": "south"}, [])


@pytest.mark.parametrize(("file", "count"), [("lands", 42), ("top-level-rides", 37)])
def test_the_saved_answers_give_every_ride(shared, file, count):
    answer = json.loads((shared / f"data/feeds/queue-times-{file}.json").read_bytes())
    rides = answer["rides"] + [each for land in answer["lands"] for each in land["rides"]]
    pois = [ListedPlace(str(each["id"]), each["name"].replace("™", "").upper(), 48, 2) for each in rides]
    saved_at = datetime.fromisoformat(rides[0]["last_updated"]).timestamp() + 300
    batch = RideTranslator("park", {}).translate(answer, pois, saved_at)
    expected = {(str(each["id"]), "open" if each["is_open"] else "closed") for each in rides}
    expected |= {(str(each["id"]), each["wait_time"]) for each in rides if each["is_open"]}
    assert (len(rides), set(facts(batch)), batch.warnings) == (count, expected, [])


def test_a_park_is_found_by_name_in_the_saved_list(shared):
    groups = json.loads((shared / "data/feeds/queue-times-parks.json").read_bytes())
    assert park_id(groups, "canadas wonderland") == "58"
    with pytest.raises(FeedError, match=r"matches \d+ parks; give one of these ids: \d+ \("):
        park_id(groups, "Disney")
    with pytest.raises(FeedError, match=r"no parks.*59 \(Carowinds\)"):
        park_id(groups, "Carowindz")


def readings(rides, *pois, by_hand=None):
    batch = RideTranslator("park", by_hand or {}).translate({"rides": rides}, places(*pois), NOW)
    return [
        (e["poi"], e.get("status") or e.get("line", "standby"), e.get("wait_minutes")) for e in batch.events
    ]


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("Ghost Barn - Express", "express"),
        ("Ghost Barn (Fast Lane)", "express"),
        ("Express: Ghost Barn", "express"),
        ("Ghost Barn™ Single Rider", "single_rider"),
        ("Ghost Barn, presented by Acme - Single Rider Line", "single_rider"),
        ("VirtualLine: The Ghost Barn", "virtual_line"),
    ],
)
def test_a_side_queue_is_a_line_of_its_ride(name, line):
    [poi] = (place.poi for place in places("Ghost Barn"))
    assert readings([ride(1, name)], "Ghost Barn") == [(poi, line, 10)]
    both = readings([ride(1, name, False, 0), ride(2, "Ghost Barn", wait=40)], "Ghost Barn")
    assert both == [(poi, "open", None), (poi, "standby", 40), (poi, line, None)]


@pytest.mark.parametrize("name", ["Ghost Barn - Express", "Ghost Barn Express"])
def test_a_ride_that_is_really_called_so_still_matches(name):
    assert readings([ride(1, name)], "Ghost Barn", f"The {name}")[1] == (
        places(f"The {name}")[0].poi,
        "standby",
        10,
    )


def test_a_side_queue_that_is_paired_by_hand_is_still_a_line():
    assert readings([ride(1, "GB Single Rider")], "Barn", by_hand={"1": "barn"}) == [
        ("barn", "single_rider", 10)
    ]


def test_a_code_is_sent_as_an_unknown_wait():
    assert readings([ride(1, "Barn", wait=888)], "Barn")[1] == ("barn", "standby", None)
