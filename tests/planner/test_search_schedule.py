import naive
import numpy as np
import pytest
from random_problems import random_problem, random_route, some_features

from retour.planner.problem import make_problem
from retour.planner.search.schedule import evaluate, expected_travel, timetable


def test_times_and_worth_equal_the_naive_ones():
    feasible_routes = 0
    for seed in range(1500):
        problem = random_problem(seed // 10, 8, some_features(seed // 10))
        route = random_route(problem, seed)
        feasible, rank, objective = evaluate(problem, route, len(route))
        timed, times = timetable(problem, route)
        assert feasible == timed == naive.feasible(problem, route)
        assert np.isfinite(times).all()
        if feasible:
            feasible_routes += 1
            assert (rank, objective) == pytest.approx(naive.value(problem, route))
            np.testing.assert_allclose(times, naive.schedule(problem, route))
    assert feasible_routes > 200


def test_expected_travel_is_the_mean_over_every_set_of_present_stops():
    for seed in range(60):
        problem = random_problem(seed, 8, ("chances", "breaks", "blocked", "asymmetric"), minutes=1000)
        route = random_route(problem, seed)
        if naive.feasible(problem, route):
            assert expected_travel(problem, route, len(route)) == pytest.approx(
                naive.enumerated_travel(problem, route)
            )


def test_arriving_exactly_at_closing_time_survives_rounding():
    # 0.1 + 0.2 is a little more than 0.3.
    problem = make_problem(np.full((2, 2), 0.2), [0, 0], depart=0.1, deadline=0.3)
    assert evaluate(problem, np.arange(2), 2)[0]
