"""Reads the tables of a GTFS feed, zipped or not, and parses their values."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path, PurePosixPath
from typing import IO, Any

import numpy as np
import pandas as pd

from ....files.text import printable
from ....models.errors import InputError
from .city import Array

MOST_BYTES = 4 << 30  # of all tables, unpacked
BLANK = -1
_ROWS_AT_ONCE = 500_000

Table = Any  # a DataFrame of strings


class FeedFiles:
    def __init__(self, path: Path) -> None:
        found: dict[PurePosixPath, tuple[int, Callable[[], IO[bytes]]]] = {}
        if path.is_dir():
            for file in (*path.glob("*.txt"), *path.glob("*/*.txt")):
                found[PurePosixPath(file.as_posix())] = file.stat().st_size, lambda file=file: file.open("rb")
        else:
            try:
                packed = zipfile.ZipFile(path)
            except (zipfile.BadZipFile, NotImplementedError, ValueError):
                raise InputError("it is not a zip file, or is cut short") from None
            for entry in packed.infolist():
                name = PurePosixPath(entry.filename.replace("\\", "/"))
                found[name] = entry.file_size, lambda entry=entry: packed.open(entry)
        folders = {name.parent for name in found if name.name.lower() == "stop_times.txt"}
        if not folders:
            raise InputError("it has no stop_times.txt, so it is not a GTFS feed")
        if len(folders) > 1:
            raise InputError(f"it holds {len(folders)} feeds; unpack it, and give each with its own --gtfs")
        self._files = {name.name.lower(): file for name, file in found.items() if name.parent in folders}
        if (size := sum(size for size, _ in self._files.values())) > MOST_BYTES:
            raise InputError(f"it unpacks to {size >> 20:,} MB; the limit is {MOST_BYTES >> 20:,} MB")

    def has(self, name: str) -> bool:
        return name in self._files

    def table(self, name: str, needed: str, optional: str = "", is_needed: bool = True) -> Table:
        empty = pd.DataFrame({column: [] for column in f"{needed} {optional}".split()}, dtype=object)
        return pd.concat([empty, *self.chunks(name, needed, optional, is_needed)], ignore_index=True)

    def chunks(self, name: str, needed: str, optional: str = "", is_needed: bool = True) -> Iterator[Table]:
        """Yields a table in chunks, with only the named columns. A missing optional one is blank."""
        if not self.has(name):
            if is_needed:
                raise InputError(f"{name} is missing")
            return
        columns, rows = f"{needed} {optional}".split(), 0
        try:
            for chunk in self._read(name, columns):
                chunk = chunk.rename(columns=_heading)
                if missing := [column for column in needed.split() if column not in chunk]:
                    raise InputError(f"{name} has no column {missing[0]} in its first line")
                chunk = chunk.loc[:, ~chunk.columns.duplicated()].fillna("")
                chunk = chunk[(chunk.to_numpy() != "").any(axis=1)]  # a spreadsheet leaves rows of commas
                rows += len(chunk)
                yield chunk.reindex(columns=columns, fill_value="")
        except pd.errors.EmptyDataError:
            pass
        except (pd.errors.ParserError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as fault:
            raise InputError(f"{name} cannot be read: {str(fault)[:200]}") from None
        if is_needed and not rows:
            raise InputError(f"{name} has no rows")

    def _read(self, name: str, columns: list[str]) -> Iterator[Table]:
        """Each byte is read as a letter, and `text` finds the encoding of the few values that are shown."""
        with self._files[name][1]() as file:
            head = file.readline(4096)
        is_wide = head[:2] in (b"\xff\xfe", b"\xfe\xff")
        with self._files[name][1]() as file:
            if not is_wide and file.read(3) != b"\xef\xbb\xbf":
                file.seek(0)
            yield from pd.read_csv(
                file,
                sep=chr(max(b",;\t", key=head.count)),
                dtype=object,
                usecols=lambda heading: _heading(heading) in columns,
                encoding="utf-16" if is_wide else "latin-1",
                encoding_errors="replace",
                keep_default_na=False,
                skipinitialspace=True,
                index_col=False,
                chunksize=_ROWS_AT_ONCE,
            )


def _heading(written: Any) -> str:
    return str(written).strip().lower()


def text(written: str) -> str:
    """Decodes a value for display. GTFS is UTF-8, but some feeds are saved in Windows' Western code page."""
    try:
        content = written.encode("latin-1")
    except UnicodeError:
        return written.strip()[:200]
    try:
        return content.decode().strip()[:200]
    except UnicodeError:
        return content.decode("cp1252", "replace").strip()[:200]


def label(written: str) -> str:
    """Decodes a name for visitors: on one line, and with no control characters."""
    return printable(" ".join(text(written).split()))


def values(table: Table, name: str, column: str, read: Callable[[str], float], kind: Any = np.int32) -> Array:
    """Converts a column to numbers. Each distinct spelling is parsed once."""
    codes, spellings = pd.factorize(table[column])
    found = np.empty(len(spellings), kind)
    for number, spelling in enumerate(spellings):
        try:
            found[number] = read(spelling.strip())
        except (ValueError, OverflowError):
            raise InputError(f"{name}: {text(spelling)[:40]!r} is not a valid {column}") from None
    return found[codes]


def numbering(ids: Any) -> Callable[[str], int]:
    """Gives each id its position, and -1 to an unknown one."""
    numbers = {name.strip(): number for number, name in enumerate(ids)}
    return lambda name: numbers.get(name, -1)


def seconds(clock: str) -> int:
    """Parses a time such as 25:10:00 to seconds."""
    if not clock:
        return BLANK
    hours, minutes, rest = map(int, [*clock.split(":"), "0"][:3])
    if not (0 <= hours < 24 * 8 and 0 <= minutes < 60 and 0 <= rest <= 60):
        raise ValueError(clock)
    return hours * 3600 + minutes * 60 + rest


def day(written: str) -> int:
    return date.fromisoformat(written).toordinal()


def whole(written: str) -> int:
    return int(float(written or 0))


def degrees(written: str) -> float:
    value = float(written.replace(",", ".") or "nan")
    if abs(value) > 180:
        raise ValueError(written)
    return value
