"""Puts into words why a POI is not in a plan, from the causes that the wishes and the kernel have left."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ...models.arrays import Ints
from ...models.itinerary import Unplanned
from ...models.language.voice import Voice, template
from ...models.times import MINUTE
from ..compile.options import VISIT, Cause
from ..compile.shortlist import EXPLAINED
from ..compile.tour_problem import TourProblem
from ..compile.tour_workspace import CAUSE, LIMIT
from ..compile.wishes.visits import ALL_VISITS_MADE
from ..search.schedule import evaluate
from ..tour.plan import Plan
from ..tour.progress import TourProgress
from ..tour.record import TourRecord
from ..tour.reports import skipped_of
from . import causes
from .messages import Messages

_SAFE = 0.5  # a stop that leaves less of a chance of ending on time is left out for that

_UNKNOWN = Cause("unknown_poi", template("{place} is not a known place."))
_UNLISTED = Cause("unknown_poi", template("{place} is no longer listed."))
_CLOSED = Cause("closed", template("{place} is closed then."))
_CLOSED_FROM_NOW = Cause("closed", template("{place} is closed for the rest of your tour."))
_NO_TIME = Cause("no_time", template("{place} does not fit in the time that you have."))
_NO_TIME_LEFT = Cause("no_time", template("{place} does not fit in the time that you have left."))
_ENDED = Cause("no_time", template("The tour ended before {place}."))
_WEATHER = Cause("weather", template("{place} is outdoors, and {weather} is expected."))
_OUTDONE = Cause("trade_off", template("{place} is left out, as other stops make better use of your time."))
_WITH_VISIT = Cause("conflict", template("{place} clashes with your visit to {other}."))
_WITH_BREAK = Cause("conflict", template("{place} does not fit around your {rest}."))
_WITH_BREAKS = Cause("trade_off", template("{place} does not fit around your breaks."))
_WITH_WISHES = Cause(
    "conflict", template("{place} does not fit beside your must-visits, reservations and breaks.")
)
_RISKY_QUEUE = Cause("queue", template("{place} has a queue that may well make you late."))
_RISKY = Cause("trade_off", template("{place} may well make you late."))
_NOT_WORTH_THE_WAY = Cause("distance", template("{place} is not worth the way there."))
_TOO_LITTLE = Cause("trade_off", template("{place} would add too little to be worth a change of plan."))
_PLAIN = {
    causes.CLOSED_THEN: Cause("closed", template("{place} is closed at the time of your reservation.")),
    causes.UNREACHABLE: Cause("unreachable", template("{place} cannot be reached: there is no way through.")),
    causes.QUEUE: Cause("queue", template("{place} has too long a queue.")),
    causes.NOT_RUNNING: Cause(
        "trade_off", template("{place} is not running now, and other stops are a surer use of your time.")
    ),
    causes.OUTDONE: _OUTDONE,
}


class Reasons(Messages):
    """For a tour that has ended, and so has no options left."""

    def __init__(self, progress: TourProgress, last: TourRecord | None) -> None:
        super().__init__(progress)
        self.progress, self._last = progress, last

    def left_out(self, plan: Plan) -> list[Unplanned]:
        """Every must-visit and reservation that is in no stop, and the best-scored of the others."""
        wishes, pois, skipped = (
            self.progress.wishes,
            self.progress.wishes.catalog.pois,
            skipped_of(self.progress.reports),
        )
        covered = {stop.poi for stop in plan.stops if stop.break_name is None}
        demanded = [poi for poi in wishes.demanded if poi not in covered]
        covered.update(demanded)
        best = wishes.wanted[: EXPLAINED + len(covered) + len(skipped)]
        others = [
            poi for number in best if (poi := pois[number].poi) not in covered and number not in skipped
        ]
        return list(map(self.unplanned, demanded + others[:EXPLAINED]))

    def unplanned(self, poi: str, reservation: int = -1) -> Unplanned:
        """Why a POI has no further visit, or none with that reservation."""
        catalog = self.progress.wishes.catalog
        if (number := catalog.index.get(poi)) is None:
            return _unplanned(self.voice, poi, poi, _UNKNOWN)
        return _unplanned(self.voice, poi, catalog.names[number], self._cause(number, reservation))

    def why_not(self, poi: str, reservation: int = -1) -> str:
        return self.unplanned(poi, reservation).message

    def _cause(self, number: int, reservation: int) -> Cause:
        poi = self.progress.wishes.catalog.pois[number].poi
        return _CLOSED_FROM_NOW if self._last and self._last.reasons.get(poi) == "closed" else _ENDED


class RouteReasons(Reasons):
    """For a tour whose route has been chosen.

    `odds_of` gives another route's chance of ending on time. Without it, a POI that merely lost to the
    route's stops gets no finer reason.
    """

    def __init__(self, tour: TourProblem, odds_of: Callable[[Ints], float] | None) -> None:
        super().__init__(tour.progress, None)
        self._tour, self._odds_of, self._on_time = tour, odds_of, tour.workspace.on_time
        self._codes, self._details, self._limits = tour.buffers.ints[CAUSE : LIMIT + 1].tolist()
        self._barred_by, count = tour.options["barred_by"].tolist(), tour.compiled.poi_count
        self._first_rows = dict(zip(tour.pois, range(count + 1), strict=False))
        self._has_several = set(tour.pois[count + 1 :])
        self._refined: dict[int, Cause] = {}

    def _cause(self, number: int, reservation: int) -> Cause:
        tour, node = self._tour, self._first_rows.get(number)
        if node is None:
            return _OUTDONE if tour.progress.wishes.catalog.listed[number] else _UNLISTED
        if number in self._has_several and not (node := self._missing_visit(number, reservation)):
            return ALL_VISITS_MADE
        if (barred_by := self._barred_by[node]) >= 0:
            return tour.table.causes[barred_by]
        if (limit := self._limits[node]) >= 0 and (cause := tour.table.counters[limit].used_up):
            return cause._replace(other=self._user_of(limit))
        code, detail = self._codes[node], self._details[node]
        if plain := _PLAIN.get(code):
            return plain
        match code:
            case causes.CLOSED if tour.deadlines[-1] <= tour.departs[0]:
                return _NO_TIME_LEFT
            case causes.CLOSED:
                has_begun = tour.progress.snapshot.now > tour.progress.wishes.days[0].begin + MINUTE
                return _CLOSED_FROM_NOW if has_begun else _CLOSED
            case causes.TOO_MUCH:
                return tour.table.counters[detail].too_much or _WITH_WISHES
            case causes.TOO_MUCH_WITH_LEGS:
                return tour.table.counters[detail].too_much_with_legs or _WITH_WISHES
            case causes.NO_TIME:
                narrowed_by = tour.options["narrowed_by"].item(node)
                return _NO_TIME if narrowed_by < 0 else tour.table.causes[narrowed_by]
            case causes.WEATHER | causes.POOR_WEATHER:
                spell = tour.progress.snapshot.weather.worst(
                    tour.progress.depart, tour.progress.days[-1].until
                )
                return _WEATHER._replace(other=self.weather_name(spell and spell.cause))
            case causes.CLASH:
                return self._clash(node, detail)
        if self._odds_of is None or detail < 0:
            return _OUTDONE
        return self._refined.get(node) or self._refined.setdefault(
            node, self._although_it_fits(node, detail, self._odds_of)
        )

    def _missing_visit(self, number: int, reservation: int) -> int:
        """The option with that reservation, or else the first visit that the route lacks, or 0."""
        table, options = self._tour.table, self._tour.options
        own = table.visits_to([number])
        filled = {options["earlier_visits"][row] for row in own if row in self._tour.chosen}
        own = [row for row in own if options["break_wish"][row] < 0 and not options["is_next"][row]] + [
            row for row in own if options["is_next"][row] and row not in self._tour.chosen
        ]
        if reservation >= 0:
            return next((row for row in own if options["reservation"][row] == reservation), 0)
        missing = [row for row in own if options["earlier_visits"][row] not in filled]
        missing = [
            row
            for row in missing
            if self._barred_by[row] < 0 or table.causes[self._barred_by[row]] != ALL_VISITS_MADE
        ]
        is_headed_for = number == self.progress.heading
        return min(
            missing,
            key=lambda row: (options["is_next"][row] != is_headed_for, options["prize"][row] <= 0),
            default=0,
        )

    def _user_of(self, counter: int) -> str:
        """The name of a planned stop that uses a counter."""
        rows = (row for row, used, _ in self._tour.table.uses if used == counter and row in self._tour.chosen)
        return next((self._name(row) for row in rows), "")

    def _name(self, node: int) -> str:
        return self.progress.wishes.catalog.names[self._tour.options["poi"].item(node)]

    def _clash(self, node: int, other: int) -> Cause:
        options = self._tour.options
        is_demanded = options["priority"][node] > 0
        if other >= 0 and options["kind"][other] == VISIT:
            return _WITH_VISIT._replace(other=self._name(other))
        if other == causes.NO_WISH:  # a break inside a visit is all that can be in the way
            other = next((row for row in self._tour.chosen if options["break_wish"][row] >= 0), other)
        if other >= 0:
            name = self.break_name(self.progress.wishes.breaks[options["break_wish"][other]].name)
            return _WITH_BREAK._replace(reason="conflict" if is_demanded else "trade_off", other=name)
        if other == causes.NO_WISH:
            return _NO_TIME
        return _WITH_BREAKS if other == causes.SOME_BREAKS and not is_demanded else _WITH_WISHES

    def _although_it_fits(self, node: int, gap: int, odds_of: Callable[[Ints], float]) -> Cause:
        """For a POI that there is room for, with no stop given up."""
        tour, route, longer = self._tour, self._tour.chosen, np.insert(self._tour.chosen, gap + 1, node)
        if (chance := odds_of(longer)) < _SAFE and chance < self._on_time:
            if tour.tables.longest_wait[tour.forecast_row(node)] > 0:
                return _RISKY_QUEUE
            return _RISKY if len(route) > 2 else _RISKY._replace(reason="no_time")
        problem = tour.problem._replace(favour=0.0)
        unpaid = problem._replace(prize=np.zeros(problem.size))
        gain, cost = (
            evaluate(it, longer, len(longer))[2] - evaluate(it, route, len(route))[2]
            for it in (problem, unpaid)
        )
        return (
            _NOT_WORTH_THE_WAY
            if gain <= 0 and problem.prize[node] * problem.chance[node] <= -cost
            else _TOO_LITTLE
        )


@lru_cache(maxsize=4096)  # a region's tours have most of these in common
def _unplanned(voice: Voice, poi: str, name: str, cause: Cause) -> Unplanned:
    message = voice.say(cause.text, place=name, other=cause.other, rest=cause.other, weather=cause.other)
    return Unplanned(poi=poi, reason=cause.reason, message=message)
