"""The stops that are done or under way: by the clock until a visitor reports, and by the reports after."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from msgspec.structs import replace

from ...models.region.snapshot import RegionSnapshot
from ...models.region.travel import distance_km
from .breaks import meal_of
from .plan import Pause, Plan, Visit
from .reports import AT_POI_KM, PLACING, Report, Stay, latest, stays_of
from .visits import begun, timed, unforeseen
from .wishes import Agenda

_SHORT_QUEUE = 300  # seconds; nobody is held to have given up on less


class History(NamedTuple):
    visits: list[Visit]
    meals: Sequence[Pause] = ()  # breaks at their POIs, as reported
    given_up: tuple[int, ...] = ()  # when the queues were joined that were left without a visit


def followed_history(last: Plan, now: float) -> History:
    """Where a visitor who follows the plan has got to."""
    past = []
    for visit in last.visits:
        if visit.state == "planned" and visit.arrive >= now:
            break
        state = "done" if visit.state == "done" or visit.leave <= now else "current"
        past.append(visit if visit.state == state else replace(visit, state=state))
    return History(past)


def reported_history(
    instance: RegionSnapshot, agenda: Agenda, reports: list[Report], last: Plan | None, since: float
) -> History:
    """A visit that began before `since` is over, reported or not."""
    pois, past = agenda.catalog.pois, _settled(agenda, reports, last) if last else []
    unclaimed, expected = list(past), [v for v in last.visits if v.state != "done"] if last else []
    meals, given_up = [], last.given_up if last else ()
    for stay in stays_of(reports, agenda):
        poi, joined = pois[stay.number].poi, None if stay.arrived is None else math.floor(stay.arrived)
        if (joined in given_up and not stay.is_exact) or _claim(unclaimed, poi, stay):
            continue
        before = max((v for v in past if v.leave <= stay.left), key=lambda v: v.leave, default=None)
        if agenda.rests and (meal := meal_of(agenda, stay, before, last, meals)):
            meals.append(meal)
            continue
        planned = _claim(expected, poi) or unforeseen(agenda, stay.number, before)
        visit = _as_reported(instance, agenda, stay, planned, past, before)
        if _is_given_up(instance, stay, visit):
            given_up += (visit.arrive,)
        elif stay.left < math.inf or (visit.arrive < since and visit.leave < since):
            past.append(_ended(visit, stay))
        else:
            past.append(visit)
    if not any(report.action in PLACING for report in reports):
        past += _assumed_current(agenda, reports, expected)
    return History(sorted(past, key=lambda visit: (visit.state == "current", visit.leave)), meals, given_up)


def _claim(visits: list[Visit], poi: str, stay: Stay | None = None) -> Visit | None:
    """Takes out the first visit to a POI that can be the same as the stay."""
    for i, visit in enumerate(visits):
        if visit.poi == poi:
            if stay is None or stay.arrived is None or math.floor(stay.arrived) == visit.arrive:
                return visits.pop(i)
            if stay.arrived < visit.leave and stay.left > visit.arrive:
                return visits.pop(i)
    return None


def _as_reported(
    instance: RegionSnapshot,
    agenda: Agenda,
    stay: Stay,
    visit: Visit,
    past: list[Visit],
    before: Visit | None,
) -> Visit:
    arrived = stay.arrived
    if arrived is None:
        arrived = max(stay.left - (visit.leave - visit.arrive), before.leave if before else 0)
    if visit.state == "current" and visit.arrive == math.floor(arrived):
        return visit
    entered = begun(instance, agenda, visit, arrived, past, before)
    # A late tap on its way out does not say that a reservation was missed.
    return replace(entered, reserved=True, line=None) if stay.arrived is None and visit.reserved else entered


def _is_given_up(instance: RegionSnapshot, stay: Stay, visit: Visit) -> bool:
    """Whether the visitor was seen elsewhere so soon that they cannot have got to the head of the queue."""
    if stay.is_exact or stay.left >= visit.start:
        return False
    wait = visit.start - visit.arrive
    return instance.is_reported_shut(visit.poi) or (
        wait > _SHORT_QUEUE and stay.left < visit.arrive + wait / 2
    )


def _ended(visit: Visit, stay: Stay) -> Visit:
    leave = stay.left if stay.is_exact else min(stay.left, visit.leave)
    start = min(visit.start, max(visit.arrive, leave - (visit.leave - visit.start)))
    return timed(visit, "done", visit.arrive, start, leave)


def _assumed_current(agenda: Agenda, reports: list[Report], visits: list[Visit]) -> list[Visit]:
    """Nothing says where the visitor is, so a stop that the plan had them at stands, until they head off."""
    index, headed = agenda.catalog.index, latest(reports, "heading")
    denied = latest(reports, "skipped").keys() | latest(reports, "undo").keys() | headed.keys()
    current = [visit for visit in visits if visit.state == "current" and index.get(visit.poi) not in denied]
    gone = max(headed.values(), default=None)
    return (
        current if gone is None else [_ended(v, Stay(-1, v.arrive, gone)) for v in current if gone > v.start]
    )


def _settled(agenda: Agenda, reports: list[Report], last: Plan) -> list[Visit]:
    """Done stops stay done, unless undone, or only assumed where the first reports say otherwise."""
    done, pois = [visit for visit in last.visits if visit.state == "done"], agenda.catalog.pois
    for report in reports:
        if report.action in ("undo", "abandoned"):
            poi, time = pois[report.spot.poi].poi, report.time
            ever = -math.inf if report.action == "undo" else _last_exit(reports, report)
            done = [visit for visit in done if visit.poi != poi or not ever < visit.leave <= time]
    if last.progress_time is not None or not done:
        return done
    first = reports[0]
    day = next((day for day in agenda.days if first.time <= day.until), agenda.days[-1])
    if first.action == "position" and distance_km(first.spot, day.start) < AT_POI_KM / 4:
        return [visit for visit in done if visit.leave < day.begin]
    named = {pois[report.spot.poi].poi for report in reports if report.spot.poi >= 0}
    return done[: next((i for i, visit in enumerate(done) if visit.poi in named), len(done))]


def _last_exit(reports: list[Report], then: Report) -> float:
    """Visits that were over by this time stand, although the POI's queue is abandoned later."""
    own = [r for r in reports if r.spot.poi == then.spot.poi and r.time <= then.time]
    return max((r.time for r in own if r.action in ("arrived", "left")), default=then.time)
