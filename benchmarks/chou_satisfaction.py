"""Satisfaction with the sample counts that NN1 and NN2 choose, beside constant counts (Chou, chapter 6).

Usage: python benchmarks/chou_satisfaction.py POP_FOLDER [--stratified] [--as-thesis]
"""

import argparse
from pathlib import Path

import numpy as np
from chou_networks import COUNTS, fit_as_thesis, satisfaction
from instance_sets import instances, positive, print_table, show_progress

from retour.files.benchmarks import read_benchmark
from retour.planner.benchmark_problem import to_problem, to_problem_route
from retour.planner.methods.chou.sample_count import STRATIFIED_WEIGHTS, WEIGHTS, features, predicted_count
from retour.planner.problem import Floats, Ints

NETWORKS = ("nn1", "nn2")
TRAINING_SHARE = 0.85


def scores(table: Floats, counts: Ints | int) -> Floats:
    return table[np.arange(len(table)), np.searchsorted(COUNTS, counts)]


def choices(weights: dict[str, Floats], described: Floats) -> dict[str, Ints]:
    return {it.upper(): np.array([predicted_count(weights, it, row) for row in described]) for it in NETWORKS}


def mean_and_error(values: Floats) -> str:
    return f"{values.mean():.3f} ± {values.std() / len(values) ** 0.5:.3f}"


def print_shipped(described: Floats, table: Floats, stratified: bool) -> None:
    weights = dict(np.load(STRATIFIED_WEIGHTS if stratified else WEIGHTS))
    constant = COUNTS[table.mean(axis=0).argmax()]
    chosen = choices(weights, described) | {
        "The best constant on the training instances": weights["constant"],
        "The best constant on these files, in hindsight": constant,
        "Each file's best count, in hindsight": COUNTS[table.argmax(axis=1)],
    }
    rows = []
    for name, counts in chosen.items():
        span = f"{counts.min()} to {counts.max()}" if np.ptp(counts) else counts
        found = scores(table, counts)
        rows.append([name, span, mean_and_error(found), mean_and_error(found - scores(table, constant))])
    print_table(
        ["Chosen by", "Samples", f"Satisfaction on {len(table)} files", "Over the best constant"], rows
    )


def print_as_thesis(described: Floats, table: Floats, redrawn: Floats, steps: int) -> None:
    """The thesis scores all the files, with the very draws that the networks were trained on."""
    rng = np.random.default_rng(0)
    seen = rng.permutation(len(table)) < TRAINING_SHARE * len(table)
    chosen = choices(fit_as_thesis(described[seen], table[seen], steps, rng), described)
    constant = COUNTS[table[seen].mean(axis=0).argmax()]
    rows = []
    for name, counts in (chosen | {f"The best constant, {constant}": constant}).items():
        found = scores(table, counts)
        parts = found, found[seen], found[~seen], scores(redrawn, counts)[seen]
        rows.append([name, *map(mean_and_error, parts)])
    print_table(["Chosen by", "All files", "Trained on", "Held out", "Trained on, drawn again"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="POP files, with routes in their best_known.csv")
    parser.add_argument("--every", type=positive(int), default=1, help="take every k-th file")
    parser.add_argument("--stratified", action="store_true", help="with stratified sampling")
    parser.add_argument("--as-thesis", action="store_true", help="also train on 85%% of the files")
    parser.add_argument("--steps", type=positive(int), default=3000, help="of that training")
    arguments = parser.parse_args()
    described, curves = [], []
    for number, known in enumerate(instances(arguments.folder, arguments.every)):
        show_progress(known.path.stem)
        benchmark = read_benchmark(known.path)
        problem, route = to_problem(benchmark), to_problem_route(benchmark, known.route)
        described.append(features(problem))
        seeds = range(2 * number, 2 * number + 1 + arguments.as_thesis)
        curves.append([satisfaction(problem, route, arguments.stratified, seed) for seed in seeds])
    show_progress()
    tables = np.array(curves).swapaxes(0, 1)
    print_shipped(np.array(described), tables[0], arguments.stratified)
    if arguments.as_thesis:
        print_as_thesis(np.array(described), tables[0], tables[1], arguments.steps)


if __name__ == "__main__":
    main()
