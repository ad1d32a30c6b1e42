"""Reads a list of places from CSV, and detects its separator."""

import csv
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from ...models.errors import InputError
from .source import RawList
from .table import ROWS_BEFORE_HEADER, Row, find_header, is_blank, read_table

_DELIMITERS = ",;\t|"
_LARGEST_CELL = 10_000_000  # an outline in WKT is far longer than the csv module's default
_MOST_LINES_READ_AGAIN = 1_000_000


def read_csv(text: str | Iterable[str], delimiter: str | None, named: dict[str, str]) -> RawList:
    """Reads CSV text, which may come in blocks of whole lines."""
    csv.field_size_limit(max(csv.field_size_limit(), _LARGEST_CELL))
    blocks = (block.removesuffix("\n").split("\n") for block in ([text] if isinstance(text, str) else text))
    head = [line + "\n" for line in next(blocks)]
    if declared := re.fullmatch(r'"?sep=([^"])"?\s*', head[0], re.IGNORECASE):
        delimiter, head[0] = delimiter or declared[1], "\n"
    delimiter = delimiter or max(_DELIMITERS, key=lambda candidate: _merit(head, candidate, named))
    lines = chain(head, (line + "\n" for block in blocks for line in block))
    return read_table("CSV", "line", _rows(lines, delimiter), named)


def _merit(lines: list[str], delimiter: str, named: dict[str, str]) -> tuple[int, int]:
    """Scores a separator: by the fields that the header then names, and the width of most rows."""
    rows = list(islice(_rows(lines, delimiter), ROWS_BEFORE_HEADER))
    header = find_header(rows, named)
    widths = sorted(len(cells) for _, cells in rows) or [0]
    width = widths[len(widths) // 2]
    if header and delimiter == ",":
        number, cells = rows[max(header[0], 0)]
        if '"' not in lines[number - 1] and any(re.search(r"[;\t|]", cell.strip()) for cell in cells):
            return 0, width  # these commas are likelier decimal ones, or lie within cells
    return header[1] if header and width > 1 else 0, width


def _rows(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    unread, again, taken = iter(lines), deque[str](), list[str]()

    def supply() -> Iterator[str]:
        while (line := again.popleft() if again else next(unread, None)) is not None:
            taken.append(line)
            yield line

    def first_row(source: Iterable[str], strict: bool) -> list[str] | None:
        return next(csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=strict), None)

    number, read_again = 1, 0
    while True:
        try:
            cells = first_row(supply(), strict=True)
        except csv.Error:
            # A stray quote spoils its own line only, instead of swallowing those that follow.
            if (read_again := read_again + len(taken) - 1) > _MOST_LINES_READ_AGAIN:
                raise InputError(
                    f"line {number}, like many others, opens a quote that is never closed"
                ) from None
            again.extendleft(reversed(taken[1:]))
            del taken[1:]
            cells = first_row(taken, strict=False) if len(taken[0]) < _LARGEST_CELL else ["?"]
        if cells is None:
            return
        if not is_blank(cells):
            yield number, cells
        number += len(taken)
        taken.clear()
