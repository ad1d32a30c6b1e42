"""Reads an Excel workbook."""

import io
import warnings
from typing import Any

from ...models.errors import InputError
from .normalize import tidy
from .source import RawList
from .table import Row, find_header, is_blank, no_header, read_table

_MOST_COLUMNS = 1000
_MOST_ROWS = 1_048_576  # Excel's own limit
_MOST_CELLS = 20_000_000


def read_xlsx(data: bytes, sheet: str | None, named: dict[str, str]) -> RawList:
    sheets = _sheets(data, sheet)
    usable = [title for title, rows in sheets.items() if find_header(rows, named)]
    if not usable:
        raise no_header(max(sheets.values(), key=len, default=[]))
    if len(usable) > 1:
        raise InputError(f"the sheets {', '.join(map(repr, usable))} all list places; choose with --sheet")
    rows = sheets[usable[0]]
    # Unlike CSV, a cell beyond the header cannot have been pushed there by a stray separator.
    width = max(len(cells) for _, cells in rows)
    return read_table(
        "XLSX", "row", [(n, [*cells, *[None] * (width - len(cells))]) for n, cells in rows], named
    )


def _sheets(data: bytes, wanted: str | None) -> dict[str, list[Row]]:
    try:
        import openpyxl
    except ImportError:
        raise InputError("reading XLSX needs a library: pip install openpyxl, or save it as CSV") from None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they are about styles and extensions, not values
            sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
            if wanted is None:
                return {sheet.title: _rows(sheet) for sheet in sheets if sheet.sheet_state == "visible"}
            for sheet in sheets:
                if sheet.title.strip().casefold() == wanted.strip().casefold():
                    return {sheet.title: _rows(sheet)}
    except InputError:
        raise
    except Exception as failure:  # openpyxl has no error type of its own for a damaged file
        raise InputError(f"the workbook is damaged ({tidy(failure)[:200]})") from None
    raise InputError(f"--sheet {wanted!r} is not there; it has {', '.join(repr(s.title) for s in sheets)}")


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs declare a size that cuts the table short
    rows: list[Row] = []
    width = 0
    for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
        if not is_blank(cells[:_MOST_COLUMNS]):
            rows.append((number, cells[:_MOST_COLUMNS]))
            width = max(width, len(rows[-1][1]))
        if number > _MOST_ROWS or width * len(rows) > _MOST_CELLS:
            raise InputError(f"sheet {sheet.title!r} is too large: the limit is {_MOST_CELLS:,} cells")
    return rows
