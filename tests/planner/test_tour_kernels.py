"""The kernels of a re-plan, against their plain twins on random tours."""

import math
import random
from collections import Counter

import naive_tours
import numpy as np
import pytest
from random_tours import random_job

from retour.planner import PlannerSettings
from retour.planner.compile.compiled_tour import compile_tour
from retour.planner.compile.options import VISIT
from retour.planner.compile.shortlist import shortlist
from retour.planner.compile.tour_problem import TourProblem
from retour.planner.compile.tour_workspace import PUBLISHED, SAMPLES
from retour.planner.live.batch import BUILD, COMPARE, ODDS, kernel_settings, run_tasks
from retour.planner.live.ending import is_over
from retour.planner.live.stability import Verdict
from retour.planner.rollouts.odds import sample_finishes
from retour.planner.search.engine import repair
from retour.planner.tour.progress import progress_of
from retour.planner.tour.wishes import resolve
from retour.planner.tour_planner import TourPlanner

SETTINGS = PlannerSettings(discount_per_hour=0.05)


@pytest.fixture(scope="module")
def tours():
    planner, built = TourPlanner(SETTINGS), []
    for seed in range(90):
        snapshot, tour, memory = random_job(seed, planner)
        wishes = resolve(tour.wishes, snapshot.catalog)
        if wishes and not is_over(progress := progress_of(snapshot, wishes, tour, memory.record.plan)):
            built.append(
                TourProblem(compile_tour(wishes, shortlist(progress)), progress, kernel_settings(SETTINGS))
            )
    run_tasks([(tour, BUILD) for tour in built])
    return built


def some_route(tour, rng, spoilt):
    """A repaired route. With the chance `spoilt`, it has a further stop that need not fit."""
    route = repair(tour.problem, None).route.tolist()
    others = [node for node in range(1, tour.first_night) if node not in route]
    if others and rng.random() < spoilt:
        route.insert(rng.randrange(1, len(route)), rng.choice(others))
    return route


def test_a_sum_of_ranks_puts_each_priority_above_all_lower_ones_together(tours):
    rng, outweighed = random.Random(0), 0
    for tour in tours:
        for _ in range(100):
            sets = [rng.sample(range(tour.size), rng.randrange(tour.size)) for _ in range(2)]
            (first, second), ranks = (naive_tours.wishes_met(tour, it) for it in sets), tour.problem.rank
            lead = ranks[sets[0]].sum() - ranks[sets[1]].sum()
            assert (lead > 0, lead == 0) == (first > second, first == second)
            outweighed += first > second and sum(first) < sum(second)
    assert outweighed >= 10


def test_prizes_chances_and_worth_over_time(tours):
    for tour in tours:
        problem, chances = tour.problem, tour.tables.chance
        first, last = (
            min(int(it / problem.slot), chances.shape[1] - 1) for it in (problem.depart, problem.deadline)
        )
        columns = range(min(last + 2, chances.shape[1]))
        for node, option in enumerate(tour.options):
            assert problem.prize[node] == pytest.approx(naive_tours.prize(tour, option, SETTINGS))
            chance = (
                chances[tour.forecast_row(node), first : last + 1].mean() if option["kind"] == VISIT else 1
            )
            assert problem.chance[node] == pytest.approx(chance)
            if (row := problem.row[node]) >= 0:
                np.testing.assert_allclose(
                    problem.worth[row, columns], naive_tours.worths(tour, row, columns, SETTINGS)
                )
    assert {naive_tours.haste(tour) for tour in tours} > {0, 1}
    assert sum(len(tour.departs) > 1 for tour in tours) >= 10


def test_sampled_finishes_and_the_chance_of_ending_on_time(tours):
    rng, in_doubt = random.Random(0), Counter()
    for tour in tours:
        tour.chosen = route = some_route(tour, rng, 0.3)
        finishes = [naive_tours.finish(tour, route, sample) for sample in range(SAMPLES)]
        tour.workspace.overruns = overruns = np.empty(SAMPLES)
        sample_finishes(tour.workspace, tour.chosen, route.index(tour.first_night))
        np.testing.assert_allclose(overruns, finishes)
        run_tasks([(tour, ODDS)])
        assert tour.workspace.on_time == pytest.approx(naive_tours.chance_on_time(tour, route, finishes))
        in_doubt[tour.forecast.has_futures] += 0 < tour.workspace.on_time < 1
    assert min(in_doubt[True], in_doubt[False]) >= 5, in_doubt


def told_of(tour, route, rng):
    """The route's own times as published rows, in most cases with one of them off."""
    rows, times = np.zeros(len(route) - 1, PUBLISHED), naive_tours.timetable(tour.problem, route)
    for at, (node, (arrive, join, start, leave)) in enumerate(zip(route[1:], times[1:], strict=True)):
        own = (arrive,) * 3 if node >= tour.first_night else (join, start, leave)
        is_visit = tour.options["kind"][node] == VISIT
        chance = naive_tours.value_at(tour.tables, "chance", tour.forecast_row(node), join) if is_visit else 1
        rows[at] = *map(tour.seconds, own), chance, 0, math.inf
    at, seconds = rng.randrange(len(rows)), rng.gauss(0, rng.choice([120, 900]))
    whole = "arrive", "start", "leave"
    for name in rng.choice([(), whole, whole, whole, ("arrive",), ("leave",), ("chance",), ("board_by",)]):
        if name == "board_by":
            rows[name][at] = tour.seconds(times[at][3]) + seconds
        else:
            rows[name][at] += rng.uniform(-0.3, 0.3) if name == "chance" else seconds
    return rows


def test_the_verdict_on_published_times(tours):
    rng, seen = random.Random(0), Counter()
    for tour in tours * 20:
        tour.chosen = route = some_route(tour, rng, 0.3)
        tour.set_published((published := told_of(tour, route, rng)).tobytes())
        run_tasks([(tour, COMPARE)])
        assert tour.workspace.verdict == naive_tours.verdict(tour, route, published, SETTINGS)
        seen[tour.workspace.verdict] += 1
    assert all(seen[verdict] >= 10 for verdict in Verdict), seen
