"""Feeds and maps that other routers have got wrong. On foot, the main street takes an hour."""

import random

import pytest
from invented_city import MAIN_STREET, STOPS, WEEK, City, at, rides, tables, write_feed, write_map
from town import clock, planned, reasons, stop_at

from retour.planner.streets.city.building import packed_city

BUS = {"bus": "A 09:05, B 09:10, C 09:15"}
BY_BUS = [("bus", "09:05", "09:15")]


@pytest.mark.parametrize(
    ("day", "expected"), [("2026-06-06", [("owl", "01:10", "01:30")]), ("2026-06-05", [])]
)
def test_a_friday_trip_past_midnight_runs_on_saturday(tmp_path, day, expected):
    feed = tables({"owl": "A 25:10, C 25:30"}, calendar=WEEK + "s,0,0,0,0,1,0,0,20260101,20261231")
    assert rides(City(tmp_path, feed, day=day).journey("01:00")) == expected


@pytest.mark.parametrize(
    ("calendar", "dates"),
    [
        (None, "sun,20260601,1\nweek,20260602,1"),
        (
            WEEK + "week,1,1,1,1,1,0,0,20260101,20261231\nsun,0,0,0,0,0,0,1,20260101,20261231",
            "week,20260601,2\nsun,20260601,1",
        ),
    ],
)
@pytest.mark.parametrize(("day", "trip"), [("2026-06-01", "slow"), ("2026-06-02", "quick")])
def test_the_dates_decide(tmp_path, calendar, dates, day, trip):
    feed = tables({"quick": "A 09:05, C 09:15", "slow": "A 09:20, C 09:40"}, calendar=calendar)
    feed["trips"] = "route_id,service_id,trip_id\nr,week,quick\nr,sun,slow"
    feed["calendar_dates"] = "service_id,date,exception_type\n" + dates
    assert rides(City(tmp_path, feed, day=day).journey())[0][0] == trip


def test_a_feed_that_has_ended_is_named_and_not_used(tmp_path):
    city = City(tmp_path, tables(BUS, calendar=WEEK + "s,1,1,1,1,1,1,1,20250101,20251231"))
    assert rides(city.journey()) == []
    (warning,) = [it for it in city.latest["warnings"] if it["code"] == "timetable_dates"]
    assert "feed0 runs from 2025-01-01 to 2025-12-31" in warning["message"]


@pytest.mark.parametrize(
    ("exact", "begin", "leaves"),
    [("", "09:10", "09:20"), ("1", "09:10", "09:10"), ("", "09:03", "09:10"), ("1", "00:00", None)],
)
def test_frequencies(tmp_path, exact, begin, leaves):
    headways = f"trip_id,start_time,end_time,headway_secs,exact_times\nf,06:00:00,20:00:00,600,{exact}"
    found = rides(City(tmp_path, tables({"f": "A 00:00, C 00:10"}, frequencies=headways)).journey(begin))
    assert [ride[1] for ride in found] == ([leaves] if leaves else [])


def shuffled(text):
    head, *rows = text.split("\n")
    return "\n".join([head, *random.Random(1).sample(rows, len(rows))[::-1]])


@pytest.mark.parametrize(
    "habit", ["subfolder", "unzipped", "marks", "shuffled", "blank", "700", "1400", "twice"]
)
def test_a_feed_as_people_save_it_gives_the_same_journey(tmp_path, habit):
    feed = tables(
        {"bus": "A 09:05, B -, C 09:15"} if habit == "blank" else BUS, kind=habit if habit.isdigit() else 3
    )
    if habit == "marks":
        feed = {
            name: "\ufeff" + text.replace("\n", "\r\n").replace(",", ", ") + "\r\n\r\n"
            for name, text in feed.items()
        }
    elif habit == "shuffled":
        feed["stop_times"] = shuffled(feed["stop_times"])
    elif habit == "twice":
        feed = {name: text + "\n" + text.partition("\n")[2] for name, text in feed.items()}
    path = write_feed(tmp_path / "feed.zip", feed, "gtfs/" * (habit == "subfolder"))
    if habit == "unzipped":
        (path := tmp_path / "feed").mkdir()
        for name, text in feed.items():
            (path / f"{name}.txt").write_text(text)
    day = City(tmp_path, path).journey(origin=(3000, 0))
    assert rides(day) == [("bus", "09:10", "09:15")]
    assert day["legs"][0]["vehicle"] == ("funicular" if habit == "1400" else "bus")


