"""Implements X. Chou, Advanced Metaheuristics for the Probabilistic Orienteering Problem, 2020."""
