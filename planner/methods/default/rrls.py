"""Runs the search engine's random-restart local search as a method."""

from ....models.arrays import Ints
from ...problem import Problem, Solution
from ...search.engine import search, warm_up
from ...search.stopping import Stop

__all__ = ["run", "warm_up"]


def run(problem: Problem, stop: Stop, seed: int, start: Ints | None) -> Solution:
    return search(problem, stop, seed, start, "rrls")
