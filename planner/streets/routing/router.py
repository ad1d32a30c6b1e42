"""Wraps cafein, which finds shortest walks and earliest arrivals. No other module knows of that library.

It is handed a cleaned graph and one day's runs, as it reads neither time zones nor rules for boarding.
Its compiled core is called directly, which spares a worker pandas, and lets walks to stops be reused.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from sys import intern
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ....models.arrays import Floats
from ....models.journeys import TO_CHANGE
from ..city.cache import DiskCache, digest
from ..city.city import FORBIDDEN, City, Position
from ..city.geometry import UNITS_A_DEGREE
from .service_day import Ride, ServiceDay

_cafein: Any = import_module("cafein._cafein")

PLACE_REACH = 500.0  # metres from a footway; a place that is farther is off the map
LONGEST_WALK, LONGEST_TO_A_STOP, LONGEST_CHANGE = 25_000.0, 2000.0, 800.0  # metres
MOST_RIDES = 4
_METRE_A_SECOND = 3.6  # km/h, at which the router's seconds are metres
_DATE = "2001-01-01"  # any one
_SPARE = 2  # seconds on each walk, as it is measured again along its shape

StopDistances = dict[int, float]  # metres on foot, by stop
Access = list[tuple[str, int]]  # the same in seconds, as the router takes it


class WalkRouter:
    """Finds shortest walks on a city's footways."""

    def __init__(self, city: City) -> None:
        ways, self._links = city.footways, city.stop_links.tolist()
        self._network = _network(len(self._links), ())
        graph = _graph(city)
        links = [(str(stop), int(edge), *rest) for stop, (edge, *rest) in enumerate(self._links)]
        self._network.set_street_network(*graph, links)
        self.changes = np.zeros((0, 3))  # from a stop, to a stop, metres
        if links and len(ways.ends):
            numbered = [(int(stop), *rest) for stop, *rest in links]
            origins, ends, _, metres = _cafein.street_footpaths(*graph, numbered, 1.0, LONGEST_CHANGE)
            self.changes = np.column_stack((origins, ends, metres))

    def is_on_map(self, place: Position) -> bool:
        return self._network._walk_matrix([place], [place], 1.0, 1.0, PLACE_REACH)[0][0] is not None

    def metres(self, origin: Position, ends: Sequence[Position]) -> Floats:
        """Returns the distance to each end; infinite where there is no way."""
        (row,) = self._network._walk_matrix([origin], ends, _METRE_A_SECOND, LONGEST_WALK, PLACE_REACH)
        return np.array([math.inf if walk is None else walk[1] for walk in row])

    def path(self, origin: Position, end: Position) -> tuple[float, Floats] | None:
        """Returns the shortest walk's metres, and its longitudes and latitudes."""
        try:
            found = self._network._walk_between(*origin, *end, PLACE_REACH, True)
        except ValueError:
            return None
        return found and (found[0] + found[1], np.frombuffer(found[2], "<f8", offset=9).reshape(-1, 2))

    def to_stops(self, place: Position) -> StopDistances:
        try:
            found = self._network.access_stops(*place, _METRE_A_SECOND, LONGEST_TO_A_STOP, PLACE_REACH)
        except ValueError:
            return {}
        return {int(stop): metres for stop, metres in found.items()}


