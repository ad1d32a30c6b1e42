"""Reads TSPLIB's layout: `KEY : value` lines, then sections of numbers. POP and OPLib files extend it."""

import re
from collections.abc import Collection
from typing import Literal, cast

import numpy as np

from ...models.arrays import Floats
from .benchmark import Benchmark
from .distances import TSPLIB_METRICS
from .lines import FileLine, Malformed, in_node_order, quoted, refuse_rows
from .matrix import LAYOUTS, LineOf, read_matrix, sequential_ordering

_SECTION = re.compile(r"([A-Z_]+_SECTION)\b\s*:?\s*(.*)", re.IGNORECASE)
_SETTING = re.compile(r"([A-Z][A-Z_0-9]*)\s*:\s*(.*)", re.IGNORECASE)
_SECTIONS = {
    "NODE_COORD_SECTION",
    "EDGE_WEIGHT_SECTION",
    "DISPLAY_DATA_SECTION",
    "DEPOT_SECTION",
    "NODE_SCORE_SECTION",
    "NODE_PRIZE_PROBABILITY_SECTION",
}


def has_keywords(lines: list[FileLine]) -> bool:
    return any(_SETTING.match(line.text) or _SECTION.match(line.text) for line in lines[:10])


class _Parts:
    """A file cut into its settings and sections."""

    def __init__(self, lines: list[FileLine]) -> None:
        self.last = lines[-1]
        self.settings: dict[str, FileLine] = {}
        self.sections: dict[str, tuple[FileLine, list[FileLine]]] = {}
        body: list[FileLine] | None = None
        for line in lines:
            if line.text.upper() == "EOF":
                if line is not self.last:
                    raise Malformed(line, "the file goes on after EOF")
            elif found := _SECTION.match(line.text):
                key, body = found[1].upper(), [FileLine(line.number, found[2])] if found[2] else []
                if key not in _SECTIONS:
                    raise Malformed(line, f"retour does not read {quoted(key)}")
                if key in self.sections:
                    raise Malformed(line, f"{key} is already on line {self.sections[key][0].number}")
                self.sections[key] = line, body
            elif found := _SETTING.match(line.text):
                key = found[1].upper()
                earlier = self.settings.setdefault(key, FileLine(line.number, found[2]))
                if key != "COMMENT" and earlier.text != found[2]:
                    raise Malformed(line, f"{quoted(key)} has another value on line {earlier.number}")
            elif body is None:
                raise Malformed(line, f"expected 'KEY : value' or a section, not {quoted(line.text)}")
            else:
                body.append(line)
        self.size = self.setting("DIMENSION").node_count(self.number("DIMENSION"))

    def setting(self, key: str) -> FileLine:
        if key not in self.settings:
            header_end = next((heading for heading, _ in self.sections.values()), self.last)
            raise Malformed(header_end, f"the header ends without {key}")
        return self.settings[key]

    def number(self, key: str) -> float:
        line = self.setting(key)
        values = line.numbers()
        if len(values) != 1 or values[0] < 0:
            raise Malformed(line, f"{key} must be one number, 0 or more, not {quoted(line.text)}")
        return float(values[0])

    def choice(self, key: str, known: Collection[str]) -> str:
        line = self.setting(key)
        word = "".join(line.text.upper().split()[:1])
        if word not in known:
            raise Malformed(line, f"{key} is {quoted(line.text)}; retour reads {', '.join(known)}")
        return word

    def section(self, key: str) -> tuple[FileLine, list[FileLine]]:
        if key not in self.sections:
            raise Malformed(self.last, f"the file ends without {key}")
        return self.sections[key]

    def table(self, key: str, *columns: str) -> tuple[list[FileLine], Floats]:
        heading, lines = self.section(key)
        rows = [line.numbers() for line in lines]
        for line, row in zip(lines, rows, strict=True):
            if len(row) != 1 + len(columns):
                raise Malformed(line, f"expected node, {', '.join(columns)}; found {quoted(line.text)}")
        if len(rows) != self.size:
            line = [heading, *lines][min(len(rows), self.size + 1)]
            raise Malformed(line, f"{key} has {len(rows)} nodes, but DIMENSION is {self.size}")
        return in_node_order(lines, np.array(rows), first=1)

    def node(self, line: FileLine, values: Floats) -> int:
        if len(values) != 1 or values[0] != int(values[0]) or not 1 <= values[0] <= self.size:
            raise Malformed(line, f"expected one node from 1 to {self.size}")
        return int(values[0]) - 1

    def end_node(self, key: str, default: int) -> int:
        line = self.settings.get(key)
        return default if line is None else self.node(line, line.numbers())

    def depot(self) -> int:
        _, lines = self.sections.get("DEPOT_SECTION", (self.last, []))
        values = np.array([value for line in lines for value in line.numbers() if value != -1])
        return self.node(lines[0], values) if len(values) else 0

    def matrix(self, sop: bool) -> tuple[Floats, LineOf]:
        layout = self.choice("EDGE_WEIGHT_FORMAT", ["FULL_MATRIX"] if sop else LAYOUTS)
        return read_matrix(*self.section("EDGE_WEIGHT_SECTION"), self.size, layout, sop)

    def travel(self) -> Floats:
        metric = self.choice("EDGE_WEIGHT_TYPE", [*TSPLIB_METRICS, "EXPLICIT"])
        if metric == "EXPLICIT":
            return self.matrix(sop=False)[0]
        travel = TSPLIB_METRICS[metric](self.table("NODE_COORD_SECTION", "x", "y")[1])
        np.fill_diagonal(travel, 0)
        return travel


def read_tsplib(name: str, lines: list[FileLine]) -> Benchmark:
    parts = _Parts(lines)
    kind = parts.choice("TYPE", ["POP", "OP", "TSP", "ATSP", "SOP"])
    if kind == "SOP":
        return sequential_ordering(name, *parts.matrix(sop=True))
    travel = parts.travel()
    if kind in ("TSP", "ATSP"):
        return Benchmark(name, kind, travel)
    start = parts.end_node("ORIGIN", parts.depot())
    end = parts.end_node("DESTINATION", start)
    if kind == "OP":
        limit, chance = parts.number("COST_LIMIT"), None
        rows, table = parts.table("NODE_SCORE_SECTION", "score")
    else:
        limit = parts.number("TMAX")
        rows, table = parts.table("NODE_PRIZE_PROBABILITY_SECTION", "prize", "probability")
        chance = table[:, 1]
        refuse_rows(rows, (chance < 0) | (chance > 1), "a probability must lie between 0 and 1")
        for node in (start, end):
            if chance[node] != 1:
                raise Malformed(rows[node], "the route's first and last nodes must have probability 1")
    refuse_rows(rows, table[:, 0] < 0, "a prize cannot be negative")
    kind = cast(Literal["OP", "POP"], kind)
    return Benchmark(name, kind, travel, start=start, end=end, limit=limit, prize=table[:, 0], chance=chance)
