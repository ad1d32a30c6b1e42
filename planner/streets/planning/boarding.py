"""Finds how far along a way with rides a visitor is. One who is aboard goes on from where it stops."""

import math

import numpy as np
from msgspec.structs import replace

from ....models.journeys import Step, Way, km_by, rides_in
from ....models.region.travel import Spot, fare_for
from ...tour.plan import Leg
from ...tour.progress import TourProgress
from ..routing.journeys import Journeys
from ..routing.shapes import locate

_NEAR = 150.0  # metres from a leg's shape
_OFF_PACE = 300  # seconds by which a ride may differ from what is known of it
_LONG_AFTER = 1800  # seconds past a way's end, after which a position says nothing of it
_ROUNDING = 5  # seconds, as a shape's ends are given to a metre


def with_boarded(progress: TourProgress, journeys: Journeys) -> TourProgress:
    """By the clock, unless the visitor has been seen since the first ride was to leave."""
    leg, now = progress.current_leg, progress.snapshot.now
    if leg is None or not rides_in(told := leg.leg.way) or told[0].depart >= now:
        return progress
    if not (told[0].shape and told[-1].shape):
        return progress
    ends = told[0].origin, told[-1].end
    way, is_whole = journeys.again(told, *ends, told[0].depart - _ROUNDING)
    rides, since = rides_in(way), progress.free_since
    if not way or since > way[-1].arrive + _LONG_AFTER:
        return progress
    spare = max(0, leg.visit.arrive - way[-1].arrive) if leg.visit else 0
    if leg.visit and is_whole and way[-1].arrive + spare < now and since < rides[0].depart:
        return progress  # they should be at that stop, and have not said so
    if rides and since >= rides[0].depart:
        done = way[: _steps_seen_done(way, progress.spot, since)]
        if not done or since > done[-1].arrive:
            boarded = done and _with_walk_to(progress.spot, since, done, journeys)
            return replace(progress, travelled=_as_leg(progress, boarded)) if boarded else progress
    else:
        done = way[
            : max((n for n, step in enumerate(way, 1) if step in rides and step.depart < now), default=0)
        ]
        # Whoever has set off for a ride that fails learns of it on the way to its stop.
        if not is_whole and len(way) == len(done) + 1 and (done or since <= way[0].depart < now):
            done = way
    if not (done and done[-1].shape):
        return progress
    spot, free = Spot(*done[-1].end), done[-1].arrive
    is_last_walk = is_whole and done[-1] == rides[-1]  # nobody is overdue on it before the stop's time
    return replace(
        progress,
        travelled=_as_leg(progress, done),
        spot=spot,
        free_since=free,
        depart=max(now, free),
        current_leg=replace(leg, since=free + spare * is_last_walk),
    )


def _with_walk_to(spot: Spot, seen: float, done: Way, journeys: Journeys) -> Way:
    """From the stop at which the visitor got off to where they have been seen since."""
    ride = done[-1]
    walk = journeys.walk(ride.end, spot[:2], ride.arrive, ride.to, None) if ride.shape else None
    return (*done, replace(walk, arrive=min(walk.arrive, math.floor(seen)))) if walk and walk.km else done


def fare_of(progress: TourProgress, way: Way) -> float:
    rule = progress.snapshot.region.fare
    return float(fare_for(rule, np.array(km_by("transit", way)))) if rule and rides_in(way) else 0.0


def _as_leg(progress: TourProgress, way: Way) -> Leg:
    return Leg(0.0, km_by("walk", way), "ride" if rides_in(way) else "walk", fare_of(progress, way), way)


def _steps_seen_done(way: Way, spot: Spot, time: float) -> int:
    """Up to the last ride that a position shows to have been boarded."""
    count, boarded = 0, 0
    for number, step in enumerate(way, 1):
        off, along = locate(step.shape, spot[:2]) if step.shape else (math.inf, 0.0)
        if step.mode == "walk":
            count = boarded if off < _NEAR and time >= step.depart - _OFF_PACE else count
        else:
            count = number if off < _NEAR and _is_aboard(step, along, time) else count
            boarded = number if time >= step.depart else boarded
    return count


def _is_aboard(ride: Step, along: float, time: float) -> bool:
    """Not still at its stop, nor walking along its street long after it."""
    due = ride.depart + (ride.arrive - ride.depart) * min(1, along / max(1, ride.km * 1000))
    outran_a_walker = along > _NEAR + 2 * (time - ride.depart)
    return time >= ride.depart and along > _NEAR and (outran_a_walker or abs(time - due) < _OFF_PACE)
