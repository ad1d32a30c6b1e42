import json

import pytest
from feed_server import Reply, osrm, serve
from yarl import URL

from retour.models.limits import MAX_EVENT_BYTES, MAX_ID_LENGTH
from retour.models.places import Place
from retour.streams.feeds.batch import FeedError
from retour.streams.feeds.fetching import Fetcher
from retour.streams.feeds.osrm import TableReader

PLACES = [Place(str(n), None, 48.8, 2 + n / 1000) for n in range(7)]


def seconds(a, b):
    """A minute a step eastwards, and two westwards."""
    steps = round(1000 * (b[0] - a[0]))
    return 60 * max(steps, -2 * steps)


def read(answer, places=PLACES, table_size=100):
    with serve(answer) as service:
        reader = TableReader(Fetcher(print, retries=0).get, URL(service.url) / "walk", "foot", table_size)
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


def test_null_is_no_way_through_and_zero_is_no_distance():
    legs, _, _ = read({"code": "Ok", "durations": [[0, None], [0, 0]]}, PLACES[:2])
    assert legs == {("0", "1"): None, ("1", "0"): 0}


def test_a_place_off_the_servers_map_keeps_its_estimates():
    legs, [warning], _ = read(osrm(seconds, moved=lambda lon, _: 52_000 * (lon == 2)))
    assert len(legs) == 30 and not any("0" in leg for leg in legs) and "0 is 52.0 km" in warning


def test_a_car_server_is_noticed():
    _, [warning], _ = read(osrm(lambda a, b: seconds(a, b) / 8))
    assert "too fast for walking" in warning


def test_a_table_of_the_wrong_shape_is_refused():
    with pytest.raises(FeedError, match="not the 7 by 7"):
        read({"code": "Ok", "durations": [[0, 1], [1, 0]]})


@pytest.mark.parametrize("letter", ["a", "🎢"])
def test_a_long_row_is_split_to_fit_the_size_limit(letter):
    places = [Place(str(n).rjust(MAX_ID_LENGTH, letter), None, 48, 2) for n in range(3000)]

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
    legs, _, _ = read((shared / "data/feeds/osrm-table.json").read_bytes(), PLACES[:3])
    assert (legs["0", "1"], legs["1", "0"], len(legs)) == (0.65, 0.658, 6)  # 39 s there, 39.5 s back
    with pytest.raises(FeedError, match="InvalidQuery: Query string malformed"):
        read(Reply(400, (shared / "data/feeds/osrm-error.json").read_bytes()))
