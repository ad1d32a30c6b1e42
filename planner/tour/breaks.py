"""Works out which breaks lie behind the visitor, or inside the visit that they are on.

A break at a POI may be reported as a stay there. Any other break is taken to begin when the plan says.
"""

import math
from collections.abc import Sequence

from msgspec.structs import replace

from ...models.region.snapshot import RegionSnapshot
from ...models.times import MINUTE
from .plan import LONG_VISIT_MINUTES, Plan, Stop, is_later
from .reports import Report, Stay, latest
from .visits import closing, forecast_for
from .wishes import ResolvedBreak, ResolvedWishes

_EARLY_FOR_A_MEAL = 45 * MINUTE


def reported_break(
    wishes: ResolvedWishes, stay: Stay, last: Plan | None, past: Sequence[Stop]
) -> Stop | None:
    """A stay at a place for a break, at its time, is that break; unless a visit there was to come first.

    One that has been had as a break stays one, whatever is wished or reported later.
    """
    poi, seen = wishes.catalog.pois[stay.number], stay.left if stay.arrived is None else stay.arrived
    there = [stop for stop in last.stops if stop.poi == poi.poi and not stop.is_inside] if last else []
    known = {(it.break_name, it.start) for it in past}
    there = [it for it in there if (it.break_name, it.start) not in known]
    first = next((it for it in there if it.break_name is not None or it.state != "done"), None)
    if first and first.break_name is None:
        return None
    for wish in wishes.breaks:
        length = wish.minutes * MINUTE
        arrived = seen - length if stay.arrived is None else seen
        is_then = wish.begin - _EARLY_FOR_A_MEAL <= arrived <= wish.until and stay.left > wish.begin
        if is_then and stay.number in wish.numbers and not any(map(wish.is_met_by, past)):
            start = math.floor(max(arrived, wish.begin))
            leave = math.floor(stay.left if stay.is_exact else min(stay.left, start + length))
            name = wishes.catalog.names[stay.number]
            return Stop(poi.poi, name, poi.lat, poi.lon, "done", start, start, leave, break_name=wish.name)
    if first is None or stay.left < first.start:
        return None
    return first if stay.arrived is None or first.start - _EARLY_FOR_A_MEAL <= seen < first.leave else None


def break_inside(visit: Stop, wish: ResolvedBreak, earliest: float = 0) -> Stop:
    """The break as it is had during a visit: from its start at a reserved table, or else near its middle."""
    length, is_table = math.floor(wish.minutes * MINUTE), bool(wish.places)
    middle = (max(visit.start, earliest) + visit.leave - length) / 2
    start = math.floor(min(max(middle, wish.begin), wish.latest_start))
    start = visit.start if is_table else max(min(start, visit.leave - length), visit.start)
    place = (visit.poi, visit.name) if is_table else ("", "")
    times = start, start, start + length
    return Stop(*place, visit.lat, visit.lon, visit.state, *times, break_name=wish.name, is_inside=True)


def with_breaks(
    snapshot: RegionSnapshot,
    wishes: ResolvedWishes,
    past: list[Stop],
    last: Plan | None,
    reports: list[Report],
) -> tuple[list[Stop], list[int]]:
    """All stops behind the visitor, and the indices into `wishes.breaks` of those still to be had.

    `past` has the visits, and the breaks that were reported.
    """
    now, planned = snapshot.now, last.breaks if last else []
    undone = {wishes.catalog.pois[number].poi: time for number, time in latest(reports, "undo").items()}
    planned = [stop for stop in planned if undone.get(stop.poi, -math.inf) <= stop.start + 1]
    visits = [stop for stop in past if stop.break_name is None]
    had = [stop for stop in past if stop.break_name is not None]
    left = [n for n, wish in enumerate(wishes.breaks) if not any(map(wish.is_met_by, had))]
    reported = [wish for n, wish in enumerate(wishes.breaks) if n not in left]
    planned = [stop for stop in planned if not (stop in had or any(it.is_met_by(stop) for it in reported))]
    planned = [stop for stop in planned if stop.poi or stop.start < now or _is_as_wished(stop, wishes)]
    if visits and left:
        earlier = [stop for stop in planned if stop.leave <= visits[-1].arrive]
        due = [n for n in left if not any(map(wishes.breaks[n].is_met_by, earlier))]
        if last and _goes_as_planned(visits[-1], wishes, last):
            # Then a table is a meal only if the plan had it so.
            inside = [stop for stop in planned if stop.is_inside]
            due = [
                n for n in due if not wishes.breaks[n].places or any(map(wishes.breaks[n].is_met_by, inside))
            ]
        visits[-1], planned = _take_in_a_break(snapshot, wishes, due, visits[-1], planned)

    for stop in planned:
        host = next((visit for visit in visits if _lies_within(stop, visit)), None)
        which = next((n for n in left if wishes.breaks[n].is_met_by(stop)), None)
        is_withdrawn = which is None and stop.leave > now
        if is_withdrawn or (stop.start >= now and not host):
            continue
        clash = next((it for it in visits if it.arrive < stop.leave and it.leave > stop.start), None)
        if clash and not host:
            if clash.arrive < (stop.start + stop.leave) / 2:
                continue
            stop = replace(stop, leave=clash.arrive)  # cut short by the next visit, it has still been had
        had.append(replace(stop, is_inside=host is not None))
        left = [n for n in left if n != which]
    return _merged(visits, [replace(it, state="done" if it.leave <= now else "current") for it in had]), left


