"""Reads the part of a GTFS feed that lies on the map."""

from collections import defaultdict
from collections.abc import Callable
from itertools import product
from zoneinfo import ZoneInfo

import numpy as np

from ....models.arrays import Flags
from ....models.errors import InputError
from .city import FORBIDDEN, Array, GtfsFeed, Timetable
from .geometry import UNITS_A_DEGREE, offsets, spans
from .gtfs_files import FeedFiles, Table, day, degrees, label, numbering, seconds, text, values, whole
from .gtfs_stop_times import read_stop_times

MOST_CALLS = 40_000_000  # on the map, with the frequencies written out
_WEEKDAYS = "monday tuesday wednesday thursday friday saturday sunday"


def read_stops(files: FeedFiles) -> tuple[Table, Array]:
    """Returns the stops, and their longitudes and latitudes, which are NaN where they have none."""
    stops = files.table("stops.txt", "stop_id stop_lat stop_lon", "stop_name parent_station location_type")
    stops = stops.drop_duplicates("stop_id")
    axes = [values(stops, "stops.txt", column, degrees, float) for column in ("stop_lon", "stop_lat")]
    return stops, np.column_stack(axes)


def read_timetable(
    files: FeedFiles, name: str, stops: Table, points: Array, on_map: Flags, warn: Callable[[str], None]
) -> Timetable:
    zone = _zone(files)
    routes = files.table("routes.txt", "route_id", "route_short_name route_long_name route_type")
    trips = files.table("trips.txt", "trip_id route_id service_id", "trip_headsign shape_id")
    trips = trips.drop_duplicates("trip_id")
    is_platform = values(stops, "stops.txt", "location_type", whole) == 0
    if len(lost := stops["stop_id"][is_platform & np.isnan(points).any(axis=1)]):
        warn(f"stops.txt: stops with no position are left out: {len(lost):,}, such as {text(lost.iloc[0])!r}")
    calls = read_stop_times(files, trips, stops, on_map, warn)
    trips = trips.iloc[calls.trips]
    if not len(trips):
        raise InputError("none of its trips has two stops on the map; are both files of the same city?")
    used, call_stops = np.unique(calls.stops, return_inverse=True)
    route = values(trips, "trips.txt", "route_id", numbering(routes["route_id"]))
    if (route < 0).any():
        raise InputError(f"routes.txt lacks the route {text(trips['route_id'].iloc[route.argmin()])!r}")
    service, calendar, exceptions = _services(files, trips)
    shape, first_shape_point, shape_points = _shapes(files, trips)
    days = [*calendar[calendar[:, 2] > 0, :2].ravel(), *exceptions[exceptions[:, 2] > 0, 1]]
    if not days:
        raise InputError("by calendar.txt and calendar_dates.txt, its trips run on no day")
    names = zip(routes["route_short_name"], routes["route_long_name"], routes["route_id"], strict=True)
    return Timetable(
        feeds=[GtfsFeed(name, zone, int(min(days)), int(max(days)))],
        stop_ids=list(map(text, stops["stop_id"].iloc[used])),
        stop_names=[
            label(name) or label(id_) for name, id_ in stops.iloc[used][["stop_name", "stop_id"]].values
        ],
        stop_points=points[used],
        transfers=_transfers(files, stops.iloc[used]),
        route_names=[label(short) or label(long) or label(id_) for short, long, id_ in names],
        route_types=values(routes, "routes.txt", "route_type", lambda written: whole(written or "3")),
        trip_ids=list(map(text, trips["trip_id"])),
        headsigns=list(map(label, trips["trip_headsign"])),
        trips=np.column_stack((0 * route, route, service, shape, calls.starts)).astype(np.int32),
        runs=_runs(files, trips, calls.starts, np.diff(calls.first)),
        first_call=calls.first,
        call_stops=call_stops.astype(np.int32),
        call_times=calls.times,
        call_sequences=calls.sequences,
        call_rules=calls.rules,
        calendar=calendar,
        exceptions=exceptions,
        first_shape_point=first_shape_point,
        shape_points=shape_points,
    )


def _zone(files: FeedFiles) -> str:
    zone = next(filter(None, map(text, files.table("agency.txt", "agency_timezone")["agency_timezone"])), "")
    try:
        ZoneInfo(zone)
    except (KeyError, ValueError, OSError):
        raise InputError(f"agency.txt: {zone[:60]!r} is not a time zone such as Europe/Paris") from None
    return zone


