"""Runs Ezzar's probabilistic EACS: where the best route cannot be followed, an ant draws its next place."""

from .sop_colony import Rules, ant_system

run = ant_system(
    Rules(ants=10, exponent=0.5, evaporation=0.1, follows_best=True, falls_back_greedily=False, eigen=False)
)
