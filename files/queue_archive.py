"""Reads an archive of queue readings, and keeps the ones that a region would store."""

import csv
import gzip
import io
import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from os import PathLike
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ..models.errors import InputError
from ..models.events import parse_event
from ..models.events.regional import QueueEvent
from ..models.events.subjects import READING_MEMORY, READING_SLOT
from ..models.language.decoding import decode_blocks
from ..models.times import DAY, written_moment
from .places.normalize import fold, tidy
from .places.values import AmbiguousNumber, is_nothing, minutes
from .text import display_name, read_bytes

MOST_BYTES = 1 << 30  # once unpacked
_HEADERS = {
    "time": ("time", "timestamp", "datetime", "date time", "last updated"),
    "date": ("date", "day"),
    "poi": ("poi", "ride id", "id", "ride", "attraction"),
    "wait": ("wait minutes", "wait min", "wait", "wait time", "minutes"),
    "status": ("status", "is open"),
}
_UNNAMED = {3: {"time": 0, "poi": 1, "wait": 2}, 4: {"time": 0, "poi": 1, "status": 2, "wait": 3}}
_OPEN = {"", "open", "operating", "true", "1", "yes"}
_SHUT = {"closed", "down", "refurbishment", "false", "0", "no"}
_LINES_BEFORE_HEADER = 50
_LEAST_SECONDS = 1e7  # a smaller number is a spreadsheet's count of days
_STRAY_SHARE = 0.01  # of a usual day's readings
_YEAR_FIRST = re.compile(r"(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)[ T]+(?P<h>\d\d?):")
_DAY_FIRST = re.compile(r"(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4})[ T]+(?P<h>\d\d?):")


class Archive(NamedTuple):
    events: list[QueueEvent]  # each half hour's last reading, over the last four weeks, in order
    rows: int
    faults: list[str]


