"""Chooses the next stop on a day of live queues, when all later stops will be decided again anyway."""

import math

import numpy as np

from ...models.arrays import Ints
from ...models.region.forecast.futures import COLUMNS
from ...models.times import MINUTE
from ..compile.tour_problem import TourProblem
from ..problem import Problem
from ..search.engine import repair
from ..search.schedule import evaluate
from ..settings import PlannerSettings
from ..tour.plan import Stop, is_later
from .rollout_input import picks, rollout_input
from .simulation import SLOT, WALK, values

FRESH_GAIN = 0.01  # stops; what the planned stop gets for free when the visitor has just left the last
PINNED = 100.0  # a favour that no other first stop makes up for
_LEAST_QUEUES = 6
_CANDIDATES = 6
_RULE_WEIGHT = 0.2  # stops, for e times the quick rule's index; it settles what the futures leave in doubt
_RULE_WEIGHT_ALONE = 0.6  # the same, where there are no roll-outs
_SOON = 15  # minutes; a tour that sets off later has no choice to make yet
_UNDECIDED = MINUTE  # after setting off; a busy worker answers a tap with a repair, and searches next
_LONGER = 2  # minutes by which a queue has to grow for the walk to it to be thought over


def has_live_queues(tour: TourProblem) -> bool:
    """Whether enough of the tour's queues are live today for the next stop to be the only decision."""
    if not tour.forecast.has_futures or tour.deadlines[0] >= (COLUMNS - 2) * SLOT or tour.late_days:
        return False
    return tour.workspace.live_visits >= max(_LEAST_QUEUES, tour.workspace.visits_left / 2)


def has_just_acted(tour: TourProblem) -> bool:
    """Whether the visitor has tapped since the last plan, or has come to an entrance."""
    last, seen = tour.progress.last, tour.progress.last_seen
    return bool(last and seen and seen.spot.poi >= 0 and is_later(seen.time, last.progress_time))


def bonus_of_staying(tour: TourProblem, is_next: bool, settings: PlannerSettings) -> float | None:
    """What another stop must gain over the planned one. None if the visitor has no choice to make now.

    `is_next` says that the planned stop can still come first.
    """
    progress = tour.progress
    last, leg, seen = progress.last, progress.current_leg, progress.last_seen
    if tour.departs[0] > _SOON or progress.current_visit:
        return None
    if last is None:
        return FRESH_GAIN
    is_new = seen is not None and is_later(seen.time, last.progress_time)
    if seen and is_new and seen.action != "position":
        return FRESH_GAIN
    if not (leg and leg.visit and leg.is_committed and is_next):
        is_walking = leg and leg.visit and leg.is_committed and not progress.is_at_entrance
        return settings.turn_gain if is_walking else settings.entrance_gain
    has_news = progress.snapshot.queues.last_read > leg.visit.arrive - leg.leg.minutes * MINUTE + 1
    if progress.is_at_entrance:
        return settings.entrance_gain if has_news or _has_grown(tour, leg.visit) else None
    if seen and is_new and seen.spot.poi >= 0:
        return settings.entrance_gain  # they stand at another stop's
    if progress.depart - leg.since <= (0 if has_news else _UNDECIDED):
        return settings.entrance_gain
    # On the way, only a queue that is longer than they were told reopens the choice.
    return settings.turn_gain if _has_grown(tour, leg.visit) else None


def _has_grown(tour: TourProblem, told: Stop) -> bool:
    if (node := tour.problem.favourite) < 0 or (row := tour.problem.row.item(node)) < 0:
        return True
    return tour.forecast.wait_at(row, told.arrive) >= told.wait_minutes + _LONGER


def best_start(tour: TourProblem, route: Ints, planned: int, bonus: float, rolls_out: bool) -> Ints:
    """A feasible route with the best first stop after which the wishes of `route` still fit.

    Without `rolls_out`, the quick rule alone decides.
    """
    problem = tour.problem._replace(prize=tour.plain_prize)
    rollout, stops = rollout_input(tour, problem, route)
    if route[1] not in stops and route[1] != tour.first_night:
        return route  # a stop at a fixed time is next, and the search has found nothing that fits before it
    count, stay = len(stops), rollout.stay[:, :, 0].min(axis=1, initial=math.inf)
    legs, way_on = rollout.travel[count, :count], rollout.travel[:count, count + 1]
    fits = problem.depart + legs + stay + way_on <= rollout.fixed_stops[0, 1]
    if len(problem.before):
        fits &= ~np.isin(stops, problem.before[np.isin(problem.before[:, 0], route), 1])
    index = np.where(fits, rollout.appeal[:, 0] / (WALK * legs + stay), 0)
    best = np.argsort(-index, kind="stable")[:_CANDIDATES]
    firsts = np.union1d(best[index[best] > 0], np.flatnonzero((stops == route[1]) | (stops == planned)))
    worth = (_RULE_WEIGHT if rolls_out else _RULE_WEIGHT_ALONE) * np.log(np.maximum(index[firsts], 1e-3))
    if rolls_out and len(firsts) > 1:
        worth = worth + values(rollout, firsts, picks().take(problem.row[stops], axis=1, mode="wrap"))
    worth += bonus * (stops[firsts] == planned)

    rank = problem.rank[route].sum()
    for node in stops[firsts[np.argsort(-worth, kind="stable")]].tolist():
        if node == route[1]:
            break
        moved = np.array([0, node, *route[1:][route[1:] != node]])
        if evaluate(problem, moved, len(moved))[0]:
            return moved
        mended = repair(pinned(problem, node), moved)
        if mended.feasible and mended.route[1] == node and problem.rank[mended.route].sum() >= rank:
            return mended.route
    return route


def pinned(problem: Problem, node: int) -> Problem:
    return problem._replace(favourite=node, favour=PINNED)
