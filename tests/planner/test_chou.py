"""Chou's evaluators, searches and sample counts."""

from itertools import combinations

import naive
import numpy as np
import pytest
from random_problems import random_problem, random_route

from retour.planner import Stop, make_problem, solve
from retour.planner.methods.chou import moves, three_opt, two_opt
from retour.planner.methods.chou.evaluators import best_prefix, extract, make_evaluator, route_value
from retour.planner.methods.chou.sample_count import choose_samples
from retour.planner.methods.chou.search_state import make_state, restart


def pop(seed, size=8, minutes=None):
    return random_problem(seed, size, ("chances",), minutes)._replace(travel_weight=0.1)


def test_the_exact_value_is_the_mean_over_every_set_of_present_stops():
    for seed in range(30):
        problem = pop(seed)
        route = random_route(problem, seed)
        expected = problem.prize[route] @ problem.chance[route] - 0.1 * naive.enumerated_travel(
            problem, route
        )
        assert route_value(problem, route) == pytest.approx(expected)


@pytest.mark.parametrize(("samples", "stratified"), [(1000, False), (50, True)])
def test_the_sampled_value_is_within_one_per_cent_on_average(samples, stratified):
    problem = pop(1, 40)._replace(travel_weight=0.001)
    route = np.arange(40)
    errors = [
        abs(route_value(problem, route, samples, seed, stratified) / route_value(problem, route) - 1)
        for seed in range(30)
    ]
    assert 0 < np.mean(errors) < 0.01


def test_the_best_prefix_of_a_complete_tour_is_extracted():
    for seed in range(30):
        problem = pop(seed, 10)
        prefixes = [[*range(count + 1), 9] for count in range(9)]
        best = max(
            (it for it in prefixes if naive.feasible(problem, it)),
            key=lambda it: naive.objective(problem, it),
        )
        route, value = best_prefix(problem, np.arange(10))
        assert (route.tolist(), value) == (best, pytest.approx(naive.objective(problem, best)))


def test_the_tolerance_cuts_the_evaluation_off_after_so_many_drops():
    places = [0, 1, 2, 3, 4, 0]
    problem = make_problem(np.abs(np.subtract.outer(places, places)), [0, 5, 0, 0, 50, 0], travel_weight=1)
    assert best_prefix(problem, np.arange(6), tolerance=2)[0].tolist() == [0, 1, 5]
    assert best_prefix(problem, np.arange(6), tolerance=3)[0].tolist() == [0, 1, 2, 3, 4, 5]


@pytest.mark.parametrize("method", ["chou-rrls", "chou-2opt", "chou-3opt"])
@pytest.mark.parametrize("options", [{"evaluator": "exact"}, {"samples": 400}])
def test_each_search_comes_close_to_the_optimum_of_tiny_problems(method, options):
    shares = []
    for seed in range(8):
        problem = pop(seed, 7)
        found = solve(problem, Stop(iterations=20_000), seed, method, nearest=5, **options)
        assert naive.feasible(problem, found.route)
        assert found.objective == pytest.approx(naive.objective(problem, found.route))
        shares.append(found.objective / naive.objective(problem, naive.optimum(problem)))
    assert np.mean(shares) > 0.98


def test_a_tour_is_passed_over_only_if_it_cannot_beat_the_value():
    for seed in range(30):
        problem = random_problem(seed, 10, ("chances", "asymmetric"))._replace(travel_weight=0.0)
        evaluator, tour = make_evaluator(problem), np.arange(10)
        value = best_prefix(problem, tour)[1]
        assert extract(evaluator, tour, value - 1e-6)[1] == pytest.approx(value)
        assert extract(evaluator, tour, value + 1e-6)[1] == -np.inf


def test_the_tail_collects_the_prizes_that_are_still_in_time():
    places = [0, 1, 2, 3, 9, 0]
    travel = np.abs(np.subtract.outer(places, places))
    evaluator = make_evaluator(make_problem(travel, [0, 1, 10, 20, 40, 0], deadline=6, travel_weight=0.5))
    # After the first stop, either tail adds 16 minutes of travel.
    assert two_opt.tail_value(evaluator, np.arange(6), 1, 1.0) == 30 - 8
    assert two_opt.tail_value(evaluator, np.array([0, 1, 4, 3, 2, 5]), 1, 1.0) == -8


def test_three_opt_looks_at_every_reconnection():
    tour, neighbour = np.arange(8), np.arange(8)
    at, seen = make_state(pop(0), 0, 2).cursor[0], set()
    while three_opt.next_cut(at, 7):
        if not three_opt.is_repeat(at):
            moves.three_opt(neighbour, tour, at.i, at.j, at.k, at.way)
            seen.add(tuple(neighbour))
    expected = set()
    for i, j, k in combinations(range(1, 8), 3):
        for first in (tour[i:j], tour[i:j][::-1]):
            for second in (tour[j:k], tour[j:k][::-1]):
                expected |= {(*tour[:i], *a, *b, *tour[k:]) for a, b in ((first, second), (second, first))}
    assert seen == expected - {tuple(tour)}


