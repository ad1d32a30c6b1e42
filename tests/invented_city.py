"""Small maps and feeds, written here. Places are metres east and north; at 6 km/h, 100 m take a minute."""

import math
import zipfile
from datetime import datetime
from zoneinfo import ZoneInfo

from gtfs_checker import Feed, check_rides
from town import Events

from retour.planner import PlannerSettings, Replanner
from retour.planner.streets.city.building import packed_city
from retour.planner.streets.city.streets_events import streets_events

MAIN_STREET = [(x, 0) for x in range(0, 6001, 1000)]
ISLAND = [(0, 3000), (600, 3000)]
STOPS = {"A": (0, 0), "B": (3000, 0), "C": (6000, 0), "Pier": (0, 0), "Isle": (0, 3000)}
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"


def at(east, north=0):
    return {
        "lat": round(48 + north / 111_195, 7),
        "lon": round(2 + east / 111_195 / math.cos(math.radians(48)), 7),
    }


def write_map(path, *ways, gates=()):
    """A way is a list of places, or that and its tags."""
    ways = [way if isinstance(way, tuple) else (way, {}) for way in ways]
    ids = {place: n for n, place in enumerate(dict.fromkeys(p for way, _ in ways for p in way), 1)}
    locked = '<tag k="barrier" v="gate"/><tag k="access" v="private"/>'
    lines = [
        f'<node id="{n}" lat="{at(*p)["lat"]}" lon="{at(*p)["lon"]}">{locked * (p in gates)}</node>'
        for p, n in ids.items()
    ]
    for number, (way, tags) in enumerate(ways, 1):
        nodes = "".join(f'<nd ref="{ids[place]}"/>' for place in way)
        words = "".join(
            f'<tag k="{key}" v="{value}"/>' for key, value in ({"highway": "residential"} | tags).items()
        )
        lines.append(f'<way id="{number}">{nodes}{words}</way>')
    path.write_text('<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>\n")
    return path


def tables(trips, stops=STOPS, zone="Europe/Paris", kind=3, **others):
    """A trip is "A 09:00, B 09:10", and a stop may be followed by its pickup and drop-off types."""
    calls = []
    for trip, written in trips.items():
        for number, call in enumerate(written.split(", "), 1):
            stop, clock, pickup, drop_off = [*call.split(), "", ""][:4]
            clock = "" if clock == "-" else f"{clock}:00"
            calls.append(f"{trip},{clock},{clock},{stop},{number * 10},{pickup},{drop_off}")
    return {
        "agency": f"agency_name,agency_url,agency_timezone\nInvented,https://example.org,{zone}",
        "routes": f"route_id,route_short_name,route_long_name,route_type\nr,7,Main line,{kind}",
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        + "\n".join(f"{stop},Stop {stop},{at(*p)['lat']},{at(*p)['lon']}" for stop, p in stops.items()),
        "trips": "route_id,service_id,trip_id\n" + "\n".join(f"r,s,{trip}" for trip in trips),
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type\n"
        + "\n".join(calls),
        "calendar": WEEK + "s,1,1,1,1,1,1,1,20260101,20261231",
    } | others


def write_feed(path, files, folder=""):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in files.items():
            if content is not None:
                packed.writestr(f"{folder}{name}.txt", content)
    return path


def shuttle(first=9 * 60 + 5, last=18 * 60, every=20):
    """Buses both ways along the main street, five minutes from stop to stop."""

    def trip(stops, start):
        return ", ".join(
            f"{stop} {(start + 5 * n) // 60:02}:{(start + 5 * n) % 60:02}" for n, stop in enumerate(stops)
        )

    starts = range(first, last, every)
    return {
        f"{name}{t // 60:02}{t % 60:02}": trip(stops, t)
        for t in starts
        for name, stops in (("out", "ABC"), ("back", "CBA"))
    }


def write_lisbon(folder):
    """The tutorial's two files: one straight street into town, with a bus."""
    east, north = -11.13 * 111_195 * math.cos(math.radians(48)), -9.288 * 111_195
    stops = {"West": (east - 3350, north - 550), "Middle": (east - 600, north), "East": (east, north + 300)}
    write_map(folder / "lisbon.osm.pbf", list(stops.values()))
    calendar = WEEK + "s,1,1,1,1,1,1,1,20260101,21990101"
    feed = tables({"in": "West 09:05, Middle 09:13, East 09:16"}, stops, "Europe/Lisbon", calendar=calendar)
    write_feed(folder / "buses.zip", feed)


def rides(entry):
    return [
        (leg["trip_id"], leg["depart"][11:16], leg["arrive"][11:16])
        for leg in entry["legs"]
        if leg["mode"] == "transit"
    ]


class City(Events):
    """With a planner. The rides of each itinerary that it gives have been confirmed in the feeds."""

    def __init__(self, folder, *feeds, ways=(MAIN_STREET, ISLAND), gates=(), day="2026-06-02", **region):
        self.replanner, self.latest = (
            Replanner(PlannerSettings(first_plan_iterations=200, iterations=50)),
            None,
        )
        offset = (
            datetime.fromisoformat(f"{day}T12:00").replace(tzinfo=ZoneInfo("Europe/Paris")).isoformat()[19:]
        )
        super().__init__(self.replanner.apply, day, offset, **region)
        paths = [
            write_feed(folder / f"feed{n}.zip", it) if isinstance(it, dict) else it
            for n, it in enumerate(feeds)
        ]
        self.warnings, self.feeds = [], list(map(Feed, paths))
        packed = packed_city(
            write_map(folder / "map.osm", *ways, gates=gates), paths, print, self.warnings.append
        )
        for event in streets_events(packed, self.name, 1.0):
            self.replanner.apply(event)
            self.events.append(event)

    def sight(self, poi, east, north=0, **fields):
        return self.send("poi", poi=poi, **at(east, north), **fields)

    def position(self, time, east, north=0):
        return self.send("progress", time, tour="t", action="position", **at(east, north))

    def replan(self, now=None):
        plans = [plan.to_dict() for plan in self.replanner.replan(now and self.at(now))]
        for self.latest in plans:
            check_rides(self.latest, self.feeds, 6)
        return plans[-1] if plans else None

    def journey(self, begin="09:00", origin=(0, 0), end=(6000, 0), until="23:00", **wishes):
        """The one day of a tour with no stops."""
        self.tour(begin, until, start=at(*origin), end=at(*end), **wishes)
        return self.replan()["days"][0]
