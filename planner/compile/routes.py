"""Finds a published plan's stops and breaks among a tour's nodes."""

from collections.abc import Set

import numpy as np

from ...models.arrays import Ints
from ..tour.plan import Plan, Visit
from ..tour.progress import Standing
from .nodes import Nodes


def route_of(plan: Plan, standing: Standing, nodes: Nodes) -> tuple[Ints, bool]:
    """A plan's stops and breaks to come as a route, and whether all of those stops are in it."""
    visits, node_of = standing.still_to_come(plan), nodes.node_of
    if len(nodes.pois) > len(node_of) or len(plan.visits) > len({visit.poi for visit in plan.visits}):
        found = _calls_for(visits, plan, standing, nodes)
    else:
        found = [node_of.get(visit.poi, 0) for visit in visits]
    route = [node for node in found if node]
    is_whole = len(route) == len(visits)
    if standing.rests or len(standing.days) > 1:
        timed: list[tuple[float, int, int]] = [
            (visit.leave, 0, node) for visit, node in zip(visits, found, strict=True) if node
        ]
        held = {nodes.calls[node].holds for node in route if node in nodes.calls}
        for pause in plan.pauses:
            if pause in standing.past_pauses or any(visit.holds(pause) for visit in visits):
                continue
            for node, halt in enumerate(nodes.breaks, nodes.first_break):
                poi = nodes.forecast.pois[halt.row].poi if halt.row >= 0 else None
                if halt.rest not in held and poi == pause.poi and standing.rests[halt.rest].is_met_by(pause):
                    held.add(halt.rest)
                    timed.append((pause.leave - 0.5, 0, node))
                    break
        timed += [(day.until, 1, node) for day, node in zip(standing.days, nodes.day_ends[:-1], strict=False)]
        route = [node for *_, node in sorted(timed, key=lambda item: item[:2])]
    return np.array([0, *route, nodes.size - 1]), is_whole


def node_for(
    visit: Visit, plan: Plan, standing: Standing, nodes: Nodes, filled: Set[object] = frozenset()
) -> int:
    """The node that is most like a visit, in a slot that is not `filled`; or 0."""
    pause = next(filter(visit.holds, plan.pauses), None)

    def unlikeness(node: int) -> tuple[bool, bool, int]:
        call = nodes.call(node)
        is_held = call.holds is not None and pause is not None and standing.rests[call.holds].is_met_by(pause)
        is_same = call.ticket.covers(visit.start) if call.ticket else not visit.reserved
        wrong_break = not is_held if call.holds is not None else pause is not None
        return not is_same, wrong_break, call.slot + (0 if call.ticket else 1000)

    free = [n for n in nodes.nodes_at(visit.poi) if (visit.poi, nodes.call(n).slot) not in filled]
    return min(free, key=unlikeness, default=0)


def _calls_for(visits: list[Visit], plan: Plan, standing: Standing, nodes: Nodes) -> list[int]:
    found, filled = [0] * len(visits), set()
    # A reservation has one slot, and a break inside has one; a plain visit can take any that is left.
    plainness = [(not v.reserved, not any(map(v.holds, plan.pauses)), i) for i, v in enumerate(visits)]
    for *_, i in sorted(plainness):
        if node := node_for(visits[i], plan, standing, nodes, filled):
            found[i] = node
            filled.add((visits[i].poi, nodes.call(node).slot))
    return found
