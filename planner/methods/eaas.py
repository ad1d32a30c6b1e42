"""Ezzar's EigenAnt ant system: one EACS ant with no heuristic, which updates only the trails that it took."""

from ..problem import Ints, Problem, Solution
from ..search.stopping import Stop
from .sop_colony import Draws, Rules, Window, run_colony

RULES = Rules(ants=1, exponent=1.0, evaporation=0.5, follows_best=True, falls_back_greedily=True, eigen=True)


def run(
    problem: Problem,
    stop: Stop,
    seed: int,
    start: Ints | None,
    *,
    window: Window = 0.2,
    draws: Draws = 5,
    target: float | None = None,
) -> Solution:
    return run_colony(problem, stop, seed, start, RULES, window, draws, target)