def first_move(search, problem, within_route=False, samples=0):
    """A walk's tour and its route's stops at the start, then the walk and its scenarios around one move."""
    evaluator, walk = make_evaluator(problem, samples), make_state(problem, 0, 9, 2, 50, within_route)
    restart(problem, evaluator, walk, 0)
    tour, stops, scenarios = walk.tour.copy(), walk.cursor[0].stops, evaluator.present.copy()
    while not walk.cursor[0].moves:
        search.advance(problem, evaluator, walk, 1)
    return tour, stops, walk, (scenarios, evaluator.present)


@pytest.mark.parametrize("within_route", [False, True])
def test_two_opt_moves_to_the_best_reversal_and_forbids_its_pivots(within_route):
    for seed in range(20):
        problem = pop(seed, 12)
        tour, stops, walk, _ = first_move(two_opt, problem, within_route)
        pairs = combinations(range(1, (min(stops + 1, 10) if within_route else 10) + 1), 2)
        reversals = [[*tour[:i], *tour[j : i - 1 : -1], *tour[j + 1 :]] for i, j in pairs if i <= stops + 1]
        if reversals:
            best = max(best_prefix(problem, it)[1] for it in reversals)
            assert best_prefix(problem, walk.tour)[1] == pytest.approx(best)
            assert set(np.flatnonzero(walk.tabu_until)) == set(
                tour[np.flatnonzero(tour != walk.tour)[[0, -1]]]
            )


@pytest.mark.parametrize("search", [two_opt, three_opt])
def test_a_tabu_search_draws_new_scenarios_at_each_move(search):
    assert not np.array_equal(*first_move(search, pop(0, 12), samples=50)[3])


@pytest.mark.parametrize("method", ["chou-rrls", "chou-2opt", "chou-3opt"])
def test_a_search_can_be_called_off(method):
    class CalledOff(Stop):
        def is_called_off(self):
            return True

    assert solve(pop(0), CalledOff(iterations=10**6), method=method).iterations == 0


@pytest.mark.parametrize("method", ["chou-2opt", "chou-3opt"])
@pytest.mark.parametrize("pivots", ["tour", "route"])
@pytest.mark.parametrize("size", [3, 4])
def test_a_tabu_search_copes_with_hardly_any_stops(method, pivots, size):
    problem = make_problem(1 - np.eye(size), [0, *[1] * (size - 2), 0], deadline=9)
    assert solve(problem, Stop(iterations=500), method=method, pivots=pivots).objective == size - 2


def like_a_benchmark(size, even_chances):
    rng = np.random.default_rng(size)
    points = rng.uniform(0, 10 * size, (size, 2))
    prize, chance = rng.integers(1, 101, size), rng.uniform(0.25, 0.75, size).round(2)
    if even_chances:
        chance[:] = 0.5
    prize[[0, -1]], chance[[0, -1]] = 0, 1
    travel = np.linalg.norm(points[:, None] - points, axis=2)
    return make_problem(travel, prize, chance=chance, deadline=4 * size**1.5, travel_weight=0.001)


@pytest.mark.parametrize("network", ["nn1", "nn2"])
@pytest.mark.parametrize("stratified", [False, True])
def test_the_networks_choose_counts_that_depend_on_the_problem(network, stratified):
    problems = [like_a_benchmark(size, even) for size in (12, 30, 90) for even in (False, True)]
    counts = {choose_samples(problem, network, stratified=stratified) for problem in problems}
    assert len(counts) > 1 and all(10 <= count <= 1000 for count in counts)
    found = solve(pop(0), Stop(iterations=100), method="chou-2opt", samples=network, stratified=stratified)
    assert found.feasible


def test_stratified_even_chances_get_an_even_count_which_samples_their_prizes_exactly():
    for size in (15, 40, 90):
        count = choose_samples(like_a_benchmark(size, True), stratified=True)
        assert count % 2 == 0 and count < choose_samples(like_a_benchmark(size, False), stratified=True)


def test_an_nn2_may_take_the_count_as_an_input():
    # Its output is -|log10(count) - 2|, so 100 is the best.
    first = np.zeros((9, 2))
    first[-1] = 1, -1
    weights = {"low": np.zeros(8), "high": np.ones(8), "nn2_w0": first, "nn2_w1": np.eye(2)}
    weights |= {"nn2_w2": -np.ones((2, 1)), "nn2_b0": 0, "nn2_b1": 0, "nn2_b2": 0}
    assert choose_samples(pop(0), "auto", weights) == 100
