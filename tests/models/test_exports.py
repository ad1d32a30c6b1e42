import json
from datetime import timedelta

import gpxpy
import icalendar
import pytest
from msgspec.structs import replace
from sample_plan import HOSTILE, at, sample_plan
from town import Town
from view_readers import Calendar, calendar_events, geojson_features

from retour.files.exports import to_geojson, to_gpx, to_icalendar
from retour.models.itinerary import Break, Itinerary


def events(plan):
    return icalendar.Calendar.from_ical(to_icalendar(plan)).walk("VEVENT")


def test_geojson_puts_longitude_first_and_runs_from_the_start_to_the_end():
    *stops, lunch, route = json.loads(to_geojson(sample_plan()))["features"]
    assert lunch["geometry"] == stops[-1]["geometry"]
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


def test_a_break_at_a_place_is_a_stop_like_any_other():
    inn = {"poi": "inn", "place": "Inn", "lat": 48.87, "lon": 2.33}
    plan = sample_plan(breaks=(Break(name="lunch", start=at("13:15"), leave=at("13:50"), **inn),))
    [point], [route] = (geojson_features(to_geojson(plan), kind) for kind in ("break", "route"))
    assert point["geometry"]["coordinates"] == route["geometry"]["coordinates"][3] == [2.33, 48.87]
    gpx = gpxpy.parse(to_gpx(plan))
    assert gpx.waypoints[2].name == gpx.routes[0].points[3].name == "lunch at Inn"
    event = calendar_events(to_icalendar(plan))[2]
    assert (event["SUMMARY"], event["LOCATION"], event["GEO"]) == ("lunch at Inn", "Inn", "48.87;2.33")


@pytest.mark.parametrize("table", [{"poi": "orsay", "place": "Musée d'Orsay"}, {}], ids=["table", "no POI"])
def test_a_break_during_a_stop_follows_it_and_adds_nothing_to_the_route(table):
    lunch = Break(name="lunch", start=at("11:35"), leave=at("12:20"), lat=48.86, lon=2.3266, **table)
    plan = sample_plan(breaks=(lunch,))
    gpx = gpxpy.parse(to_gpx(plan))
    assert [point.type for point in gpx.waypoints] == ["stop", "stop", "break"]
    assert [point.type for point in gpx.routes[0].points] == [None, "stop", "stop", None]
    assert len(geojson_features(to_geojson(plan), "route")[0]["geometry"]["coordinates"]) == 4
    assert [event["location"] for event in events(plan)[1:]] == ["Musée d'Orsay"] * 2


def test_a_calendar_cancels_every_visit_of_a_ride_that_closes_by_its_name(compiled):
    town, calendar = Town(), Calendar()
    town.poi("r-17", name="Comet")
    town.tour(repeats={"r-17": 3})
    town.replan()
    assert calendar.take(to_icalendar(town.replanner.itinerary("town", "t"))).summaries() == ["Comet"] * 3
    town.status("08:30", "r-17", "closed", until=town.at("20:00"))
    plan = town.replan()
    assert plan["dropped_visits"] == [{"poi": "r-17", "name": "Comet", "visit": n} for n in (1, 2, 3)]
    calendar.take(to_icalendar(town.replanner.itinerary("town", "t")))
    assert calendar.summaries() == [] and calendar.summaries("CANCELLED") == ["Comet"] * 3


def test_an_itinerary_without_the_newer_fields_still_cancels_what_it_dropped():
    plan = sample_plan()
    fields = replace(plan, revision=4, stops=plan.stops[:1], dropped=("orsay",)).to_dict()
    del fields["dropped_visits"], fields["earlier"]
    calendar = Calendar().take(to_icalendar(plan)).take(to_icalendar(Itinerary.from_json(json.dumps(fields))))
    assert calendar.summaries() == ["Sainte-Chapelle", "lunch"]


def test_a_plan_without_stops_leaves_nothing_in_a_calendar():
    assert Calendar().take(to_icalendar(sample_plan(stops=(), breaks=()))).summaries() == []
