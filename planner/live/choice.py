"""Finds the route that a tour takes next: by a repair, a search, or roll-outs where queues are live."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...models.arrays import Ints
from ..compile.forecast_tables import shut_pois
from ..compile.late_days import with_deadline
from ..compile.options import VISIT
from ..compile.tour_problem import TourProblem
from ..compile.travel import Travel
from ..rollouts.next_stop import (
    FRESH_GAIN,
    PINNED,
    best_start,
    bonus_of_staying,
    has_just_acted,
    has_live_queues,
    pinned,
)
from ..search.engine import Find, repair
from ..search.schedule import ARRIVE, evaluate, timetable
from ..settings import PlannerSettings
from ..tour.record import TourRecord
from .batch import CHOOSE, FINISH, KEEP, ODDS, REPAIR, Steps
from .effort import Effort, search_for

_FILLING_SHARE = 0.1  # of a search; enough behind a first stop that the roll-outs have chosen
_THOROUGH = 0.5  # of a search; with less, the worker is pressed, and rolls out only to answer a tap
_AMPLE = 45  # minutes to spare, with which the shortest round matters more than catching dips


class ReplanContext(NamedTuple):
    """What the last revision means for this re-plan."""

    kept: list[int] | None  # its route
    last: TourRecord | None
    is_cold: bool  # there is no plan for these wishes
    must_publish: bool  # a revision will be published in any case
    has_news: bool  # without any, a plan that has been searched for stays as it is


def choose_route(
    tour: TourProblem, travel: Travel, context: ReplanContext, effort: Effort, settings: PlannerSettings
) -> Steps[None]:
    """Leaves the route in `tour.chosen`, with its times, its odds and the causes of what it leaves out."""
    kept, is_live = context.kept, has_live_queues(tour)
    tour.workspace.must_publish = context.must_publish
    if kept:
        tour.set_kept(kept)
        _favour_next_stop(tour, kept, settings)
    if kept and not (context.has_news or is_live):
        yield tour, KEEP | FINISH
        if len(tour.chosen):
            return
    if kept and is_live and not context.is_cold:
        _favour_planned_stops(tour, kept, context.last, settings)

    if kept and (reopened := _reopened(tour, context.last)):
        kept = _with_reopened(tour, np.array(kept), reopened, settings).tolist()
    has_choice = is_live and tour.progress.heading is None and (effort.share or has_just_acted(tour))
    if not (effort.share or has_choice or travel.has_timetable):
        yield tour, REPAIR | CHOOSE | FINISH
        return

    start = None if kept is None else np.array(kept)
    find = travel.checked(search_for(tour, effort, context.is_cold or not kept or len(kept) == 2, settings))
    if has_choice:
        start, find = _settle_next_stop(tour, start, find, travel, context, effort, settings)
    holds_back_dropped = tour.workspace.holds_back_dropped
    tour.set_candidate(find(tour.problem, start).route)
    yield tour, CHOOSE
    if margin := tour.workspace.margin:
        # The kernel can only trim a route that is too risky, and a search may use the shorter day better.
        shorter = find(with_deadline(tour, 0, tour.deadlines[0] - margin), tour.chosen.copy())
        if (
            shorter.feasible
            and tour.problem.rank[shorter.route].sum() >= tour.problem.rank[tour.chosen].sum()
        ):
            tour.set_candidate(shorter.route)
            yield tour, CHOOSE
    if (holds_back_dropped or margin) and not travel.has_timetable:
        # The chosen route may have room that the candidate lacked, which the next repair would fill.
        tour.set_kept(tour.chosen)
        if holds_back_dropped:
            _favour_planned_stops(tour, tour.chosen, context.last, settings)
        yield tour, REPAIR | CHOOSE
    tour.chosen = travel.settle(tour.chosen.copy())
    yield tour, FINISH | ODDS * travel.has_timetable


def _favour_next_stop(tour: TourProblem, kept: list[int], settings: PlannerSettings) -> None:
    """Changing the stop that the visitor is on their way to takes a further gain, unless it has shut."""
    progress, leg = tour.progress, tour.progress.current_leg
    if leg and leg.is_committed and leg.visit and not progress.snapshot.is_reported_shut(leg.visit.poi):
        if tour.pois[kept[1]] == leg.toward.poi:
            tour.favour(kept[1], settings.entrance_gain if progress.is_at_entrance else settings.turn_gain)


def _favour_planned_stops(
    tour: TourProblem, route: Ints | list[int], last: TourRecord | None, settings: PlannerSettings
) -> None:
    """Changes the prizes so that the noise of live queues does not keep reordering the plan.

    Planned stops are worth more, and so are POIs that have just reopened. Stops that have lost their place
    to better ones are worth nothing, until live/repair.py finds ample time for them.
    """
    outdone = [visit.poi for visit in last.dropped if not visit.is_unavailable] if last else []
    factors = [1.0] * tour.size
    for node in _optional_visits(tour, outdone) if outdone else ():
        factors[node] = 0.0
    for node in (*route, *_reopened(tour, last)):
        factors[node] = 1 + settings.loyalty
    np.multiply(tour.plain_prize, factors, out=tour.prize)
    tour.workspace.holds_back_dropped = bool(outdone)


def _optional_visits(tour: TourProblem, pois: list[str]) -> list[int]:
    priority = tour.options["priority"]
    return [row for row in tour.table.visits_to(tour.progress.wishes.numbers(pois)) if not priority[row]]


def _reopened(tour: TourProblem, last: TourRecord | None) -> list[int]:
    """The visits to POIs that were reported shut at the last revision, and are no longer."""
    if last is None or last.shut == (shut := shut_pois(tour.tables)):
        return []
    pois = [poi for poi in last.shut if poi not in shut]
    return [row for row in _optional_visits(tour, pois) if tour.has_windows(row)] if pois else []


def _with_reopened(tour: TourProblem, kept: Ints, reopened: list[int], settings: PlannerSettings) -> Ints:
    """Filling in makes no room for a stop, and a short search seldom does. So these are tried by force."""
    problem, rank = tour.problem, tour.problem.rank.copy()
    rank[reopened] = 0.5 / len(reopened)
    routes = repair(problem, kept).route, repair(problem._replace(rank=rank), kept).route
    plain, (feasible, new_rank, objective) = (evaluate(problem, route, len(route)) for route in routes)
    if not feasible or (new_rank, objective) <= (plain[1], plain[2] + settings.min_gain):
        return kept
    tour.set_kept(routes[1])
    tour.workspace.must_publish = True
    return routes[1]


def _settle_next_stop(
    tour: TourProblem,
    kept: Ints | None,
    find: Find,
    travel: Travel,
    context: ReplanContext,
    effort: Effort,
    settings: PlannerSettings,
) -> tuple[Ints | None, Find]:
    """Fixes the first stop, if the visitor has a choice. Gives a route, and the search for the rest."""
    route = (
        _mended(tour, kept)
        if kept is not None and not (context.is_cold or (context.last and context.last.unmet))
        else None
    )
    if route is None:
        found, searched, search = find(tour.problem, kept), tour.problem, find
        route, find = (
            found.route,
            lambda problem, start: found if problem is searched else search(problem, start),
        )
    if not evaluate(tour.problem, route, len(route))[0] or _has_ample_time(tour, route):
        return kept, find

    planned = -1 if kept is None else kept.item(1)
    bonus = bonus_of_staying(tour, route[1] == planned, settings)
    is_thorough = effort.share >= _THOROUGH
    if bonus is not None and not (is_thorough or has_just_acted(tour)):
        return kept, find
    if bonus is not None:
        route = best_start(
            tour, route, planned, bonus, is_thorough or (effort.share > 0 and bonus == FRESH_GAIN)
        )
        if not context.is_cold:
            _favour_planned_stops(tour, route, context.last, settings)
    if tour.options["kind"][route[1]] == VISIT and (bonus is not None or route[1] == tour.problem.favourite):
        tour.favour(route.item(1), PINNED)
    tour.set_kept(route)
    tour.workspace.must_publish |= kept is None or not np.array_equal(route, kept)
    filling = replace(effort, share=min(effort.share, 1 if context.is_cold else _FILLING_SHARE))
    return route, travel.checked(search_for(tour, filling, False, settings))


def _mended(tour: TourProblem, kept: Ints) -> Ints | None:
    """The last route, repaired if need be. None if that costs a wish, which a whole search may save."""
    problem, route = tour.problem, kept
    if not evaluate(problem, kept, len(kept))[0]:
        route = repair(pinned(problem, kept.item(1)), kept).route
    return route if problem.rank[route].sum() >= problem.rank[kept].sum() else None


def _has_ample_time(tour: TourProblem, route: Ints) -> bool:
    """Whether everything that is open fits, with time to spare."""
    is_left_out = (tour.plain_prize > 0) & (np.diff(tour.problem.first_window) > 0)
    is_left_out[route] = False
    if is_left_out.any():
        return False
    finish = timetable(tour.problem, route)[1].item(route.tolist().index(tour.first_night), ARRIVE)
    return tour.deadlines[0] - finish >= _AMPLE
