"""Searches a layout, starting from the last plan, and keeps that plan unless another is clearly better."""

from typing import NamedTuple

import numpy as np

from ...models.arrays import Ints
from ..compile.tour_problem import Layout
from ..problem import Problem
from ..search.schedule import evaluate
from ..settings import PlannerSettings
from .deadlines import slack, with_margin
from .effort import Search, repair
from .odds import Risk, risk_of

_RISK_ALLOWANCE = 0.1  # a published plan stands until its chance is this far below `min_on_time`
_GAIN_WHEN_PUBLISHING_ANYWAY = 0.25  # as a share of `min_gain`
_SAVED_MINUTES, _SAVED_SHARE = 2, 0.025  # of travel: what a new order has to spare
_MARGIN_ROUNDS = 4


class Choice(NamedTuple):
    route: Ints
    risk: Risk
    is_new: bool = True


def choose(
    layout: Layout, kept: Ints | None, find: Search, is_due: bool, settings: PlannerSettings
) -> Choice:
    """`is_due` says that a revision will be published in any case, so that a smaller gain is worth having."""
    problem, least_chance = layout.problem, settings.min_on_time
    solution = find(problem, kept)
    route = solution.route if solution.feasible else repair(problem, solution.route).route
    stands, rank, objective = (False, 0.0, 0.0) if kept is None else evaluate(problem, kept, len(kept))
    if kept is None or not stands:
        return _safer(layout, route, find, least_chance)
    held = Choice(kept, risk_of(layout, kept), is_new=False)
    is_risky = _is_risky(held, least_chance - _RISK_ALLOWANCE)
    if not is_risky and np.array_equal(route, kept):
        return held
    found = _safer(layout, route, find, least_chance)
    feasible, new_rank, new_objective = evaluate(problem, found.route, len(found.route))
    min_gain = settings.min_gain * (_GAIN_WHEN_PUBLISHING_ANYWAY if is_due else 1)
    is_better = (new_rank, new_objective) > (rank, objective + min_gain + 1e-9)
    if (new_rank, new_objective) > (rank, objective) and problem.tiring and not is_better:
        is_better = _is_shorter(problem, found.route, kept, is_due)
    is_safer = is_risky and new_rank >= rank and not _is_risky(found, least_chance)
    return found if feasible and (is_better or is_safer) else held


def _is_shorter(problem: Problem, route: Ints, kept: Ints, is_due: bool) -> bool:
    """Travel counts for too little beside a stop to reach `min_gain`, and yet a detour is felt."""

    def travel(nodes: Ints) -> float:
        places = nodes[~problem.placeless[nodes]]
        return problem.travel[places[:-1], places[1:]].sum()

    was = travel(kept)
    return was - travel(route) > max(_SAVED_MINUTES, _SAVED_SHARE * was) * (0.5 if is_due else 1)


def _is_risky(choice: Choice, least_chance: float) -> bool:
    return len(choice.route) > 2 and choice.risk.on_time < least_chance


def _safer(layout: Layout, route: Ints, find: Search, least_chance: float) -> Choice:
    """Ends the day sooner until it is likely enough to end on time. No wish is given up for that."""
    choice, margin, ranks = Choice(route, risk_of(layout, route)), 0.0, layout.problem.rank
    for _ in range(_MARGIN_ROUNDS):
        if 0 in layout.late_days or not _is_risky(choice, least_chance):
            break
        margin = max(margin, slack(layout, choice.route)) + choice.risk.overrun(least_chance)
        shorter = find(with_margin(layout, margin), choice.route)
        if not shorter.feasible or ranks[shorter.route].sum() < ranks[choice.route].sum():
            break
        choice = Choice(shorter.route, risk_of(layout, shorter.route))
    return choice
