"""Runs Ezzar's EigenAnt ant system: one EACS ant with no heuristic, which updates only its own trails."""

from .sop_colony import Rules, ant_system

run = ant_system(
    Rules(ants=1, exponent=1.0, evaporation=0.5, follows_best=True, falls_back_greedily=True, eigen=True)
)
