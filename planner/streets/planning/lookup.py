"""Finds the real way for one leg. What the visitor was told stands while it runs and is not much slower."""

import math
from collections import defaultdict

from msgspec.structs import replace

from ....models.journeys import RIDE_MUST_SAVE, Step, Way, cost, rides_in
from ....models.region.travel import Spot, distance_km
from ...tour.plan import Position
from ...tour.progress import TourProgress
from ..routing.journeys import Journeys

_SLACK = 600  # seconds that may be idled before a way, with no look for a better one
_SAME_PLACE_KM = 0.05
_SAME_LEG = 6 * 3600
_BISECTIONS, _LOOK_BACK = 8, 2 * 3600


class Lookup:
    def __init__(self, journeys: Journeys, progress: TourProgress) -> None:
        self.journeys = journeys
        self._told: dict[Position, list[Way]] = defaultdict(list)
        self._found: dict[tuple[Spot, Spot, int], Way | None] = {}
        taken = {(step.feed, step.trip_id, step.from_stop_id) for step in rides_in(progress.travelled.way)}
        stops = [((stop.lat, stop.lon), stop.leg.way) for stop in progress.to_come]
        for end, way in [
            *stops,
            *[(day.end, day.leg.way) for day in (progress.last.days if progress.last else ())],
        ]:
            behind = [n for n, it in enumerate(way, 1) if (it.feed, it.trip_id, it.from_stop_id) in taken]
            if way := way[max(behind, default=0) :]:
                self._told[end].append(way)

    def ride(self, origin: Spot, end: Spot, ready: int, walked_by: float, since: int | None) -> Way | None:
        """None if there is none, or a walk that arrives by `walked_by` is as good.

        `since` is when a visitor who is on this leg was free to begin it.
        """
        options = []
        if told := self._told_way(origin, end, ready, since is not None):
            if not rides_in(told):
                if abs(told[0].depart - ready) <= _SLACK or since is not None:
                    return None if walked_by < math.inf else self._best(origin, end, ready)
            elif way := self._again(told, origin, end, ready if since is None else since):
                if rides_in(way)[0].depart >= ready:
                    if way[0].depart - ready <= _SLACK and way[-1].arrive <= told[-1].arrive + RIDE_MUST_SAVE:
                        return way
                    options.append(way)
        if walked_by - ready > 3 * RIDE_MUST_SAVE and (found := self._best(origin, end, ready)):
            options.append(found)
        best = min(options, key=cost, default=None)
        return best if best and cost(best) < walked_by else None

    def later(self, way: Way, origin: Spot, end: Spot, needed: int) -> Way:
        """One that does not arrive long before the visitor is `needed`, if there is one."""
        if needed - way[-1].arrive <= _SLACK:
            return way
        if (told := self._told_way(origin, end, way[0].depart, False)) and rides_in(told):
            if (again := self._again(told, origin, end, way[0].depart)) and again[-1].arrive <= needed:
                if again[0].depart > way[0].depart:
                    return again
        early, late = way[0].depart, needed - (way[-1].arrive - way[0].depart)
        for _ in range(_BISECTIONS // 2):
            found = self._best(origin, end, ready := (early + 3 * late) // 4)
            if found and found[-1].arrive <= needed:
                way, early = found, found[0].depart
            else:
                late = ready
            if needed - way[-1].arrive <= _SLACK or late <= early:
                break
        return way

    def cut_off(self, origin: Spot, end: Spot, too_late: int) -> int:
        """From when on there is no ride, given a time at which there is none."""
        early = too_late - _LOOK_BACK
        for _ in range(_BISECTIONS):
            if early < too_late:
                if way := self._best(origin, end, middle := (early + too_late) // 2):
                    early = max(middle, way[0].depart) + 1
                else:
                    too_late = middle
        return min(early, too_late)

    def walk(self, origin: Spot, end: Spot, depart: int, arrive: int, km: float) -> Way:
        """A straight line where the map knows no way: from off it, or by a `travel` event."""
        if origin[:2] == end[:2] or not km:
            return ()
        found = self.journeys.streets.walk(origin[:2], end[:2])
        shape = found[1] if found else ((origin.lon, origin.lat), (end.lon, end.lat))
        return (Step(mode="walk", depart=depart, arrive=arrive, km=round(km, 3), shape=shape),)

    def told_ways(self, origin: Spot, end: Spot, is_under_way: bool) -> list[Way]:
        """What is left of the last plan's ways for that leg."""
        return [
            way
            for way in self._told.get(end[:2], ())
            if is_under_way or (way[0].shape and distance_km(Spot(*way[0].origin), origin) < _SAME_PLACE_KM)
        ]

    def _told_way(self, origin: Spot, end: Spot, ready: int, is_under_way: bool) -> Way | None:
        ways = self.told_ways(origin, end, is_under_way)
        ways = [way for way in ways if abs(way[0].depart - ready) < _SAME_LEG]
        return min(ways, key=lambda way: abs(way[0].depart - ready), default=None)

    def _again(self, told: Way, origin: Spot, end: Spot, ready: int) -> Way | None:
        way, is_whole = self.journeys.again(told, origin[:2], end[:2], ready)
        return way if is_whole else None

    def _best(self, origin: Spot, end: Spot, ready: int) -> Way | None:
        if (key := (origin, end, ready)) not in self._found:
            self._found[key] = self.journeys.best(origin[:2], end[:2], ready)
        return self._found[key]


def joined(boarded: Way, way: Way) -> Way:
    """A walk on from a stop says which."""
    if boarded and way and way[0].mode == "walk":
        return (*boarded, replace(way[0], from_=boarded[-1].to), *way[1:])
    return (*boarded, *way)
