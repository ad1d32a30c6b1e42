"""Which breaks lie behind the visitor, or inside the visit that they are on."""

import math
from collections.abc import Sequence

from msgspec.structs import replace

from ...models.region.snapshot import RegionSnapshot
from ...models.times import MINUTE
from .plan import LONG_VISIT_MINUTES, Pause, Plan, Visit
from .reports import Stay
from .visits import closing, way_to
from .wishes import Agenda, Rest

_EARLY_FOR_A_MEAL = 45 * MINUTE


def meal_of(
    agenda: Agenda, stay: Stay, before: Visit | None, last: Plan | None, had: list[Pause]
) -> Pause | None:
    """A stay at a place for a break, at its time, is that break; unless a visit there was to come first."""
    poi, seen = agenda.catalog.pois[stay.number], stay.left if stay.arrived is None else stay.arrived
    if last and (visit := next((v for v in last.visits if v.poi == poi.poi and v.state != "done"), None)):
        if not any(pause.poi == poi.poi and pause.start <= visit.arrive for pause in last.pauses):
            return None
    for rest in agenda.rests:
        length = rest.minutes * MINUTE
        arrived = seen - length if stay.arrived is None else seen
        is_then = rest.begin - _EARLY_FOR_A_MEAL <= arrived <= rest.until and stay.left > rest.begin
        if is_then and stay.number in rest.numbers and not any(map(rest.is_met_by, had)):
            start, leg = max(arrived, rest.begin), way_to(agenda, stay.number, before, arrived)
            span = (
                math.floor(start),
                math.floor(stay.left if stay.is_exact else min(stay.left, start + length)),
            )
            way = round(leg.known_minutes, 2), leg.mode, leg.fare, round(leg.km, 3)
            return Pause(rest.name, *span, poi.lat, poi.lon, poi.poi, agenda.catalog.names[stay.number], *way)
    return None


def split_breaks(
    rests: Sequence[Rest], meals: Sequence[Pause], pauses: Sequence[Pause], past: list[Visit], now: float
) -> tuple[list[Pause], list[Rest]]:
    """The breaks that have begun, and the wishes that are still to be placed."""
    taken, left = list(meals), [rest for rest in rests if not any(map(rest.is_met_by, meals))]
    for pause in pauses:
        holder = next((visit for visit in past if visit.holds(pause)), None)
        if (pause.start >= now and not holder) or any(
            r.is_met_by(pause) for r in rests if r not in left and meals
        ):
            continue
        wish = next((rest for rest in left if rest.is_met_by(pause)), None)
        if wish is None and pause.leave > now:
            continue
        clash = next((v for v in past if v.arrive < pause.leave and v.leave > pause.start), None)
        if clash and not holder:
            if clash.arrive < (pause.start + pause.leave) / 2:
                continue
            pause = replace(pause, leave=clash.arrive)  # cut short by the next visit, it has still been had
        taken.append(pause)
        if wish:
            left.remove(wish)
    return sorted(taken, key=lambda pause: pause.start), left


def with_break_inside(
    instance: RegionSnapshot, agenda: Agenda, visit: Visit, last: Plan | None
) -> tuple[Visit, Sequence[Pause]]:
    """A long visit that is under way takes in a break that cannot wait for its end. Gives all the breaks."""
    pauses, number = last.pauses if last else (), agenda.catalog.index.get(visit.poi)
    if number is None or agenda.catalog.visit[number] < LONG_VISIT_MINUTES:
        return visit, pauses
    if visit.leave - visit.start > agenda.catalog.visit[number] * MINUTE + 1 and any(
        map(visit.holds, pauses)
    ):
        return visit, pauses
    pauses = [pause for pause in pauses if not visit.holds(pause) or pause.start < instance.now]
    for rest in agenda.rests:
        planned, latest = next(filter(rest.is_met_by, pauses), None), rest.until - rest.minutes * MINUTE
        if rest.places or (planned and planned.start < instance.now) or latest >= visit.leave:
            continue
        if (start := rest.start_within(max(visit.start, instance.now), visit.leave)) >= instance.now - 1:
            forecast, (row,) = instance.forecast([number], instance.now, instance.now)
            closes = closing(forecast.seen_with((), agenda.wishes.hours), row, visit.start)
            longer = replace(visit, leave=math.floor(min(visit.leave + rest.minutes * MINUTE, closes)))
            pause = Pause(rest.name, start, math.floor(start + rest.minutes * MINUTE), visit.lat, visit.lon)
            if longer.holds(pause):
                return longer, [pause, *(other for other in pauses if other is not planned)]
    return visit, pauses
