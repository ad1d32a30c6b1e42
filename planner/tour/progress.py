"""Where a tour stands: what lies behind the visitor, and where and when the rest of it begins."""

import math
from collections.abc import Mapping, Sequence, Set

from msgspec import Struct
from msgspec.structs import replace

from ...models.journeys import Way
from ...models.region.snapshot import RegionSnapshot
from ...models.region.state import TourState
from ...models.region.travel import Spot
from ...models.times import MINUTE
from .breaks import split_breaks, with_break_inside
from .history import History, followed_history, reported_history
from .plan import Pause, Plan, PlannedDay, Visit
from .reports import PLACING, Report, heading_of, latest, reports_of, skipped_of
from .visits import spot_of
from .wishes import Agenda, Rest, Ticket, TourDay, agenda_of

_EARLY = 30 * MINUTE  # a report this long before a day begins still tells where it begins
_SETTING_OFF = 5 * MINUTE
_ROUNDING = 0.005  # minutes by which a published leg may be short


class Walk(Struct, frozen=True, gc=False):
    """The leg that the last plan has the visitor on."""

    toward: Spot
    poi: str | None  # None for the day's end, or the place of a break
    since: float
    is_committed: bool  # turning away from it would be felt
    plan: Plan
    visit: Visit | None = None


class Standing(Struct, kw_only=True, frozen=True, gc=False):
    instance: RegionSnapshot
    agenda: Agenda

    # What lies behind.
    past: Sequence[Visit]
    past_pauses: Sequence[Pause]
    past_days: Sequence[PlannedDay]
    visited: Mapping[str, int]  # how often
    skipped: Set[int]
    abandoned: Mapping[int, float]  # when a POI's queue was last said to be left
    given_up: tuple[int, ...]
    spent: float
    last_seen: Report | None
    progress_time: float | None

    # What is left.
    days: Sequence[TourDay]  # today first
    rests: Sequence[Rest]
    tickets: Mapping[str, Sequence[Ticket]]
    barred: Set[int]
    heading: int | None  # the POI that the visitor has said that they are going to
    spot: Spot
    free_since: float
    depart: float
    walk: Walk | None = None
    boarded: Way = ()  # of the way under way, up to the stop that is `spot`

    @property
    def is_at_entrance(self) -> bool:
        return self.walk is not None and self.walk.toward == self.spot

    def still_to_come(self, plan: Plan) -> list[Visit]:
        """The visits of a plan that do not lie behind the visitor by now."""
        behind, ahead = dict(self.visited), []
        for visit in plan.visits:
            if behind.get(visit.poi):
                behind[visit.poi] -= 1
            elif visit.state == "planned" or (visit.state == "current" and not self._has_left(visit)):
                ahead.append(visit)
        return ahead

    def _has_left(self, visit: Visit) -> bool:
        return visit.arrive in self.given_up or self.agenda.catalog.index.get(visit.poi) in self.abandoned


def standing_of(instance: RegionSnapshot, tour: TourState, last: Plan | None) -> Standing | None:
    """None while the tour cannot be planned yet."""
    now, catalog = instance.now, instance.catalog
    if (agenda := agenda_of(tour, catalog)) is None:
        return None
    today = 0
    while now > agenda.days[today].until and today + 1 < len(agenda.days):
        today += 1
    day = agenda.days[today]
    if reports := reports_of(tour, catalog) if tour.reports else []:
        past, meals, given_up = reported_history(
            instance, agenda, reports, last, min(now, day.begin - _EARLY)
        )
    else:
        past, meals, given_up = followed_history(last, now) if last else History([])
    pauses = last.pauses if last else ()
    if agenda.rests and _is_inside(past):
        past[-1], pauses = with_break_inside(instance, agenda, past[-1], last)
    pauses, rests = (
        split_breaks(agenda.rests, meals, pauses, past, now) if pauses or agenda.rests else ([], [])
    )
    visited: dict[str, int] = {}
    for visit in past:
        visited[visit.poi] = visited.get(visit.poi, 0) + 1
    skipped, heading = skipped_of(reports), heading_of(reports, day.begin - _EARLY)
    if heading is not None and _is_inside(past) and past[-1].poi == catalog.pois[heading].poi:
        heading = None
    past_days = _past_days(agenda.days[:today], last) if today else ()
    last_seen = next((report for report in reversed(reports) if report.action in PLACING), None)
    spot, free_since = _outset(agenda, day, past, last_seen)
    if pauses and (pause := pauses[-1]).leave > free_since:
        is_there = not reports or (pause.poi and not (last_seen and last_seen.time > pause.start))
        if (
            is_there
            and pause.lat is not None
            and pause.lon is not None
            and spot[:2] != (pause.lat, pause.lon)
        ):
            spot = (
                catalog.spots[catalog.index[pause.poi]]
                if pause.poi in catalog.index
                else Spot(pause.lat, pause.lon)
            )
        free_since = pause.leave
    depart = max(now, free_since)
    standing = Standing(
        instance=instance,
        agenda=agenda,
        past=past,
        past_pauses=pauses,
        past_days=past_days,
        visited=visited,
        skipped=skipped,
        abandoned=latest(reports, "abandoned"),
        given_up=given_up,
        spent=sum([v.price + v.fare for v in past]) + sum([leg.fare for leg in (*past_days, *pauses)]),
        last_seen=last_seen,
        progress_time=reports[-1].time if reports else None,
        days=agenda.days[today:],
        rests=rests,
        tickets=_usable_first(agenda.unused_tickets(past), depart),
        barred=_barred(agenda, visited, skipped, heading),
        heading=heading,
        spot=spot,
        free_since=free_since,
        depart=depart,
    )
    return replace(standing, walk=walk) if last and (walk := walk_in(standing, last)) else standing


