"""All views agree: the itinerary, each export and `retour plan` have the same stops, breaks and ways."""

import io
import json
import re
from collections import Counter
from datetime import datetime
from itertools import groupby

import gpxpy
import pytest
from checker_world import is_table_for
from invented_city import City, at, shuttle, tables
from random_days import RandomDay, time_of
from rich.console import Console
from town import Town
from typer.testing import CliRunner
from view_readers import (
    Calendar,
    Row,
    calendar_rows,
    event_span,
    geojson_features,
    geojson_rows,
    gpx_rows,
    position,
    printed_rows,
)

from retour.cli.app import app
from retour.cli.render import render_itinerary
from retour.files.exports import EXPORTS, to_icalendar
from retour.planner.streets.city import extra

pytestmark = pytest.mark.usefixtures("compiled")

WIDTH = 200  # no row of the table is wrapped
FEATURES = {
    *("active", "late", "finished", "cancelled", "two days"),
    *("done stop", "current stop", "planned stop", "done break", "current break", "planned break"),
    *("reservation", "second visit", "break at a POI", "break in a visit", "table for a break"),
    "two breaks",
    *("dropped visit", "dropped second visit", "dropped break"),
}
STREET_FEATURES = {"ride to a stop", "ride to a break", "ride to the end", "dropped way"}


class NamedDay(RandomDay):
    """Its places have names that need escaping, and its visitors take more breaks and second visits."""

    def __init__(self, seed):
        super().__init__(seed)
        self.has_table = seed % 4 == 2  # it is reserved, at the inn of the lunch
        self.rests_in_the_zoo = seed == 7  # whose hours leave no other time for it

    def set_up(self, town):
        if self.rng.random() < 0.5 or self.rests_in_the_zoo:
            town.poi("zoo", name="Zoo", score=30, visit_minutes=240, **self.place())
        super().set_up(town)

    def add_poi(self, town, poi, **fields):
        super().add_poi(town, poi, name=f"Café {poi.upper()}, <bar> & grill; est. 1900", **fields)

    def add_tour(self, town, **fields):
        if self.rests_in_the_zoo:
            wishes = {"must_visit": ["zoo"], "hours": {"zoo": "10:00-15:00"}, "start": self.place()}
            town.tour(breaks=[town.rest(20, "11:30", "12:30")], **wishes, **fields)
            return
        inns = self.rng.sample(self.pois, min(2, len(self.pois)))
        lunch = town.rest(45, "11:30", "14:00", name="lunch", at=inns)
        breaks = self.rng.choice(
            [[lunch, town.rest(15, "10:00", "16:00")], [town.rest(20, "11:30", "12:30")]]
        )
        more = self.some(0.6, breaks=breaks, repeats=dict.fromkeys(self.pois[:3], 3))
        if self.has_table:
            inn = next(event for event in town.events if event.get("poi") == inns[0])
            town.poi("inn", name="Inn", score=0, lat=inn["lat"], lon=inn["lon"], time=fields.get("time"))
            more["breaks"] = [lunch | {"at": ["inn"]}]
            more["reservations"] = [{"poi": "inn", "at": town.at("12:30")}]
        super().add_tour(town, **fields, **more)


class StreetDay(NamedDay):
    def place(self):
        return at(self.rng.choice([0, 3000, 5600]) + self.rng.randrange(400))

    def happen(self, town, minutes):
        super().happen(town, minutes)
        if self.rng.random() < 0.2:
            news = self.rng.choice([{"cancelled": True}, {"delay_seconds": 240}])
            town.send("trip", time_of(minutes), trip_id=self.rng.choice(list(shuttle())), **news)


def revisions(day, town):
    def replan(now=None):
        for itinerary in town.replanner.replan(now):
            town.latest = itinerary.to_dict()
            yield itinerary

    day.set_up(town)
    yield from replan()
    for minutes in day.times():
        day.happen(town, minutes)
        yield from replan(time_of(minutes))


def instant(stamp):
    return datetime.fromisoformat(stamp)


def in_order(plan):
    """The stops as they are listed, with each break ahead of the first item that starts later."""
    items = list(plan["stops"])
    for rest in plan["breaks"]:
        later = (n for n, item in enumerate(items) if instant(item["start"]) > instant(rest["start"]))
        items.insert(next(later, len(items)), rest)
    return items


def title(item):
    return item["name"] + (f" at {item['place']}" if item.get("place") else "")