class TransitRouter:
    """Finds transit journeys on any day that has the same runs as `day`.

    Times are seconds from the day's origin, and a pace is in metres a second.
    """

    def __init__(self, day: ServiceDay, walks: WalkRouter, pace: float, disk_cache: DiskCache) -> None:
        table = day.timetable
        self._day, self._stops = day, len(table.stop_ids)
        self._plain = [(run, calls) for run in range(len(day.trips)) for calls in day.plain_runs(run)]
        self._names: dict[int, list[str]] = {}
        for number, (run, _) in enumerate(self._plain):
            self._names.setdefault(run, []).append(str(number))
        trips = (
            (table.call_stops[calls], table.call_times[calls] + day.offsets[r]) for r, calls in self._plain
        )
        name = digest("network", day.key, version("cafein"))
        self._network = _loaded(disk_cache.fetch(name, lambda: _saved(_network(self._stops, trips))))
        self._plain = [(run, np.array(calls, np.int32)) for run, calls in self._plain]
        on_foot = {(int(a), int(b)): math.ceil(m / pace) + _SPARE for a, b, m in walks.changes.tolist()}
        changes = {pair: seconds + TO_CHANGE for pair, seconds in on_foot.items()}
        for a, b, least in table.transfers.tolist():
            if least == FORBIDDEN or a == b:
                changes.pop((a, b), None)
            elif least or (a, b) in on_foot:
                changes[a, b] = max(least, on_foot.get((a, b), 0))
        self._network.set_transfers([(str(a), str(b), time, time * pace) for (a, b), time in changes.items()])

    def arrivals(self, start: Access, time: int) -> Floats:
        """Returns the seconds that it takes to reach each stop."""
        seconds = np.full(self._stops, math.inf)
        if start:
            found = self._network._travel_times_with_access(
                start, _DATE, _clock(time), MOST_RIDES - 1, workers=1
            )
            seconds[np.array(list(map(int, found)), int)] = list(found.values())
        return seconds

    def journeys(
        self, start: Access, end: Access, time: int, without: Collection[int]
    ) -> list[tuple[int, list[Ride]]]:
        """Returns the earliest arrival for each number of rides, avoiding the runs in `without`."""
        if not (start and end):
            return []
        excluded = [name for run in without for name in self._names.get(run, ())]
        found = self._network._route_with_access(
            start, end, _DATE, _clock(time), MOST_RIDES - 1, exclude_trips=excluded, geometries=False
        )
        rides = [[self._ride(leg) for leg in it["legs"] if leg["type"] == "transit"] for it in found]
        return [(it["arrival_s"], own) for it, own in zip(found, rides, strict=True) if own]

    def _ride(self, leg: dict[str, Any]) -> Ride:
        """Finds a leg's ride by stop and time, since a loop passes a stop twice."""
        (run, calls), table = self._plain[int(leg["trip_id"])], self._day.timetable
        stops, times = table.call_stops[calls], table.call_times[calls] + self._day.offsets[run]
        board = int(np.argmax((stops == int(leg["board_stop"])) & (times[:, 1] == leg["departure_s"])))
        is_end = (stops == int(leg["alight_stop"])) & (times[:, 0] == leg["arrival_s"])
        return Ride(run, int(calls[board]), int(calls[board + 1 + np.argmax(is_end[board + 1 :])]))


def access(distances: StopDistances, pace: float) -> Access:
    return [
        (intern(str(stop)), math.ceil(metres / pace) + _SPARE if metres > 1 else 0)
        for stop, metres in distances.items()
    ]


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _graph(city: City) -> tuple[Any, ...]:
    ways = city.footways
    edges = list(zip(*ways.ends.T.tolist(), ways.metres.tolist(), strict=True))
    return (
        int(ways.ends.max()) + 1,
        edges,
        ways.first_point.tolist(),
        *(ways.points.T / UNITS_A_DEGREE).tolist(),
    )


def _saved(network: Any) -> bytes:
    with TemporaryDirectory(prefix="retour-") as name:
        network.save(str(path := Path(name, "network")))
        return path.read_bytes()


def _loaded(content: bytes) -> Any:
    with TemporaryDirectory(prefix="retour-") as name:
        (path := Path(name, "network")).write_bytes(content)
        return _cafein.TransportNetwork.load(str(path))


def _network(stops: int, trips: Iterable[tuple[Any, Any]]) -> Any:
    """The router takes its trips from GTFS files only. Stops and trips are named by their numbers."""
    with TemporaryDirectory(prefix="retour-") as name:
        folder, count, clocks = Path(name), 0, {}
        with (folder / "stop_times.txt").open("w") as file:
            file.write("trip_id,stop_sequence,stop_id,arrival_time,departure_time\n")
            for count, (calls, times) in enumerate(trips, 1):
                clocks |= {time: _clock(time) for time in set(times.ravel().tolist()) - clocks.keys()}
                rows = enumerate(zip(calls.tolist(), times.tolist(), strict=True))
                file.writelines(
                    [f"{count - 1},{n},{at},{clocks[a]},{clocks[d]}\n" for n, (at, (a, d)) in rows]
                )
        tables = {
            "agency": ["agency_name,agency_url,agency_timezone", "a,http://localhost,UTC"],
            "routes": ["route_id,route_short_name,route_long_name,route_type", "r,r,r,3"],
            "calendar_dates": ["service_id,date,exception_type", f"s,{_DATE.replace('-', '')},1"],
            "stops": ["stop_id,stop_name,stop_lat,stop_lon", *(f"{n},s,0,0" for n in range(max(1, stops)))],
            "trips": ["route_id,service_id,trip_id", *(f"r,s,{n}" for n in range(count))],
        }
        for table, lines in tables.items():
            (folder / f"{table}.txt").write_text("\n".join(lines) + "\n")
        return _cafein.TransportNetwork.from_gtfs([name])
