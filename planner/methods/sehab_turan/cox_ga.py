"""Runs Şehab and Turan's genetic algorithm over orders of all the places. An iteration is one mating."""

import math
from functools import partial
from time import perf_counter
from typing import Annotated, Literal, NamedTuple, get_args

import numpy as np
from msgspec import Meta

from ....models.arrays import Floats, Ints
from ....models.errors import InputError
from ...jit import kernel
from ...problem import Problem, Solution
from ...search.rng import State, below, uniform
from ...search.stopping import Stop
from ..common.building import build, shuffle
from ..common.draft import Draft
from ..common.running import begin, finish, warm_up_with
from .crossovers import CROSSOVERS, Crossover, cross

Selection = Literal["modified", "tournament", "random"]

_MODIFIED, _TOURNAMENT, _RANDOM = range(3)
_FILLED, _RISEN, _STALE, _WARM = range(4)  # entries of `tally`
_GROUP = 5  # in a tournament
_LOW_RATE, _HIGH_RATE = 0.1, 0.9
_PAPER_PLACES = 12
_PATIENCE = 100  # generations


class _Population(NamedTuple):
    genes: Ints  # (2 * size, n - 2)
    fitnesses: Floats
    ranking: Ints  # rows of `genes`: the parents, fittest first, then their children
    first_later: Ints  # (n + 1,): the nodes that come after node v start here in `later`
    later: Ints
    blockers: Ints
    tally: Ints
    crossover: int
    selection: int


def effort_of_legs(problem: Problem, distance: Floats | None = None) -> Floats:
    """Each leg's time, distance and fare, each scaled to run from 0 to 1, and added up."""
    distance = problem.travel if distance is None else np.asarray(distance, float)
    if distance.shape != problem.travel.shape:
        raise InputError(f"distance must be a {problem.size} by {problem.size} matrix, like the travel times")
    total = np.zeros_like(problem.travel)
    for matrix in filter(len, (problem.travel, distance, problem.fare)):
        known = np.isfinite(matrix)
        low, high = matrix.min(where=known, initial=math.inf), matrix.max(where=known, initial=0)
        if high > low:
            total += np.where(known, matrix - low, high - low) / (high - low)
    return total


@kernel(allocates=False)
def select(genes: Ints, ranking: Ints, selection: int, rng: State) -> tuple[int, int]:
    """Two parents' rows. The modified tournament looks outside the group rather than mate two alike."""
    size = len(ranking)
    if selection == _RANDOM:
        return ranking[below(rng, size)], ranking[below(rng, size)]
    winner = second = size
    for _ in range(_GROUP):
        entrant = below(rng, size)
        if entrant < winner:
            entrant, winner = winner, entrant
        if entrant < second and (
            selection == _TOURNAMENT or _differ(genes, ranking[entrant], ranking[winner])
        ):
            second = entrant
    if second == size:
        second = 0
        while second < size - 1 and not _differ(genes, ranking[second], ranking[winner]):
            second += 1
    return ranking[winner], ranking[second]


@kernel(allocates=False, forceinline=True)
def _differ(genes: Ints, one: int, other: int) -> bool:
    for k in range(genes.shape[1]):  # noqa: SIM110
        if genes[one, k] != genes[other, k]:
            return True
    return False


@kernel(allocates=False)
def mutate(genes: Ints, rate: float, rng: State) -> None:
    """Swaps a place with the next with a chance of rate ** n. Past 12 places, as many swaps as with 12."""
    places = min(len(genes), _PAPER_PLACES)
    chance = rate**places * places / len(genes)
    for k in range(len(genes) - 1):
        if uniform(rng) < chance:
            genes[k], genes[k + 1] = genes[k + 1], genes[k]


