"""Runs the ant colony system with SOP-3-exchange: an ant mostly takes the most attractive place."""

from .sop_colony import Rules, ant_system

run = ant_system(
    Rules(ants=10, exponent=1.0, evaporation=0.1, follows_best=False, falls_back_greedily=True, eigen=False)
)