def row_of(item, plan):
    start, leave, now = map(instant, (item["start"], item["leave"], plan["time"]))
    state = item.get("state") or ("planned" if now <= start else "current" if now < leave else "done")
    kind, arrive = ("stop", instant(item["arrive"])) if "arrive" in item else ("break", start)
    return Row(kind, title(item), arrive, f"{start:%H:%M}", leave, position(item["lat"], item["lon"]), state)


def ways_of(plan):
    ways = [(f"To {title(item)}", item["legs"]) for item in in_order(plan)]
    return [way for way in ways + [("To the day's end", day["legs"]) for day in plan["days"]] if way[1]]


def days_of(plan):
    """Each day's stops and breaks, and then the day itself."""
    days = [[] for _ in plan["days"]]
    for item in in_order(plan):
        arrive = instant(item.get("arrive", item["start"]))
        days[sum(instant(day["begin"]) <= arrive for day in plan["days"][1:])].append(item)
    return [[*items, day] for items, day in zip(days, plan["days"], strict=True)]


def shape_of(leg):
    return [position(lat, lon) for lon, lat in leg["geometry"]["coordinates"]]


def path_of(day, with_legs):
    points = [position(**day[-1]["start"])]
    for item in day:
        points += [point for leg in item["legs"] if with_legs for point in shape_of(leg)]
        points.append(position(**item["end"]) if "end" in item else position(item["lat"], item["lon"]))
    return without_repeats(points)


def without_repeats(points):
    return [point for point, _ in groupby(points)]


def check_geojson(text, plan, rows):
    assert geojson_rows(text) == rows
    days = days_of(plan)
    routes = [without_repeats(shape_of(route)) for route in geojson_features(text, "route")]
    assert routes == [path_of(day, with_legs=True) for day in days]
    legs = [leg["properties"] | {"geometry": leg["geometry"]} for leg in geojson_features(text, "leg")]
    assert legs == [
        leg | {"kind": "leg", "day": number}
        for number, day in enumerate(days, 1)
        for item in day
        for leg in item["legs"]
    ]


def check_gpx(text, plan, rows):
    assert gpx_rows(text) == [row._replace(leave=f"{row.leave:%H:%M}", state=None) for row in rows]
    gpx, days = gpxpy.parse(text), days_of(plan)

    def points(line):
        return [position(point.latitude, point.longitude) for point in line.points]

    assert [without_repeats(points(it)) for it in gpx.routes] == [path_of(day, False) for day in days]
    legs = [leg for day in days for item in day for leg in item["legs"]]
    assert [points(track.segments[0]) for track in gpx.tracks] == list(map(shape_of, legs))


def check_calendar(calendar, plan, rows):
    events = calendar.events()
    if plan["status"] == "cancelled":
        assert events == []
        return
    assert calendar_rows(events) == [row._replace(kind=None, state=None) for row in rows]
    for item, event in zip(in_order(plan), [it for it in events if "GEO" in it], strict=True):
        assert not item["poi"] or event["LOCATION"] == item.get("place", item["name"])
    ways = [(name, instant(legs[0]["depart"]), instant(legs[-1]["arrive"])) for name, legs in ways_of(plan)]
    assert [(it["SUMMARY"], *event_span(it)) for it in events if "GEO" not in it] == ways


def check_printed(text, plan, rows):
    assert printed_rows(text) == [
        Row(None, row.title, None, row.start, f"{row.leave:%H:%M}", None, row.state) for row in rows
    ]
    days = [] if plan["status"] == "cancelled" else plan["days"]
    assert re.findall(r"(\d\d:\d\d) +End\b", text) == [day["finish"][11:16] for day in days]
    ahead = [it for day in days_of(plan) for it in day if it in days or "name" in it]
    ahead = [it for it in ahead if it in days or row_of(it, plan).state == "planned"]
    rides = [leg for item in ahead for leg in item["legs"] if leg["mode"] == "transit"]
    assert re.findall(r"(\d\d:\d\d)  bus 7 from", text) == [leg["depart"][11:16] for leg in rides]


def check_views(plan, view, *calendars):
    """`view` gives the text of a format."""
    rows = [row_of(item, plan) for item in in_order(plan)]
    check_geojson(view("geojson"), plan, rows)
    check_gpx(view("gpx"), plan, rows)
    check_printed(view("text"), plan, rows)
    text = view("ics")
    for calendar in (Calendar(), *calendars):
        check_calendar(calendar.take(text), plan, rows)