def _barred(agenda: Agenda, visited: Mapping[str, int], skipped: Set[int], heading: int | None) -> Set[int]:
    index = agenda.catalog.index
    seen = {index[poi]: count for poi, count in visited.items() if poi in index}
    barred = {number for number, count in seen.items() if count >= agenda.repeats.get(number, 1)} | skipped
    # Once the second of a pair has been visited, the first can no longer come before it.
    barred.update([first for first, second in agenda.before if second in seen or second == heading])
    for group in agenda.one_of:
        if not seen.keys().isdisjoint(group):
            barred.update(number for number in group if number not in seen)
    return barred if heading is None else barred - {heading}


def _usable_first(tickets: Mapping[str, Sequence[Ticket]], time: float) -> Mapping[str, Sequence[Ticket]]:
    return {poi: sorted(own, key=lambda ticket: ticket.lapses < time) for poi, own in tickets.items()}


def _is_inside(past: Sequence[Visit]) -> bool:
    return bool(past) and past[-1].state == "current"


def _outset(agenda: Agenda, day: TourDay, past: list[Visit], seen: Report | None) -> tuple[Spot, float]:
    """Where the visitor was last known to be today, and from when they are free there."""
    is_inside = _is_inside(past)
    if seen and seen.time >= day.begin - _EARLY and not is_inside:
        return seen.spot, max(day.begin, seen.time)
    if past and past[-1].leave >= day.begin - _EARLY * is_inside:
        return spot_of(past[-1], agenda.catalog), max(day.begin, past[-1].leave)
    return day.start, day.begin


def walk_in(standing: Standing, last: Plan) -> Walk | None:
    """The leg that a plan has the visitor on, if any."""
    day, free_since = standing.days[0], standing.free_since
    if standing.instance.now < day.begin or _is_inside(standing.past):
        return None
    planned = next((planned for planned in last.days if planned.until >= day.begin), None)
    if planned is None or last.status == "cancelled":
        return None
    if standing.spot == day.start and planned.start != day.start[:2]:
        return None
    ahead = (visit for visit in standing.still_to_come(last) if visit.state == "planned")
    visit = next((visit for visit in ahead if planned.begin <= visit.arrive <= planned.until), None)
    reached = visit.arrive if visit else planned.finish
    for pause in last.pauses[len(standing.past_pauses) :]:
        if pause.leave <= reached and pause.lat is not None and pause.lon is not None:
            return Walk(Spot(pause.lat, pause.lon), None, free_since, False, last)
    set_off = reached - ((visit or planned).travel_minutes + _ROUNDING) * MINUTE
    since = max(free_since, set_off)
    if visit is None:
        return Walk(Spot(*planned.end), None, since, False, last)
    is_committed = standing.depart > set_off - _SETTING_OFF and not _has_just_left(standing.last_seen, last)
    return Walk(spot_of(visit, standing.agenda.catalog), visit.poi, since, is_committed, last, visit)


def _has_just_left(report: Report | None, last: Plan) -> bool:
    seen = -math.inf if last.progress_time is None else last.progress_time
    return report is not None and report.action == "left" and math.floor(report.time) > seen


def _past_days(days: Sequence[TourDay], last: Plan | None) -> list[PlannedDay]:
    published = {day.begin: day for day in last.days} if last else {}
    return [published.get(math.floor(day.begin)) or day.finished_at(day.until) for day in days]
