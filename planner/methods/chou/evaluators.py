"""Evaluates routes as Chou does: exactly (2020, equations 2.3 and 2.4) or by Monte Carlo (chapter 3).

Both price a route by what each stop adds to the route that ends before it, so one pass over a complete
tour values all its prefixes. They differ only in how they weigh which earlier stop was the last present.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba.extending import intrinsic, overload

from ....models.arrays import Floats, Ints
from ....models.errors import InputError
from ...jit import kernel
from ...problem import TOLERANCE, Problem
from ...search.rng import State, below, seeded, uniform
from ..checks import checked_route

WORD = 63  # scenarios to an int64, leaving its sign alone


class Evaluator(NamedTuple):
    travel: Floats
    cost: Floats  # travel, with a long finite leg where there is no way through
    visit: Floats
    prize: Floats
    chance: Floats
    present: Ints  # (n, words): one bit a scenario, set where the node needs a visit
    share: Floats  # of the scenarios with each node present; its chance for the exact evaluator
    samples: int  # 0 for the exact evaluator
    stratified: bool
    tolerance: int  # evaluation stops at this many drops in value
    limit: float
    travel_weight: float


def make_evaluator(
    problem: Problem, samples: int = 0, tolerance: int | None = None, stratified: bool = False
) -> Evaluator:
    """Builds an evaluator whose scenarios are still to be drawn."""
    cost = problem.travel
    if cost.max() == math.inf:
        cost = np.where(cost < math.inf, cost, 2 * cost[cost < math.inf].max(initial=1))
    return Evaluator(
        problem.travel,
        cost,
        problem.visit,
        problem.prize,
        problem.chance,
        np.zeros((problem.size, -(-samples // WORD)), np.int64),
        problem.chance.copy(),
        int(samples),
        bool(stratified),
        problem.size if tolerance is None else min(int(tolerance), problem.size),
        problem.deadline - problem.depart + TOLERANCE,
        problem.travel_weight,
    )


def count_bits(word: int) -> int:
    return int(word).bit_count()


@intrinsic
def _population_count(_: Any, word: Any) -> Any:
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@overload(count_bits)
def _count_bits_compiled(word: Any) -> Any:
    def count(word: Any) -> Any:
        return _population_count(word)  # pyright: ignore[reportCallIssue]

    return count


@kernel(allocates=False)
def draw_scenarios(evaluator: Evaluator, rng: State) -> None:
    """Draws which nodes are present in each scenario. If stratified, each is in exactly its share."""
    samples = evaluator.samples
    if samples == 0:
        return
    for node in range(len(evaluator.chance)):
        chance, count = evaluator.chance[node], 0
        # Rounding at random keeps the estimate unbiased.
        wanted = int(chance * samples + uniform(rng))
        for word in range(evaluator.present.shape[1]):
            bits = 0
            for bit in range(min(WORD, samples - word * WORD)):
                if evaluator.stratified:
                    here = int(below(rng, samples - word * WORD - bit) < wanted - count)
                else:
                    here = int(uniform(rng) < chance)
                bits |= here << bit
                count += here
            evaluator.present[node, word] = bits
        evaluator.share[node] = count / samples


@kernel(allocates=False, forceinline=True)
def added_travel(evaluator: Evaluator, tour: Ints, at: int) -> float:
    """The mean travel that the stop at `at` adds to the route of those before it and the destination."""
    cost, node, end = evaluator.cost, tour[at], len(evaluator.prize) - 1
    total = 0.0
    if evaluator.samples == 0:
        none_between = evaluator.chance[node]
        while at > 0 and none_between > 1e-15:
            at -= 1
            last = tour[at]
            total += none_between * evaluator.chance[last] * (cost[last, node] - cost[last, end])
            none_between *= 1 - evaluator.chance[last]
    else:
        for word in range(evaluator.present.shape[1]):
            open_scenarios, back = evaluator.present[node, word], at
            while open_scenarios and back > 0:
                back -= 1
                last = tour[back]
                met = open_scenarios & evaluator.present[last, word]
                total += count_bits(met) * (cost[last, node] - cost[last, end])
                open_scenarios ^= met
        total /= evaluator.samples
    return total + evaluator.share[node] * cost[node, end]


@kernel(allocates=False, forceinline=False)
def travel_from(evaluator: Evaluator, tour: Ints, first: int) -> float:
    """The mean travel that the stops from position `first` on add."""
    total = 0.0
    for at in range(first, len(tour) - 1):
        total += added_travel(evaluator, tour, at)
    return total


@kernel(allocates=False, forceinline=False)
def extract(evaluator: Evaluator, tour: Ints, to_beat: float) -> tuple[int, float, int]:
    """Finds a complete tour's best feasible prefix: its stops, its value, and the last position read.

    The value is -inf where the prizes in reach show at a glance that it cannot exceed `to_beat`.
    """
    end = len(tour) - 1
    value = evaluator.prize[0] + evaluator.prize[end]
    reach, clock, prizes, bound = 0, 0.0, value, value
    while reach + 1 < end:
        node = tour[reach + 1]
        clock += evaluator.travel[tour[reach], node] + evaluator.visit[node]
        if clock > evaluator.limit or clock == math.inf:
            break
        prizes += max(evaluator.prize[node], 0.0) * evaluator.share[node]
        if clock + evaluator.travel[node, end] <= evaluator.limit:
            bound = prizes
        reach += 1
    if bound <= to_beat:
        return 0, -math.inf, reach + 1
    value -= evaluator.travel_weight * evaluator.cost[0, end]
    stops, peak, drops, clock = 0, value, 0, 0.0
    for at in range(1, reach + 1):
        node = tour[at]
        clock += evaluator.travel[tour[at - 1], node] + evaluator.visit[node]
        profit = evaluator.prize[node] * evaluator.share[node]
        if evaluator.travel_weight != 0:
            profit -= evaluator.travel_weight * added_travel(evaluator, tour, at)
        value += profit
        back = clock + evaluator.travel[node, end]
        if value > peak and back <= evaluator.limit and back < math.inf:
            stops, peak = at, value
        drops += profit < 0
        if drops >= evaluator.tolerance:
            return stops, peak, at
    return stops, peak, reach + 1


@kernel(allocates=False)
def mean_value(evaluator: Evaluator, route: Ints, runs: int, rng: State) -> float:
    """A route's value, averaged over so many draws of the scenarios."""
    total = 0.0
    for _ in range(runs):
        draw_scenarios(evaluator, rng)
        total -= evaluator.travel_weight * (evaluator.cost[0, -1] + travel_from(evaluator, route, 1))
        for node in route:
            total += evaluator.share[node] * evaluator.prize[node]
    return total / runs


