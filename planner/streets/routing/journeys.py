"""Finds feasible transit journeys, by checking the router's against transfer rules and disruptions."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ....models.journeys import TO_CHANGE, Step, Way, cost, rides_in
from ....models.terms import Vehicle
from ..city.city import FORBIDDEN, Position
from .disruptions import SKIPPED, Disruptions
from .service_day import Ride, ServiceDay
from .streets import Streets

_AT_THE_STOP = 60  # seconds ahead: where there is time, and always for a run that has only a headway
_MOST_TRIES = 12
_VEHICLES: dict[Vehicle, tuple[int, ...]] = {  # by GTFS's route types; an extended one by its hundred
    "bus": (3, 11, 200, 700, 800),
    "tram": (0, 5, 900),
    "metro": (1, 12, 400, 500, 600),
    "train": (2, 100, 300),
    "ferry": (4, 1000, 1200),
    "cable_car": (6, 1300),
    "funicular": (7, 1400),
}
_VEHICLE_OF: dict[int, Vehicle] = {kind: name for name, kinds in _VEHICLES.items() for kind in kinds}


class Journeys(NamedTuple):
    """Finds journeys for one visitor, who walks `pace` metres a second."""

    streets: Streets
    disruptions: Disruptions
    pace: float

    def best(self, origin: Position, end: Position, ready: int) -> Way | None:
        """Returns the best journey with one ride or more, or None.

        A run that cannot be made, or is late, is excluded from the router's next proposal.
        """
        day, best = self.streets.day_at(ready), None
        excluded = self.disruptions.cancelled(day)
        for _ in range(_MOST_TRIES):
            found = self.streets.proposal(day, origin, end, ready, self.pace, excluded)
            if found is None or (best and found[0] >= cost(best)):
                break
            rides = found[1]
            way, count = self._timed(day, rides, origin, end, ready)
            if count < len(rides):
                excluded |= {rides[count].run}
                continue
            best = min(best or way, way, key=cost)
            if not (late := {ride.run for ride in rides if self.disruptions.is_late(day, ride.run)}):
                break
            excluded |= late
        return best

    def again(self, way: Way, origin: Position, end: Position, ready: int) -> tuple[Way, bool]:
        """Re-times a journey's rides as far as they can still be made, and says whether they all can."""
        steps = rides_in(way)
        for time in (way[0].depart, steps[-1].depart, way[0].depart - 86_400):
            day = self.streets.day_at(time)
            if len(rides := [ride for step in steps if (ride := _find(day, step))]) == len(steps):
                timed, count = self._timed(day, rides, origin, end, ready)
                return timed, count == len(rides)
        return (), False

    def walk(
        self, origin: Position, end: Position, time: int, from_: str | None, to: str | None
    ) -> Step | None:
        if (found := self.streets.walk(origin, end)) is None:
            return None
        metres, shape = found
        arrive, km = time + math.ceil(metres / self.pace), round(metres / 1000, 3)
        return Step(mode="walk", depart=time, arrive=arrive, km=km, from_=from_, to=to, shape=shape)

    def _timed(
        self, day: ServiceDay, rides: Sequence[Ride], here: Position, end: Position, clock: int
    ) -> tuple[Way, int]:
        """Times the rides up to the stop of the first that cannot be made, and counts those made."""
        table, steps, left_at, name = day.timetable, [], -1, None
        for count, ride in enumerate(rides):
            times, first = self.disruptions.times(day, ride.run), day.calls(ride.run).start
            depart, arrive = times.item(ride.board - first, 1), times.item(ride.alight - first, 0)
            board, alight = table.call_stops[[ride.board, ride.alight]].tolist()
            place, spare = _place(day, board), _AT_THE_STOP * int(day.is_loose[ride.run])
            if (walk := self.walk(here, place, clock, name, table.stop_names[board])) is None:
                return tuple(steps), count
            usual = walk.arrive - clock + TO_CHANGE if count else 0
            least = self.streets.transfers.get((left_at, board), usual)
            is_made = max(walk.arrive + spare, clock + least) <= depart
            if is_made and not count:
                later = max(0, depart - _AT_THE_STOP - walk.arrive)
                walk = replace(walk, depart=walk.depart + later, arrive=walk.arrive + later)
            steps += [walk] if walk.km else []
            if not is_made or least == FORBIDDEN or arrive == SKIPPED:
                return tuple(steps), count
            steps.append(self._ride(day, ride, depart, arrive))
            here, clock, left_at, name = _place(day, alight), arrive, alight, table.stop_names[alight]
        if (walk := self.walk(here, end, clock, name, None)) is None:
            return tuple(steps[:-1]), len(rides) - 1
        return (*steps, walk) if walk.km else tuple(steps), len(rides)

    def _ride(self, day: ServiceDay, ride: Ride, depart: int, arrive: int) -> Step:
        table, trip = day.timetable, int(day.trips[ride.run])
        board, alight = table.call_stops[[ride.board, ride.alight]].tolist()
        route = table.trips[trip, 1]
        kind, (metres, shape) = int(table.route_types[route]), self.streets.ridden(trip, ride._replace(run=0))
        return Step(
            mode="transit",
            depart=depart,
            arrive=arrive,
            km=round(metres / 1000, 3),
            from_=table.stop_names[board],
            to=table.stop_names[alight],
            route=table.route_names[route],
            vehicle=_VEHICLE_OF.get(kind if kind < 100 else kind // 100 * 100, "other"),
            headsign=table.headsigns[trip] or None,
            feed=day.feed_of(ride.run),
            trip_id=table.trip_ids[trip],
            from_stop_id=table.stop_ids[board],
            to_stop_id=table.stop_ids[alight],
            delay_minutes=round((depart - _due(day, ride.run, ride.board)) / 60, 2),
            shape=shape,
        )


def _place(day: ServiceDay, stop: int) -> Position:
    longitude, latitude = day.timetable.stop_points[stop].tolist()
    return latitude, longitude


def _due(day: ServiceDay, run: int, call: int) -> int:
    return day.origin + day.offsets.item(run) + day.timetable.call_times.item(call, 1)


def _find(day: ServiceDay, step: Step) -> Ride | None:
    """The ride that a published step stands for, if the timetable still has it."""
    table, due = day.timetable, step.depart - round(step.delay_minutes * 60)
    for run in day.runs_of.get(step.trip_id or "", ()):
        calls = day.calls(run)
        if (
            _due(day, run, calls.start) <= due <= _due(day, run, calls.stop - 1)
            and day.feed_of(run) == step.feed
        ):
            ids = [table.stop_ids[stop] for stop in table.call_stops[calls].tolist()]
            for n, stop in enumerate(ids):
                if stop == step.from_stop_id and _due(day, run, calls.start + n) == due:
                    if step.to_stop_id in ids[n + 1 :]:
                        return Ride(
                            run, calls.start + n, calls.start + ids.index(step.to_stop_id or "", n + 1)
                        )
    return None
