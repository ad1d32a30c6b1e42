"""A visitor who is on a ride can go on only from where it sets them down."""

import math

from msgspec.structs import replace

from ....models.journeys import Step, Way, rides_in
from ....models.region.travel import Spot
from ...tour.plan import Plan
from ...tour.progress import Standing
from ..routing.journeys import Journeys
from ..routing.shapes import locate

_NEAR = 150.0  # metres from a leg's shape
_OFF_PACE = 300  # seconds by which a ride may differ from what is known of it
_LONG_AFTER = 1800  # seconds past a way's end, after which a position says nothing of it
_ROUNDING = 5  # seconds, as a shape's ends are given to a metre


def with_boarded(standing: Standing, last: Plan, journeys: Journeys) -> Standing:
    """By the clock, unless the visitor has been seen since the first ride was to leave."""
    walk, now = standing.walk, standing.instance.now
    if walk is None or not rides_in(told := _way_under_way(standing, last)) or told[0].depart >= now:
        return standing
    if not (told[0].shape and told[-1].shape):
        return standing
    ends = told[0].origin, told[-1].end
    way, is_whole = journeys.again(told, *ends, told[0].depart - _ROUNDING)
    rides, since = rides_in(way), standing.free_since
    if not way or (is_whole and way[-1].arrive < now and since < rides[0].depart):
        return standing  # they should be there, and have not said so
    if since > way[-1].arrive + _LONG_AFTER:
        return standing
    if rides and since >= rides[0].depart:
        done = way[: _steps_seen_done(way, standing.spot, since)]
        if not done or since > done[-1].arrive:
            return replace(standing, boarded=done and _with_walk_to(standing.spot, since, done, journeys))
    else:
        done = way[
            : max((n for n, step in enumerate(way, 1) if step in rides and step.depart < now), default=0)
        ]
        # Whoever has set off for a ride that fails learns of it on the way to its stop.
        if not is_whole and len(way) == len(done) + 1 and (done or since <= way[0].depart < now):
            done = way
    if not (done and done[-1].shape):
        return standing
    spot, free = Spot(*done[-1].end), done[-1].arrive
    return replace(
        standing,
        boarded=done,
        spot=spot,
        free_since=free,
        depart=max(now, free),
        walk=replace(walk, since=free),
    )


def _with_walk_to(spot: Spot, seen: float, done: Way, journeys: Journeys) -> Way:
    """From the stop at which the visitor got off to where they have been seen since."""
    ride = done[-1]
    walk = journeys.walk(ride.end, spot[:2], ride.arrive, ride.to, None) if ride.shape else None
    return (*done, replace(walk, arrive=min(walk.arrive, math.floor(seen)))) if walk and walk.km else done


def _way_under_way(standing: Standing, last: Plan) -> Way:
    assert standing.walk
    if standing.walk.visit:
        return standing.walk.visit.way
    for pause in last.pauses[len(standing.past_pauses) :]:
        if pause.way and (pause.lat, pause.lon) == standing.walk.toward[:2]:
            return pause.way
    today = next((day for day in last.days if day.until >= standing.days[0].begin), None)
    return today.way if today and today.end == standing.walk.toward[:2] else ()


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
