"""Gap against time, one panel for each set of instances."""

from pathlib import Path
from typing import NamedTuple


class Point(NamedTuple):
    seconds: float  # as measured, since not every solver keeps to its limit
    gap: float


Curves = dict[str, dict[float, Point]]  # by solver, then by time limit

# Told apart by shape too, for readers who do not see the colours.
STYLES = {
    "retour": {"color": "#0b62c4", "marker": "o", "linewidth": 2.5, "zorder": 3},
    "PyVRP": {"color": "#d55e00", "marker": "s"},
    "OR-Tools": {"color": "#009e73", "marker": "^"},
    "VROOM": {"color": "#6b6b6b", "marker": "D"},
}


def draw(sets: dict[str, Curves], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((max(3.7 * len(sets), 6), 4), dpi=130, layout="constrained")
    panels = figure.subplots(1, len(sets), sharex=True, sharey=True, squeeze=False)[0]
    for panel, (name, curves) in zip(panels, sets.items(), strict=True):
        for solver, curve in curves.items():
            panel.plot(*zip(*curve.values(), strict=True), label=solver, markersize=5, **STYLES[solver])
        if "PyVRP" in curves:
            level = curves["PyVRP"][max(curves["PyVRP"])].gap
            colour = STYLES["PyVRP"]["color"]
            panel.axhline(level, color=colour, linestyle=":", linewidth=1, label="PyVRP at its longest")
        panel.set(title=name, xlabel="Seconds a file, one thread", xscale="log")
        # Linear near zero, where a logarithm has no place for a perfect result.
        panel.set_yscale("symlog", linthresh=0.01, linscale=0.4)
        panel.xaxis.set_major_formatter("{x:g}")
        panel.yaxis.set_major_formatter("{x:g}%")
        panel.grid(color="#e8e8e8")
        panel.spines[["top", "right"]].set_visible(False)
    lowest = min(
        point.gap for curves in sets.values() for curve in curves.values() for point in curve.values()
    )
    panels[0].set(ylim=(lowest / 2 if lowest > 0.02 else min(lowest, 0) - 0.004, 130))
    panels[0].set_ylabel("Mean gap to the best known (lower is better)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False)
    figure.savefig(path)
