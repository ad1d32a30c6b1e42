"""Finds the leg that a visitor is on between two stops, and how much of it they have travelled."""

import math
from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from ...models.earth import Spot, distance_km
from ...models.times import MINUTE
from .plan import Leg, Plan, Stop
from .reports import AT_POI_KM, Report
from .visits import spot_of
from .wishes import ResolvedDay, ResolvedWishes

_SETTING_OFF = 5 * MINUTE
_ROUNDING = 0.005  # minutes by which a published leg may be short


class CurrentLeg(Struct, frozen=True, gc=False):
    """The leg that the last plan has the visitor on."""

    toward: Spot
    stop: Stop | None  # None for the day's end
    leg: Leg
    since: float
    is_committed: bool = False  # turning away from it would be felt

    @property
    def visit(self) -> Stop | None:
        return self.stop if self.stop and self.stop.break_name is None else None


def current_leg(
    wishes: ResolvedWishes,
    day: ResolvedDay,
    last: Plan,
    to_come: Sequence[Stop],
    spot: Spot,
    free_since: float,
    now: float,
    last_seen: Report | None,
) -> CurrentLeg | None:
    """None if the last plan was for another day, or from another start."""
    planned = next((planned for planned in last.days if planned.until >= day.begin), None)
    if (
        planned is None
        or last.status == "cancelled"
        or (spot == day.start and planned.start != day.start[:2])
    ):
        return None
    for stop in to_come:
        if stop.state == "planned" and not stop.is_inside and planned.begin <= stop.arrive <= planned.until:
            set_off = stop.arrive - (stop.leg.minutes + _ROUNDING) * MINUTE
            is_committed = max(now, free_since) > set_off - _SETTING_OFF and not _has_just_left(
                last_seen, last
            )
            return CurrentLeg(
                spot_of(stop, wishes.catalog), stop, stop.leg, max(free_since, set_off), is_committed
            )
    set_off = planned.finish - (planned.leg.minutes + _ROUNDING) * MINUTE
    return CurrentLeg(Spot(*planned.end), None, planned.leg, max(free_since, set_off))


def travelled(
    wishes: ResolvedWishes, origin: Spot, spot: Spot, seen: float, current: CurrentLeg | None
) -> Leg:
    """The distance and the fare from the last stop to where the visitor has been seen.

    One who has come nearer on a planned ride has taken it, and its whole fare and walking count. Where the
    ride is known from a timetable, that holds only once it is over: streets/planning/boarding.py tells more.
    """
    if current and current.leg.mode == "ride":
        is_nearer = distance_km(spot, current.toward) + AT_POI_KM < distance_km(origin, current.toward)
        is_over = not current.leg.way or (
            seen >= current.leg.way[-1].arrive and distance_km(spot, current.toward) < 3 * AT_POI_KM
        )
        if is_nearer and is_over:
            return replace(current.leg, minutes=0.0)
    on_foot = "transit" not in wishes.event.modes
    return Leg(km=wishes.catalog.network.leg(origin, spot, wishes.event.speed_kmh, walk=on_foot).km)


def _has_just_left(report: Report | None, last: Plan) -> bool:
    seen = -math.inf if last.progress_time is None else last.progress_time
    return report is not None and report.action == "left" and math.floor(report.time) > seen
