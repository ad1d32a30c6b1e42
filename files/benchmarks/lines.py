"""Parses a benchmark file's lines with their line numbers, so that every error can say where it is."""

import math
from typing import NamedTuple

import numpy as np

from ...models.arrays import Floats
from ...models.errors import InputError

MOST_NODES = 10_000  # distances are held as a full matrix: 800 MB at this size
LARGEST = 1e15  # whole numbers up to here are exact, and their squares and sums stay finite


class Malformed(InputError):
    """A mistake on one line. `read_benchmark` adds the file's name."""

    def __init__(self, line: "FileLine", cause: str) -> None:
        super().__init__(f"line {line.number}: {cause}")


class FileLine(NamedTuple):
    number: int
    text: str

    def numbers(self) -> Floats:
        words = self.text.split()
        try:
            values = np.array(words, np.float64)
            if (np.abs(values) <= LARGEST).all():
                return values
        except ValueError:
            pass
        word = next(word for word in words if not abs(_number(word)) <= LARGEST)
        fault = "is too large" if math.isfinite(_number(word)) else "is not a number"
        raise Malformed(self, f"{quoted(word)} {fault}")

    def node_count(self, count: float) -> int:
        if count != int(count) or count < 1:
            raise Malformed(self, f"{count:g} is not a number of nodes")
        if count > MOST_NODES:
            raise Malformed(self, f"{count:.0f} nodes are more than the {MOST_NODES} that retour can hold")
        return int(count)


def _number(word: str) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan


def quoted(text: str) -> str:
    """Quotes a piece of the file, short and safe to print."""
    return repr(text if len(text) <= 40 else text[:40] + "…")


def numbered(text: str) -> list[FileLine]:
    """Returns the lines that are not blank, numbered as an editor does."""
    lines = text.split("\n")
    return [FileLine(number, line.strip()) for number, line in enumerate(lines, 1) if line.strip()]


def in_node_order(lines: list[FileLine], rows: Floats, first: int) -> tuple[list[FileLine], Floats]:
    """Sorts rows by the node number that each begins with, and drops it. Each node has one row."""
    last = first + len(rows) - 1
    seen: dict[float, int] = {}
    for line, node in zip(lines, rows[:, 0].tolist(), strict=True):
        if node != int(node) or not first <= node <= last:
            raise Malformed(line, f"node {node:g} is not one of {first} to {last}")
        if seen.setdefault(node, line.number) != line.number:
            raise Malformed(line, f"node {node:g} is already on line {seen[node]}")
    order = np.argsort(rows[:, 0])
    return [lines[index] for index in order], rows[order, 1:]


def refuse_rows(lines: list[FileLine], wrong: np.ndarray, cause: str) -> None:
    if wrong.any():
        raise Malformed(lines[int(wrong.argmax())], cause)
