"""The legs between a tour's options, and the limits that are left for them."""

import math

import numpy as np

from ...models.arrays import Floats
from ...models.earth import Spot
from ...models.region.travel import Legs
from ...models.times import MINUTE
from ..problem import DISTANCE, MONEY, WHOLE_TOUR
from ..tour.plan import is_later
from ..tour.progress import TourProgress
from .options import VISIT, OptionTable

OVERDUE_AFTER = 0.05  # minutes; published times are rounded


def spots_of(progress: TourProgress, table: OptionTable, first: int = 0) -> list[Spot]:
    """Where each option from `first` on is entered. One that has no place gets the visitor's."""
    spots, own, ends = progress.wishes.catalog.spots, dict(table.spots), [day.end for day in progress.days]
    numbers = enumerate(table.rows["poi"][first : -len(ends)].tolist(), first)
    return [spots[number] if number >= 0 else own.get(row, progress.spot) for row, number in numbers] + ends


def legs_of(progress: TourProgress, table: OptionTable, on_foot: bool) -> Legs:
    """A night is entered at one day's end, and left from the next one's start."""
    wishes, days, size = progress.wishes, progress.days, len(table.rows)
    visits = table.rows["kind"].tolist().count(VISIT)
    visits = visits if size == visits + 1 + len(days) else int((table.rows["kind"][1:] != VISIT).argmax())
    others = spots_of(progress, table, visits + 1) + [day.start for day in days[1:]]
    numbers = table.rows["poi"][1 : visits + 1].astype(np.int64)
    legs = wishes.catalog.network.legs(progress.spot, numbers, others, wishes.event.speed_kmh, on_foot)
    if len(days) > 1:
        origins = np.arange(size)
        origins[size - len(days) : -1] += len(days)
        tables = {name: it for name, it in legs._asdict().items() if isinstance(it, np.ndarray)}
        legs = legs._replace(**{name: it[origins, :size].copy() for name, it in tables.items()})
    if open_ends := [node for node, day in enumerate(days, size - len(days)) if day.ends_anywhere]:
        for it in legs:
            if isinstance(it, np.ndarray):
                it[:, open_ends] = 0
    if progress.travelled.mode == "ride" and not wishes.catalog.streets and legs.ridden is not None:
        _continue_ride(progress, table, legs)
    return legs


def can_pay_for_rides(legs: Legs, days: int, budget: float) -> bool:
    """Whether the budget covers the way to each day's end, and a ride there and back at least."""
    if legs.fare is None or budget == math.inf:
        return True
    cheapest = legs.fare.min(where=legs.fare > 0, initial=math.inf)
    return (
        cheapest == math.inf or (legs.fare[bare_legs(len(legs.fare), days)].sum() or 2 * cheapest) <= budget
    )


def too_dear_by_ride(progress: TourProgress, table: OptionTable, legs: Legs) -> list[int]:
    """The required visits whose price the budget covers, but not with the fares there and back.

    There are none while a plan with rides stands.
    """
    budget, rows, last = money_left(table), table.rows, progress.last
    if legs.fare is None or budget == math.inf:
        return []
    if last and not is_later(progress.wishes.event.time, last.wishes_time):
        if any(it.leg.fare for it in (*last.stops[len(progress.past) :], *last.days)):
            return []
    required = np.flatnonzero((rows["kind"] == VISIT) & (rows["priority"] > 0) & (rows["barred_by"] < 0))
    price = progress.wishes.catalog.price[rows["poi"][required]]
    fares = legs.fare[0, required] + legs.fare[required, len(rows) - len(progress.days)]
    return required[(price <= budget) & (price + fares > budget + 1e-6)].tolist()


def bare_legs(size: int, days: int) -> tuple[list[int], list[int]]:
    """The nodes at which the days start, and those at which they end."""
    return [0, *range(size - days, size - 1)], list(range(size - days, size))


def minutes_left(progress: TourProgress, table: OptionTable, legs: Legs) -> Floats:
    """The legs' minutes, less what has been travelled of the one under way."""
    current = progress.current_leg
    if current is None or current.since >= progress.depart:
        return legs.minutes
    travel, elapsed = legs.minutes.copy(), (progress.depart - current.since) / MINUTE
    for node in _nodes_at(progress, table, current.toward, current.visit is not None):
        # A visitor who should have arrived at a visit by now, and has not said so, may not have set off.
        if current.visit is None or elapsed <= travel[0, node] + OVERDUE_AFTER:
            travel[0, node] = max(0, travel[0, node] - elapsed)
    return travel


def limits_of(table: OptionTable, days: int, walk: Floats) -> Floats:
    """A problem's `limits`. The walk to a day's end is always allowed."""
    limits = np.empty((len(table.counters), 1 + days))
    limits[:, WHOLE_TOUR] = [counter.limit for counter in table.counters]
    limits[:, 1:] = [[counter.daily] for counter in table.counters]
    limits[:, 1] = [
        counter.daily if counter.today is None else max(0, counter.today) for counter in table.counters
    ]
    if len(walk):
        limits[DISTANCE, 1:] = np.maximum(limits[DISTANCE, 1:], walk[bare_legs(len(walk), days)])
    return limits


def money_left(table: OptionTable) -> float:
    return table.counters[MONEY].limit


def _nodes_at(progress: TourProgress, table: OptionTable, spot: Spot, is_visit: bool) -> list[int]:
    if is_visit:
        return (table.rows["poi"] == spot.poi).nonzero()[0].tolist() if spot.poi >= 0 else []
    kinds, later_days = table.rows["kind"].tolist(), len(progress.days) - 1
    places = enumerate(spots_of(progress, table)[: len(kinds) - later_days])
    return [node for node, place in places if node and kinds[node] != VISIT and place[:2] == spot[:2]]


def _continue_ride(progress: TourProgress, table: OptionTable, legs: Legs) -> None:
    """The rest of a ride that has been counted whole costs no more money or walking."""
    assert legs.ridden is not None and legs.fare is not None
    if current := progress.current_leg:
        nodes = _nodes_at(progress, table, current.toward, current.visit is not None)
        legs.ridden[0, nodes], legs.fare[0, nodes] = True, 0
