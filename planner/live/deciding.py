"""From a layout and the last plan to the route to take."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...models.arrays import Ints
from ..compile.tour_problem import HEADING_FAVOUR, Layout
from ..problem import Problem, Solution
from ..rollouts.next_stop import FRESH_GAIN, best_start, bonus_of_staying, is_flexible, with_first
from ..search.schedule import evaluate
from ..settings import PlannerSettings
from ..tour.plan import Plan
from .calm import calmed
from .choice import Choice, choose
from .deadlines import slack
from .effort import Effort, Search, repair, search_for

_FILLING_SHARE = 0.1  # of a search; enough behind a first stop that the roll-outs have chosen
_THOROUGH = 0.5  # of a search; with less, the worker is pressed, and rolls out only to answer a tap
_AMPLE = 45  # minutes to spare, with which the shortest round matters more than catching dips


class Earlier(NamedTuple):
    """What the last revision means for this one."""

    plan: Plan | None
    kept: Ints | None  # its route
    dropped: Collection[str]  # the stops that have lost their place to better ones
    is_cold: bool  # there is no plan for these wishes
    is_due: bool  # a revision will be published in any case
    fails_wishes: bool


def decide(
    layout: Layout,
    earlier: Earlier,
    checked: Callable[[Search], Search],
    effort: Effort,
    settings: PlannerSettings,
) -> Choice:
    """`checked` makes a search keep to the ways that really run."""
    last, kept, dropped, is_cold, is_due, fails_wishes = earlier
    find = checked(search_for(layout, effort, is_cold or kept is None or len(kept) == 2, settings))
    if not is_flexible(layout):
        return choose(layout, kept, find, is_due, settings)
    calm = layout if kept is None or is_cold else calmed(layout, kept, dropped, settings)
    if not effort.share or layout.problem.favour >= HEADING_FAVOUR:
        return choose(calm, kept, find, is_due, settings)

    route = _feasible_route(calm, kept) if kept is not None and not (is_cold or fails_wishes) else None
    if route is None:
        found = find(calm.problem, kept)
        route, find = found.route, _knowing(find, calm.problem, found)
    if not evaluate(calm.problem, route, len(route))[0] or _has_ample_time(layout, route):
        return choose(calm, kept, find, is_due, settings)
    planned = -1 if kept is None else kept.item(1)
    bonus = bonus_of_staying(layout, last, route[1] == planned, settings)
    if bonus is not None and effort.share < _THOROUGH and not (last and bonus == FRESH_GAIN):
        return choose(calm, kept, find, is_due, settings)
    if bonus is not None:
        route = best_start(layout, route, planned, bonus)
        calm = calm if is_cold else calmed(layout, route, dropped, settings)
    if route[1] < layout.nodes.first_break and (bonus is not None or route[1] == layout.problem.favourite):
        calm = with_first(calm, route.item(1))
    filling = replace(effort, share=min(effort.share, 1 if is_cold else _FILLING_SHARE))
    find = checked(search_for(layout, filling, False, settings))
    is_new = kept is None or not np.array_equal(route, kept)
    choice = choose(calm, route, find, is_due or is_new, settings)
    return choice._replace(is_new=kept is None or not np.array_equal(choice.route, kept))


def _knowing(find: Search, solved: Problem, found: Solution) -> Search:
    return lambda problem, start: found if problem is solved else find(problem, start)


def _feasible_route(layout: Layout, kept: Ints) -> Ints | None:
    """The last route, mended if need be. None if that costs a wish, which a whole search may save."""
    problem, route = layout.problem, kept
    if not evaluate(problem, kept, len(kept))[0]:
        route = repair(with_first(layout, kept.item(1)).problem, kept).route
    return route if problem.rank[route].sum() >= problem.rank[kept].sum() else None


def _has_ample_time(layout: Layout, route: Ints) -> bool:
    """Whether everything that is open fits, with time to spare."""
    is_left_out = (layout.problem.prize > 0) & (np.diff(layout.problem.first_window) > 0)
    is_left_out[route] = False
    return not is_left_out.any() and slack(layout, route) >= _AMPLE
