"""Works out how far a tour has got: what lies behind the visitor, and where and when the rest begins."""

import math
from collections.abc import Mapping, Sequence

from msgspec import Struct

from ...models.earth import Spot
from ...models.region.snapshot import RegionSnapshot
from ...models.region.state import TourState
from ...models.terms import Status
from ...models.times import MINUTE
from .breaks import with_breaks
from .current_leg import CurrentLeg, current_leg, travelled
from .history import History, history_by_clock, history_by_reports
from .plan import NO_LEG, Leg, Plan, PlannedDay, Stop, is_later
from .reports import PLACING, Report, heading_of, reports_of
from .visits import spot_of
from .wishes import ResolvedDay, ResolvedWishes

_EARLY = 30 * MINUTE  # a report this long before a day begins still tells where it begins
_AS_TOLD = MINUTE  # within which a tap keeps to the plan


class TourProgress(Struct, kw_only=True, gc=False):
    snapshot: RegionSnapshot
    wishes: ResolvedWishes
    last: Plan | None
    reports: list[Report]
    last_seen: Report | None  # the latest report that says where the visitor is

    # What lies behind.
    past: list[Stop]
    past_days: Sequence[PlannedDay]
    visited: Mapping[str, int]  # how often, by POI
    given_up: tuple[int, ...]
    travelled: Leg = NO_LEG  # since the last stop

    # What is left.
    days: Sequence[ResolvedDay]  # today first
    breaks: Sequence[int]  # places in `wishes.breaks`
    to_come: list[Stop]  # the stops of the last plan that do not lie behind
    heading: int | None  # the POI that the visitor has said that they are going to
    spot: Spot
    free_since: float
    depart: float
    current_leg: CurrentLeg | None = None

    @property
    def progress_time(self) -> float | None:
        return self.reports[-1].time if self.reports else None

    @property
    def current_visit(self) -> Stop | None:
        return _current_visit(self.past)

    @property
    def is_at_entrance(self) -> bool:
        return self.current_leg is not None and self.current_leg.toward == self.spot

    @property
    def spent(self) -> float:
        legs = sum([it.leg.fare for it in (*self.past, *self.past_days)]) + self.travelled.fare
        return legs + sum([stop.price for stop in self.past])

    @property
    def km_to_last_stop(self) -> float:
        """What has been walked today, without `travelled`."""
        since = self.days[0].begin if self.past_days else -math.inf
        return sum([stop.leg.km for stop in self.past if stop.leave >= since])

    def has_moved_on(self, plan: Plan) -> bool:
        """Whether a visit has been done, or reported begun, since that plan."""
        if not self.past and (not plan.stops or plan.stops[0].state == "planned"):
            return False
        states = ("done", "current") if self.reports else ("done",)
        now, then = (
            [it for it in stops if it.break_name is None and it.state in states]
            for stops in (self.past, plan.stops)
        )
        return now != then

    def is_as_planned(self) -> bool:
        """Whether all that has been reported since the last plan is a stop of it, at its time."""
        if (last := self.last) is None:
            return False
        for report in reversed(self.reports):
            if not is_later(report.time + 1, last.progress_time):
                break
            poi = self.wishes.catalog.pois[report.spot.poi].poi if report.spot.poi >= 0 else None
            times = [
                it.arrive if report.action == "arrived" else it.leave for it in last.stops if it.poi == poi
            ]
            if report.action not in ("arrived", "left") or all(
                abs(at - report.time) > _AS_TOLD for at in times
            ):
                return False
        return True

    def whole_plan(self, status: Status, stops: Sequence[Stop], days: Sequence[PlannedDay]) -> Plan:
        """What lies behind the visitor, and these stops and days after it."""
        reported = math.floor(self.reports[-1].time) if self.reports else None
        times = math.floor(self.wishes.event.time), reported
        return Plan(status, [*self.past, *stops], [*self.past_days, *days], *times, self.given_up)