def read_readings(
    path: str | PathLike[str],
    region: str,
    zone: ZoneInfo | None = None,
    encoding: str | None = None,
    warn: Callable[[str], None] = lambda _: None,
) -> Archive:
    """Reads a CSV file, which may be gzipped. `zone` is that of the times that have no offset."""
    name, kept, faults, count = display_name(path), dict[tuple[str, float], QueueEvent](), [], 0
    for number, cells in _records(_unpacked(read_bytes(path), name), name, encoding, warn):
        count += 1
        try:
            event = _reading(cells, region, zone)
        except ValueError as fault:
            faults.append(f"line {number}: {fault}")
            continue
        if event and event.time >= kept.get(key := (event.poi, event.time // READING_SLOT), event).time:
            kept[key] = event
    if not kept:
        raise InputError(f"{name} holds no readings" + (f"; {faults[0]}" if faults else ""))
    newest, strays = _newest([event.time for event in kept.values()])
    if strays:
        faults.append(f"{strays:,} of the readings are dated days after all the others, so they are left out")
    oldest = newest - READING_MEMORY + READING_SLOT
    events = sorted(
        (it for it in kept.values() if oldest < it.time <= newest), key=lambda it: (it.time, it.poi)
    )
    return Archive(events, count, faults)


def _newest(times: list[float]) -> tuple[float, int]:
    """The archive's end, and how many times lie beyond it. A mistyped year must not age all the rest."""
    days = Counter(time // DAY for time in times)
    least = max(1, _STRAY_SHARE * max(days.values()))
    last = max((day for day, count in days.items() if count > least), default=max(days))
    while days[last + 1] or days[last + 2]:
        last += 1
    within = [time for time in times if time // DAY <= last]
    return max(within), len(times) - len(within)


def _unpacked(data: bytes, name: str) -> bytes:
    try:
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name} is a damaged gzip file") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{name} is larger than 1 GB; only the last 28 days are needed")
    return data


def _records(
    data: bytes, name: str, encoding: str | None, warn: Callable[[str], None]
) -> Iterator[tuple[int, dict[str, str]]]:
    blocks = (block.removesuffix("\n").split("\n") for block in decode_blocks(data, encoding, warn))
    columns, header, delimiter, first = None, [], ",", ""
    for number, line in enumerate(chain.from_iterable(blocks), 1):
        if not line.strip(" ,;\t`") or line.lower().startswith(("sep=", "```")):
            continue
        delimiter = delimiter if columns else max(",;\t|", key=line.count)
        # A line at a time, so that a stray quote spoils no other. No reading is this long.
        cells = next(csv.reader([line[:100_000]], delimiter=delimiter, skipinitialspace=True))
        cells = [cell.strip() for cell in cells]
        if columns is None:
            first = first or line
            if columns := _named(cells):
                header = cells
            elif line is first and re.match(r"\d{4}", cells[0]):
                columns = _UNNAMED.get(len(cells))
            elif number > _LINES_BEFORE_HEADER:
                break
        if columns and cells != header:  # files that were joined have a header each
            record = {field: cells[at] for field, at in columns.items() if at < len(cells)}
            is_whole = len(record) == len(columns) and not any(cells[len(header or columns) :])
            yield number, record if is_whole else {}
    if first and columns is None:
        raise InputError(f"{name} needs the columns time, poi and wait_minutes, and has {first[:80]!r}")


def _named(cells: list[str]) -> dict[str, int] | None:
    names = [fold(cell) for cell in cells]
    found = {
        field: names.index(name) for field, known in _HEADERS.items() for name in known[::-1] if name in names
    }
    if "date" in found and "time" not in found:
        found["time"] = found.pop("date")
    return found if found.keys() >= {"time", "poi", "wait"} else None


def _reading(cells: dict[str, str], region: str, zone: ZoneInfo | None) -> QueueEvent | None:
    """Converts a row to an event, or to None if the POI was closed or its wait unknown."""
    if not cells:
        raise ValueError("it has too few cells, or too many")
    status = cells.get("status", "")
    if status not in _OPEN and (status := fold(status)) not in _OPEN:
        if status in _SHUT:
            return None
        raise ValueError(f"the status {cells['status'][:40]!r} is not open, closed or down")
    if (wait := _wait(cells["wait"])) is None:
        return None
    stamp = cells["time"]
    if "date" in cells and ":" in stamp[:3]:
        stamp = f"{cells['date']} {stamp}"
    poi = re.sub(r"^(\d+)\.0$", r"\1", tidy(cells["poi"]))  # a column of numbers with gaps is saved so
    fields = {"poi": poi, "time": _seconds(stamp, zone), "wait_minutes": wait}
    event = parse_event({"type": "queue", "region": region, **fields})
    return event if isinstance(event, QueueEvent) and not event.is_code else None


def _wait(cell: str) -> float | None:
    if cell.isdecimal():
        return float(cell)
    try:
        return None if is_nothing(cell) or fold(cell) in _SHUT - {"0"} else minutes(cell, None)
    except (ValueError, AmbiguousNumber):
        raise ValueError(f"the wait {cell[:40]!r} is not a number of minutes") from None


def _seconds(stamp: str, zone: ZoneInfo | None) -> float:
    """Parses a time. A date such as 01/02/2026 is refused, as it may be either way round."""
    if stamp.replace(".", "", 1).isdecimal():
        if float(stamp) < _LEAST_SECONDS:
            raise ValueError(f"{stamp} is not a time; format the column as 2026-06-02 09:30")
        return written_moment(float(stamp)).seconds
    found = _YEAR_FIRST.match(stamp) or _DAY_FIRST.match(stamp)
    moment = written_moment(
        "{y}-{m:0>2}-{d:0>2}T{h:0>2}:".format_map(found) + stamp[found.end() :] if found else stamp
    )
    if moment.is_local and zone is None:
        raise ValueError(f"{stamp[:40]!r} has no offset, so give --timezone")
    return moment.at(zone) if zone else moment.seconds
