"""The values are invented, except in the test of saved answers."""

import json

import pytest
from feed_server import HANG_UP, Reply, osrm, serve
from yarl import URL

from retour.files.places import ListedPlace
from retour.models.events.limits import MAX_EVENT_BYTES, MAX_ID_LENGTH
from retour.streams.feeds.batch import FeedError
from retour.streams.feeds.fetching import Fetcher, Unavailable
from retour.streams.feeds.osrm import TableReader

PLACES = [ListedPlace(str(n), None, 48.8, 2 + n / 1000) for n in range(7)]


def seconds(a, b):
    """A minute a step eastwards, and two westwards."""
    steps = round(1000 * (b[0] - a[0]))
    return 60 * max(steps, -2 * steps)


def read(answer, places=PLACES, table_size=100, profile="foot"):
    with serve(answer) as service:
        reader = TableReader(Fetcher(print, retries=0).get, URL(service.url) / "walk", profile, table_size)
        batches = [batch for _, batch in reader.batches(places, "r", "2026-06-02T10:00:00Z")]
    events = [event for batch in batches for event in batch.events]
    legs = {(e["origin"], poi): minutes for e in events for poi, minutes in e["minutes"].items()}
    return legs, [warning for batch in batches for warning in batch.warnings], service.paths


@pytest.mark.parametrize(("table_size", "limit"), [(100, 100), (3, 3), (100, 2), (100, 1)])
def test_every_leg_is_read_in_tables_that_the_server_takes(table_size, limit):
    legs, warnings, paths = read(osrm(seconds, limit), table_size=table_size)
    assert legs == {(str(a), str(b)): max(b - a, 2 * (a - b)) for a in range(7) for b in range(7) if a != b}
    assert warnings == []
    assert paths[0].startswith("/walk/table/v1/foot/2.000000,48.800000;2.001000,48.800000;")


@pytest.mark.parametrize("objection", [HANG_UP, Reply(400), Reply(414), Reply(431)])
def test_an_address_too_long_for_the_server_is_halved(objection):
    places = [ListedPlace(str(n), None, -33.8, -170 + n / 1000) for n in range(360)]  # 23 bytes each
    table = osrm(seconds, limit=1000)
    legs, _, paths = read(lambda path: objection if len(path) > 8192 else table(path), places, 1000)
    assert len(legs) == 360 * 359 and len(paths[0]) > 8192


def test_hanging_up_on_a_short_address_is_an_outage():
    with pytest.raises(Unavailable, match="no answer"):
        read(HANG_UP)


def test_a_profile_may_have_the_punctuation_that_the_server_takes():
    assert read(osrm(seconds), profile="foot-hiking")[2][0].startswith("/walk/table/v1/foot-hiking/")
    for profile in ("..", "foot/x", ""):
        with pytest.raises(FeedError, match="--profile"):
            read(osrm(seconds), profile=profile)


def test_the_walks_to_and_from_the_map_are_added():
    legs, _, _ = read(osrm(seconds, moved=lambda lon, _: 100))
    # Six steps take 6 minutes, and 2 x 100 m at 5 km/h take 2.4.
    assert legs["0", "6"] == 8.4
    # These two are only 73.2 m apart, which takes 0.879 minutes.
    assert legs["0", "1"] == 1.879


def test_null_is_no_way_through_and_zero_is_no_distance():
    legs, _, _ = read({"code": "Ok", "durations": [[0, None], [0, 0]]}, PLACES[:2])
    assert legs == {("0", "1"): None, ("1", "0"): 0}


def test_a_place_off_the_servers_map_keeps_its_estimates():
    legs, [warning], _ = read(osrm(seconds, moved=lambda lon, _: 52_000 * (lon == 2)))
    assert len(legs) == 30 and not any("0" in leg for leg in legs) and "0 is 52.0 km" in warning


def test_a_server_that_gives_no_distances_still_shows_a_place_to_be_off_its_map():
    waypoints = [{"location": [2, 48.9]}, {"location": [2.001, 48.8]}]
    answer = {"code": "Ok", "durations": [[0, 5], [5, 0]], "sources": waypoints, "destinations": waypoints}
    legs, [warning], _ = read(answer, PLACES[:2])
    assert legs == {} and "0 is 11.1 km" in warning  # a tenth of a degree


@pytest.mark.parametrize("table_size", [100, 3, 1])
def test_a_place_beyond_the_servers_radius_costs_only_its_own_legs(table_size):
    server = osrm(seconds, moved=lambda lon, _: 600 * (lon == 2.004), radius=500)
    legs, warnings, _ = read(server, table_size=table_size)
    assert len(legs) == 30 and not any("4" in leg for leg in legs)
    assert warnings == ["4 is off the server's map, so its legs stay estimates"]


def test_a_car_server_is_noticed():
    _, [warning], _ = read(osrm(lambda a, b: seconds(a, b) / 8, moved=lambda *_: 300), table_size=3)
    assert "too fast for walking" in warning


def test_a_table_of_the_wrong_shape_is_refused():
    with pytest.raises(FeedError, match="not the 7 by 7"):
        read({"code": "Ok", "durations": [[0, 1], [1, 0]]})


@pytest.mark.parametrize("letter", ["a", "🎢"])
def test_a_long_row_is_split_to_fit_the_size_limit(letter):
    places = [ListedPlace(str(n).rjust(MAX_ID_LENGTH, letter), None, 48, 2) for n in range(3000)]

    def get(url):
        count = url.path.count(";")
        return {"code": "Ok", "durations": [[61.7] * count]}

    reader = TableReader(get, URL("http://127.0.0.1"), "car", 1)
    _, batch = next(reader.batches(places, "r", "2026-06-02T10:00:00Z"))
    assert sum(len(event["minutes"]) for event in batch.events) == 2999
    assert (
        max(len(json.dumps(event, ensure_ascii=False).encode()) for event in batch.events) < MAX_EVENT_BYTES
    )


def test_the_saved_answers(shared):
    answer = json.loads((shared / "data/feeds/osrm-table.json").read_bytes())
    places = [
        ListedPlace(str(n), None, *point["location"][::-1]) for n, point in enumerate(answer["sources"])
    ]
    legs, _, _ = read(answer, places)
    assert (legs["0", "1"], legs["1", "0"], len(legs)) == (0.65, 0.658, 6)  # 39 s there, 39.5 s back
    with pytest.raises(FeedError, match="InvalidQuery: Query string malformed"):
        read(Reply(400, (shared / "data/feeds/osrm-error.json").read_bytes()))
