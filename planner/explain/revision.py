"""Puts a revision together: a plan, its explanations, and their published form."""

import math
from zoneinfo import ZoneInfo

from msgspec.structs import asdict

from ...models.itinerary import Break, Caution, Change, Day, Itinerary, Point, Stop
from ...models.region.wish_warnings import wish_warnings
from ..compile.nodes import Nodes
from ..tour.plan import Pause, Plan, PlannedDay, Visit
from ..tour.progress import Standing
from ..tour.record import Told
from .alerts import with_importance
from .changes import changes_between
from .clock import moment
from .dropped import dropped_visits, earlier_revisions
from .messages import voice_of
from .omissions import WhyNot, dropped_stops, left_out, unmet_wishes
from .street_messages import legs_of, ride_changes, street_cautions, with_ride_changes
from .warnings import hours_cautions, walk_cautions

_DRAWN = 60  # stops either side of the next whose legs have shapes: a record has to stay small


def tell(
    standing: Standing, nodes: Nodes | None, plan: Plan, on_time: float, why_not: WhyNot, last: Told | None
) -> tuple[Told, Itinerary]:
    """A tour that has ended has no `nodes`."""
    is_off = plan.status == "cancelled"
    told = Told(
        revision=last.revision + 1 if last else 1,
        plan=plan,
        unplanned=() if is_off else tuple(map(why_not, left_out(standing, plan))),
        unmet=() if is_off else unmet_wishes(standing, plan, why_not),
        dropped=dropped_stops(last, plan) if last else (),
        on_time=on_time,
        language=voice_of(standing).tag,
        doubts=_doubts(standing),
        dropped_visits=dropped_visits(last, plan),
        earlier=earlier_revisions(last),
    )
    if last is None:
        return told, itinerary_of(told, standing, ())
    changes = changes_between(last, plan, standing, nodes, why_not)
    if standing.agenda.catalog.streets:
        changes = with_ride_changes(changes, ride_changes(last.plan, plan, standing))
    changes = with_importance(changes, last, told, standing)
    return told, itinerary_of(told, standing, changes)


def is_reworded(standing: Standing, told: Told, has_new_wishes: bool) -> bool:
    """Whether the same plan would now come in another language, or with other doubts about the wishes."""
    if voice_of(standing).tag != told.language:
        return True
    return bool(has_new_wishes or told.doubts) and _doubts(standing) != told.doubts


def _doubts(standing: Standing) -> tuple[Caution, ...]:
    return wish_warnings(standing.agenda.wishes, standing.instance.catalog, voice_of(standing))


def itinerary_of(told: Told, standing: Standing, changes: tuple[Change, ...]) -> Itinerary:
    instance, wishes, plan = standing.instance, standing.agenda.wishes, told.plan
    zone, ahead = instance.zone, plan.visits[len(standing.past) :]
    expected = sum([visit.score for visit in standing.past]) + sum([v.score * v.probability for v in ahead])
    cost = sum([visit.price + visit.fare for visit in plan.visits]) + sum(
        [leg.fare for leg in (*plan.days, *plan.pauses)]
    )
    voice = voice_of(standing)
    return Itinerary(
        region=wishes.region,
        tour=wishes.tour,
        revision=told.revision,
        time=moment(math.floor(instance.now), zone),
        status=plan.status,
        stops=_stops(plan.visits, zone, len(standing.past)),
        breaks=tuple([_break(pause, zone) for pause in plan.pauses]),
        days=tuple([_day(day, zone) for day in plan.days]),
        finish=moment(plan.finish, zone),
        expected_score=float(f"{expected:.9g}"),
        on_time_probability=told.on_time,
        cost=round(float(cost), 6),
        currency=instance.region.currency,
        language=told.language,
        changes=changes,
        unplanned=told.unplanned,
        unmet=told.unmet,
        warnings=(
            *told.doubts,
            *hours_cautions(standing, ahead),
            *walk_cautions(standing, plan),
            *street_cautions(voice, standing, plan),
        ),
        dropped=told.dropped,
        dropped_visits=told.dropped_visits,
        earlier=told.earlier,
        given_up=tuple([moment(time, zone) for time in plan.given_up]),
        wishes_time=None if plan.wishes_time is None else moment(plan.wishes_time, zone),
        progress_time=None if plan.progress_time is None else moment(plan.progress_time, zone),
    )


def _stops(visits: tuple[Visit, ...], zone: ZoneInfo, done: int) -> tuple[Stop, ...]:
    stops = [
        Stop(
            poi=visit.poi,
            name=visit.name,
            lat=visit.lat,
            lon=visit.lon,
            state=visit.state,
            arrive=moment(visit.arrive, zone),
            start=moment(visit.start, zone),
            leave=moment(visit.leave, zone),
            travel_minutes=visit.travel_minutes,
            wait_minutes=visit.wait_minutes,
            probability=visit.probability,
            score=visit.score,
            price=visit.price,
            mode=visit.mode,
            fare=visit.fare,
            walk_km=visit.walk_km,
            depart=moment(
                visit.way[0].depart if visit.way and number >= done else _setting_off(visit, free), zone
            ),
            line=visit.line,
            reserved=visit.reserved,
            legs=legs_of(visit.way, zone, abs(number - done) < _DRAWN) if visit.way else (),
        )
        for number, (visit, free) in enumerate(zip(visits, [0, *[it.leave for it in visits]], strict=False))
    ]
    return tuple(stops)


def _setting_off(visit: Visit, free: int) -> int:
    """Rounding is not to put it a moment beside the end of the stop before."""
    depart = visit.arrive - int(visit.travel_minutes * 60 + 0.5)
    return free if -2 <= depart - free <= 2 and free <= visit.arrive else depart


def _break(pause: Pause, zone: ZoneInfo) -> Break:
    fields = asdict(pause)
    fields.update(start=moment(pause.start, zone), leave=moment(pause.leave, zone))
    return Break(legs=legs_of(fields.pop("way"), zone), **fields)


def _day(day: PlannedDay, zone: ZoneInfo) -> Day:
    return Day(
        begin=moment(day.begin, zone),
        until=moment(day.until, zone),
        finish=moment(day.finish, zone),
        start=Point(*day.start),
        end=Point(*day.end),
        travel_minutes=day.travel_minutes,
        mode=day.mode,
        fare=day.fare,
        walk_km=day.walk_km,
        legs=legs_of(day.way, zone) if day.way else (),
    )
