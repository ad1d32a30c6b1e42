"""Mean gaps of Chou's searches on POP files, beside the thesis's and the default search's.

Usage: python benchmarks/chou_gaps.py POP_FOLDER --match q2_g2_p2 --seconds 5 [--thesis THESIS_AS_TEXT]
"""

import argparse
import json
import math
import re
from pathlib import Path
from time import process_time

import numpy as np
from instance_sets import gap, instances, positive, print_heading, print_row, show_progress

from retour.files.benchmarks import Benchmark, read_benchmark
from retour.planner import Stop, solve
from retour.planner.methods.loading import compile_method

# The thesis's groups, of 84, 84 and 96 files. Its sizes count the depot twice.
GROUPS = {
    "Under 29 nodes": range(29),
    "29 to 48": range(29, 49),
    "49 up": range(49, 10**6),
    "All": range(10**6),
}

# Tables 4.2 (k = 2), 5.2 (l = 0.05n, the mean of five runs) and 5.4 (l = 0.01n), on all 264 files.
THESIS = {
    "chou-rrls": (0.63, 4.67, 10.73, 5.59),
    "chou-2opt": (0.06, 1.62, 6.01, 2.72),
    "chou-3opt": (0.07, 1.53, 9.80, 4.07),
}


class CpuStop(Stop):
    """Ends at a CPU time, so that a busy machine gives the same figures."""

    ends = math.inf

    def is_called_off(self) -> bool:
        return process_time() >= self.ends


def published_gaps(text: str) -> dict[str, dict[str, float]]:
    """Table A.1 by method and file: the best of five runs with 2-opt, and one run with 3-opt."""
    rows = re.findall(r"^(\w+_q\d_g\d_p\d)\s+([\d.]+)\s+[\d.]+\s+([\d.]+)\s", text, re.MULTILINE)
    return {
        "chou-2opt": {name: float(error) for name, error, _ in rows},
        "chou-3opt": {name: float(error) for name, _, error in rows},
    }


def gap_after(benchmark: Benchmark, best: float, seconds: float, seed: int, variant: str) -> float:
    method, *settings = variant.split()
    options = {key: _parsed(value) for key, _, value in (it.partition("=") for it in settings)}
    compile_method(method)
    stop = CpuStop(iterations=2**62)
    stop.ends = process_time() + seconds
    solution = solve(benchmark, stop, seed, method, **options)
    # Best known values have six decimals.
    return gap(round(solution.objective, 6) if solution.feasible else None, best)


def _parsed(text: str) -> object:
    try:
        return json.loads(text)
    except ValueError:
        return text


def by_group(sizes: list[int], gaps: list[float]) -> list[str]:
    grouped = [
        [it for size, it in zip(sizes, gaps, strict=True) if size in group] for group in GROUPS.values()
    ]
    return [f"{np.mean(values):.2f}%" if values else "" for values in grouped]


def coincidences(ours: list[float], theirs: list[float]) -> str:
    """Two searches that end on one route show the same gap only if they measure it from the same value."""
    apart = np.array([round(100 * a) - round(100 * b) for a, b in zip(ours, theirs, strict=True) if b >= 0.1])
    by_chance = np.isin(np.abs(apart), range(1, 11)).sum() / 20
    return (
        f"of {len(apart)} published gaps of 0.1% or more, {(apart == 0).sum()} equal ours to two decimals,"
        f" where the differences up to 0.1 have {by_chance:.1f} each"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="POP files with a best_known.csv")
    parser.add_argument("--match", type=re.compile, default="", help="a pattern in the files' names")
    parser.add_argument("--every", type=positive(int), default=1, help="take every k-th of those files")
    parser.add_argument("--seconds", type=positive(float), default=1, help="of CPU time for each file")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--methods",
        nargs="+",
        default=[*THESIS, "ts"],
        help="each may have options: 'chou-2opt pivots=route'",
    )
    parser.add_argument("--thesis", type=Path, help="the thesis as text, for its gaps on these very files")
    parser.add_argument("--rows", action="store_true", help="print each file's gap too")
    arguments = parser.parse_args()
    files = [it for it in instances(arguments.folder) if arguments.match.search(it.path.stem)]
    cases = [(read_benchmark(it.path), it.best) for it in files[:: arguments.every]]
    if not cases:
        parser.error(f"no file's name matches {arguments.match.pattern}")
    sizes = [benchmark.size for benchmark, _ in cases]
    published = published_gaps(arguments.thesis.read_text(encoding="utf-8")) if arguments.thesis else {}
    print_heading(f"{len(cases)} files", "CPU time each", *GROUPS)
    notes = []
    for variant in arguments.methods:
        gaps = []
        for benchmark, best in cases:
            show_progress(f"{variant} {benchmark.name}")
            gaps.append(gap_after(benchmark, best, arguments.seconds, arguments.seed, variant))
            show_progress()
            if arguments.rows:
                print_row(benchmark.name, "", *by_group([benchmark.size], gaps[-1:]))
        print_row(f"`{variant}`", f"{arguments.seconds:g} s", *by_group(sizes, gaps))
        if variant in published:
            theirs = [published[variant].get(benchmark.name, math.nan) for benchmark, _ in cases]
            print_row("the thesis, on these files", "180 s", *by_group(sizes, theirs))
            notes.append(f"{variant}: {coincidences(gaps, theirs)}.")
        elif variant in THESIS:
            print_row("the thesis, on all 264", "180 s", *(f"{value:.2f}%" for value in THESIS[variant]))
    print("", *notes, sep="\n")


if __name__ == "__main__":
    main()
