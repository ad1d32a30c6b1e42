"""What a tour's nodes are worth: the rank of a wish, a stop's prize, and how that fades with time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats
from ...models.times import MINUTE
from ..jit import kernel
from ..settings import PlannerSettings
from ..tour.progress import Standing
from .nodes import Nodes

_EVENING = 2.5  # times `travel_weight`: what a busy minute costs at the end of the longest day
_LEAST_PRIZE = 0.05  # in stops; with time to spare, a slight place is still worth half an hour's detour
_DEARNESS = 0.01  # of its worth, what the dearest stop loses to a free one
_CRAMPED = 0.02  # in stops: a break inside a visit is for when there is no other way
_TIE_BREAK = 0.003  # of the discount, which is left to put the best first where that costs nothing
_LIGHT = 0.6  # of a tour's time: stops that take less leave plenty for the ways between them
_FARE_MINUTES = 5, 20  # the bounds of the walk that is worth a fare


class Tolls(NamedTuple):
    """In stops, for a minute of travel, a unit of money and a minute of the day."""

    travel_weight: float
    fare_weight: float
    tiring: float
    evening: float  # what `tiring` comes to for a minute at the end of the longest day
    haste: float  # from 0 to 1: how much it matters to have the best stops early


def tolls_of(standing: Standing, nodes: Nodes, settings: PlannerSettings) -> Tolls:
    """Where haste is called for, the fading of worth sets the order, and tiredness is left out."""
    agenda, region, usual = standing.agenda, standing.instance.region, float(settings.travel_weight)
    given, fare_weight = agenda.wishes.travel_weight, 0.0
    haste = _haste(standing, nodes)
    evening = _EVENING * usual * (1 - haste)
    longest = max([day.until - day.begin for day in standing.days]) / MINUTE
    if (rule := region.fare) and (
        cheapest := max(rule.minimum, rule.base + rule.per_km * max(1, rule.free_walk_km))
    ):
        # The cheapest ride costs as much as the longest walk, so that no stop is put further off to earn one.
        spared = min(max(rule.free_walk_km / region.speed_kmh * 60, _FARE_MINUTES[0]), _FARE_MINUTES[1])
        fare_weight = (usual + evening) * spared / cheapest
    travel_weight = usual if given is None else given / agenda.unit
    return Tolls(travel_weight, fare_weight, evening / max(longest, 60), evening, haste)


def prizes_and_ranks(
    standing: Standing, nodes: Nodes, first: Sequence[int], tolls: Tolls
) -> tuple[Floats, Floats]:
    """`heading` outranks all reservations, a reservation all breaks, and a break all must-visits."""
    agenda, prize, rank = standing.agenda, np.zeros(nodes.size), np.zeros(nodes.size)
    catalog, stops = agenda.catalog, prize[1 : nodes.first_break]
    stops[:] = np.rint(agenda.score.take(nodes.numbers) / agenda.unit * 1e9) / 1e9
    break_rank = len(nodes.calls) + 1
    ticket_rank = break_rank * (len(agenda.rests) + 1)
    for node, call in nodes.calls.items():
        is_demanded = call.is_required or call.ticket or node in first
        prize[node] = max(prize[node], 1 if is_demanded else 0) / 2**call.slot
        rank[node] = call.is_required + ticket_rank * (call.ticket is not None)
        if call.holds is not None:
            prize[node], rank[node] = prize[node] - min(_CRAMPED, prize[node] / 2), rank[node] + break_rank
        elif not (is_demanded or agenda.wishes.fill):
            prize[node] = 0
    if first:
        rank[first] += ticket_rank * (len(agenda.wishes.reservations) + 1)
    if standing.rests:
        rank[nodes.first_break : nodes.first_night] = break_rank
    if catalog.dearest:
        stops *= 1 - _DEARNESS / catalog.dearest * catalog.price.take(nodes.numbers)
    if tolls.evening:
        # Tiredness is to order the stops and share them out, so each is paid back for the time that it takes.
        repaid = np.hypot(stops, _LEAST_PRIZE) + tolls.evening * catalog.visit.take(nodes.numbers)
        np.copyto(stops, repaid, where=stops > 0)
    return prize, rank


def _haste(standing: Standing, nodes: Nodes) -> float:
    """Live queues may cost a stop that is left until later, unless there is time for all at their longest."""
    if not (live_share := standing.instance.queues.live_share):
        return 0.0
    days, longest_wait, pois = standing.days, nodes.forecast.longest_wait, nodes.forecast.pois
    whole = sum([day.until - day.begin for day in days]) / MINUTE
    room = _LIGHT * whole - (standing.depart - days[0].begin) / MINUTE
    for row in nodes.rows:
        if (room := room - pois[row].visit_minutes - longest_wait[row]) < 0:
            return min(1.0, 2 * live_share)
    return 0.0


def worth_table(standing: Standing, nodes: Nodes, haste: float, settings: PlannerSettings) -> Floats:
    """Each POI's chance over time; where queues are live, less for being later, and much less near the end.

    What is left until last can be lost: a queue that grows, or a stop that fails, has no later turn.
    That counts where most POIs have live queues, as in a park, and hardly where a few do.
    """
    forecast, days = nodes.forecast, np.array([nodes.departs, nodes.deadlines])
    risk = settings.late_risk * standing.instance.queues.live_share**2
    worth = np.empty(forecast.wait.shape)
    discount, late_minutes = settings.discount_per_hour * max(_TIE_BREAK, haste), float(settings.late_minutes)
    fade(forecast.chance, forecast.wait, forecast.slot, days, discount, float(risk), late_minutes, worth)
    return worth


def warm_up() -> None:
    none = np.zeros((0, 0))
    fade(none, none, 1.0, none, 0.0, 0.0, 1.0, none)


@kernel(allocates=False)
def fade(
    chance: Floats,
    wait: Floats,
    slot: float,
    days: Floats,
    discount: float,
    risk: float,
    late: float,
    worth: Floats,
) -> None:
    """Fills `worth`. `days` has a row of departures and one of deadlines."""
    day = 0
    for column in range(worth.shape[1]):
        minutes = column * slot
        while day + 1 < days.shape[1] and days[0, day + 1] <= minutes + slot:
            day += 1
        ahead = min(max(minutes - days[0, day], 0.0), 24 * 60.0)
        left = math.exp(-discount * (ahead / 60 + day))
        for row in range(worth.shape[0]):
            spare = days[1, day] - minutes - wait[row, column]
            lost = risk * math.exp(-spare / late) if spare > 0 and risk > 0 else risk
            worth[row, column] = chance[row, column] * left * (1 - lost)
