"""The steps of a re-plan that depend on how legs are known. Here, the problem's tables are the whole truth.

streets/planning/street_travel.py overrides them for a region with a map and timetables.
"""

import math
from collections.abc import Mapping

import numpy as np

from ...models.arrays import Floats, Ints
from ...models.journeys import Way
from ..problem import TOLERANCE
from ..search.engine import Find
from .late_days import give_up_late_days
from .legs import bare_legs
from .options import VISIT
from .tour_problem import TourProblem


class Travel:
    has_timetable = False

    def __init__(self, tour: TourProblem) -> None:
        self.tour = tour

    def give_up_late_days(self, kept: list[int] | None) -> None:
        """Gives up the days whose ends cannot be reached in time."""
        give_up_late_days(self.tour)

    def checked(self, find: Find) -> Find:
        """The same search, with routes that hold."""
        return find

    def settle(self, route: Ints) -> Ints:
        """The chosen route, as far as it holds."""
        return route

    def ways(self, route: Ints) -> Mapping[int, Way]:
        """The walks and rides that lead to each of the route's nodes, where they are known."""
        return {}

    def find_reach(self) -> None:
        """Fills in the least travel from each day's start to each node and back, if it is not direct."""
        tour = self.tour
        is_walked = tour.legs is not tour.quickest and not self.has_timetable
        if not (is_walked or tour.late_days or tour.progress.wishes.catalog.network.has_given_legs):
            return
        tour.workspace.is_reach_given, tour.workspace.forgoes_rides = True, is_walked
        for day, (start, end) in enumerate(zip(*bare_legs(tour.size, len(tour.departs)), strict=True)):
            travel = (
                tour.legs.minutes
                if day in tour.late_days
                else tour.quickest.minutes
                if is_walked
                else tour.travel
            )
            there, back = tour.buffers.reach[:, day]
            there[:], back[:] = travel[start], travel[:, end]
            if tour.progress.wishes.catalog.network.has_given_legs:
                visits = slice(1, int((tour.options["kind"][1:] != VISIT).argmax()) + 1)
                stones = tour.options[visits]
                stay = np.where(stones["barred_by"] < 0, stones["minutes"], math.inf)[:, None]
                _shorten_through(there[visits], stay + travel[visits, visits])
                _shorten_through(back[visits], stay + travel[visits, visits].T)


def _shorten_through(least: Floats, legs: Floats) -> None:
    """Bellman and Ford's shortest ways, in place."""
    while ((shorter := (least[:, None] + legs).min(axis=0, initial=math.inf)) < least - TOLERANCE).any():
        least[:] = shorter.clip(max=least)
