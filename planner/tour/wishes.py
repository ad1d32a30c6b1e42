"""A tour's wishes in the terms of its region: instants, spots, and a score for each POI."""

import math
from array import array
from bisect import insort
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from ...models.arrays import Floats
from ...models.events.fields import Place
from ...models.events.visitor import ProgressEvent, TourEvent
from ...models.region.catalog import Catalog
from ...models.region.state import TourState
from ...models.region.travel import Spot
from ...models.times import MINUTE
from .plan import Pause, PlannedDay, Visit

LONGEST_AT_A_DOOR = 90  # minutes; nobody stands longer than this before a place that is shut


class TourDay(NamedTuple):
    begin: float
    until: float
    start: Spot
    end: Spot
    ends_anywhere: bool = False  # then `end` is only the start again

    def finished_at(self, finish: float) -> PlannedDay:
        times = math.floor(self.begin), math.floor(self.until), math.floor(finish)
        return PlannedDay(*times, self.start[:2], self.end[:2])


class Rest(NamedTuple):
    """The wish for a break."""

    name: str
    minutes: float
    begin: float
    until: float
    places: tuple[str, ...] = ()  # at one of which it is to be had
    numbers: tuple[int, ...] = ()  # of those that are listed

    def is_met_by(self, pause: Pause) -> bool:
        return pause.name == self.name and self.begin - 1 <= pause.start <= self.until

    def start_within(self, begin: float, end: float) -> int:
        """As near as can be to the middle of a visit."""
        return math.floor(min(max((begin + end) / 2, self.begin), self.until - self.minutes * MINUTE))


class Ticket(NamedTuple):
    """A reservation."""

    at: float
    until: float
    lapses: float  # when its grace is over

    def covers(self, start: float) -> bool:
        return self.at - 2 <= start <= self.lapses + 2


class Agenda(Struct, kw_only=True, frozen=True, eq=False, gc=False):
    """POIs go by their numbers in the catalog, but by their ids where they may be unknown ones."""

    wishes: TourEvent
    catalog: Catalog
    days: Sequence[TourDay]
    score: Floats
    wanted: Sequence[int]  # best first
    unit: float  # prizes are counted in typical stops, so that the scale of the scores never matters
    tickets: Mapping[str, Sequence[Ticket]]  # in order of time
    required: Mapping[str, None]  # must-visits
    demands: Mapping[str, None]  # reservations, then must-visits
    demanded: Sequence[int]
    before: Sequence[tuple[int, int]]
    order: Sequence[int]
    repeats: Mapping[int, int]
    one_of: Sequence[Sequence[int]]
    rests: Sequence[Rest]

    def unused_tickets(self, visits: Sequence[Visit]) -> Mapping[str, Sequence[Ticket]]:
        if not self.tickets:
            return self.tickets
        left = {poi: list(tickets) for poi, tickets in self.tickets.items()}
        for visit in visits:
            if visit.line is None and (own := left.get(visit.poi)):
                fitting = [ticket for ticket in own if ticket.covers(visit.start)]
                earlier = [ticket for ticket in own if visit.reserved and ticket.at <= visit.start]
                if used := fitting[:1] or earlier[-1:]:
                    own.remove(used[0])
        return left


def agenda_of(tour: TourState, catalog: Catalog) -> Agenda | None:
    """None until the tour has wishes, and the POIs at which it starts and ends exist."""
    wishes, held = tour.wishes, tour.memo
    if wishes is None:
        return None
    if held is None or held.wishes is not wishes or held.catalog is not catalog:
        days = _days(wishes, catalog)
        held = tour.memo = _agenda(wishes, catalog, days) if days else None
    return held


def locate(place: Place | ProgressEvent, catalog: Catalog) -> Spot | None:
    if place.poi in catalog.index:
        return catalog.spots[catalog.index[place.poi]]
    return None if place.lat is None or place.lon is None else Spot(place.lat, place.lon)


def _days(wishes: TourEvent, catalog: Catalog) -> list[TourDay] | None:
    days: list[TourDay] = []
    for day in wishes.all_days():
        start = days[-1].end if days and not day.start else locate(day.start or wishes.start, catalog)
        goal = day.end or wishes.end or day.start or wishes.start
        end = start if goal == "anywhere" else locate(goal, catalog)
        if start is None or end is None:
            return None
        # Times with and without an offset can turn out to overlap once the zone is known.
        begin = max(day.from_.at(catalog.zone), days[-1].until if days else 0)
        days.append(TourDay(begin, max(begin, day.until.at(catalog.zone)), start, end, goal == "anywhere"))
    return days


def _agenda(wishes: TourEvent, catalog: Catalog, days: list[TourDay]) -> Agenda:
    zone, index, score = catalog.zone, catalog.index, _scores(wishes, catalog)
    allowed = catalog.listed.copy()
    allowed[[index[poi] for poi in wishes.exclude if poi in index]] = False
    wanted = np.flatnonzero(allowed & (score > 0))
    wanted = wanted[np.argsort(-score[wanted], kind="stable")]
    tickets: dict[str, list[Ticket]] = {}
    for wish in wishes.reservations:
        at = wish.at.at(zone)
        until = max(at, wish.until.at(zone)) if wish.until else at
        insort(tickets.setdefault(wish.poi, []), Ticket(at, until, until + wish.grace_minutes * MINUTE))
    required = dict.fromkeys([*wishes.keep_order, *wishes.must_visit])
    demands = dict.fromkeys([*tickets, *required])

    def known(pois: Sequence[str]) -> tuple[int, ...]:
        return tuple(dict.fromkeys(index[poi] for poi in pois if poi in index and catalog.listed[index[poi]]))

    return Agenda(
        wishes=wishes,
        catalog=catalog,
        days=tuple(days),
        score=score,
        wanted=array("i", wanted.tolist() if wishes.fill else ()),
        unit=float(score[wanted[len(wanted) // 2]]) if len(wanted) else 1.0,
        tickets=tickets,
        required=required,
        demands=demands,
        demanded=tuple(index[poi] for poi in demands if poi in index and allowed[index[poi]]),
        before=tuple((index[a], index[b]) for a, b in wishes.before if a in index and b in index),
        order=known(wishes.keep_order),
        repeats={index[poi]: most for poi, most in wishes.repeats.items() if poi in index and most > 1},
        one_of=tuple(tuple({index[poi]: None for poi in group if poi in index}) for group in wishes.one_of),
        rests=tuple(
            Rest(b.name, b.minutes, b.from_.at(zone), b.until.at(zone), b.at, known(b.at))
            for b in wishes.breaks
        ),
    )


def _scores(wishes: TourEvent, catalog: Catalog) -> Floats:
    if wishes.scores is None:
        score = catalog.score.copy() if wishes.interests else catalog.score
    else:
        score = np.zeros(len(catalog.pois))
        known = {catalog.index[poi]: value for poi, value in wishes.scores.items() if poi in catalog.index}
        score[list(known)] = list(known.values())
    for tag, factor in sorted({tag.casefold(): f for tag, f in sorted(wishes.interests.items())}.items()):
        tagged = catalog.tagged.get(tag, [])
        score[tagged] = np.clip(score[tagged] * factor, -1e100, 1e100)
    return score
