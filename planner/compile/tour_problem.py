"""What is left of a tour, as the search's `Problem`."""

import numpy as np
from msgspec import Struct

from ...models.arrays import Floats
from ...models.region.travel import Legs
from ..problem import Problem
from ..settings import PlannerSettings
from ..tour.progress import Standing
from .legs import budget_left, legs_of, travel_left, walk_limits
from .nodes import Nodes, nodes_of
from .pairs import apart_pairs, order_pairs
from .routes import node_for
from .windows import Terms, for_going_now, terms_of, windows_table
from .worth import prizes_and_ranks, tolls_of, worth_table

_NO_TABLE, _NO_NIGHTS = np.zeros((0, 0)), np.zeros(0, np.int64)
HEADING_FAVOUR = 100.0  # tells later steps that the first stop is the visitor's own choice


class Layout(Struct, frozen=True, gc=False):
    standing: Standing
    nodes: Nodes
    legs: Legs
    problem: Problem
    late_days: tuple[int, ...] = ()  # of which nothing is left but the way to their ends


def lay_out(standing: Standing, pois: list[int], settings: PlannerSettings) -> Layout:
    agenda, catalog = standing.agenda, standing.agenda.catalog
    nodes = nodes_of(standing, pois)
    legs = legs_of(standing, nodes)
    travel = travel_left(standing, nodes, legs)
    size, stops = nodes.size, slice(1, nodes.first_break)

    visit, price, chance, placeless = np.zeros(size), np.zeros(size), np.empty(size), np.zeros(size, bool)
    row = np.array([-1, *nodes.rows, *[-1] * (size - nodes.first_break)], np.int64)
    visit[stops], price[stops] = catalog.visit.take(nodes.numbers), catalog.price.take(nodes.numbers)
    chance.fill(1)
    chance[stops] = nodes.forecast.mean_chance(nodes.departs[0], nodes.deadlines[-1]).take(row[stops])
    own, first = _own_terms(standing, nodes, travel)
    for node, call in nodes.calls.items():
        visit[node], row[node] = own[node].minutes, -1 if call.ticket else row[node]
    for node, halt in enumerate(nodes.breaks, nodes.first_break):
        visit[node], placeless[node] = standing.rests[halt.rest].minutes, halt.spot is None

    tolls = tolls_of(standing, nodes, settings)
    prize, rank = prizes_and_ranks(standing, nodes, first, tolls)
    first_window, windows = windows_table(standing, nodes, own)
    walk = _NO_TABLE if agenda.wishes.max_walk_km is None else legs.km_table()
    favour = settings.entrance_gain if standing.is_at_entrance else settings.turn_gain
    problem = Problem(
        travel=travel,
        prize=prize,
        chance=chance,
        rank=rank,
        visit=visit,
        price=price,
        placeless=placeless,
        first_window=first_window,
        windows=windows,
        row=row,
        wait=nodes.forecast.wait,
        worth=worth_table(standing, nodes, tolls.haste, settings),
        fare=_NO_TABLE if legs.fare is None else legs.fare,
        before=order_pairs(standing, nodes, first),
        anchors=np.arange(nodes.first_night, size - 1) if len(standing.days) > 1 else _NO_NIGHTS,
        depart=nodes.departs[0],
        deadline=nodes.deadlines[-1],
        budget=float(budget_left(standing)),
        travel_weight=tolls.travel_weight,
        slot=nodes.forecast.slot,
        favourite=first[0] if first else _favourite(standing, nodes),
        favour=HEADING_FAVOUR if first else float(favour),
        apart=apart_pairs(standing, nodes),
        walk=walk,
        walk_limit=walk_limits(standing, nodes, walk),
        fare_weight=tolls.fare_weight,
        tiring=tolls.tiring,
        dawn=nodes.minutes(standing.days[0].begin),
    )
    return Layout(standing, nodes, legs, problem)


def _own_terms(standing: Standing, nodes: Nodes, travel: Floats) -> tuple[dict[int, Terms], list[int]]:
    """The terms that are not the usual ones, and the nodes of the visit that is headed for."""
    pois, own, first = standing.agenda.catalog.pois, {}, []
    just_left = [nodes.node_of.get(pois[number].poi, 0) for number in standing.abandoned]
    for node in (*nodes.calls, *filter(None, just_left)):
        soonest = nodes.departs[0] + travel.item(0, node)
        own[node] = terms_of(standing, nodes, node, soonest if soonest < np.inf else nodes.departs[0])
        call = nodes.call(node)
        if call.number == standing.heading and call.slot == standing.visited.get(pois[call.number].poi, 0):
            if terms := for_going_now(own[node], soonest):
                own[node] = terms
                first.append(node)
    return own, sorted(first, key=lambda node: nodes.call(node).ticket is None)


def _favourite(standing: Standing, nodes: Nodes) -> int:
    """The stop that the visitor is on their way to, unless it has shut."""
    walk = standing.walk
    if walk and walk.is_committed and walk.visit and not standing.instance.is_reported_shut(walk.visit.poi):
        if len(nodes.pois) > len(nodes.node_of):
            return node_for(walk.visit, walk.plan, standing, nodes) or -1
        return nodes.node_of.get(walk.visit.poi, -1)
    return -1
