"""Runs Gambardella et al.'s enhanced ant colony system: an ant mostly follows the best route so far."""

from .sop_colony import Rules, ant_system

run = ant_system(
    Rules(ants=10, exponent=0.5, evaporation=0.1, follows_best=True, falls_back_greedily=True, eigen=False)
)