def views_of(itinerary):
    def view(form):
        if form in EXPORTS:
            return EXPORTS[form].write(itinerary)
        console = Console(file=io.StringIO(), width=WIDTH)
        console.print(render_itinerary(itinerary))
        return console.file.getvalue()

    return view


def features_of(plan, last):
    stops, breaks = plan["stops"], plan["breaks"]

    def has_ride(items):
        return any(leg["mode"] == "transit" for item in items for leg in item["legs"])

    found = {
        plan["status"]: True,
        "two days": len({item["start"][:10] for item in stops}) > 1,
        "reservation": any(stop["reserved"] for stop in stops),
        "second visit": len({stop["poi"] for stop in stops}) < len(stops),
        "break at a POI": any(rest["poi"] for rest in breaks),
        "break in a visit": any(
            s["start"] <= b["start"] < s["leave"] and not b["poi"] for s in stops for b in breaks
        ),
        "table for a break": any(is_table_for(stop, rest) for stop in stops for rest in breaks),
        "two breaks": len(breaks) > 1,
        "dropped visit": plan["dropped_visits"],
        "dropped second visit": any(visit["visit"] > 1 for visit in plan["dropped_visits"]),
        "dropped break": len(breaks) < len(last["breaks"]),
        "dropped way": len(ways_of(plan)) < len(ways_of(last)),
        "ride to a stop": has_ride(stops),
        "ride to a break": has_ride(breaks),
        "ride to the end": has_ride(plan["days"]),
    }
    rows = [row_of(item, plan) for item in in_order(plan)]
    return {name for name, is_there in found.items() if is_there} | {f"{it.state} {it.kind}" for it in rows}


@pytest.fixture(params=["straight lines", "streets"])
def on_streets(request):
    if request.param == "streets" and not extra.is_installed():
        pytest.skip("needs the `streets` extra")
    return request.param == "streets"


@pytest.fixture
def draw(on_streets, tmp_path, monkeypatch):
    """Gives a seed's day, and its town."""
    if on_streets:
        monkeypatch.setattr("retour.planner.streets.city.cache._root", lambda: tmp_path / "cache")

    def draw(seed):
        if on_streets:
            return (day := StreetDay(seed)), City(tmp_path, tables(shuttle()), **day.region)
        return (day := NamedDay(seed)), Town({"iterations": 30, "first_plan_iterations": 100}, **day.region)

    return draw


def test_every_revision_is_the_same_in_each_view_and_in_a_calendar_that_took_them_all(draw, on_streets):
    seen = Counter()
    for seed in range(8 if on_streets else 12):
        calendar, last = Calendar(), None
        for itinerary in revisions(*draw(seed)):
            plan = itinerary.to_dict()
            try:
                check_views(plan, views_of(itinerary), calendar)
            except AssertionError as fault:
                fault.add_note(f"seed {seed}, revision {itinerary.revision}")
                raise
            seen.update(features_of(plan, last or plan))
            last = plan
    assert set(seen) >= FEATURES | (STREET_FEATURES if on_streets else set()), seen


def test_a_calendar_that_misses_revisions_ends_up_with_the_present_plan(draw):
    checked = 0
    for seed in range(100, 104):
        calendar = Calendar()
        for itinerary in revisions(*draw(seed)):
            if itinerary.revision % 4 == 1:
                plan = itinerary.to_dict()
                rows = [row_of(item, plan) for item in in_order(plan)]
                check_calendar(calendar.take(to_icalendar(itinerary)), plan, rows)
                checked += itinerary.revision > 1
    assert checked >= 6


def test_retour_plan_prints_the_same_plan_in_each_format(draw, on_streets, tmp_path, monkeypatch):
    monkeypatch.setenv("RETOUR_FIRST_PLAN_ITERATIONS", "100")
    monkeypatch.setenv("COLUMNS", str(WIDTH))
    log, seen = tmp_path / "log.jsonl", set()

    def printed(form):
        result = CliRunner().invoke(app, ["plan", str(log), "--format", form], catch_exceptions=False)
        return result.stdout_bytes.decode()

    for seed in range(6):
        day, town = draw(seed)
        day.set_up(town)
        log.write_text("\n".join(map(json.dumps, town.events)))
        plan = json.loads(printed("json"))
        check_views(plan, printed)
        seen |= features_of(plan, plan)
    assert seen >= {"second visit", "break at a POI", "ride to a break" if on_streets else "planned stop"}