@kernel(allocates=False)
def _assess(problem: Problem, draft: Draft, population: _Population, row: int) -> None:
    """Holds back each place until those before it have come, then finds the fitness of the row's route."""
    genes, blockers, order, count = population.genes[row], population.blockers, draft.order, 0
    for node in range(len(blockers)):
        blockers[node] = 1  # its own turn
    for pair in range(len(population.later)):
        blockers[population.later[pair]] += 1
    released = 0
    for k in range(len(genes)):
        blockers[genes[k]] -= 1
        order[count] = genes[k]
        count += blockers[genes[k]] == 0
        while released < count:
            node, released = order[released], released + 1
            for pair in range(population.first_later[node], population.first_later[node + 1]):
                blockers[population.later[pair]] -= 1
                order[count] = population.later[pair]
                count += blockers[population.later[pair]] == 0
    for k in range(len(genes)):
        if count == len(genes):
            genes[k] = order[k]
        order[k] = genes[k]
    population.fitnesses[row] = build(problem, draft, len(genes), len(genes))


@kernel(allocates=False)
def _advance(problem: Problem, draft: Draft, population: _Population, count: int) -> None:
    genes, fitnesses, ranking, tally = (
        population.genes,
        population.fitnesses,
        population.ranking,
        population.tally,
    )
    size, places, rng = len(ranking) // 2, genes.shape[1], draft.rng
    for _ in range(count):
        mother, father = select(genes, ranking[:size], population.selection, rng)
        first, last = below(rng, places), below(rng, places)
        for _ in range(2):
            row = ranking[tally[_FILLED]]
            if tally[_FILLED] >= size:
                cuts = min(first, last), max(first, last) + 1
                cross(
                    population.crossover, genes[mother], genes[father], *cuts, genes[row], population.blockers
                )
                mutate(genes[row], _HIGH_RATE if tally[_RISEN] else _LOW_RATE, rng)
            elif not tally[_WARM]:
                shuffle(rng, genes[row], 0, places)
            _assess(problem, draft, population, row)
            mother, father, tally[_WARM] = father, mother, 0
            tally[_FILLED] += 1
        if tally[_FILLED] % size:
            continue
        record = fitnesses[ranking[0]]
        for k in range(1, tally[_FILLED]):
            while k > 0 and fitnesses[ranking[k]] > fitnesses[ranking[k - 1]]:
                ranking[k], ranking[k - 1] = ranking[k - 1], ranking[k]
                k -= 1
        tally[_FILLED], tally[_STALE] = size, 0 if fitnesses[ranking[0]] > record else tally[_STALE] + 1
        tally[_RISEN] |= fitnesses[ranking[0]] == fitnesses[ranking[size // 2]]
        if tally[_STALE] > _PATIENCE:
            tally[_FILLED] = tally[_RISEN] = tally[_STALE] = 0


def run(
    problem: Problem,
    stop: Stop,
    seed: int,
    start: Ints | None,
    *,
    objective: Literal["score", "effort"] = "score",
    crossover: Crossover = "cox",
    selection: Selection = "modified",
    population: Annotated[int, Meta(ge=4, le=1000)] = 100,
    distance: np.ndarray | None = None,
) -> Solution:
    """`distance` is for the effort objective. Without it, distance is taken to go with time."""
    began, size = perf_counter(), population + population % 2
    effort = effort_of_legs(problem, distance) if objective == "effort" else None
    draft = begin(problem, seed, start, objective, effort)
    planned = draft.best[1 : draft.best[-1] - 1]
    pairs = problem.before[((problem.before > 0) & (problem.before < problem.size - 1)).all(axis=1)]
    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    state = _Population(
        genes=np.tile(np.append(planned, np.setdiff1d(draft.stops, planned)), (2 * size, 1)),
        fitnesses=np.full(2 * size, -math.inf),
        ranking=np.arange(2 * size),
        first_later=np.searchsorted(pairs[:, 0], np.arange(problem.size + 1)),
        later=pairs[:, 1].copy(),
        blockers=np.zeros(problem.size, np.int64),
        tally=np.array([0, 0, 0, start is not None]),
        crossover=CROSSOVERS.index(crossover),
        selection=get_args(Selection).index(selection),
    )
    return finish(problem, draft, partial(_advance, problem, draft, state), stop, began)


warm_up = partial(warm_up_with, run)
