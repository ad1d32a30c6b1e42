"""Packs a published plan into rows of numbers, which the screen re-times without the tour's events."""

import math
import struct
from collections.abc import Hashable, Sequence

import numpy as np
from msgspec import Struct
from msgspec.structs import replace

from ...models.earth import Spot
from ...models.journeys import rides_in
from ...models.times import DAY, HOUR
from ..compile.legs import OVERDUE_AFTER, spots_of
from ..compile.options import OPTION
from ..compile.tour_problem import TourProblem
from ..problem import DISTANCE, MONEY
from ..tour.current_leg import CurrentLeg, current_leg
from ..tour.plan import Plan, PlannedDay, Stop
from ..tour.progress import TourProgress
from ..tour.wishes import ResolvedWishes

# Times are epoch seconds, and lengths are minutes.
HEAD = np.dtype(
    [
        ("rows", "i8"),
        ("expires", "f8"),  # when the clock alone changes the tour's progress
        ("free", "f8"),  # from when the visitor can go on
        ("until", "f8"),
        ("first_leg", "f8"),
        ("set_off", "f8"),  # when they began that leg; inf if they have not
        ("overdue_after", "f8"),  # the time on it after which they are no longer taken to have set off
    ]
)
_pack_head, _pack_published = struct.Struct("=q6d").pack, struct.Struct("=6d").pack


class PlanRows(Struct, frozen=True, gc=False):
    """Rows are held as bytes, so that those of all a region's tours are joined in one step."""

    head: bytes
    options: bytes
    published: bytes
    wishes: ResolvedWishes
    group: Hashable  # plans of one group are screened against one forecast
    is_open_to_all_news: bool  # it is late or fails a wish, so a change anywhere may mend it
    lines: tuple[tuple[int, str], ...]  # each POI's number and the line to join, where there is a choice
    trips: tuple[tuple[str, object], ...]  # each trip that it rides, with the news of it that it allows for
    # For a new position:
    behind: int  # how many stops
    first_spot: (
        Spot | None
    )  # where the first leg leads; None if only the planner can tell what a position means
    most_km: float  # from the last stop to there, within the limits
    most_fare: float


def published_rows(tour: TourProblem, plan: Plan) -> bytes:
    """A `PUBLISHED` row for each node of the chosen route after the first. The plan has the same stops."""
    rows, minutes = [], tour.legs.minutes.item
    legs = tour.buffers.stops[: tour.workspace.chosen_length - 1, :2].tolist()
    for (node, origin), told in zip(legs, _in_order_of_route(tour, plan), strict=True):
        leg, board_by = minutes(origin, node) if origin >= 0 else 0.0, math.inf
        if told.leg.way and _rides_ahead(tour.progress, told):
            # Whether the rides of a leg that is under way can still be made has just been looked up.
            is_under_way = not rows and tour.progress.current_leg is not None
            leg, board_by = 0.0, max(told.leg.way[0].depart, tour.progress.depart * is_under_way)
        if isinstance(told, Stop):
            rows.append(_pack_published(told.arrive, told.start, told.leave, told.probability, leg, board_by))
        else:
            rows.append(_pack_published(told.finish, told.finish, told.finish, 1.0, leg, board_by))
    return b"".join(rows)


def plan_rows(tour: TourProblem, plan: Plan, fails_wishes: bool) -> PlanRows:
    """`plan` is the published one, whose stops to come are those of the chosen route."""
    progress, wishes, event, route = (
        tour.progress,
        tour.progress.wishes,
        tour.progress.wishes.event,
        tour.chosen,
    )
    options, trips, now = tour.options.take(route[1:]), {}, progress.snapshot.now
    first = route.item(1 + options["is_placeless"].tolist().index(False))
    spot, first_leg = _spot_of(tour, first), tour.legs.minutes.item(0, first)
    expires, is_followed = (
        _expiry(progress, plan),
        not (first == tour.first_night and progress.days[0].ends_anywhere),
    )
    if wishes.catalog.streets:
        for row, told in enumerate(_in_order_of_route(tour, plan)):
            if rides := rides_in(told.leg.way):
                trips |= {
                    it.trip_id: progress.snapshot.disruptions.news_of(it.trip_id)
                    for it in rides
                    if it.trip_id
                }
                if route[row + 1] == first:
                    # Where the visitor is on it from then on, only the timetable tells.
                    expires, is_followed = min(expires, max(now, told.leg.way[0].depart)), False
                if _rides_ahead(progress, told):
                    # A ride takes as long as it takes: the stop cannot be joined before it gets there.
                    options["opens"][row] = max(options["opens"][row], told.leg.way[-1].arrive)
                    first_leg *= route[row + 1] != first
    ahead = [stop for stop in plan.stops[len(progress.past) :] if stop.line] if event.lines else ()
    hours = max(16, (progress.days[-1].until - max(now, progress.depart)) / HOUR)
    day = progress.depart // DAY if progress.depart >= now + DAY else 0
    return PlanRows(
        head=_head(progress, plan, len(options), expires, spot, first_leg),
        options=options.tobytes(),
        published=published_rows(tour, plan),
        wishes=wishes,
        group=_shared((event.lines, tuple(sorted(event.hours.items())), day, math.ceil(math.log2(hours)))),
        is_open_to_all_news=fails_wishes or bool(tour.late_days),
        lines=tuple([(wishes.catalog.index[stop.poi], stop.line or "") for stop in ahead]),
        trips=tuple(trips.items()),
        behind=len(progress.past),
        first_spot=spot if is_followed else None,
        most_km=_most(tour, plan, DISTANCE, first),
        most_fare=_most(tour, plan, MONEY, first),
    )