def progress_of(
    snapshot: RegionSnapshot, wishes: ResolvedWishes, tour: TourState, last: Plan | None
) -> TourProgress:
    now, catalog, today = snapshot.now, wishes.catalog, 0
    while now > wishes.days[today].until and today + 1 < len(wishes.days):
        today += 1
    day = wishes.days[today]

    if reports := reports_of(tour, catalog) if tour.reports else []:
        past, given_up = history_by_reports(snapshot, wishes, reports, last, min(now, day.begin - _EARLY))
    else:
        past, given_up = history_by_clock(last, now) if last else History([])
    breaks: Sequence[int] = ()
    if wishes.breaks or (last and last.breaks):
        past, breaks = with_breaks(snapshot, wishes, past, last, reports)
    visited: dict[str, int] = {}
    for stop in past:
        if stop.break_name is None:
            visited[stop.poi] = visited.get(stop.poi, 0) + 1

    current, heading = _current_visit(past), heading_of(reports, day.begin - _EARLY)
    last_seen = next((report for report in reversed(reports) if report.action in PLACING), None)
    last_place, spot, free_since = _outset(wishes, day, past, last_seen, bool(reports))
    progress = TourProgress(
        snapshot=snapshot,
        wishes=wishes,
        last=last,
        reports=reports,
        last_seen=last_seen,
        past=past,
        past_days=_past_days(wishes.days[:today], last) if today else (),
        visited=visited,
        given_up=given_up,
        days=wishes.days[today:],
        breaks=breaks,
        to_come=_to_come(wishes, last, past, visited, given_up, reports) if last else [],
        heading=None if current and catalog.index.get(current.poi) == heading else heading,
        spot=spot,
        free_since=free_since,
        depart=max(now, free_since),
    )
    if last and now >= day.begin and not current:
        progress.current_leg = current_leg(
            wishes, day, last, progress.to_come, spot, free_since, now, last_seen
        )
    if spot[:2] != last_place[:2]:
        progress.travelled = travelled(wishes, last_place, spot, free_since, progress.current_leg)
    return progress


def _current_visit(past: Sequence[Stop]) -> Stop | None:
    visit = next((stop for stop in reversed(past) if stop.break_name is None), None)
    return visit if visit and visit.state == "current" else None


def _outset(
    wishes: ResolvedWishes, day: ResolvedDay, past: list[Stop], seen: Report | None, has_reported: bool
) -> tuple[Spot, Spot, float]:
    """Today's last stop or its start, where the visitor was last known to be, and from when they are free."""
    current, last_place, free_since = _current_visit(past), day.start, day.begin
    for stop in past:
        if not stop.is_inside and stop.leave >= day.begin - _EARLY * (stop is current or seen is not None):
            # One who reports is not taken to be where the plan happened to put a break.
            if stop.has_own_place or not has_reported or stop.leg.km:
                last_place = spot_of(stop, wishes.catalog)
            free_since = max(free_since, stop.leave)
    if current or seen is None or seen.time < day.begin - _EARLY:
        return last_place, last_place, free_since
    latest = past[-1] if past and past[-1].break_name is not None and not past[-1].is_inside else None
    if latest and latest.leave > seen.time:
        is_there = latest.has_own_place and seen.time <= latest.start
        return last_place, last_place if is_there else seen.spot, latest.leave
    return last_place, seen.spot, max(day.begin, seen.time)


def _to_come(
    wishes: ResolvedWishes,
    last: Plan,
    past: list[Stop],
    visited: Mapping[str, int],
    given_up: tuple[int, ...],
    reports: list[Report],
) -> list[Stop]:
    if not past and not reports and (not last.stops or last.stops[0].state == "planned"):
        return last.stops
    abandoned = {wishes.catalog.pois[it.spot.poi].poi for it in reports if it.action == "abandoned"}
    had, behind, ahead = [stop for stop in past if stop.break_name is not None], dict(visited), []
    for stop in last.stops:
        if stop.break_name is not None:
            wish = next((wish for wish in wishes.breaks if wish.is_met_by(stop)), None)
            is_had = any(map(wish.is_met_by, had)) if wish else any(it.start == stop.start for it in had)
            ahead += [] if is_had else [stop]
        elif behind.get(stop.poi):
            behind[stop.poi] -= 1
        elif stop.state == "planned" or not (
            stop.state == "done" or stop.arrive in given_up or stop.poi in abandoned
        ):
            ahead.append(stop)
    return ahead


def _past_days(days: Sequence[ResolvedDay], last: Plan | None) -> list[PlannedDay]:
    published = {day.begin: day for day in last.days} if last else {}
    return [published.get(math.floor(day.begin)) or day.planned(day.until, day.end) for day in days]
