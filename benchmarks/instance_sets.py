"""Folders of benchmark files with their best-known values, and Markdown tables of results."""

import csv
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple


class Known(NamedTuple):
    path: Path
    best: float | None
    route: list[int]


def positive(kind: Callable[[str], float]) -> Callable[[str], float]:
    """An argparse type. Its name is what a refusal shows."""

    def positive_number(text: str) -> float:
        if not 0 < (value := kind(text)) < float("inf"):
            raise ValueError(text)
        return value

    return positive_number


def instances(folder: Path, every: int = 1) -> list[Known]:
    """Every k-th file by name. With a `best_known.csv` (instance, best), only the files that it lists."""
    if not folder.is_dir():
        sys.exit(f"{folder} is not a folder")
    files = sorted(file for file in folder.iterdir() if file.is_file() and not file.name.startswith("."))
    table = folder / "best_known.csv"
    if table.exists():
        with table.open(encoding="utf-8-sig") as text:
            rows = {row["instance"]: row for row in csv.DictReader(text) if row.get("tours", "1") == "1"}
        listed = [(file, rows[file.stem]) for file in files if file.stem in rows]
        found = [
            Known(file, float(row["best"]), [*map(int, row.get("route", "").split())]) for file, row in listed
        ]
    else:
        found = [Known(file, None, []) for file in files if file.suffix not in (".md", ".csv")]
    if not found:
        sys.exit(f"{folder} holds no instance")
    return found[::every]


def gap(value: float | None, best: float, shorter_is_better: bool = False) -> float:
    """The shortfall in per cent. No route, or one that breaks a rule, counts as 100."""
    if value is None:
        return 100
    short = value - best if shorter_is_better else best - value
    return min(100, 100 * short / best) if best else 100 * (short > 1e-9)


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_heading(*cells: object) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def print_table(heading: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print_heading(*heading)
    for row in rows:
        print_row(*row)


def show_progress(text: str = "") -> None:
    if sys.stderr.isatty():
        print(f"\r\x1b[K{text}", end="", file=sys.stderr, flush=True)
