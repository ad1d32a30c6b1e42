"""Resolves a `tour` event against a region's catalog: times become instants, and places get coordinates."""

import math
from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from msgspec import Struct

from ...models.arrays import Floats
from ...models.earth import Spot
from ...models.events.fields import Place
from ...models.events.visitor import ProgressEvent, TourEvent
from ...models.region.catalog import Catalog
from ...models.times import MINUTE
from .plan import NO_LEG, Leg, PlannedDay, Stop

LONGEST_AT_A_DOOR = 90  # minutes; nobody stands longer than this before a place that is shut
_NOTHING: Mapping[str, int] = {}


class ResolvedDay(NamedTuple):
    begin: float
    until: float
    start: Spot
    end: Spot
    ends_anywhere: bool = False  # then `end` is only the start again

    def planned(self, finish: float, last_place: Spot, leg: Leg = NO_LEG, walk_km: float = 0.0) -> PlannedDay:
        times = math.floor(self.begin), math.floor(self.until), math.floor(finish)
        end = last_place if self.ends_anywhere else self.end
        return PlannedDay(*times, self.start[:2], end[:2], leg, round(walk_km, 3))


class ResolvedBreak(NamedTuple):
    name: str
    minutes: float
    begin: float
    until: float
    places: tuple[str, ...] = ()  # the POIs at one of which it is to be had
    numbers: tuple[int, ...] = ()  # of those that are listed

    @property
    def latest_start(self) -> float:
        return self.until - self.minutes * MINUTE

    def is_met_by(self, stop: Stop) -> bool:
        return stop.break_name == self.name and self.begin - 1 <= stop.start <= self.until


class ResolvedReservation(NamedTuple):
    at: float
    until: float
    lapses: float  # when its grace is over
    poi: str

    def covers(self, start: float) -> bool:
        return self.at - 2 <= start <= self.lapses + 2


class ResolvedWishes(Struct, kw_only=True, frozen=True, eq=False, gc=False):
    """POIs go by their numbers in the catalog, but by their ids where they may be unknown."""

    event: TourEvent
    catalog: Catalog
    days: Sequence[ResolvedDay]
    score: Floats
    wanted: Sequence[int]  # the POIs that may fill the tour, best first
    unit: float  # the median score; prizes are counted in it, so that the scale of the scores never matters
    reservations: Sequence[ResolvedReservation]  # in order of time
    breaks: Sequence[ResolvedBreak]
    demanded: Mapping[str, object]  # the reserved POIs, then the must-visits

    def numbers(self, pois: Iterable[str]) -> list[int]:
        """Of those POIs that the catalog has, each once."""
        index = self.catalog.index
        return list({index[poi]: None for poi in pois if poi in index})

    def unused_reservations(self, stops: Sequence[Stop]) -> list[int]:
        """The indices into `reservations` of those on which none of these stops relies."""
        unused, held = list(range(len(self.reservations))), self.reservations
        for stop in stops if unused else ():
            if stop.line is None and stop.break_name is None:
                own = [n for n in unused if held[n].poi == stop.poi]
                earlier = [n for n in own if stop.reserved and held[n].at <= stop.start]
                # A visitor who comes early may be let in at once.
                soon = [
                    n
                    for n in own
                    if stop.reserved and 0 < held[n].at - stop.arrive <= LONGEST_AT_A_DOOR * MINUTE
                ]
                if used := [n for n in own if held[n].covers(stop.start)][:1] or earlier[-1:] or soon[:1]:
                    unused.remove(used[0])
        return unused


def resolve(event: TourEvent, catalog: Catalog) -> ResolvedWishes | None:
    """None until the POIs at which the tour starts and ends exist."""
    if (days := _days(event, catalog)) is None:
        return None
    zone, index, score = catalog.zone, catalog.index, _scores(event, catalog)
    allowed = catalog.listed.copy()
    allowed[[index[poi] for poi in event.exclude if poi in index]] = False
    wanted = np.flatnonzero(allowed & (score > 0))
    wanted = wanted[np.argsort(-score[wanted], kind="stable")]

    reservations, breaks = [], []
    for wish in event.reservations:
        at = wish.at.at(zone)
        until = max(at, wish.until.at(zone)) if wish.until else at
        reservations.append(ResolvedReservation(at, until, until + wish.grace_minutes * MINUTE, wish.poi))
    for wish in event.breaks:
        listed = {index[poi]: None for poi in wish.at if poi in index and catalog.listed[index[poi]]}
        span = wish.from_.at(zone), wish.until.at(zone)
        breaks.append(ResolvedBreak(wish.name, wish.minutes, *span, wish.at, tuple(listed)))
    demanded = [*(wish.poi for wish in event.reservations), *event.keep_order, *event.must_visit]
    return ResolvedWishes(
        event=event,
        catalog=catalog,
        days=tuple(days),
        score=score,
        wanted=array("i", wanted.tolist() if event.fill else ()),
        unit=float(score[wanted[len(wanted) // 2]]) if len(wanted) else 1.0,
        reservations=tuple(sorted(reservations)),
        breaks=tuple(breaks),
        demanded=dict.fromkeys(demanded) or _NOTHING,
    )


def locate(place: Place | ProgressEvent, catalog: Catalog) -> Spot | None:
    if place.poi in catalog.index:
        return catalog.spots[catalog.index[place.poi]]
    return None if place.lat is None or place.lon is None else Spot(place.lat, place.lon)


def _days(event: TourEvent, catalog: Catalog) -> list[ResolvedDay] | None:
    days: list[ResolvedDay] = []
    for day in event.all_days():
        start = days[-1].end if days and not day.start else locate(day.start or event.start, catalog)
        goal = day.end or event.end or day.start or event.start
        end = start if goal == "anywhere" else locate(goal, catalog)
        if start is None or end is None:
            return None
        # Times with and without an offset can turn out to overlap once the zone is known.
        begin = max(day.from_.at(catalog.zone), days[-1].until if days else 0)
        days.append(
            ResolvedDay(begin, max(begin, day.until.at(catalog.zone)), start, end, goal == "anywhere")
        )
    return days


def _scores(event: TourEvent, catalog: Catalog) -> Floats:
    if event.scores is None:
        score = catalog.score.copy() if event.interests else catalog.score
    else:
        score = np.zeros(len(catalog.pois))
        known = {catalog.index[poi]: value for poi, value in event.scores.items() if poi in catalog.index}
        score[list(known)] = list(known.values())
    for tag, factor in sorted({tag.casefold(): f for tag, f in sorted(event.interests.items())}.items()):
        tagged = catalog.tagged.get(tag, [])
        score[tagged] = np.clip(score[tagged] * factor, -1e100, 1e100)
    return score
