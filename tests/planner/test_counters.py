"""Limits of every kind are counters, and `solve` honours them however the problem was made."""

import math
from collections import Counter

import naive
import numpy as np
import pytest
from random_problems import random_problem, random_route, some_features

from retour.planner import Problem, Stop, make_problem, solve
from retour.planner.methods.loading import UnfitMethod
from retour.planner.problem import TOLERANCE, WHOLE_TOUR
from retour.planner.search.counters import count_uses

PLACES = [0, 1, 2, 3, 0]
TRAVEL = np.abs(np.subtract.outer(PLACES, PLACES))
PRIZE, PRICE = [0, 1, 2, 4, 0], [0, 5, 5, 5, 0]


def test_what_a_route_leaves_of_each_limit_and_the_first_that_it_exceeds():
    seen = Counter()
    for seed in range(600):
        problem = random_problem(seed // 4, 9, (*some_features(seed // 4), "counters"))
        route = random_route(problem, seed)
        if [node for node in route if node in problem.anchors] != problem.anchors.tolist():
            continue
        left, expected = np.empty(problem.limits.shape), naive.left_of_limits(problem, route)
        counter, column = count_uses(problem, route, len(route), left)
        np.testing.assert_allclose(left, expected, atol=1e-9)
        assert [counter, column] == [*np.argwhere(expected < -TOLERANCE).tolist(), [-1, -1]][0]
        if counter < 0 or counter >= len(left) - 2:
            seen["none" if counter < 0 else "tour" if column == WHOLE_TOUR else "day"] += 1
    assert len(seen) == 3 and min(seen.values()) >= 10, seen


def stops(problem):
    return sorted(solve(problem, Stop(iterations=50)).route[1:-1].tolist())


@pytest.mark.parametrize("was", [math.inf, 5, 10])
@pytest.mark.parametrize(("budget", "best"), [(0, []), (5, [3]), (10, [2, 3]), (math.inf, [1, 2, 3])])
def test_a_replaced_budget_counts(was, budget, best):
    assert stops(make_problem(TRAVEL, PRIZE, price=PRICE, budget=was)._replace(budget=budget)) == best


def test_a_problem_that_is_made_directly_keeps_its_budget_its_pairs_and_its_walk():
    fields = make_problem(TRAVEL, PRIZE, price=PRICE)._asdict()
    fields = {name: value for name, value in fields.items() if name not in Problem._field_defaults}
    assert stops(Problem(**fields)) == [1, 2, 3]
    assert stops(Problem(**fields | {"budget": 10.0})) == [2, 3]
    assert stops(Problem(**fields, apart=np.array([[2, 3]]))) == [1, 3]
    assert stops(Problem(**fields, walk=TRAVEL * 1.0, walk_limit=np.array([4.0]))) == [1, 2]


def test_a_problem_keeps_counters_of_its_own_and_a_method_that_cannot_says_so():
    limits = [[math.inf] * 2, [math.inf] * 2, [3, math.inf]]
    problem = make_problem(
        TRAVEL, PRIZE, first_use=[0, 0, 1, 2, 3, 3], uses=[[2, 1], [2, 2], [2, 2]], limits=limits
    )
    assert stops(problem) == [1, 3]
    with pytest.raises(UnfitMethod, match="general limits"):
        solve(problem, Stop(iterations=1), method="chou-2opt")