def route_value(
    problem: Problem, route: Sequence[int] | Ints, samples: int = 0, seed: int = 0, stratified: bool = False
) -> float:
    """A route's expected prize less its weighted expected travel: exact, or the mean over `samples`."""
    nodes, evaluator = _prepared(problem, route, samples, None, stratified)
    return float(mean_value(evaluator, nodes, 1, seeded(seed)))


def best_prefix(
    problem: Problem,
    tour: Sequence[int] | Ints,
    samples: int = 0,
    tolerance: int | None = None,
    seed: int = 0,
) -> tuple[Ints, float]:
    """The best feasible route that a complete tour begins with, and its value: exact, or over `samples`."""
    nodes, evaluator = _prepared(problem, tour, samples, tolerance, False)
    if len(nodes) != problem.size:
        raise InputError(f"a complete tour has all {problem.size} nodes, not {len(nodes)}")
    draw_scenarios(evaluator, seeded(seed))
    stops, value, _ = extract(evaluator, nodes, -math.inf)
    return np.append(nodes[: stops + 1], nodes[-1]), value


def _prepared(
    problem: Problem,
    route: Sequence[int] | Ints,
    samples: int,
    tolerance: int | None,
    stratified: bool,
) -> tuple[Ints, Evaluator]:
    if samples < 0 or (tolerance is not None and tolerance < 1):
        raise InputError("samples must be 0 or more, and tolerance 1 or more")
    nodes = checked_route(route, problem.size, "a route")
    return nodes, make_evaluator(problem, samples, tolerance, stratified)
