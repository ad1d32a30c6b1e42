"""Counts where a region's own visitors queue, so that each is planned against the others."""

import math
import sys
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from ...models.region.forecast.crowd import NOBODY, TICK, TICKS, Crowd, Sums, arrivals_from, origin_at
from ...models.region.forecast.settings import ForecastSettings
from ...models.region.forecast.timings import Timing, Timings
from ...models.region.snapshot import RegionSnapshot
from ...models.region.state import RegionState
from ...models.times import HOUR, MINUTE
from ..tour.plan import Plan
from .wait_timings import OpenTimings

_NEARLY_THERE = 4 * MINUTE  # a usual walk between two rides
_NOTICED = 0.5 * MINUTE  # of service at the slowest queue; fewer people's changes can wait


class Entry(NamedTuple):
    party: int
    pois: Sequence[str]  # of its visits
    arrivals: Sequence[int]
    behind: int  # how many of them are done or under way


NO_ENTRY = Entry(0, (), (), 0)


def entry_of(plan: Plan, party: int) -> Entry:
    visits = plan.visits
    behind = sum([visit.state != "planned" for visit in visits])
    return Entry(
        party, tuple([sys.intern(it.poi) for it in visits]), array("q", [it.arrive for it in visits]), behind
    )


class Ledger:
    """Plans are noted at once, and added up only when a snapshot is taken."""

    def __init__(self, settings: ForecastSettings) -> None:
        self.settings = settings
        self.timings, self._open_timings = Timings(settings.wait_ratio), OpenTimings()
        self._counted: dict[str, Entry] = {}  # by tour, as the latest snapshot has them
        self._noted: dict[str, Entry] = {}
        self._people: dict[str, dict[int, int]] = defaultdict(dict)  # by POI and tick
        self._others: Sequence[Sums] = ()
        self._sums: Sums = {}
        self._moved = 0.0  # people, since the snapshot
        self.latest, self._origin = NOBODY, 0.0  # the snapshot

    def note(self, tour: str, entry: Entry) -> None:
        """Replaces what the tour had. `NO_ENTRY` withdraws it."""
        self._noted[tour] = entry
        if not entry.pois and tour not in self._counted:
            del self._noted[tour]
            return
        self._moved += max(entry.party, self.entry(tour).party)

    def time(self, timings: Iterable[Timing]) -> list[Timing]:
        """Takes what `timings_of` gave, and gives those that are complete."""
        self.timings.add(finished := self._open_timings.finished(timings))
        return finished

    def hear(self, others: Sequence[Sums]) -> None:
        """Takes the sums of the tours that are planned elsewhere."""
        self._others, self._moved = others, math.inf

    def entry(self, tour: str) -> Entry:
        return self._counted.get(tour, NO_ENTRY)

    def sums(self, state: RegionState, now: float) -> Sums:
        """Of the tours that are noted here, up to date."""
        self._moved = math.inf if self._noted else self._moved
        self.crowd(state, now)
        return self._sums

    def preview(self, now: float) -> Crowd:
        """With every plan that has been noted. It changes nothing, so that to look never alters a result."""
        twin, origin = Ledger(self.settings), origin_at(now)
        twin._noted = self._counted | self._noted
        twin._add_up()
        return Crowd(origin, arrivals_from([twin._sums, *self._others], origin), *self.timings.ratios())

    def crowd(self, state: RegionState, now: float) -> Crowd:
        """The same object for as long as nothing that matters has changed."""
        is_new_hour = (origin := origin_at(now)) != self._origin
        if is_new_hour:
            self._forget_before(origin)
        if (slowest := slowest_queue(state, self.settings)) is None:
            self.latest = NOBODY
            return NOBODY
        if is_new_hour or self.latest is NOBODY or self._moved >= slowest * _NOTICED / HOUR:
            self._add_up()
            self.latest = Crowd(origin, arrivals_from([self._sums, *self._others], origin))
        ratios, usual = self.timings.ratios()
        if (ratios, usual) != (self.latest.ratios, self.latest.usual_ratio):
            self.latest = replace(self.latest, ratios=ratios, usual_ratio=usual)
        return self.latest

    def _add_up(self) -> None:
        for tour, entry in self._noted.items():
            old = self._counted.pop(tour, NO_ENTRY)
            self._count(old, -old.party)
            self._count(entry, entry.party)
            if entry.pois:
                self._counted[tour] = entry
        self._noted, self._moved = {}, 0
        self._sums = {poi: np.array([list(by), list(by.values())]) for poi, by in self._people.items() if by}

    def _count(self, entry: Entry, people: int) -> None:
        for poi, arrive in zip(entry.pois, entry.arrivals, strict=True):
            if arrive >= self._origin:
                by_tick, tick = self._people[poi], arrive // TICK
                if total := by_tick.pop(tick, 0) + people:
                    by_tick[tick] = total

    def _forget_before(self, origin: float) -> None:
        if origin < self._origin:  # the region's time has been set back, so all is counted anew
            self._noted, self._counted = self._counted | self._noted, {}
            self._people.clear()
        self._origin = origin
        self._open_timings.forget_before(origin)
        for poi, by_tick in self._people.items():
            self._people[poi] = {tick: people for tick, people in by_tick.items() if tick * TICK >= origin}
        for tour, entry in list(self._counted.items()):
            if entry.arrivals[-1] < origin:
                self._noted.setdefault(tour, NO_ENTRY)
        for tour, entry in list(self._noted.items()):
            if tour not in self._counted and not (entry.pois and entry.arrivals[-1] >= origin):
                del self._noted[tour]


def slowest_queue(state: RegionState, settings: ForecastSettings) -> float | None:
    """The least capacity, in people an hour. None in a region without queues."""
    return state.least_capacity() or (settings.capacity_per_hour if state.readings else None)


def without(snapshot: RegionSnapshot, own: Entry) -> RegionSnapshot:
    """The region as one large party meets it: not behind its own plan, but behind those who are nearly there.

    The forecast's steps are longer than a walk, and would show only a part of such a party.
    """
    crowd, now = snapshot.crowd, snapshot.now
    if not own.party or own.party < snapshot.queues.least_noticed:
        return snapshot

    def tick_of(time: float) -> int:
        return int((time - crowd.origin) // TICK)

    arrivals = {poi: people.copy() for poi, people in crowd.arrivals.items()}
    planned = [
        visit
        for visit in list(zip(own.pois, own.arrivals, strict=True))[own.behind :]
        if visit[0] in arrivals
    ]
    for poi, arrive in planned:
        if 0 <= (tick := tick_of(arrive)) < TICKS:
            arrivals[poi][tick] = max(0, arrivals[poi][tick] - own.party)
    due, present = dict(planned[:1]), tick_of(now)
    for poi, people in arrivals.items():
        ahead = slice(present + 1, tick_of(min(due.get(poi, math.inf), now + _NEARLY_THERE)) + 1)
        if nearly_there := people[ahead].sum():
            people[present], people[ahead] = people[present] + nearly_there, 0
    return snapshot.among(replace(crowd, arrivals=arrivals))
