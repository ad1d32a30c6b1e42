"""A warm start against a cold one, after one event on a recorded day.

Usage: python benchmarks/warm_start.py DAY.jsonl... [--every K]

The event is a recorded one that concerns a planned stop, in a plan of 15 to 25 stops. The yardstick is a
cold search of 300 ms. "To 0.5%" is the time until a search is first that close to it.
"""

import argparse
from pathlib import Path
from statistics import mean

from instance_sets import print_table
from recorded_days import Replan, replans

from retour.planner import Stop, solve

LIMIT = 0.003


def shortfall(case: Replan, best: float, stop: Stop, is_warm: bool) -> tuple[float, float]:
    found = solve(case.problem, stop, 0, start=case.start if is_warm else None)
    return 100 * (1 - found.objective / best), found.seconds


def seconds_to_close(case: Replan, best: float, is_warm: bool) -> float:
    """A search in iterations repeats exactly, so longer ones retrace the shorter."""
    iterations = 0
    while (result := shortfall(case, best, Stop(iterations, 100 * LIMIT), is_warm))[0] > 0.5:
        if result[1] >= 99 * LIMIT:
            break
        iterations += 1 + iterations // 4
    return result[1]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("days", type=Path, nargs="+")
    parser.add_argument("--every", type=int, default=40)
    given = parser.parse_args()
    cases = [case for day in given.days for case in replans(day, given.every)]
    bests = [solve(case.problem, 100 * LIMIT, 1).objective for case in cases]
    pairs, rows, times = list(zip(cases, bests, strict=True)), [], {}
    for name, is_warm in (("Warm", True), ("Cold", False)):
        gaps = [
            mean(shortfall(*pair, stop, is_warm)[0] for pair in pairs)
            for stop in (Stop(0), Stop(seconds=LIMIT))
        ]
        taken = sorted(seconds_to_close(*pair, is_warm) * 1000 for pair in pairs)
        times[name] = taken[len(taken) // 2], mean(taken)
        rows.append([name, *(f"{gap:.2f}%" for gap in gaps), *(f"{ms:.2f} ms" for ms in times[name])])
    rows.append(
        ["Ratio", "", "", *(f"{cold / warm:.1f}" for warm, cold in zip(*times.values(), strict=True))]
    )
    print(f"{len(cases)} re-plans of {mean(case.problem.size - 2 for case in cases):.0f} POIs each.\n")
    print_table(["Start", "Repair alone", "After 3 ms", "To 0.5%, median", "Mean"], rows)
