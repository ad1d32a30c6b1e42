"""Reads a benchmark file: it detects the layout from the content, and calls that layout's reader."""

import os
from pathlib import Path

from ...models.errors import InputError
from ..text import display_name, read_text
from .benchmark import Benchmark
from .lines import FileLine, Malformed, numbered
from .matrix import read_soplib
from .optw import read_optw
from .tsplib import has_keywords, read_tsplib


def read_benchmark(
    path: str | os.PathLike[str], decimals: int | None = None, encoding: str | None = None
) -> Benchmark:
    """Reads a POP, OPLib, OPTW, TSPLIB, ATSP, SOP or SOPLIB file, or raises an `InputError` with the line.

    `decimals` says where an OPTW file's distances are cut off: by default 2 for Cordeau's instances
    and 1 for Solomon's. The other layouts state their own rounding.
    """
    if decimals is not None and not 0 <= decimals <= 6:
        raise InputError(f"decimals must be from 0 to 6, not {decimals}")
    path = Path(path)
    lines = numbered(read_text(path, encoding))
    try:
        if not lines:
            raise Malformed(FileLine(1, ""), "the file is empty")
        if has_keywords(lines):
            return read_tsplib(path.stem, lines)
        if _is_bare_matrix(lines):
            return read_soplib(path.stem, lines)
        return read_optw(path.stem, lines, decimals)
    except Malformed as mistake:
        raise InputError(f"{display_name(path)}, {mistake}") from None


def _is_bare_matrix(lines: list[FileLine]) -> bool:
    # An OPTW file's first two lines have 4 and 2 numbers, and its rows 7 or more.
    first, *others = (len(line.text.split()) for line in lines[:3])
    return first > 4 or (first > 1 and others[:1] == [first])
