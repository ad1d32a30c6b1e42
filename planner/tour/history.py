"""Works out the stops that are done or under way: by the clock, or by the reports once there are any."""

import math
from typing import NamedTuple

from msgspec.structs import replace

from ...models.earth import distance_km
from ...models.region.snapshot import RegionSnapshot
from .breaks import reported_break
from .plan import Leg, Plan, Stop
from .reports import AT_POI_KM, PLACING, Report, Stay, latest, stays_of
from .visits import begun, likely_leg, timed, unplanned_visit
from .wishes import ResolvedWishes

_SHORT_QUEUE = 300  # seconds; nobody is held to have given up on less


class History(NamedTuple):
    stops: list[Stop]  # the visits, and the breaks that were reported
    given_up: tuple[int, ...] = ()


def history_by_clock(last: Plan, now: float) -> History:
    """Where a visitor who follows the plan has got to."""
    past = []
    for stop in last.stops:
        if stop.break_name is None:
            if stop.state == "planned" and stop.arrive >= now:
                break
            state = "done" if stop.state == "done" or stop.leave <= now else "current"
            past.append(stop if stop.state == state else replace(stop, state=state))
    return History(past)


def history_by_reports(
    snapshot: RegionSnapshot, wishes: ResolvedWishes, reports: list[Report], last: Plan | None, since: float
) -> History:
    """A visit that began before `since` is over, reported or not."""
    visits = last.visits if last else []
    past = _settled(wishes, reports, last, visits) if last else []
    unclaimed, expected = list(past), [visit for visit in visits if visit.state != "done"]
    meals, given_up = [], last.given_up if last else ()
    located = max(latest(reports, "position").values(), default=0)
    for stay in stays_of(reports, wishes):
        poi, joined = (
            wishes.catalog.pois[stay.number].poi,
            None if stay.arrived is None else math.floor(stay.arrived),
        )
        if stay.left == math.inf and located < (stay.arrived or 0):
            # With no position since, whatever had shown the visitor elsewhere has been undone.
            given_up = tuple(time for time in given_up if time != joined)
        if (joined in given_up and not stay.is_exact) or _claim(unclaimed, poi, stay):
            continue
        if meal := reported_break(wishes, stay, last, meals):
            told = (
                next((it for it in last.breaks if it.poi == poi and _is_same_day(it, meal)), None)
                if last
                else None
            )
            meals.append(replace(meal, leg=_leg_to(wishes, stay, meal.arrive, told, last, past + meals)))
            continue
        told = _claim(expected, poi)
        visit = _as_reported(snapshot, wishes, stay, told or unplanned_visit(wishes, stay.number), past)
        visit = replace(visit, leg=_leg_to(wishes, stay, visit.arrive, told, last, past + meals))
        if _is_given_up(snapshot, stay, visit):
            given_up += (visit.arrive,)
        elif stay.left < math.inf or (visit.arrive < since and visit.leave < since):
            past.append(_ended(visit, stay))
        else:
            past.append(visit)
    if not any(report.action in PLACING for report in reports):
        past += _assumed_current(wishes, reports, expected)
    return History(sorted(past, key=lambda visit: (visit.state == "current", visit.leave)) + meals, given_up)


def _claim(visits: list[Stop], poi: str, stay: Stay | None = None) -> Stop | None:
    """Takes out the first visit to a POI that can be the same as the stay."""
    for i, visit in enumerate(visits):
        if visit.poi == poi:
            if stay is None or stay.arrived is None or math.floor(stay.arrived) == visit.arrive:
                return visits.pop(i)
            if stay.arrived < visit.leave and stay.left > visit.arrive:
                return visits.pop(i)
    return None


def _latest_before(stops: list[Stop], stay: Stay) -> Stop | None:
    earlier = [stop for stop in reversed(stops) if stop.leave <= stay.left]
    return max(earlier, key=lambda stop: stop.leave, default=None)


def _is_same_day(stop: Stop, other: Stop) -> bool:
    return stop.break_name == other.break_name and abs(stop.start - other.start) < 12 * 3600


