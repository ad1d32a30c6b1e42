"""Runs Haji et al.'s simulated annealing, with adaptive cooling. An iteration is ten proposals."""

import math
from functools import partial

import numpy as np

from ....models.arrays import Floats
from ...jit import kernel
from ...problem import Problem
from ...search.rng import below, uniform
from ...search.stopping import Advance
from ..common.building import build_at_random, free_share, reorder
from ..common.draft import BEST, FITNESS, Draft, adopt, try_adding, try_dropping
from ..common.running import adaptive_method, warm_up_with

_SAMPLES, _LAST, _HOTTEST, _HEAT, _ACCEPTED, _REJECTED = range(6)  # entries of `tally`
_CALIBRATION = 10  # random routes
_PROPOSALS = 10
_ACCEPTS, _REJECTS = 3, 1000  # before cooling; in a row, before the run ends
# Shares of the first temperature: the report's 0.75 and 0.05, where it starts at 2.
_COOL, _FROZEN = 0.375, 0.025


@kernel(allocates=False)
def _calibrate(problem: Problem, draft: Draft, tally: Floats) -> None:
    """Adds one random route to the mean difference that sets the first temperature."""
    fitness = build_at_random(problem, draft, True)
    if fitness > -math.inf:
        objective = fitness - draft.rank_weight * np.rint(fitness / draft.rank_weight)
        if tally[_SAMPLES] > 0:
            tally[_HOTTEST] += abs(objective - tally[_LAST]) / _CALIBRATION / 0.6
        tally[_LAST] = objective
    tally[_SAMPLES] += 1
    if tally[_SAMPLES] == _CALIBRATION and tally[_HOTTEST] == 0:
        tally[_HOTTEST] = abs(tally[_LAST]) / draft.route[-1]


@kernel(allocates=False)
def _advance(problem: Problem, draft: Draft, tally: Floats, adaptive: bool, count: int) -> None:
    totals, route, rng = draft.totals, draft.route, draft.rng
    for _ in range(count):
        if tally[_SAMPLES] < _CALIBRATION or totals[BEST] == -math.inf:
            _calibrate(problem, draft, tally)
            continue
        for _ in range(_PROPOSALS):
            if tally[_HEAT] < _FROZEN or tally[_REJECTED] >= _REJECTS:
                adopt(problem, draft, draft.best, totals[BEST])
                tally[_HEAT], tally[_REJECTED] = 1, 0
            if route[-1] < len(problem.prize) and uniform(rng) < free_share(problem, draft):
                node = 0
                while draft.inside[node]:
                    node = below(rng, len(problem.prize))
                fitness = try_adding(problem, draft, node)
            else:
                fitness = try_dropping(problem, draft, 1 + below(rng, route[-1] - 2))
            tally[_REJECTED] += 1
            if fitness - totals[FITNESS] >= tally[_HOTTEST] * tally[_HEAT] * math.log(1 - uniform(rng)):
                adopt(problem, draft, draft.trial, fitness)
                reorder(problem, draft, False)
                tally[_REJECTED] = 0
                tally[_ACCEPTED] += 1
                if tally[_ACCEPTED] % _ACCEPTS == 0:
                    tally[_HEAT] *= 0.9 if adaptive and tally[_HEAT] < _COOL else 0.75


def _start(problem: Problem, draft: Draft, adaptive: bool) -> Advance:
    tally = np.zeros(6)
    return partial(_advance, problem, draft, tally, adaptive)


run = adaptive_method(_start)
warm_up = partial(warm_up_with, run)
