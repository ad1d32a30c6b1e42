"""The legs between a tour's nodes, and the money and the walking that there is for them."""

import math

import numpy as np

from ...models.arrays import Floats
from ...models.region.travel import Legs, Spot
from ...models.times import MINUTE
from ..tour.progress import Standing
from .nodes import Nodes

OVERDUE_AFTER = 0.05  # minutes; published times are rounded
_NO_LIMITS = np.zeros(0)


def budget_left(standing: Standing) -> float:
    budget = standing.agenda.wishes.budget
    return math.inf if budget is None else max(0.0, budget - standing.spent)


def legs_of(standing: Standing, nodes: Nodes) -> Legs:
    """All on foot, where the budget does not run to rides."""
    legs = _legs(standing, nodes, walk="transit" not in standing.agenda.wishes.modes)
    return legs if _can_pay_for_rides(legs, nodes, budget_left(standing)) else _legs(standing, nodes, True)


def travel_left(standing: Standing, nodes: Nodes, legs: Legs) -> Floats:
    """The legs' minutes, less what has been walked of the one under way."""
    walk = standing.walk
    if walk is None or walk.since >= standing.depart:
        return legs.minutes
    travel, walked = legs.minutes.copy(), (standing.depart - walk.since) / MINUTE
    if walk.poi is None:
        spots = enumerate([*(halt.spot for halt in nodes.breaks), standing.days[0].end], nodes.first_break)
        ends = [node for node, spot in spots if spot and spot[:2] == walk.toward[:2]]
        travel[0, ends] = np.maximum(0, travel[0, ends] - walked)
    # A visitor who should have arrived by now, and has not said so, may not have set off.
    elif (own := nodes.nodes_at(walk.poi)) and walked <= travel[0, own[0]] + OVERDUE_AFTER:
        for node in own:
            travel[0, node] = max(0, travel[0, node] - walked)
    return travel


def walked_km(standing: Standing) -> float:
    """Today, by the shortest way from stop to stop and on to where the visitor is."""
    agenda, day = standing.agenda, standing.days[0]
    since = day.begin if standing.past_days else -math.inf
    behind = [each for each in (*standing.past, *standing.past_pauses) if each.leave >= since]
    km = sum([each.walk_km for each in behind])
    last = max(behind, key=lambda each: each.leave, default=None)
    origin = Spot(last.lat, last.lon) if last and last.lat is not None and last.lon is not None else day.start
    if origin[:2] != standing.spot[:2] and not standing.boarded:  # that is part of the next leg
        km += agenda.catalog.network.leg(origin, standing.spot, agenda.wishes.speed_kmh).km
    return km


def walk_limits(standing: Standing, nodes: Nodes, km: Floats) -> Floats:
    """What is left for each day. The way to its end is always allowed."""
    if (most := standing.agenda.wishes.max_walk_km) is None:
        return _NO_LIMITS
    limits = np.full(len(standing.days), float(most))
    limits[0] -= walked_km(standing)
    return np.maximum(limits, km[nodes.day_starts, nodes.day_ends])


def _can_pay_for_rides(legs: Legs, nodes: Nodes, budget: float) -> bool:
    """Whether the budget covers the way to each day's end, and a ride there and back at least."""
    if legs.fare is None or budget == math.inf:
        return True
    cheapest = legs.fare.min(where=legs.fare > 0, initial=math.inf)
    bare = sum(map(legs.paid, nodes.day_starts, nodes.day_ends))
    return cheapest == math.inf or (bare or 2 * cheapest) <= budget


def _legs(standing: Standing, nodes: Nodes, walk: bool) -> Legs:
    """A night is entered at one day's end and left from the next one's start."""
    agenda, days = standing.agenda, standing.days
    rest = [halt.spot or standing.spot for halt in nodes.breaks] + [day.end for day in days]
    rest += [day.start for day in days[1:]]
    legs = agenda.catalog.network.legs(standing.spot, nodes.numbers, rest, agenda.wishes.speed_kmh, walk)
    if len(days) > 1:
        origins = np.arange(nodes.size)
        origins[nodes.first_night : -1] += len(days)
        tables = {name: table for name, table in legs._asdict().items() if isinstance(table, np.ndarray)}
        legs = legs._replace(**{name: table[origins, : nodes.size].copy() for name, table in tables.items()})
    if open_ends := [node for node, day in enumerate(days, nodes.first_night) if day.ends_anywhere]:
        for table in legs:
            if isinstance(table, np.ndarray):
                table[:, open_ends] = 0
    return legs
