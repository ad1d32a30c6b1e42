"""Reads instances of orienteering with time windows, in the layout of Cordeau's routing files."""

import numpy as np

from .benchmark import Benchmark
from .distances import floored_euclidean
from .lines import FileLine, Malformed, in_node_order, quoted, refuse_rows

_COLUMNS = "node, x, y, visit time, profit, …, opening time, closing time"


def read_optw(name: str, lines: list[FileLine], decimals: int | None) -> Benchmark:
    header = lines[0].numbers()
    if len(header) != 4:
        cause = "expected a TSPLIB header, an OPTW header of 4 numbers or a row of a square matrix"
        raise Malformed(lines[0], f"{cause}; found {quoted(lines[0].text)}")
    size = lines[0].node_count(header[2] + 1)
    if len(lines) > 1 and len(lines[1].numbers()) > 2:
        raise Malformed(
            lines[1], f"expected the header's second line, of 2 numbers; found {quoted(lines[1].text)}"
        )
    body = lines[2:]
    rows = [_used_columns(line) for line in body]
    if len(rows) != size:
        line = body[size] if len(rows) > size else lines[-1]
        raise Malformed(line, f"the header promises nodes 0 to {size - 1}, but there are {len(rows)} rows")
    body, table = in_node_order(body, np.array(rows), first=0)
    points, visit, prize, windows = table[:, :2], table[:, 2], table[:, 3], table[:, 4:]
    refuse_rows(body, visit < 0, "a visit time cannot be negative")
    refuse_rows(body, prize < 0, "a profit cannot be negative")
    refuse_rows(body, windows[:, 1] < windows[:, 0], "the closing time is before the opening time")
    if decimals is None:
        # No file states its rounding. Cordeau's have several periods, and Solomon's one.
        decimals = 2 if header[3] > 1 or name.startswith("pr") else 1
    travel = floored_euclidean(points, decimals)
    limit = float(windows[0, 1])
    return Benchmark(name, "OPTW", travel, 0, limit=limit, prize=prize, visit=visit, windows=windows)


def _used_columns(line: FileLine) -> list[float]:
    row = line.numbers().tolist()
    if len(row) < 7:
        raise Malformed(line, f"expected {_COLUMNS}; found {quoted(line.text)}")
    # The seventh number counts the unused ones after it, which shows up a row that has lost one.
    if len(row) >= 9 and row[6] >= 1 and len(row) == 8 + row[6]:
        raise Malformed(line, f"the row has {len(row)} numbers, and its seventh promises {9 + row[6]:g}")
    return row[:5] + row[-2:]
