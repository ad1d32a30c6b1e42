"""`breaks`: each is had at one of its POIs or on the spot, at a reserved table, or inside a long visit."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ....models.earth import Spot
from ....models.events.visitor import TourEvent
from ....models.language.voice import template
from ....models.times import MINUTE
from ...tour.plan import LONG_VISIT_MINUTES, Plan
from ...tour.progress import TourProgress
from ...tour.wishes import ResolvedBreak, ResolvedWishes
from ..options import BREAK, BREAK_BIT, Counter, OptionTable, blank_rows
from .visits import ALL_VISITS_MADE
from .wish import Unmet, Wish, Words

_NO_TIME = template("Your {rest} does not fit.")
_NOT_THERE = template("Your {rest} does not fit at any of its places while they are open.")
_NO_PLACE = template("None of the places for your {rest} is known.")
_MOST_INSIDE = 100  # rows for long visits with a break inside
_CRAMPED = 0.02  # in stops: a break inside a visit is for when there is no other way
_TIGHT = 20 * MINUTE


class Breaks(Wish):
    def is_in(self, event: TourEvent) -> bool:
        return bool(event.breaks)

    def compile(self, table: OptionTable) -> None:
        _add_visits_with_breaks(table, [*_reserved_meals(table), *islice(_long_visits(table), _MOST_INSIDE)])
        for which, wish in enumerate(table.wishes.breaks):
            spot = None if wish.places else _place_just_after(table.wishes, wish)
            numbers = wish.numbers if wish.places else (-1,)
            rows = blank_rows(len(numbers), kind=BREAK, poi=numbers, minutes=wish.minutes, priority=BREAK_BIT)
            rows["opens"], rows["closes"], rows["break_wish"] = wish.begin, wish.latest_start, which
            rows["queues"], rows["minds_weather"], rows["is_placeless"] = (
                False,
                False,
                not (wish.places or spot),
            )
            added = table.add(rows)
            table.spots += ((added[0], spot),) if spot else ()
            if len(ways := np.flatnonzero(table.rows["break_wish"] == which).tolist()) > 1:
                table.limit(ways, Counter(1))

    def patch(self, table: OptionTable, progress: TourProgress) -> None:
        if len(progress.breaks) < len(table.wishes.breaks):
            table.bar(~np.isin(table.rows["break_wish"], [-1, *progress.breaks]), ALL_VISITS_MADE)

    def unmet(self, plan: Plan, progress: TourProgress, words: Words) -> Iterator[Unmet]:
        planned = [stop for stop in plan.stops[len(progress.past) :] if stop.break_name is not None]
        for wish in (progress.wishes.breaks[which] for which in progress.breaks):
            if stop := next(filter(wish.is_met_by, planned), None):
                planned.remove(stop)
            else:
                text = _NO_TIME if not wish.places else _NOT_THERE if wish.numbers else _NO_PLACE
                yield "break", wish.name, words.say(text, rest=words.break_name(wish.name))


def _reserved_meals(table: OptionTable) -> Iterator[tuple[int, int]]:
    """Each reservation's row with each break that could be had at its POI, at that time."""
    rows = table.rows
    for row in np.flatnonzero(rows["reservation"] >= 0).tolist():
        for which, wish in enumerate(table.wishes.breaks):
            is_then = rows["opens"][row] <= wish.latest_start and wish.begin <= rows["closes"][row]
            if is_then and rows["poi"][row] in wish.numbers:
                yield row, which


def _long_visits(table: OptionTable) -> Iterator[tuple[int, int]]:
    """The best of the long visits first, each with each break that it could have inside."""
    rows = table.rows
    long = np.flatnonzero((rows["minutes"] >= LONG_VISIT_MINUTES) & (rows["prize"] > 0)).tolist()
    for row in sorted(long, key=lambda row: (not rows["priority"][row], -rows["prize"][row])):
        yield from ((row, which) for which, wish in enumerate(table.wishes.breaks) if not wish.places)


def _add_visits_with_breaks(table: OptionTable, pairs: list[tuple[int, int]]) -> None:
    for row, (_, which) in zip(table.add_alternatives([row for row, _ in pairs]), pairs, strict=True):
        wish, option = table.wishes.breaks[which], table.rows[row]
        option["break_wish"], option["grace"] = which, -1
        option["priority"] |= BREAK_BIT
        if wish.places:
            table.narrow([row], wish.begin, wish.latest_start)
            option["minutes"] = max(option["minutes"], wish.minutes)
        else:
            table.narrow([row], wish.begin - option["minutes"] * MINUTE, wish.latest_start)
            option["minutes"] += wish.minutes
            option["prize"] -= min(_CRAMPED, option["prize"] / 2)


def _place_just_after(wishes: ResolvedWishes, wish: ResolvedBreak) -> Spot | None:
    """Of a reservation or a day's end that follows so soon that the break has to be had there."""
    catalog, over = wishes.catalog, wish.begin + wish.minutes * MINUTE
    fixed = [(day.until, day.end) for day in wishes.days if not day.ends_anywhere]
    fixed += [
        (it.until, catalog.spots[catalog.index[it.poi]])
        for it in wishes.reservations
        if it.poi in catalog.index
    ]
    return next((spot for time, spot in sorted(fixed) if over <= time < over + _TIGHT), None)
