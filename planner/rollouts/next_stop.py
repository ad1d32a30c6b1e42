"""Where most queues are live, only the next stop is a decision: all after it will be decided again.

So the next stop is chosen by roll-outs, and the search fills in the rest of the plan behind it, calmly.
"""

import math

import numpy as np
from msgspec.structs import replace

from ...models.arrays import Ints
from ...models.region.forecast.futures import COLUMNS
from ...models.times import MINUTE
from ..compile.tour_problem import HEADING_FAVOUR, Layout
from ..live.effort import repair
from ..problem import Problem
from ..search.schedule import evaluate
from ..settings import PlannerSettings
from ..tour.plan import Plan, Visit, is_later
from .rollout_input import game_of, picks
from .simulation import SLOT, WALK, values

_LEAST_QUEUES = 6
_CANDIDATES = 6
_RULES_SAY = 0.2  # stops, for e times the quick rule's index; it settles what the futures leave in doubt
_SOON = 15  # minutes; a tour that sets off later has no choice to make yet
FRESH_GAIN = 0.01  # stops; what the planned stop gets for free when the visitor has just left the last
_UNDECIDED = MINUTE  # after setting off; a busy worker answers a tap with a repair, and searches next
_LONGER = 2  # minutes by which a queue has to grow for the walk to it to be thought over


def is_flexible(layout: Layout) -> bool:
    """Whether the day is one of live queues."""
    nodes, is_read = layout.nodes, layout.standing.instance.queues.is_read
    live = np.count_nonzero(is_read[nodes.numbers])
    is_today = nodes.forecast.has_futures and nodes.deadlines[0] < (COLUMNS - 2) * SLOT
    return bool(live >= max(_LEAST_QUEUES, len(nodes.numbers) / 2) and is_today and not layout.late_days)


def bonus_of_staying(
    layout: Layout, last: Plan | None, is_next: bool, settings: PlannerSettings
) -> float | None:
    """What another stop must gain over the planned one. None if the visitor has no choice to make now.

    `is_next` says that the planned stop can still come first.
    """
    standing, nodes = layout.standing, layout.nodes
    walk, seen = standing.walk, standing.last_seen
    if nodes.departs[0] > _SOON:
        return None
    if standing.past and standing.past[-1].state == "current":
        return None
    if last is None:
        return FRESH_GAIN
    is_new = seen is not None and is_later(seen.time, last.progress_time)
    if seen and is_new and seen.action != "position":
        return FRESH_GAIN
    if not (walk and walk.visit and walk.is_committed and is_next):
        is_walking = walk and walk.is_committed and not standing.is_at_entrance
        return settings.turn_gain if is_walking else settings.entrance_gain
    has_news = standing.instance.queues.last_read > walk.visit.arrive - walk.visit.travel_minutes * MINUTE + 1
    if standing.is_at_entrance:
        return settings.entrance_gain if has_news or _has_grown(layout, walk.visit) else None
    if seen and is_new and seen.spot.poi >= 0:
        return settings.entrance_gain  # they stand at another stop's
    if standing.depart - walk.since <= (0 if has_news else _UNDECIDED):
        return settings.entrance_gain
    # On the way, only a queue that is longer than they were told reopens the choice.
    return settings.turn_gain if _has_grown(layout, walk.visit) else None


def _has_grown(layout: Layout, told: Visit) -> bool:
    if (node := layout.problem.favourite) < 0 or (row := layout.problem.row.item(node)) < 0:
        return True
    return layout.nodes.forecast.wait_at(row, told.arrive) >= told.wait_minutes + _LONGER


def best_start(layout: Layout, route: Ints, planned: int, bonus: float) -> Ints:
    """A feasible route with the best first stop after which the wishes of `route` still fit."""
    problem = layout.problem
    game, stops = game_of(layout, route)
    if route[1] not in stops and route[1] != layout.nodes.first_night:
        return route  # a fixture is next, and the search has found nothing that fits before it
    count, stay = len(stops), game.stay[:, :, 0].min(axis=1, initial=math.inf)
    legs, way_on = game.travel[count, :count], game.travel[:count, count + 1]
    fits = problem.depart + legs + stay + way_on <= game.fixtures[0, 1]
    fits &= ~np.isin(stops, problem.before[np.isin(problem.before[:, 0], route), 1])
    index = np.where(fits, game.appeal[:, 0] / (WALK * legs + stay), 0)
    best = np.argsort(-index, kind="stable")[:_CANDIDATES]
    firsts = np.union1d(best[index[best] > 0], np.flatnonzero((stops == route[1]) | (stops == planned)))
    worth = np.zeros(len(firsts))
    if len(firsts) > 1:
        worth = values(game, firsts, picks().take(problem.row[stops], axis=1, mode="wrap"))
    worth += _RULES_SAY * np.log(np.maximum(index[firsts], 1e-3)) + bonus * (stops[firsts] == planned)
    rank = problem.rank[route].sum()
    for node in stops[firsts[np.argsort(-worth, kind="stable")]].tolist():
        if node == route[1]:
            break
        moved = np.array([0, node, *route[1:][route[1:] != node]])
        if evaluate(problem, moved, len(moved))[0]:
            return moved
        mended = repair(_pinned(problem, node), moved)
        if mended.feasible and mended.route[1] == node and problem.rank[mended.route].sum() >= rank:
            return mended.route
    return route


def with_first(layout: Layout, node: int) -> Layout:
    return replace(layout, problem=_pinned(layout.problem, node))


def _pinned(problem: Problem, node: int) -> Problem:
    return problem._replace(favourite=node, favour=HEADING_FAVOUR)
