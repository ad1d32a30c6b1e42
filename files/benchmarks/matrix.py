"""Reads explicit distance matrices, and the precedences that a SOP matrix encodes."""

from collections.abc import Callable

import numpy as np

from ...models.arrays import Floats
from .benchmark import Benchmark
from .lines import FileLine, Malformed, quoted

# A triangle by columns holds the same numbers as its mirror image by rows.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}
LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)

LineOf = Callable[[int, int], FileLine]


def read_matrix(
    heading: FileLine, lines: list[FileLine], size: int, layout: str, sop: bool
) -> tuple[Floats, LineOf]:
    """Returns the matrix, and a function that finds the line of an entry. Numbers may wrap anywhere."""
    rows = [line.numbers() for line in lines]
    values = np.concatenate([np.zeros(0), *rows])
    ends = np.cumsum([len(row) for row in rows])
    cells = None
    if layout in _TRIANGLES:
        triangle, diagonal = _TRIANGLES[layout]
        cells = triangle(size, diagonal)
    needed = size * size if cells is None else len(cells[0])
    # TSPLIB's SOP files repeat the dimension ahead of the matrix.
    skipped = int(cells is None and len(values) > 0 and values[0] == size and (sop or len(values) > needed))
    skipped *= len(values) != needed or len(rows[0]) == 1
    values = values[skipped:]

    def line_at(index: int) -> FileLine:
        return lines[int(np.searchsorted(ends, index + skipped, side="right"))]

    if len(values) != needed:
        line = line_at(needed) if len(values) > needed else [heading, *lines][-1]
        raise Malformed(line, f"a {layout} of {size} nodes has {needed} distances, not {len(values)}")
    negative = values < 0
    if sop:
        negative &= values != -1
    # The diagonal holds placeholders.
    negative[slice(None, None, size + 1) if cells is None else cells[0] == cells[1]] = False
    if negative.any():
        index = int(negative.argmax())
        raise Malformed(line_at(index), f"the distance {values[index]:g} is negative")
    if cells is None:
        matrix = values.reshape(size, size)
    else:
        matrix = np.zeros((size, size))
        matrix[cells] = matrix[cells[::-1]] = values
    np.fill_diagonal(matrix, 0)
    return matrix, lambda row, column: line_at(row * size + column)


def sequential_ordering(name: str, matrix: Floats, line_of: LineOf) -> Benchmark:
    """Builds a SOP instance, whose path runs from the first node to the last.

    A -1 in row i, column j says that j precedes i.
    """
    stated = (matrix == -1).T
    if stated[:, 0].any():
        raise Malformed(line_of(0, int(stated[:, 0].argmax())), "no node can precede the first")
    if stated[-1].any():
        raise Malformed(line_of(int(stated[-1].argmax()), len(matrix) - 1), "the last node can precede none")
    precedes = stated.copy()
    for middle in np.flatnonzero(stated.any(axis=0) & stated.any(axis=1)):
        precedes[precedes[:, middle]] |= precedes[middle]
    if (circular := stated & precedes.T).any():
        first, second = np.argwhere(circular)[0].tolist()
        cause = f"node {first + 1} must come both before and after node {second + 1}"
        raise Malformed(line_of(second, first), cause)
    travel = np.where(precedes.T, np.inf, matrix)
    return Benchmark(name, "SOP", travel, end=len(matrix) - 1, before=np.argwhere(precedes))


def read_soplib(name: str, lines: list[FileLine]) -> Benchmark:
    """Reads a bare square matrix, one row a line."""
    size = lines[0].node_count(len(lines[0].text.split()))
    for line in lines:
        if (count := len(line.text.split())) != size:
            raise Malformed(line, f"the first row has {size} numbers, but {quoted(line.text)} has {count}")
    return sequential_ordering(name, *read_matrix(lines[0], lines, size, "FULL_MATRIX", sop=True))