def _leg_to(
    wishes: ResolvedWishes, stay: Stay, arrived: float, told: Stop | None, last: Plan | None, past: list[Stop]
) -> Leg:
    """The planned leg, if the visitor has come from the stop that the plan had before it."""
    placed = [stop for stop in last.stops if stop.has_own_place or stop.leg.km] if last else []
    breaks = [stop for stop in placed if stop.break_name is not None and stop.leave <= arrived + 1]
    before = _latest_before([*breaks, *past], stay)
    if told in placed:
        planned = placed[at - 1].poi if (at := placed.index(told)) else None
        if told.state != "planned" or planned == (before and before.poi):
            return told.leg
    return likely_leg(wishes, before, wishes.catalog.spots[stay.number], arrived)


def _as_reported(
    snapshot: RegionSnapshot, wishes: ResolvedWishes, stay: Stay, visit: Stop, past: list[Stop]
) -> Stop:
    arrived = stay.arrived
    if arrived is None:
        before = _latest_before(past, stay)
        arrived = max(stay.left - (visit.leave - visit.arrive), before.leave if before else 0)
    if visit.state == "current" and visit.arrive == math.floor(arrived):
        return visit
    entered = begun(snapshot, wishes, visit, arrived, past)
    # A late tap on its way out does not say that a reservation was missed.
    return replace(entered, reserved=True, line=None) if stay.arrived is None and visit.reserved else entered


def _is_given_up(snapshot: RegionSnapshot, stay: Stay, visit: Stop) -> bool:
    """Whether the visitor was seen elsewhere so soon that they cannot have got to the head of the queue."""
    if stay.is_exact or stay.left >= visit.start:
        return False
    wait = visit.start - visit.arrive
    return snapshot.is_reported_shut(visit.poi) or (
        wait > _SHORT_QUEUE and stay.left < visit.arrive + wait / 2
    )


def _ended(visit: Stop, stay: Stay) -> Stop:
    leave = stay.left if stay.is_exact else min(stay.left, visit.leave)
    start = min(visit.start, max(visit.arrive, leave - (visit.leave - visit.start)))
    return timed(visit, "done", visit.arrive, start, leave)


def _assumed_current(wishes: ResolvedWishes, reports: list[Report], visits: list[Stop]) -> list[Stop]:
    """Nothing says where the visitor is, so a stop that the plan had them at stands, until they head off."""
    index, headed = wishes.catalog.index, latest(reports, "heading")
    denied = latest(reports, "skipped").keys() | latest(reports, "undo").keys() | headed.keys()
    current = [visit for visit in visits if visit.state == "current" and index.get(visit.poi) not in denied]
    if (gone := max(headed.values(), default=None)) is None:
        return current
    return [_ended(visit, Stay(-1, visit.arrive, gone)) for visit in current if gone > visit.start]


def _settled(wishes: ResolvedWishes, reports: list[Report], last: Plan, visits: list[Stop]) -> list[Stop]:
    """Done visits stay done, unless undone, or only assumed where the first reports say otherwise."""
    done, pois = [visit for visit in visits if visit.state == "done"], wishes.catalog.pois
    for report in reports:
        if report.action in ("undo", "abandoned"):
            poi, time = pois[report.spot.poi].poi, report.time
            ever = -math.inf if report.action == "undo" else _last_exit(reports, report)
            done = [visit for visit in done if visit.poi != poi or not ever < visit.leave <= time]
    if last.progress_time is not None or not done:
        return done
    first = reports[0]
    day = next((day for day in wishes.days if first.time <= day.until), wishes.days[-1])
    if first.action == "position" and distance_km(first.spot, day.start) < AT_POI_KM / 4:
        return [visit for visit in done if visit.leave < day.begin]
    named = {pois[report.spot.poi].poi for report in reports if report.spot.poi >= 0}
    return done[: next((i for i, visit in enumerate(done) if visit.poi in named), len(done))]


def _last_exit(reports: list[Report], then: Report) -> float:
    """Visits that were over by this time stand, although the POI's queue is abandoned later."""
    own = [r for r in reports if r.spot.poi == then.spot.poi and r.time <= then.time]
    return max((r.time for r in own if r.action in ("arrived", "left")), default=then.time)
