"""Finds the header among the rows of a CSV file or a sheet, and pairs each later row with it."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any

from ...models.errors import InputError
from .columns import SAMPLED_ROWS, choose_columns, guess_name_column, names_a_position
from .coordinates import NO_GEOCODING, is_address
from .normalize import tidy
from .osm import has_osm_ids
from .source import RawEntry, RawList, check_count

Row = tuple[int, Sequence[Any]]
"""Its number in the file, and its cells."""

ROWS_BEFORE_HEADER = 50
_MOST_COLUMNS = 1000  # that are searched for the header


def find_header(rows: Sequence[Row], named: dict[str, str]) -> tuple[int, int] | None:
    """Returns the header's index and how many fields it names. The index is -1 if there is no header."""
    candidates = []
    for index, (_, cells) in enumerate(rows[:ROWS_BEFORE_HEADER]):
        texts = [tidy(cell) for cell in cells[:_MOST_COLUMNS]]
        usable, fields = names_a_position(texts, named)
        if usable and not any(map(_has_coordinates, texts)):
            candidates.append((fields, -index))
        elif candidates and any(map(_has_coordinates, texts)):
            break
        elif usable and all(choice.isdecimal() for choice in named.values() if choice) and _by_number(named):
            return -1, fields
    if not candidates:
        return None
    fields, index = max(candidates)
    return -index, fields


def read_table(format: str, unit: str, rows: Iterable[Row], named: dict[str, str]) -> RawList:
    """Turns a table's non-empty rows into entries. `unit` is the format's word for a row."""
    rows = iter(rows)
    head = list(islice(rows, ROWS_BEFORE_HEADER + SAMPLED_ROWS))
    found = find_header(head, named)
    if found is None:
        raise no_header(head)
    index = found[0]
    headers = _unique(head[index][1] if index >= 0 else [""] * max(len(cells) for _, cells in head))
    source = RawList(format, [], headers)
    if index > 0:
        source.notes.append(f"The header is on {unit} {head[index][0]}; what is above it is not read.")
    kept = dict(enumerate(headers))
    for number, cells in chain(head[index + 1 :], rows):
        if len(source.entries) == SAMPLED_ROWS and not has_osm_ids(headers):
            kept = _needed(source, named)
        entry = RawEntry(f"{unit} {number}", {kept[at]: cell for at, cell in enumerate(cells) if at in kept})
        if index >= 0 and any(map(tidy, cells[len(headers) :])):
            # Its cells have moved along, so even those that look right may be the wrong ones.
            entry.problem = "it has more cells than the header; quote cells that hold the separator"
        source.entries.append(entry)
        check_count(len(source.entries))
    return source


def _needed(source: RawList, named: dict[str, str]) -> dict[int, str]:
    """The columns that will be read. Most of a large table is in the others."""
    headers = source.field_names()
    columns = choose_columns(headers, named)
    needed = {*columns.values(), None if "name" in columns else guess_name_column(source, columns)}
    return {at: header for at, header in enumerate(headers) if header in needed}


def no_header(rows: Sequence[Row]) -> InputError:
    if not rows:
        return InputError("it is empty")
    widest = max((cells for _, cells in rows[:ROWS_BEFORE_HEADER]), key=len)
    seen = ", ".join(repr(tidy(cell)[:40]) for cell in widest[:20])
    return InputError(
        f"no latitude and longitude columns among {seen}; "
        "name them, by header or number, with --column lat=HEADER --column lon=HEADER"
        + f"; {NO_GEOCODING}"
        * any(is_address(tidy(cell)) for cell in widest[:100])
    )


def is_blank(cells: Sequence[Any]) -> bool:
    return not any(map(tidy, cells))


def _by_number(named: dict[str, str]) -> bool:
    return "position" in named or {"lat", "lon"} <= named.keys()


def _has_coordinates(text: str) -> bool:
    """Whether a cell has a number with a fraction, which no header has."""
    return re.search(r"\d[.,°]\d", text) is not None


def _unique(cells: Sequence[Any]) -> list[str]:
    headers: dict[str, None] = {}
    for number, cell in enumerate(cells, 1):
        header = tidy(cell) or f"column {number}"
        headers[f"{header} ({number})" if header in headers else header] = None
    return list(headers)
