"""How close Monte Carlo comes to the exact value, and what the tolerance cuts off (Chou, chapter 3).

Usage: python benchmarks/chou_sampling.py POP_FOLDER
"""

import argparse
from pathlib import Path

import numpy as np
from instance_sets import instances, positive, print_table

from retour.files.benchmarks import read_benchmark
from retour.planner.benchmark_problem import to_problem, to_problem_route
from retour.planner.methods.chou.evaluators import best_prefix, route_value
from retour.planner.problem import Ints, Problem

RUNS = 50
THESIS_TOLERANCE_GAPS = {1: 8.627, 5: 0.321, 10: 0.005, 20: 0}  # table 3.1


def sampling_row(cases: list[tuple[Problem, Ints]], samples: int) -> list[object]:
    errors = np.zeros((2, len(cases), RUNS))
    for stratified, number, run in np.ndindex(errors.shape):
        problem, route = cases[number]
        errors[stratified, number, run] = route_value(
            problem, route, samples, number * RUNS + run, bool(stratified)
        )
    errors = 100 * (errors / np.array([route_value(*case) for case in cases])[:, None] - 1)
    of_the_mean = np.abs(errors[0].mean(axis=1))
    singly = [f"{np.abs(kind).mean():.2f}%" for kind in errors]
    return [samples, f"{of_the_mean.mean():.2f}%", f"{(of_the_mean < 1).sum()} of {len(cases)}", *singly]


def tolerance_gap(cases: list[tuple[Problem, Ints]], tolerance: int) -> float:
    gaps = []
    for problem, route in cases:
        tour = np.concatenate([route[:-1], np.delete(np.arange(problem.size), route), route[-1:]])
        cut, whole = (best_prefix(problem, tour, 100, limit)[1] for limit in (tolerance, None))
        gaps.append(100 * (1 - cut / whole) if whole else 0)
    return float(np.mean(gaps))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="POP files, with routes in their best_known.csv")
    parser.add_argument("--every", type=positive(int), default=1, help="take every k-th file")
    arguments = parser.parse_args()
    cases = []
    for known in instances(arguments.folder, arguments.every):
        if known.best:  # an empty route has no relative error
            benchmark = read_benchmark(known.path)
            cases.append((to_problem(benchmark), to_problem_route(benchmark, known.route)))
    heading = [
        "Samples",
        f"Error of the mean of {RUNS} runs",
        "Files within 1%",
        "One run",
        "One run, stratified",
    ]
    print_table(heading, [sampling_row(cases, samples) for samples in (50, 100, 250, 400, 1000)])
    rows = [[y, f"{tolerance_gap(cases, y):.3f}%", f"{gap}%"] for y, gap in THESIS_TOLERANCE_GAPS.items()]
    print_table(["Tolerance", "Value lost", "Thesis"], rows)


if __name__ == "__main__":
    main()
