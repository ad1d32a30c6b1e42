"""Tries the POIs that a route leaves out against parts of it, to find out what is in their way."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...models.arrays import Floats, Ints
from ...models.region.forecast.windows import Window
from ..compile.tour_problem import Layout
from ..live.odds import risk_of
from ..problem import TOLERANCE
from ..search.engine import insertion_gaps
from ..search.schedule import evaluate
from .once import once

_NO_WALK = np.zeros((0, 0))


class Trials:
    """A list has an answer for each node. Each trial is made once, when it is first asked for."""

    def __init__(self, layout: Layout, route: Ints) -> None:
        self.layout, self.route = layout, route
        self._problem = layout.problem
        self._without: dict[int, list[bool]] = {}

    @once
    def fits_alone(self) -> list[bool]:
        return self._insertable(self.layout.nodes.bare_route())

    @once
    def wishes(self) -> list[int]:
        """The route's must-visits, reservations and breaks."""
        nodes = self.layout.nodes
        if not (nodes.calls or nodes.breaks):
            return []
        # A stop that merely has a break inside is no wish.
        hosts = {
            n
            for n, call in nodes.calls.items()
            if call.holds is not None and not (call.is_required or call.ticket)
        }
        return [node for node in self.route[self._problem.rank[self.route] > 0].tolist() if node not in hosts]

    @once
    def fits_with_wishes(self) -> list[bool]:
        # Where the wishes need other stops as stepping stones, they prove nothing on their own.
        if not self.wishes or not evaluate(self._problem, self._skeleton, len(self._skeleton))[0]:
            return self.fits_alone
        return self._insertable(self._skeleton)

    def fits_without(self, wish: int) -> list[bool]:
        if wish not in self._without:
            self._without[wish] = self._insertable(self._skeleton[self._skeleton != wish])
        return self._without[wish]

    @once
    def fits_alone_for_free(self) -> list[bool]:
        return self._insertable(self.layout.nodes.bare_route(), budget=math.inf)

    @once
    def fits_but_for_money(self) -> list[bool]:
        pairs = zip(self._insertable(self.route, budget=math.inf), self.fits_as_it_is, strict=True)
        return [free and not paid for free, paid in pairs]

    @once
    def fits_as_it_is(self) -> list[bool]:
        """Into the route, with nothing taken out."""
        return (self._gaps >= 0).tolist()

    @once
    def _gaps(self) -> Ints:
        return insertion_gaps(self._problem, self.route)

    @once
    def fits_alone_untiring(self) -> list[bool]:
        return self._insertable(self.layout.nodes.bare_route(), walk=_NO_WALK, budget=math.inf)

    @once
    def fits_but_for_feet(self) -> list[bool]:
        pairs = zip(self._insertable(self.route, walk=_NO_WALK), self.fits_as_it_is, strict=True)
        return [free and not limited for free, limited in pairs]

    @once
    def on_time(self) -> float:
        return risk_of(self.layout, self.route).on_time

    def with_stop(self, node: int) -> tuple[float, Ints]:
        """For a node that `fits_as_it_is`: what it adds to the objective, and that route."""
        problem, route = self._problem, self.route
        longer = np.insert(route, self._gaps[node] + 1, node)
        return evaluate(problem, longer, len(longer))[2] - evaluate(problem, route, len(route))[2], longer

    def is_reachable(self, node: int) -> bool:
        return any(there[node] + back[node] < math.inf for there, back in self._ways)

    def fits_a_day(self, node: int, windows: Sequence[Window], queue: bool, by_ride: bool = False) -> bool:
        """Whether a visit within those windows fits one of the days, with nothing else in it.

        `by_ride` takes the rides that the budget has ruled out.
        """
        nodes = self.layout.nodes
        minutes, wait = nodes.forecast.minutes, nodes.forecast.wait[nodes.rows[node - 1]]
        ways = self._rides(node) if by_ride else [(there[node], back[node]) for there, back in self._ways]
        for (there, back), depart, until in zip(ways, nodes.departs, nodes.deadlines, strict=False):
            arrive = depart + there
            if window := next((w for w in windows if arrive <= w.closes + TOLERANCE), None):
                join = max(arrive, window.opens)
                start = max(window.starts, join + (float(np.interp(join, minutes, wait)) if queue else 0))
                if start + self._problem.visit[node] + back <= until + TOLERANCE:
                    return True
        return False

    def _rides(self, node: int) -> list[tuple[float, float]]:
        standing, catalog = self.layout.standing, self.layout.standing.agenda.catalog
        if not catalog.region.fare or self.layout.legs.ridden is not None or self.layout.late_days:
            return []
        spot, speed, leg = (
            catalog.spots[self.layout.nodes.pois[node - 1]],
            standing.agenda.wishes.speed_kmh,
            catalog.network.leg,
        )
        starts = [standing.spot, *(day.start for day in standing.days[1:])]
        return [
            (leg(start, spot, speed).minutes, 0 if day.ends_anywhere else leg(spot, day.end, speed).minutes)
            for start, day in zip(starts, standing.days, strict=True)
        ]

    @once
    def _ways(self) -> list[tuple[Floats, Floats]]:
        """For each day, the least travel from its start to each POI, and from there to its end."""
        layout, nodes, ways = self.layout, self.layout.nodes, []
        pois = slice(1, nodes.first_break)
        for day, (start, end) in enumerate(zip(nodes.day_starts, nodes.day_ends, strict=True)):
            travel = layout.legs.minutes if day in layout.late_days else layout.problem.travel
            there, back = travel[start].copy(), travel[:, end].copy()
            if layout.standing.agenda.catalog.network.has_given_legs:
                _shorten_through(there[pois], travel[pois, pois])
                _shorten_through(back[pois], travel[pois, pois].T)
            ways.append((there, back))
        return ways

    @once
    def _skeleton(self) -> Ints:
        route = self.route
        return route[np.isin(route, self.wishes) | (route == 0) | (route >= self.layout.nodes.first_night)]

    def _insertable(self, route: Ints, **lifted: Any) -> list[bool]:
        return (insertion_gaps(self._problem._replace(travel_weight=0.0, **lifted), route) >= 0).tolist()


def _shorten_through(least: Floats, legs: Floats) -> None:
    """Bellman and Ford's shortest ways, in place."""
    while ((shorter := (least[:, None] + legs).min(axis=0, initial=math.inf)) < least - TOLERANCE).any():
        np.minimum(least, shorter, out=least)
