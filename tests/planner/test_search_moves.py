"""Each move's verdict and delta, against a recomputation from nothing."""

import math
from itertools import combinations, pairwise

import naive
import numpy as np
import pytest
from random_problems import random_problem, some_features

from retour.planner.search.engine import search
from retour.planner.search.exchange import (
    REVERSE_FIRST,
    REVERSE_SECOND,
    SWAP,
    cut_delta,
    exchange,
    keeps_order,
    try_exchange,
)
from retour.planner.search.gaps import best_gap
from retour.planner.search.measure import exact_objective, measure
from retour.planner.search.preparation import prepare, workspace_for
from retour.planner.search.relocation import relocate
from retour.planner.search.repair import adopt
from retour.planner.search.route import put, take
from retour.planner.search.shortening import shorten
from retour.planner.search.stopping import Stop
from retour.planner.search.timing import is_feasible

WAYS = (SWAP, SWAP | REVERSE_FIRST, SWAP | REVERSE_SECOND, REVERSE_FIRST | REVERSE_SECOND)


def cases(count, without=()):
    """Problems, each with a feasible route that leaves room, in a workspace."""
    for seed in range(count):
        problem = random_problem(seed, 10, tuple(set(some_features(seed)) - set(without)), minutes=260)
        route = search(problem, Stop(iterations=0), seed).route.tolist()
        route = [node for node in route if node in (0, 9, *problem.anchors) or (node + seed) % 3]
        if naive.feasible(problem, route):
            yield problem, route, holding(problem, route)


def holding(problem, route):
    s = workspace_for(problem, 0)
    prepare(s)
    assert adopt(s, np.array(route), len(route))
    return s


def route_of(s):
    return s.route[: s.length].tolist()


def length(problem, route):
    return sum(problem.travel[leg] for leg in pairwise(route))


def is_exact(problem, route, other, s):
    """A delay's cost is an estimate where tables, or with tolls idle spells and breaks, take some of it up."""
    if problem.tiring and (problem.placeless.any() or len(problem.anchors)):
        return False
    times = [time for each in (route, other) for time in naive.schedule(problem, each)]
    return not s.tabled and not (problem.tiring and any(start > arrive for arrive, _, start, _ in times))


def exchanges(route):
    gaps = range(len(route) - 1)
    yield from ((i, j, j, REVERSE_FIRST) for i, j in combinations(gaps, 2))
    yield from ((*cuts, way) for cuts in combinations(gaps, 3) for way in WAYS)


def exchanged(route, i, j, k, way):
    first, second = route[i + 1 : j + 1], route[j + 1 : k + 1]
    first, second = first[:: -1 if way & REVERSE_FIRST else 1], second[:: -1 if way & REVERSE_SECOND else 1]
    return route[: i + 1] + (second + first if way & SWAP else first + second) + route[k + 1 :]


def test_the_measure_of_a_route():
    for problem, route, s in cases(150):
        measure(s)
        assert (s.rank_sum, exact_objective(s)) == pytest.approx(naive.value(problem, route))


def test_an_insertion_finds_a_gap_if_there_is_one_and_gains_what_it_says():
    inserted = 0
    for problem, route, s in cases(250):
        for node in set(range(10)) - set(route):
            options = [[*route[:at], node, *route[at:]] for at in range(1, len(route))]
            gap, gained = best_gap(s, node)
            assert (gap >= 0) == any(naive.feasible(problem, option) for option in options)
            if gap >= 0:
                assert naive.feasible(problem, options[gap])
                # What a delay costs later stops in the tables, and skips across a blocked leg, are estimates.
                if is_exact(problem, route, options[gap], s) and np.isfinite(problem.travel).all():
                    inserted += 1
                    delta = naive.objective(problem, options[gap]) - naive.objective(problem, route)
                    assert gained == pytest.approx(delta, abs=5e-3 if s.uncertain else 1e-9)
    assert inserted > 100


def test_putting_and_taking_keep_the_duration_and_the_verdict():
    for problem, route, s in cases(150):
        for node in set(range(10)) - set(route) if not s.ordered else ():
            gap = node % (len(route) - 1)
            put(s, node, gap)
            longer = route_of(s)
            assert is_feasible(s) == naive.feasible(problem, longer)
            if not s.timed:
                assert s.duration == pytest.approx(length(problem, longer) + problem.visit[longer].sum())
            take(s, gap + 1, 1)
            assert route_of(s) == route and is_feasible(s)


def test_an_exchange_changes_the_length_by_its_delta():
    problem = random_problem(1, 8, (), minutes=1000)
    route = list(range(8))
    for move in exchanges(route):
        s = holding(problem, route)
        delta = cut_delta(s, *move)
        exchange(s, *move)
        assert route_of(s) == exchanged(route, *move)
        assert delta == pytest.approx(length(problem, route_of(s)) - length(problem, route), abs=1e-9)


def test_a_timed_exchange_is_feasible_when_it_says_so_and_gains_what_it_says():
    feasible = 0
    for problem, route, s in cases(120, without=("chances",)):
        for move in exchanges(route) if s.timed else ():
            other, (time, gained) = exchanged(route, *move), try_exchange(s, *move)
            assert (time < math.inf and keeps_order(s, *move)) == naive.feasible(problem, other)
            if naive.feasible(problem, other) and is_exact(problem, route, other, s):
                feasible += 1
                assert gained == pytest.approx(
                    naive.objective(problem, other) - naive.objective(problem, route), abs=1e-9
                )
    assert feasible > 200


def test_shortening_and_relocating_keep_a_route_feasible():
    moves = 0
    for problem, _, s in cases(150):
        moves += shorten(s, True) + relocate(s)
        assert naive.feasible(problem, route_of(s))
    assert moves > 20