def _is_as_wished(stop: Stop, wishes: ResolvedWishes) -> bool:
    """For a break at no POI."""
    own = (wish for wish in wishes.breaks if not wish.places and wish.is_met_by(stop))
    return any(
        abs(stop.leave - stop.start - it.minutes * MINUTE) <= 1 and stop.leave <= it.until + 1 for it in own
    )


def _goes_as_planned(visit: Stop, wishes: ResolvedWishes, last: Plan) -> bool:
    is_told = any((it.poi, it.start) == (visit.poi, visit.start) for it in last.visits)
    return is_told and not is_later(wishes.event.time, last.wishes_time)


def _lies_within(stop: Stop, visit: Stop) -> bool:
    if stop.poi:
        return stop.poi == visit.poi and stop.is_inside and visit.arrive <= stop.start < visit.leave
    is_long = visit.leave - visit.start >= LONG_VISIT_MINUTES * MINUTE
    return is_long and visit.start <= stop.start < visit.leave and stop.leave <= visit.leave + 1


def _take_in_a_break(
    snapshot: RegionSnapshot, wishes: ResolvedWishes, left: list[int], visit: Stop, planned: list[Stop]
) -> tuple[Stop, list[Stop]]:
    """The latest visit is a meal at a reserved table, or a long one takes in a break that cannot wait."""
    now, number = snapshot.now, wishes.catalog.index.get(visit.poi)
    if number is None:
        return visit, planned
    for wish in (wishes.breaks[n] for n in left if visit.reserved and number in wishes.breaks[n].numbers):
        if wish.begin - 1 <= visit.start <= wish.until:
            meal = break_inside(visit, wish)
            visit = replace(visit, leave=max(visit.leave, meal.leave)) if visit.state == "current" else visit
            meal = replace(meal, leave=min(meal.leave, visit.leave))
            return visit, [meal, *(stop for stop in planned if not wish.is_met_by(stop))]

    usual = wishes.catalog.visit[number] * MINUTE
    if visit.state != "current" or usual < LONG_VISIT_MINUTES * MINUTE:
        return visit, planned
    if visit.leave - visit.start > usual + 1 and any(_lies_within(stop, visit) for stop in planned):
        return visit, planned
    planned = [stop for stop in planned if not _lies_within(stop, visit) or stop.start < now]
    for wish in (wishes.breaks[n] for n in left):
        own = next(filter(wish.is_met_by, planned), None)
        is_due = max(now, visit.start) - 1 <= wish.latest_start <= visit.leave + 1
        if wish.places or (own and own.start < now) or not is_due:
            continue
        closes = closing(*forecast_for(snapshot, wishes, number), visit.start)
        longer = replace(visit, leave=math.floor(min(visit.start + usual + wish.minutes * MINUTE, closes)))
        if wish.is_met_by(inside := break_inside(longer, wish, now)) and _lies_within(inside, longer):
            return longer, [inside, *(stop for stop in planned if stop is not own)]
    return visit, planned


def _merged(visits: list[Stop], breaks: list[Stop]) -> list[Stop]:
    """The visits keep their order, and each break goes after the last one that began before it."""
    stops, waiting = [], sorted(breaks, key=lambda stop: -stop.start)
    for visit in visits:
        while waiting and (waiting[-1].start < visit.arrive or waiting[-1].leave <= visit.arrive):
            stops.append(waiting.pop())
        stops.append(visit)
    return stops + waiting[::-1]