def _services(files: FeedFiles, trips: Table) -> tuple[Array, Array, Array]:
    ids = trips["service_id"].str.strip().unique()
    number, calendar = numbering(ids), np.zeros((len(ids), 3), np.int32)
    weeks = files.table(name := "calendar.txt", f"service_id start_date end_date {_WEEKDAYS}", "", False)
    service = values(weeks, name, "service_id", number)
    bits = sum((values(weeks, name, column, whole) > 0) << n for n, column in enumerate(_WEEKDAYS.split()))
    rows = np.column_stack([*(values(weeks, name, end, day) for end in ("start_date", "end_date")), bits])
    calendar[service[service >= 0]] = rows[service >= 0]
    dates = files.table(name := "calendar_dates.txt", "service_id date exception_type", "", False)
    service, runs = (
        values(dates, name, "service_id", number),
        values(dates, name, "exception_type", whole) == 1,
    )
    exceptions = np.column_stack((service, values(dates, name, "date", day), runs))[service >= 0]
    return values(trips, "trips.txt", "service_id", number), calendar, exceptions.astype(np.int32)


def _runs(files: FeedFiles, trips: Table, starts: Array, lengths: Array) -> Array:
    """Lists each trip's runs. A trip with frequencies is only a template for many."""
    name = "frequencies.txt"
    rows = files.table(name, "trip_id start_time end_time headway_secs", "exact_times", False)
    trip = values(rows, name, "trip_id", numbering(trips["trip_id"]))
    rows, trip = rows[trip >= 0], trip[trip >= 0]
    begin, end = (values(rows, name, column, seconds) for column in ("start_time", "end_time"))
    headway = values(rows, name, "headway_secs", whole)
    if (faulty := (headway <= 0) | (begin < 0) | (end < 0)).any():
        trip_id = text(rows["trip_id"].iloc[faulty.argmax()])
        raise InputError(f"{name}: the trip {trip_id!r} needs both times, and a headway above 0")
    count = np.maximum(0, -((begin - end) // headway)).astype(np.int64)
    plain = np.setdiff1d(np.arange(len(trips)), trip)
    if lengths[plain].sum() + count @ lengths[trip] > MOST_CALLS:
        raise InputError(f"its trips stop over {MOST_CALLS:,} times on the map, which is the limit")
    row = np.repeat(np.arange(len(rows)), count)
    shift = begin[row] + spans(0 * count, count) * headway[row] - starts[trip[row]]
    is_loose = values(rows, name, "exact_times", whole)[row] != 1
    repeated = np.unique(np.column_stack((trip[row], shift, is_loose)), axis=0)
    return np.concatenate((np.column_stack((plain, 0 * plain, 0 * plain)), repeated)).astype(np.int32)


def _transfers(files: FeedFiles, stops: Table) -> Array:
    """Reads the transfer rules. A station's rule holds for its platforms, unless they have their own."""
    name, narrower = "transfers.txt", ["from_route_id", "to_route_id", "from_trip_id", "to_trip_id"]
    optional = " ".join(["from_stop_id to_stop_id transfer_type min_transfer_time", *narrower])
    rows = files.table(name, "", optional, False)
    members: dict[str, list[int]] = defaultdict(list)
    for number, ids in enumerate(stops[["stop_id", "parent_station"]].values):
        for stop in filter(None, map(str.strip, ids)):
            members[stop].append(number)
    kinds, least = (values(rows, name, column, whole) for column in ("transfer_type", "min_transfer_time"))
    is_general = (rows[narrower] == "").all(axis=1)
    rules = [
        (members[a.strip()], members[b.strip()], FORBIDDEN if kind == 3 else max(0, int(time)), is_for_all)
        for a, b, kind, time, is_for_all in zip(
            rows["from_stop_id"], rows["to_stop_id"], kinds, least, is_general, strict=True
        )
        if (kind == 3 and is_for_all) or kind in (1, 2) or (kind == 0 and time > 0)
    ]
    found: dict[tuple[int, int], int] = {}
    # A time for certain lines alone is asked of all, where there is no other.
    for froms, tos, time, _ in sorted(rules, key=lambda r: (r[3], -len(r[0]) * len(r[1]), r[2])):
        found |= dict.fromkeys(product(froms, tos), time)
    return np.array([(*pair, time) for pair, time in found.items()], np.int32).reshape(-1, 3)


def _shapes(files: FeedFiles, trips: Table) -> tuple[Array, Array, Array]:
    ids, name = [id_ for id_ in trips["shape_id"].str.strip().unique() if id_], "shapes.txt"
    number, parts = numbering(ids), [np.zeros((0, 4))]
    for chunk in files.chunks(name, "shape_id shape_pt_lat shape_pt_lon shape_pt_sequence", "", False):
        shape = values(chunk, name, "shape_id", number)
        columns = {"shape_pt_sequence": whole, "shape_pt_lon": degrees, "shape_pt_lat": degrees}
        rest = [values(chunk[shape >= 0], name, column, read, float) for column, read in columns.items()]
        parts.append(np.column_stack((shape[shape >= 0], *rest)))
    rows = np.concatenate(parts)
    rows = rows[np.isfinite(rows).all(axis=1)]
    rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
    first = offsets(np.bincount(rows[:, 0].astype(int), minlength=len(ids)))
    points = (rows[:, 2:] * UNITS_A_DEGREE).round().astype(np.int32)
    return values(trips, "trips.txt", "shape_id", number), first, points
