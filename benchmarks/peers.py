"""Runs retour beside PyVRP, OR-Tools and VROOM at equal times, and draws gap against time.

    pip install -e ".[bench]"
    python benchmarks/peers.py FOLDER... [--every K...] [--picture FILE]

A folder holds POP, OPLib or OPTW files. Gaps are to its best_known.csv (instance, best) or, without one,
to the best route of this run. A file takes about four times the sum of the time limits.
"""

import argparse
import sys
from collections import defaultdict
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from statistics import mean
from time import perf_counter

import numpy as np
from instance_sets import Known, gap, instances, positive, print_table, show_progress
from peers_picture import Curves, Point, draw
from peers_solvers import PEERS, in_whole_numbers

from retour.cli.compiling import announce_compiling
from retour.files.benchmarks import Benchmark, read_benchmark
from retour.models.errors import InputError
from retour.planner import solve
from retour.planner.benchmark_problem import to_file_solution, to_problem
from retour.planner.methods.loading import compile_method
from retour.planner.methods.registry import DEFAULT
from retour.planner.problem import Problem, Solution
from retour.planner.search.schedule import evaluate

PACKAGES = {"PyVRP": "pyvrp", "OR-Tools": "ortools", "VROOM": "pyvroom"}
SOONER = (1000, 100, 20)  # retour also runs for the longest time divided by these


def run(
    solver: str, benchmark: Benchmark, problem: Problem, seconds: float, seed: int, scale: float | None
) -> Solution:
    """One search, timed from outside and scored in the same way for all."""
    if solver == "retour":
        began = perf_counter()
        stops = solve(problem, seconds, seed).route[1:-1]
    else:
        search = PEERS[solver](in_whole_numbers(problem), seconds, seed, scale)
        began = perf_counter()
        stops = search()
    taken = perf_counter() - began
    # A peer's route that breaks a limit is cut short until it fits, which is kinder than scoring nothing.
    for kept in range(len(stops), -1, -1):
        route = np.array([0, *stops[:kept], problem.size - 1], np.int64)
        if (feasible := evaluate(problem, route, len(route))[0]) or solver == "retour":
            break
    return to_file_solution(benchmark, Solution(route, 0, feasible, 0, taken))


def measure(files: list[Known], limits: dict[str, list[float]], seed: int, scale: float | None) -> Curves:
    points = defaultdict(list)
    # The solvers take turns on each file, so a slow spell of the machine falls on all of them.
    for number, known in enumerate(files, 1):
        benchmark, found = read_benchmark(known.path), {}
        if benchmark.prize is None:
            raise InputError(f"{known.path} is a {benchmark.kind} file; this compares POP, OPLib and OPTW")
        problem = to_problem(benchmark)
        for solver, times in limits.items():
            show_progress(f"{known.path.parent.name} {number}/{len(files)}: {solver}")
            if number == 1:
                run(solver, benchmark, problem, 0.001, seed, scale)  # pays for the solver's imports
            found |= {(solver, limit): run(solver, benchmark, problem, limit, seed, scale) for limit in times}
        best = max(it.objective * it.feasible for it in found.values()) if known.best is None else known.best
        for key, it in found.items():
            points[key].append(Point(it.seconds, gap(it.objective if it.feasible else None, best)))
    show_progress()
    return {
        solver: {limit: Point(*map(mean, zip(*points[solver, limit], strict=True))) for limit in times}
        for solver, times in limits.items()
    }


def cell(limit: float, point: Point | None) -> str:
    if point is None:
        return ""
    on_time = 0.8 <= point.seconds / limit <= 1.2
    return f"{point.gap:.2f}%" + ("" if on_time else f" ({point.seconds:.2g} s)")


def report(sets: dict[str, Curves], longest: float) -> None:
    limits = sorted({limit for curves in sets.values() for curve in curves.values() for limit in curve})
    rows = [
        [name, solver, *(cell(limit, curve.get(limit)) for limit in limits)]
        for name, curves in sets.items()
        for solver, curve in curves.items()
    ]
    print_table(["Set", "Solver", *(f"{limit:g} s" for limit in limits)], rows)
    rows = []
    for name, curves in sets.items():
        if "PyVRP" in curves and "retour" in curves:
            theirs = curves["PyVRP"][longest].gap
            ours = [curves["retour"][longest / part].gap for part in reversed(SOONER)]
            verdicts = [f"{it:.2f}%: {'matched' if it <= theirs + 1e-9 else 'not matched'}" for it in ours]
            rows.append([name, f"{theirs:.2f}%", *verdicts])
    if rows:
        parts = [f"retour in 1/{part} of that" for part in reversed(SOONER)]
        print_table(["Set", f"PyVRP in {longest:g} s", *parts], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add("folders", type=Path, nargs="+", metavar="FOLDER")
    add(
        "--every",
        type=positive(int),
        nargs="+",
        default=[1],
        help="take every k-th file: one k, or one a folder",
    )
    add("--times", type=positive(float), nargs="+", default=[0.01, 0.1, 1], help="seconds a file")
    add("--solvers", nargs="+", choices=["retour", *PEERS], default=["retour", *PEERS])
    add("--prize-scale", type=positive(float), help="for PyVRP and OR-Tools, in place of the tuned ones")
    add("--seed", type=int, default=0)
    add("--picture", type=Path, default=Path("gap-against-time.png"))
    given = parser.parse_args()
    if len(given.every) not in (1, len(given.folders)):
        parser.error("--every takes one number, or one for each folder")
    if not given.picture.parent.is_dir():
        parser.error(f"there is no folder {given.picture.parent} for the picture")
    try:
        version("matplotlib")
        print(", ".join(f"{name} {version(PACKAGES[name])}" for name in given.solvers if name in PEERS), "\n")
    except PackageNotFoundError as missing:
        sys.exit(f'{missing.name} is not installed: pip install -e ".[bench]"')
    longest = max(given.times)
    limits = {solver: sorted(set(given.times)) for solver in given.solvers}
    if "retour" in limits:
        limits["retour"] = sorted({*given.times, *(longest / part for part in SOONER)})
        with announce_compiling():
            compile_method(DEFAULT)
    steps = np.broadcast_to(given.every, len(given.folders))
    chosen = {folder: instances(folder, step) for folder, step in zip(given.folders, steps, strict=True)}
    sets = {
        f"{folder.resolve().name} ({len(files)} files)": measure(files, limits, given.seed, given.prize_scale)
        for folder, files in chosen.items()
    }
    report(sets, longest)
    draw(sets, given.picture)
    print(f"Drew {given.picture}.")


if __name__ == "__main__":
    try:
        main()
    except InputError as mistake:
        sys.exit(str(mistake))
