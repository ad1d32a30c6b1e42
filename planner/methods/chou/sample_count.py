"""Chooses a Monte Carlo sample count with Chou's two neural networks (2020, chapter 6).

NN1 predicts the best count. NN2 predicts the satisfaction that each count gives, and the best is taken.
`benchmarks/train_sample_count.py` writes their weights, for plain and for stratified sampling.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np

from ....models.arrays import Floats
from ...problem import Problem

Network = Literal["nn1", "nn2"]

COUNTS = np.arange(10, 1001)
WEIGHTS = Path(__file__).with_name("sample_count.npz")
STRATIFIED_WEIGHTS = WEIGHTS.with_stem("sample_count_stratified")
LAYERS = 3


def features(problem: Problem) -> Floats:
    """Returns the eight inputs of table 6.1. Sizes, times and prizes vary widely, so they are logarithms."""
    legs = problem.travel[:-1, 1:][~np.eye(problem.size - 1, k=-1, dtype=bool)]
    inner = slice(1, -1)
    travel, chance, prize = map(_mean_and_deviation, (legs, problem.chance[inner], problem.prize[inner]))
    sizes = np.log1p(np.abs([problem.size - 2, problem.deadline - problem.depart, *travel, *prize]))
    return np.concatenate([sizes, chance])


def _mean_and_deviation(values: Floats) -> list[float]:
    values = values[np.isfinite(values)]
    return [float(values.mean()), float(values.std())] if len(values) else [0, 0]


def scaled(counts: np.ndarray) -> Floats:
    """Counts as the networks see them: -1 to 1, on a logarithmic scale."""
    return np.log10(counts) - 2


def standardised(weights: Mapping[str, Floats], values: Floats) -> Floats:
    """Features as -1 to 1. A network is never asked beyond the range that it was trained on."""
    return np.clip(2 * (values - weights["low"]) / (weights["high"] - weights["low"]) - 1, -1, 1)


def activations(weights: Mapping[str, Floats], network: str, inputs: Floats) -> list[Floats]:
    """The inputs, the two ReLU layers and the linear output."""
    layers = [inputs]
    for layer in range(LAYERS):
        summed = layers[-1] @ weights[f"{network}_w{layer}"] + weights[f"{network}_b{layer}"]
        layers.append(summed if layer == LAYERS - 1 else np.maximum(summed, 0))
    return layers


@cache
def _shipped(stratified: bool) -> dict[str, Floats]:
    with np.load(STRATIFIED_WEIGHTS if stratified else WEIGHTS) as file:
        return dict(file)


def choose_samples(
    problem: Problem,
    network: Network | Literal["auto"] = "auto",
    weights: Mapping[str, Floats] | None = None,
    stratified: bool = False,
) -> int:
    """Returns the count from 10 to 1000 that should balance speed and precision best. `auto` is NN2."""
    weights = weights or _shipped(stratified)
    return predicted_count(weights, "nn2" if network == "auto" else network, features(problem))


def predicted_count(weights: Mapping[str, Floats], network: Network, described: Floats) -> int:
    """The network's choice for a problem with these features, among the counts that it was trained on."""
    inputs = standardised(weights, described)[None]
    counts = weights.get(f"{network}_counts", COUNTS)
    if network == "nn1":
        guess = activations(weights, "nn1", inputs)[-1].item()
        return int(counts[np.abs(scaled(counts) - guess).argmin()])
    if "nn2_counts" not in weights:  # such an NN2 has one output, and takes the count as an input
        inputs = np.column_stack([np.tile(inputs, (len(counts), 1)), scaled(counts)])
    return int(counts[activations(weights, "nn2", inputs)[-1].argmax()])