@pytest.mark.parametrize("separator", ";\t")
def test_a_feed_from_a_spreadsheet_gives_the_same_timetable(tmp_path, separator):
    clean, streets = tables(BUS), write_map(tmp_path / "map.osm", MAIN_STREET)
    saved = {name: f"{text}\n,,,".replace(",", separator) for name, text in clean.items()}
    saved["stops"] = saved["stops"].replace(".", ",").replace("Stop A", '"Stop\n A"')
    built = [
        packed_city(streets, [write_feed(tmp_path / "feed.zip", it)], print, pytest.fail)
        for it in (clean, saved)
    ]
    assert built[0] == built[1]


def test_what_is_left_out_of_a_feed_is_named(tmp_path):
    feed = tables(BUS | {"backwards": "A 09:10, C 09:02", "stray": "A 09:30, Z 09:35, C 09:40"})
    feed["stops"] += "\nnowhere,Nowhere,,"
    city = City(tmp_path, feed)
    assert [warning.partition("feed0.zip: ")[2] for warning in city.warnings] == [
        "stops.txt: stops with no position are left out: 1, such as 'nowhere'",
        "stop_times.txt: rows with a trip or a stop that the feed does not list are left out: 1",
        "stop_times.txt: trips whose times run backwards, or are missing at an end, are left out: 1, such as 'backwards'",
    ]
    assert rides(city.journey()) == BY_BUS


def test_nobody_boards_without_pickup_or_leaves_without_drop_off(tmp_path):
    feed = tables({"set_down": "A 09:05, B 09:10 1 0, C 09:15", "pick_up": "A 09:02, B 09:12 0 1, C 09:25"})
    assert rides(City(tmp_path, feed).journey(origin=(3000, 0))) == [("pick_up", "09:12", "09:25")]
    assert rides(City(tmp_path, feed).journey(end=(3000, 0))) == [("set_down", "09:05", "09:10")]
    assert rides(City(tmp_path, feed).journey("09:03", end=(6000, 0))) == [("set_down", "09:05", "09:15")]


@pytest.mark.parametrize("platform", ["B", "B2"])
@pytest.mark.parametrize(("least", "second"), [(300, "next"), (0, "tight")])
def test_a_change_takes_as_long_as_the_feed_asks(tmp_path, platform, least, second):
    trips = {
        "first": "A 09:05, B 09:10",
        "tight": f"{platform} 09:12, C 09:17",
        "next": f"{platform} 09:15, C 09:20",
    }
    rule = f"from_stop_id,to_stop_id,transfer_type,min_transfer_time\nB,{platform},2,{least}"
    day = City(tmp_path, tables(trips, STOPS | {"B2": (3030, 0)}, transfers=rule)).journey()
    assert [ride[0] for ride in rides(day)] == ["first", second]


@pytest.mark.parametrize(("rule", "second"), [("", "next"), ("B,B,1,", "tight"), ("B,B,2,0", "tight")])
def test_a_change_takes_a_minute_unless_the_feed_allows_less(tmp_path, rule, second):
    trips = {"first": "A 09:05, B 09:10", "tight": "B 09:10, C 09:15", "next": "B 09:11, C 09:16"}
    feed = tables(trips, transfers=f"from_stop_id,to_stop_id,transfer_type,min_transfer_time\n{rule}")
    assert [ride[0] for ride in rides(City(tmp_path, feed).journey())] == ["first", second]


@pytest.mark.parametrize(("arrives", "taken"), [("09:28", ["slow"]), ("09:26", ["slow", "quick"])])
def test_a_change_has_to_save_three_minutes(tmp_path, arrives, taken):
    feed = tables({"slow": "A 09:05, B 09:10, C 09:30", "quick": f"B 09:15, C {arrives}"})
    assert [ride[0] for ride in rides(City(tmp_path, feed).journey())] == taken


def test_a_later_trip_that_overtakes_is_taken(tmp_path):
    feed = tables({"slow": "A 09:05, B 09:25, C 09:45", "express": "A 09:10, B 09:15, C 09:20"})
    assert rides(City(tmp_path, feed).journey()) == [("express", "09:10", "09:20")]


@pytest.mark.parametrize(
    ("begin", "end", "ride"), [("09:00", 3000, ("09:05", "09:10")), ("09:06", 6000, ("09:15", "09:25"))]
)
def test_a_loop_passes_a_stop_twice(tmp_path, begin, end, ride):
    feed = tables({"loop": "A 09:05, B 09:10, A 09:15, B 09:20, C 09:25"})
    assert rides(City(tmp_path, feed).journey(begin, end=(end, 0))) == [("loop", *ride)]


@pytest.mark.parametrize(("day", "offset"), [("2026-03-29", "+02:00"), ("2026-10-25", "+01:00")])
def test_the_days_on_which_clocks_change(tmp_path, day, offset):
    (leg,) = City(tmp_path, tables(BUS), day=day).journey()["legs"]
    assert (leg["depart"], leg["arrive"]) == (f"{day}T09:05:00{offset}", f"{day}T09:15:00{offset}")


