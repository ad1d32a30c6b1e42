"""Whether a plan with the same route differs enough from the published one to be worth a revision."""

import math
from collections.abc import Sequence

from ...models.events.regional import STANDBY
from ...models.journeys import same_rides
from ...models.times import HOUR, MINUTE
from ..compile.tour_problem import Layout
from ..settings import PlannerSettings
from ..tour.plan import Ahead, Pause, Plan, PlannedDay, Visit, by_key
from ..tour.progress import Standing

CHANCE_MOVED = 0.15
ROUNDING = 1.5  # seconds; published times are rounded down


def has_moved_on(standing: Standing, last: Plan) -> bool:
    """Whether a stop has been done, or reported begun. That one begins by the clock is no news."""
    states = ("done",) if standing.progress_time is None else ("done", "current")
    before = [visit for visit in last.visits if visit.state in states]
    return [visit for visit in standing.past if visit.state in states] != before


def differs(layout: Layout, ahead: Ahead, last: Plan, settings: PlannerSettings) -> bool:
    standing, old = layout.standing, by_key(last.visits)
    new = list(by_key([*standing.past, *ahead.visits]).items())[len(standing.past) :]
    if standing.given_up != last.given_up or any(
        p.poi and p not in last.pauses for p in standing.past_pauses
    ):
        return True
    if list(map(_frame, ahead.days)) != list(map(_frame, last.days[-len(ahead.days) :])):
        return True
    if standing.agenda.catalog.streets or any(day.way for day in last.days):
        ways = [(old[key].way, visit.way) for key, visit in new if key in old]
        ways += [(was.way, it.way) for was, it in zip(last.days[::-1], ahead.days[::-1], strict=False)]
        ways += [(was.way, it.way) for was, it in zip(last.pauses[::-1], ahead.pauses[::-1], strict=False)]
        if not all(bool(told) == bool(way) and same_rides(told, way) for told, way in ways):
            return True
    if not all(key in old and _may_stand(layout, old[key], visit) for key, visit in new):
        return True
    pauses = last.pauses[len(last.pauses) - len(ahead.pauses) :]
    if list(map(_kind, ahead.pauses)) != list(map(_kind, pauses)):
        return True
    rests = standing.rests
    if not all(any(r.is_met_by(pause) and pause.leave <= r.until for r in rests) for pause in pauses):
        return True
    if not all(_is_served(layout, pause) for pause in pauses if pause.poi):
        return True
    pairs = [(visit.start, old[key].start) for key, visit in new]
    pairs += [(pause.start, was.start) for pause, was in zip(ahead.pauses, pauses, strict=True)]
    if last.status == "late":
        pairs.append((ahead.days[-1].finish, last.finish))
    return _times_moved(pairs, layout.standing.instance.now, settings)


def next_review(last: Plan | None, now: float, settings: PlannerSettings) -> float:
    """When the passing of time alone may change a plan that stands now."""
    if last is None or last.is_closed:
        return math.inf
    times = [now + settings.review_minutes * MINUTE]
    day = next((day for day in last.days if day.until >= now), last.days[-1])
    if day.begin > times[0]:
        times = [day.begin, now + HOUR]
    times += [day.until + 1, day.finish + 1 if last.status == "late" else 0]
    if last.progress_time is None:
        times += [visit.leave for visit in last.visits if visit.state != "done"][:2]
    return min([time for time in times if time > now])


def _may_stand(layout: Layout, was: Visit, visit: Visit) -> bool:
    """Whether a published visit is true but for its time, and could still be made at that time."""
    if _facts(visit) != _facts(was) or abs(visit.probability - was.probability) >= CHANCE_MOVED:
        return False
    if abs((visit.leave - visit.start) - (was.leave - was.start)) > ROUNDING:
        return False
    agenda, nodes = layout.standing.agenda, layout.nodes
    max_wait, node = agenda.wishes.max_wait_minutes, nodes.node_of[visit.poi]
    if max_wait is not None and was.wait_minutes > max(max_wait + ROUNDING / MINUTE, visit.wait_minutes):
        return False
    poi, row = agenda.catalog.pois[nodes.pois[node - 1]], nodes.rows[node - 1]
    if visit.reserved or poi.showtimes:
        if abs(visit.start - was.start) <= ROUNDING:
            return True
        tickets = layout.standing.tickets[visit.poi] if visit.reserved else ()
        if not any(t.covers(visit.start) and t.at - ROUNDING <= was.start <= t.until for t in tickets):
            return False
    if poi.last_entry_minutes:
        if not any(a - 0.05 <= nodes.minutes(was.arrive) <= b for a, b in nodes.forecast.entries(row)):
            return False
    for begin, end, finish_by_end in nodes.forecast.access[row].openings:
        if begin - ROUNDING <= was.arrive and (was.leave if finish_by_end else was.arrive) <= end + ROUNDING:
            return True
    return False


def _is_served(layout: Layout, pause: Pause) -> bool:
    """Whether the POI of a published break is open at that time."""
    forecast = layout.nodes.forecast
    rows = (
        halt.row for halt in layout.nodes.breaks if halt.row >= 0 and forecast.pois[halt.row].poi == pause.poi
    )
    openings = (opening for row in rows for opening in forecast.access[row].openings)
    return any(
        begin - ROUNDING <= pause.start and pause.leave <= end + ROUNDING for begin, end, _ in openings
    )


def _times_moved(pairs: Sequence[tuple[float, float]], now: float, settings: PlannerSettings) -> bool:
    """The further off a time is, the further it may move."""
    first = max(now, min((new for new, _ in pairs), default=now))
    for new, was in pairs:
        allowance = settings.retime_minutes + settings.retime_minutes_per_hour * (new - first) / HOUR
        if abs(new - was) >= max(1, allowance * MINUTE):
            return True
    return False


def _frame(day: PlannedDay) -> tuple[object, ...]:
    return day.begin, day.until, day.start, day.end


def _facts(visit: Visit) -> tuple[object, ...]:
    return visit.state, visit.name, visit.lat, visit.lon, visit.score, visit.price, visit.line or STANDBY


def _kind(pause: Pause) -> tuple[object, ...]:
    return pause.name, pause.poi, pause.leave - pause.start
