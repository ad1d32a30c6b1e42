"""`--streets` and `--gtfs` as a user gives them, with good files and bad."""

import json
import subprocess

import osmium
import pytest
from cluster import RETOUR, fetch
from feed_server import Reply, serve
from google.transit import gtfs_realtime_pb2 as realtime
from invented_city import MAIN_STREET, WEEK, at, rides, shuttle, tables, write_feed, write_map
from servers import wait_for
from town import Events
from typer.testing import CliRunner

from retour.cli.app import app
from retour.models.errors import InputError
from retour.streams.feeds.gtfs_realtime import TripTranslator

PLAN = "plan sights.csv --start Gate --day 2026-06-02 --timezone Europe/Paris --streets map.pbf"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RETOUR_FIRST_PLAN_ITERATIONS", "100")
    with osmium.SimpleWriter("map.pbf") as writer:
        for thing in osmium.FileProcessor(write_map(tmp_path / "map.osm", MAIN_STREET)):
            writer.add(thing)
    write_feed(tmp_path / "bus.zip", tables(shuttle()))
    rows = [f"{name},{at(east)['lat']},{at(east)['lon']}" for name, east in (("Gate", 100), ("Tower", 5800))]
    (tmp_path / "sights.csv").write_text("\n".join(["name,lat,lon", *rows]))
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


def updates(*trips, stamp=1780383660):
    """At 09:01 on the invented day."""
    entities = [{"id": str(n), "trip_update": trip} for n, trip in enumerate(trips)]
    return realtime.FeedMessage(
        header={"gtfs_realtime_version": "2.0", "timestamp": stamp}, entity=entities
    ).SerializeToString()


CANCELLED = {"trip": {"trip_id": "out0905", "start_date": "20260602", "schedule_relationship": "CANCELED"}}


def test_plan_shows_the_rides_and_builds_once(run):
    first, second = run(f"{PLAN} --gtfs bus.zip"), run(f"{PLAN} --gtfs bus.zip")
    assert "bus 7 from Stop A" in first.stdout and first.stdout == second.stdout
    assert "Reading the streets of map.pbf" in first.stderr and "Reading" not in second.stderr


def test_a_damaged_cache_is_built_anew(run, tmp_path):
    first = run(f"{PLAN} --gtfs bus.zip")
    for file in (tmp_path / "cache").glob("*/*"):
        file.write_bytes(file.read_bytes()[:-1])
    assert run(f"{PLAN} --gtfs bus.zip").stdout == first.stdout


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stop_times": None}, "no stop_times.txt"),
        ({"trips": None}, "trips.txt is missing"),
        ({"stops": "stop_id,stop_lat,stop_lon\n,,"}, "stops.txt has no rows"),
        ({"stops": "stop_id,stop_lat\nA,48"}, "stops.txt has no column stop_lon"),
        ({"stops": "stop_id,stop_lat,stop_lon\nA,north,2"}, "stops.txt: 'north' is not a valid stop_lat"),
        ({"stops": "stop_id,stop_lat,stop_lon\nA,10,10\nB,10,11\nC,10,12"}, "the same city"),
        ({"agency": "agency_timezone\nParis"}, "'Paris' is not a time zone"),
        ({"calendar": None}, "run on no day"),
        (
            {"calendar": WEEK + "s,1,1,1,1,1,1,1,2026,20261231"},
            "calendar.txt: '2026' is not a valid start_date",
        ),
        ({"stop_times": tables({"out0905": "A 9h05, C 09:15"})["stop_times"]}, "not a valid arrival_time"),
        (
            {"frequencies": "trip_id,start_time,end_time,headway_secs\nout0905,06:00:00,07:00:00,0"},
            "headway above 0",
        ),
        (
            {"frequencies": "trip_id,start_time,end_time,headway_secs" + "\nout0905,0:00:00,99:00:00,1" * 99},
            "the limit",
        ),
    ],
)
def test_a_broken_feed_is_named_with_its_cause(run, tmp_path, changes, message):
    write_feed(tmp_path / "bad.zip", tables(shuttle()) | changes)
    with pytest.raises(InputError, match=f"^bad.zip: .*{message}"):
        run(f"{PLAN} --gtfs bad.zip")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--streets none.pbf", "none.pbf: No such file"),
        ("--streets bus.zip", "bus.zip: it is not an OpenStreetMap extract"),
        ("--streets cut.pbf", "cut.pbf: it is damaged or cut short"),
        ("--streets huge.pbf", "huge.pbf: it has 2,048 MB, and the limit is 1,024 MB"),
        ("--streets far.osm", "far.osm: none of the places is on this map"),
        ("--gtfs map.pbf", "map.pbf: it is not a zip file"),
    ],
)
def test_a_wrong_file_is_named_with_its_cause(run, tmp_path, flags, message):
    (tmp_path / "cut.pbf").write_bytes((tmp_path / "map.pbf").read_bytes()[:-9])
    write_map(tmp_path / "far.osm", [(0, 50_000), (100, 50_000)])
    with (tmp_path / "huge.pbf").open("wb") as sparse:
        sparse.truncate(2 << 30)
    with pytest.raises(InputError, match=message):
        run(f"{PLAN} {flags}")


def test_without_the_extra_the_flag_says_what_to_install(run, monkeypatch):
    monkeypatch.setattr("retour.planner.streets.city.extra._MODULES", ("a_router_that_is_not_there",))
    with pytest.raises(InputError, match=r"retour\[streets\]: run pip install"):
        run(PLAN)


def test_printed_streets_are_a_log_that_plan_reads(run, tmp_path):
    (tmp_path / "streets.jsonl").write_text(
        run("feed streets --streets map.pbf --gtfs bus.zip --region sights --print").stdout
    )
    assert "bus 7" in run(PLAN.replace("--streets map.pbf", "streets.jsonl")).stdout


def test_only_changes_are_sent_and_a_trip_that_is_no_longer_listed_is_on_time():
    late = {"trip": {"trip_id": "x"}, "stop_time_update": [{"stop_sequence": 2, "arrival": {"delay": 60}}]}
    translator, sent = TripTranslator("town", None), []
    for answer in (updates(CANCELLED, late), updates(CANCELLED, late), updates(late), updates(late)):
        translator.sent(batch := translator.translate(answer, 1780383700))
        sent.append([(it["trip_id"], it.get("cancelled"), it.get("stops")) for it in batch.events])
    stops = [{"stop_sequence": 2, "arrival_delay": 60}]
    assert sent == [[("out0905", True, None), ("x", None, stops)], [], [("out0905", None, None)], []]
    with pytest.raises(InputError, match="not a GTFS-Realtime feed"):
        translator.translate(b"<html>", 0)


def test_up_plans_on_the_streets_and_follows_a_cancellation(run):
    town = Events()
    town.send("poi", poi="tower", **at(5800))
    town.tour(start=at(200), until="13:00")
    command = [*RETOUR, "up", "--json", "--clock", "event", "--streets", "map.pbf", "--gtfs", "bus.zip"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as up:
        try:
            address = json.loads(up.stdout.readline())["http"]

            def first_ride():
                status, text = fetch(f"{address}/regions/town/tours/t/itinerary")
                return status == 200 and [
                    ride[0] for stop in json.loads(text)["stops"] for ride in rides(stop)
                ]

            for event in town.events:
                assert fetch(f"{address}/events", event)[0] < 300
            wait_for(lambda: first_ride() == ["out0905"])
            with serve(Reply(200, updates(CANCELLED))) as server:
                run(f"feed trips {server.url}/updates.pb --region town --once")
            wait_for(lambda: first_ride() == ["out0925"])
        finally:
            up.terminate()