def test_an_agency_in_another_zone(tmp_path):
    assert rides(City(tmp_path, tables(BUS, zone="Europe/London")).journey("10:00")) == [
        ("bus", "10:05", "10:15")
    ]


def test_the_last_boat_back(tmp_path):
    boats = {
        "out": "Pier 15:00, Isle 15:20",
        "back": "Isle 16:30, Pier 16:50",
        "last": "Isle 17:30, Pier 17:50",
    }
    city = City(tmp_path, tables(boats, kind=4))
    for number in range(5):
        city.sight(f"sight{number}", 100 + 100 * number, 3000, visit_minutes=40)
    city.tour("14:30", "21:00", start=at(0))
    plan = city.replan()
    # Three visits and their walks take 126 of the 130 minutes between the boats.
    assert len(planned(plan)) == 3 and rides(plan["days"][0]) == [("last", "17:30", "17:50")]
    city.position("17:40", 200, 3000)
    plan = city.replan()
    assert plan["status"] == "late" and planned(plan) == [] and plan["days"][0]["legs"] == []
    assert "There is no way back today." in [it["message"] for it in plan["warnings"]]


def test_a_walk_that_is_quicker_is_taken_and_costs_nothing(tmp_path):
    feed = tables({"bus": "A 09:12, D 09:17"}, STOPS | {"D": (1200, 0)})
    day = City(tmp_path, feed, fare={"base": 2}).journey(end=(1200, 0))
    assert (day["mode"], day["fare"], round(day["travel_minutes"])) == ("walk", 0, 12)


def test_two_feeds_with_the_same_ids_keep_their_own(tmp_path):
    west = tables({"bus": "A 09:05, B 09:10"}, {"A": (0, 0), "B": (3000, 0)})
    east = tables({"bus": "A 09:15, B 09:20"}, {"A": (3000, 0), "B": (6000, 0)})
    idle = tables(
        {"bus": "A 09:01, B 09:02"},
        {"A": (0, 0), "B": (6000, 0)},
        calendar=WEEK + "s,0,0,0,0,0,0,1,20260101,20261231",
    )
    day = City(tmp_path, west, east, idle).journey()
    assert [(leg["feed"], clock(leg["arrive"])) for leg in day["legs"]] == [
        ("feed0", "09:10"),
        ("feed1", "09:20"),
    ]


def walk_to(tmp_path, place, *ways, **others):
    city = City(tmp_path, ways=ways, **others)
    city.sight("sight", *place)
    city.tour(start=at(0))
    stop = stop_at(city.replan(), "sight")
    assert stop["legs"][0]["km"] == pytest.approx(stop["travel_minutes"] / 10, abs=0.002)
    return stop["travel_minutes"]


def test_a_sight_beside_an_unconnected_path_is_reached_from_the_street(tmp_path):
    path = [(480, 35), (520, 35)], {"highway": "footway"}
    assert walk_to(tmp_path, (500, 30), MAIN_STREET, path) == pytest.approx(5.3, abs=0.05)


def test_a_sight_across_the_river_is_reached_by_the_bridge(tmp_path):
    far_bank = [(1000, 0), (1000, 200), (0, 200)]
    assert walk_to(tmp_path, (0, 200), MAIN_STREET, far_bank) == pytest.approx(22, abs=0.1)


def test_a_sight_off_the_map_is_named_and_the_rest_is_planned(tmp_path):
    city = City(tmp_path, tables(BUS))
    city.sight("near", 500)
    city.sight("far", 0, 23_000, name="Far Abbey", score=9)
    city.tour(start=at(0), until="23:00")
    plan = city.replan()
    assert planned(plan) == ["near"] and reasons(plan) == {"far": "unreachable"}
    assert "Far Abbey lies off the map." in [it["message"] for it in plan["warnings"]]


@pytest.mark.parametrize(
    ("tags", "gates"), [({"access": "private"}, ()), ({"foot": "no"}, ()), ({}, [(0, 100)])]
)
def test_a_square_is_crossed_and_a_private_shortcut_is_not(tmp_path, tags, gates):
    square = (
        [(300, 0), (700, 0), (700, 200), (300, 200), (200, 100), (300, 0)],
        {"highway": "pedestrian", "area": "yes"},
    )
    ways = [(0, 0), (300, 0)], square, [(300, 200), (0, 200)], ([(0, 0), (0, 100), (0, 200)], tags)
    # 300 m, 200 m straight over the square, and 300 m.
    assert walk_to(tmp_path, (0, 200), *ways, gates=gates) == pytest.approx(8, abs=0.05)
