import json
from datetime import timedelta

import gpxpy
import icalendar
from msgspec.structs import replace
from sample_plan import HOSTILE, at, sample_plan

from retour.files.exports import to_geojson, to_gpx, to_icalendar


def events(plan):
    return icalendar.Calendar.from_ical(to_icalendar(plan)).walk("VEVENT")


def test_geojson_puts_longitude_first_and_runs_from_the_start_to_the_end():
    *stops, route = json.loads(to_geojson(sample_plan()))["features"]
    assert [stop["properties"]["poi"] for stop in stops] == ["chapelle", "orsay"]
    hotel = [2.3522, 48.8566]
    assert route["geometry"]["coordinates"] == [hotel, [2.345, 48.8554], [2.3266, 48.86], hotel]


def test_each_day_has_its_own_route():
    plan, night = sample_plan(), timedelta(days=1)
    (monday,), (first, second) = plan.days, plan.stops
    tuesday = replace(monday, begin=monday.begin + night, until=monday.until + night)
    plan = replace(plan, days=(monday, tuesday), stops=(first, replace(second, arrive=second.arrive + night)))
    routes = gpxpy.parse(to_gpx(plan)).routes
    assert [[point.name for point in route.points] for route in routes] == [
        [None, "Sainte-Chapelle", None],
        [None, "Musée d'Orsay", None],
    ]


def test_gpx_waypoints_have_the_place_and_the_time():
    point = gpxpy.parse(to_gpx(sample_plan())).waypoints[1]
    assert (point.latitude, point.longitude, point.time) == (48.86, 2.3266, at("11:20"))


def test_a_calendar_entry_runs_from_the_arrival_to_leaving():
    found = [(event["summary"], event.start, event.end) for event in events(sample_plan())]
    assert found[1:] == [("Musée d'Orsay", at("11:20"), at("13:05")), ("lunch", at("13:05"), at("13:50"))]


def test_a_later_revision_updates_the_same_calendar_entries():
    plan = sample_plan()
    old, new = events(plan)[1], events(replace(plan, revision=4, stops=plan.stops[1:]))[0]
    assert (old["uid"], old["sequence"] + 1) == (new["uid"], new["sequence"])


def test_a_plan_without_stops_exports():
    plan = sample_plan(stops=(), breaks=(), days=(), status="cancelled")
    assert json.loads(to_geojson(plan))["features"] == []
    assert gpxpy.parse(to_gpx(plan)).waypoints == []
    assert [event["status"] for event in events(plan)] == ["CANCELLED"]


def test_names_stay_text_in_every_format():
    plan = sample_plan(HOSTILE * 3, tour=HOSTILE)
    visible = HOSTILE.replace("\x1b", " ").replace("\r\n", "  ") * 3
    assert json.loads(to_geojson(plan))["features"][1]["properties"]["name"] == HOSTILE * 3
    assert gpxpy.parse(to_gpx(plan)).waypoints[1].name == visible
    assert [event["summary"] for event in events(plan)] == ["Sainte-Chapelle", visible, "lunch"]
    assert max(len(line.encode()) for line in to_icalendar(plan).split("\r\n")) <= 75


def test_another_date_has_other_calendar_entries():
    plan = sample_plan()
    later = replace(plan, days=(replace(plan.days[0], begin=plan.days[0].begin + timedelta(days=7)),))
    assert not {event["uid"] for event in events(plan)} & {event["uid"] for event in events(later)}


def test_a_dropped_stop_comes_as_cancelled():
    plan = sample_plan()
    later = replace(plan, revision=4, stops=plan.stops[:1], dropped=("orsay",))
    [cancelled] = [event for event in events(later) if event["status"] == "CANCELLED"]
    assert (cancelled["uid"], cancelled["sequence"]) == (events(plan)[1]["uid"], 4)


def test_no_export_has_a_control_character_or_an_exponent():
    plan = sample_plan("a\x9b2J\u202eb", tour="t\u2066")
    plan = replace(plan, stops=(replace(plan.stops[1], lat=0.00001, lon=-0.00005),))
    assert "GEO:0.00001;-0.00005\r\n" in to_icalendar(plan)
    assert not set("\x9b\u202e\u2066") & set(to_icalendar(plan) + to_gpx(plan) + to_geojson(plan))
