"""Numbers what is left of a tour, and puts it on the forecast's clock.

The nodes are the visitor's place, the POIs, further calls at them, the breaks, the nights between days, and
the last end. Times are minutes from the forecast's origin.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from ...models.arrays import Ints
from ...models.region.forecast.tables import Forecast
from ...models.region.travel import Spot
from ...models.times import MINUTE
from ..tour.progress import Standing
from .calls import Call, calls_of

_TIGHT = 20 * MINUTE


class Halt(NamedTuple):
    """One way to have a break."""

    rest: int  # which of `Standing.rests`
    spot: Spot | None  # None for wherever the visitor is
    row: int = -1  # in the forecast, of a POI that the wish names


class Nodes(Struct, kw_only=True, frozen=True, gc=False):
    pois: list[int]  # the catalog numbers of nodes 1, 2, ...
    numbers: Ints  # the same
    node_of: Mapping[str, int]  # each POI's next visit, in the queue
    calls: Mapping[int, Call]  # by node; the others are a first visit that no wish names
    first_break: int
    first_night: int
    size: int
    breaks: Sequence[Halt]
    forecast: Forecast
    rows: Sequence[int]  # of nodes 1, 2, ... in the forecast
    departs: Sequence[float]  # of each day
    deadlines: Sequence[float]

    @property
    def day_starts(self) -> list[int]:
        return [0, *range(self.first_night, self.size - 1)]

    @property
    def day_ends(self) -> range:
        return range(self.first_night, self.size)

    def minutes(self, time: float) -> float:
        return (time - self.forecast.origin) / MINUTE

    def bare_route(self) -> Ints:
        return np.array([0, *self.day_ends])

    def call(self, node: int) -> Call:
        return self.calls.get(node) or Call(self.pois[node - 1])

    def nodes_at(self, poi: str) -> list[int]:
        """All of a POI's nodes."""
        if not (first := self.node_of.get(poi)):
            return []
        further = range(len(self.node_of) + 1, self.first_break)
        return [first, *[node for node in further if self.pois[node - 1] == self.pois[first - 1]]]


def nodes_of(standing: Standing, pois: list[int]) -> Nodes:
    agenda, days = standing.agenda, standing.days
    records, wishes = agenda.catalog.pois, agenda.wishes
    eateries = (
        sorted({number for rest in standing.rests for number in rest.numbers}) if standing.rests else []
    )
    forecast, rows = standing.instance.forecast(pois + eateries, standing.depart, days[-1].until)
    if wishes.lines or wishes.hours:
        forecast = forecast.seen_with(wishes.lines, wishes.hours)
    node_of = {records[number].poi: node for node, number in enumerate(pois, 1)}
    calls, numbers = calls_of(standing, pois)
    breaks = (
        list(_halts(standing, dict(zip(eateries, rows[len(pois) :], strict=True)))) if standing.rests else ()
    )
    further = [rows[node_of[records[number].poi] - 1] for number in numbers[len(pois) :]]
    first_night, origin = len(numbers) + 1 + len(breaks), forecast.origin
    return Nodes(
        pois=numbers,
        numbers=np.array(numbers, np.int64),
        node_of=node_of,
        calls=calls,
        first_break=len(numbers) + 1,
        first_night=first_night,
        size=first_night + len(days),
        breaks=breaks,
        forecast=forecast,
        rows=[*rows[: len(pois)], *further],
        departs=[(time - origin) / MINUTE for time in (standing.depart, *[day.begin for day in days[1:]])],
        deadlines=[(day.until - origin) / MINUTE for day in days],
    )


def _halts(standing: Standing, rows: Mapping[int, int]) -> Iterator[Halt]:
    """A break without places is had where the visitor is, unless that leaves no time for what follows."""
    catalog = standing.agenda.catalog
    fixtures = [(day.until, day.end) for day in standing.days if not day.ends_anywhere]
    for poi, tickets in standing.tickets.items():
        if poi in catalog.index:
            fixtures += [(ticket.until, catalog.spots[catalog.index[poi]]) for ticket in tickets]
    fixtures.sort()
    for which, rest in enumerate(standing.rests):
        over = rest.begin + rest.minutes * MINUTE
        if rest.places:
            yield from (Halt(which, catalog.spots[number], rows[number]) for number in rest.numbers)
        else:
            yield Halt(which, next((spot for at, spot in fixtures if over <= at < over + _TIGHT), None))
