"""The steps of a re-plan that depend on how legs are known. Here, a layout's tables are the whole truth."""

from ...models.arrays import Ints
from ..compile.tour_problem import Layout
from ..tour.plan import Ahead
from .deadlines import concede_late_days
from .effort import Search
from .timetable import ahead_of


class PlainWays:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout

    def concede(self, kept: Ints | None) -> Layout:
        """Gives up the days whose ends cannot be reached in time."""
        self.layout = concede_late_days(self.layout)
        return self.layout

    def checked(self, find: Search) -> Search:
        """The same search, with routes that hold."""
        return find

    def settle(self, route: Ints) -> Ints:
        """The chosen route, as far as it holds."""
        return route

    def ahead(self, route: Ints) -> Ahead:
        return ahead_of(self.layout, route)
