"""Lists the methods by name. None is imported, let alone compiled, until it is asked for.

A method is a module with `run(problem, stop, seed, start, *, option: type = default, …)`,
which returns a `Solution`. Its options are its keyword-only parameters; `loading` checks values against
their annotations with msgspec, so `Literal[…]` and `Annotated[int, Meta(ge=1)]` need no further check.
It is compiled ahead by its `warm_up()` if it has one, or else by a run on a tiny problem.
"""

from typing import NamedTuple

from .features import EVERYTHING, Feature


class Method(NamedTuple):
    module: str
    summary: str
    handles: Feature = EVERYTHING
    requires: Feature = Feature.NONE  # what a problem must have for the method to make sense
    only_selects: bool = False  # it adds and drops stops, so it is no use where all are sure to be visited
    replan_iterations: int | None = None  # about 10 ms on 35 places; the live planner sets the default's


def _haji(module: str, summary: str, replan_iterations: int) -> Method:
    return Method(
        f"haji.{module}", f"Haji et al.'s {summary}", only_selects=True, replan_iterations=replan_iterations
    )


DEFAULT = "ts"

_ORIENTEERING = Feature.CHOICE | Feature.CHANCES | Feature.DEADLINE

METHODS = {
    "ts": Method("default.ts", "Tabu search with ruin and recreate: the default"),
    "rrls": Method("default.rrls", "Random-restart local search on the default's moves"),
    "chou-rrls": Method(
        "chou.rrls", "Chou's 2-opt search with k-nearest restarts", _ORIENTEERING, Feature.CHOICE
    ),
    "chou-2opt": Method("chou.two_opt", "Chou's tabu search with 2-opt", _ORIENTEERING, Feature.CHOICE),
    "chou-3opt": Method("chou.three_opt", "Chou's tabu search with 3-opt", _ORIENTEERING, Feature.CHOICE),
    "adaptive-ts": _haji("adaptive_ts", "tabu search with adaptive tenure", 200),
    "sa": _haji("sa", "simulated annealing", 400),
    "ga": _haji("ga", "genetic algorithm", 150),
    "pso": _haji("pso", "binary particle swarms", 150),
    "aco": _haji("aco", "ant colonies", 250),
    "cox-ga": Method(
        "sehab_turan.cox_ga",
        "Şehab and Turan's genetic algorithm with copy order crossover",
        replan_iterations=150,
    ),
    "maco": Method("raya.maco", "Raya's ant colony with a MIP sub-solve, for TSP and ATSP", Feature.NONE),
    "acs": Method("ezzar.acs", "Ant colony system with SOP-3-exchange", Feature.BEFORE),
    "eacs": Method("ezzar.eacs", "Enhanced ant colony system with SOP-3-exchange", Feature.BEFORE),
    "peacs": Method("ezzar.peacs", "Ezzar's probabilistic enhanced ant colony system", Feature.BEFORE),
    "eaas": Method("ezzar.eaas", "Ezzar's EigenAnt ant system", Feature.BEFORE),
}