def followed(rows: PlanRows, progress: TourProgress) -> PlanRows | None:
    """The rows from where the visitor has been seen since. None if more has changed than the first leg."""
    last, event, spot = progress.last, progress.wishes.event, rows.first_spot
    if last is None or spot is None or len(progress.past) != rows.behind or progress.has_moved_on(last):
        return None
    if progress.is_at_entrance:  # where the visitor has a choice to make
        return None
    leg = progress.wishes.catalog.network.leg(
        progress.spot, spot, event.speed_kmh, "transit" not in event.modes
    )
    if progress.travelled.km + leg.km > rows.most_km or progress.travelled.fare + leg.fare > rows.most_fare:
        return None
    count = len(rows.options) // OPTION.itemsize
    return replace(rows, head=_head(progress, last, count, _expiry(progress, last), spot, leg.minutes))


_USUAL_GROUP = (), (), 0, 4


def _shared(group: Hashable) -> Hashable:
    """Most plans then hold no tuple of their own."""
    return _USUAL_GROUP if group == _USUAL_GROUP else group


def _in_order_of_route(tour: TourProblem, plan: Plan) -> Sequence[Stop | PlannedDay]:
    progress = tour.progress
    stops = [stop for stop in plan.stops[len(progress.past) :] if not stop.is_inside]
    if len(progress.days) == 1:
        return [*stops, plan.days[-1]]
    ahead, days = iter(stops), iter(plan.days[-len(progress.days) :])
    return [next(ahead if node < tour.first_night else days) for node in tour.chosen[1:].tolist()]


def _rides_ahead(progress: TourProgress, told: Stop | PlannedDay) -> list[object]:
    """Those of a leg's rides that have not been boarded."""
    boarded = {(ride.trip_id, ride.from_stop_id) for ride in rides_in(progress.travelled.way)}
    return [ride for ride in rides_in(told.leg.way) if (ride.trip_id, ride.from_stop_id) not in boarded]


def _spot_of(tour: TourProblem, node: int) -> Spot:
    number = tour.pois[node]
    return (
        tour.progress.wishes.catalog.spots[number]
        if number >= 0
        else spots_of(tour.progress, tour.table)[node]
    )


def _most(tour: TourProblem, plan: Plan, counter: int, first: int) -> float:
    """What the way from the last stop to the first node may use of money or distance."""
    progress, limit = tour.progress, tour.table.counters[counter]
    if counter == MONEY and limit.limit < math.inf:
        ahead = plan.stops[len(progress.past) :]
        spent = sum([stop.price + stop.leg.fare for stop in ahead]) + sum(
            [it.leg.fare for it in plan.days[-len(progress.days) :]]
        )
        return limit.limit + 2 * progress.travelled.fare + tour.legs.paid(0, first) - spent + 1e-6
    if counter == DISTANCE and limit.today is not None:
        places = [node for node in tour.chosen.tolist() if not tour.options["is_placeless"][node]]
        today = places[1 : places.index(tour.first_night) + 1]
        return limit.today + progress.travelled.km - sum(map(tour.legs.km, today, today[1:]))
    return math.inf


def _leg_under_way(progress: TourProgress, plan: Plan) -> CurrentLeg | None:
    """The one that the next re-plan will find. For a new plan, that is not the last plan's."""
    now, day = progress.snapshot.now, progress.days[0]
    if plan is progress.last or now < day.begin or progress.current_visit:
        return progress.current_leg
    ahead, place, free_since = plan.stops[len(progress.past) :], progress.spot, progress.free_since
    return current_leg(progress.wishes, day, plan, ahead, place, free_since, now, progress.last_seen)


def _head(
    progress: TourProgress, plan: Plan, rows: int, expires: float, first_spot: Spot, first_leg: float
) -> bytes:
    leg = _leg_under_way(progress, plan)
    set_off = leg.since if leg and leg.toward[:2] == first_spot[:2] else math.inf
    overdue_after = first_leg + OVERDUE_AFTER if leg and leg.visit else math.inf
    return _pack_head(
        rows, expires, progress.free_since, progress.days[-1].until, first_leg, set_off, overdue_after
    )


def _expiry(progress: TourProgress, plan: Plan) -> float:
    now, day, current, time = (
        progress.snapshot.now,
        progress.days[0],
        progress.current_visit,
        progress.days[0].until,
    )
    if now < day.begin:
        time = min(time, day.begin - 1e-3)
    if current and (not progress.reports or now < day.begin):
        time = min(time, current.leave - 1e-3)
    for stop in plan.stops[len(progress.past) :]:
        if stop.break_name is not None or not progress.reports:
            return min(time, stop.arrive)
    return time
