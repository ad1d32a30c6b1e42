"""The compiled search checks no index, so here it runs as plain Python on arrays that check every one."""

import os
import subprocess
import sys
from pathlib import Path

import naive
import numpy as np
from random_problems import random_problem, random_route, some_features

from retour.planner import Stop, solve
from retour.planner.search import structs


class Strict(np.ndarray):
    """An index may not count from the end either."""

    def __getitem__(self, index):
        assert all(part >= 0 for part in np.ravel(index) if isinstance(part, int | np.integer))
        return super().__getitem__(index)

    def __setitem__(self, index, value):
        assert np.min(index) >= 0
        super().__setitem__(index, value)


def search_strictly(seeds):
    read = structs._Field.__get__

    def read_strictly(field, struct, owner=None):
        value = read(field, struct, owner)
        return value.view(Strict) if isinstance(value, np.ndarray) else value

    structs._Field.__get__ = read_strictly
    for seed in seeds:
        problem = random_problem(seed, 2 + seed % 7, some_features(seed), minutes=[None, 25][seed % 5 == 0])
        if seed % 2:
            problem.travel[0, -1] = 0  # a round trip, which takes no time while it is empty
        start = random_route(problem, seed) if seed % 3 else None
        found = solve(problem, Stop(iterations=45), seed, ["ts", "ts", "rrls"][seed // 7 % 3], start)
        assert found.feasible == naive.feasible(problem, found.route)


def test_the_search_stays_within_its_arrays_with_the_jit_off():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": str(Path(__file__).parents[1])}
    subprocess.run([sys.executable, "-W", "ignore", __file__, "0", "42"], env=environment, check=True)


if __name__ == "__main__":
    search_strictly(range(*map(int, sys.argv[1:])))
