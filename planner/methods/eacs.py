"""Gambardella et al.'s enhanced ant colony system: an ant mostly follows the best route so far."""

from ..problem import Ints, Problem, Solution
from ..search.stopping import Stop
from .sop_colony import Draws, Rules, Window, run_colony

RULES = Rules(
    ants=10, exponent=0.5, evaporation=0.1, follows_best=True, falls_back_greedily=True, eigen=False
)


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
