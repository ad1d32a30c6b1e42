"""Builds a packed city from an OpenStreetMap extract and GTFS feeds, or takes it from the disk cache."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import msgspec
import numpy as np

from ....models.errors import InputError
from ....models.events.limits import MAX_STREETS_BYTES
from . import extra
from .cache import DiskCache, digest
from .city import FORMAT, Array, City, Timetable, pack

MOST_FILE_BYTES = 1 << 30

Say = Callable[[str], None]


def packed_city(streets: Path, feeds: Sequence[Path], show: Say, warn: Say) -> bytes:
    """Returns the packed city. `show` is told of each step. A cached build repeats its warnings."""
    extra.require("--streets")
    feeds = list(dict.fromkeys(feeds))
    if streets.is_dir():
        raise InputError(f"{streets}: it is a folder, not an OpenStreetMap extract")
    key = digest(FORMAT, *map(_fingerprint, (streets, *feeds)), _feed_names(feeds))

    def build() -> bytes:
        warnings: list[str] = []
        packed = pack(_city(streets, feeds, show, warnings.append))
        if len(packed) > MAX_STREETS_BYTES:
            raise InputError(
                f"{streets}: with its timetables it packs to {len(packed) >> 20} MB, and the limit is "
                f"{MAX_STREETS_BYTES >> 20} MB; cut the map down to the city"
            )
        return msgspec.msgpack.encode((packed, warnings))

    packed, warnings = msgspec.msgpack.decode(DiskCache(key).fetch("city", build))
    for warning in warnings:
        warn(warning)
    return packed


@contextmanager
def _about(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as fault:
        raise InputError(f"{path}: {fault}") from None
    except OSError as fault:
        raise InputError(f"{path}: {fault.strerror or fault}") from None


def _fingerprint(path: Path) -> str:
    hashed = hashlib.blake2b()
    with _about(path):
        for file in sorted([*path.glob("*.txt"), *path.glob("*/*.txt")]) if path.is_dir() else [path]:
            if (size := file.stat().st_size) > MOST_FILE_BYTES and file == path:
                raise InputError(
                    f"it has {size >> 20:,} MB, and the limit is {MOST_FILE_BYTES >> 20:,} MB; "
                    "take an extract of the city alone"
                )
            if not file.is_file():
                raise InputError("it is read more than once, so it has to be a file")
            with file.open("rb") as content:
                hashed.update(
                    file.name.encode(errors="replace") + hashlib.file_digest(content, "sha1").digest()
                )
    return hashed.hexdigest()


def _feed_names(feeds: Sequence[Path]) -> list[str]:
    """Each file's name without its ending, numbered where two have the same."""
    names = [
        path.resolve().name.removesuffix(".zip").encode(errors="replace").decode()[:150] for path in feeds
    ]
    return [
        f"{name}-{names[:n].count(name) + 1}" if name in names[:n] else name for n, name in enumerate(names)
    ]


def _city(streets: Path, feeds: Sequence[Path], show: Say, warn: Say) -> City:
    from .footways import FootwayIndex, footways_of
    from .gtfs import read_stops, read_timetable
    from .gtfs_files import FeedFiles
    from .osm import read_lines

    opened = []
    for path in feeds:  # first, as their faults show at once
        with _about(path):
            opened.append((files := FeedFiles(path), *read_stops(files)))
    show(f"Reading the streets of {streets.name}")
    with _about(streets):
        index = FootwayIndex(footways_of(read_lines(streets)))
    all_stops = np.concatenate([np.zeros((0, 2)), *(points for *_, points in opened)])
    index = index.without_strays(np.nan_to_num(all_stops))
    timetables = []
    for path, name, (files, stops, points) in zip(feeds, _feed_names(feeds), opened, strict=True):
        show(f"Reading the timetable of {path.name}")
        on_map = index.links(np.nan_to_num(points))[:, 0] >= 0
        with _about(path):
            timetables.append(
                read_timetable(
                    files, name, stops, points, on_map, lambda text, at=path: warn(f"{at}: {text}")
                )
            )
    if not timetables:
        return City(index.footways, None, np.zeros((0, 3)))
    timetable = _merged(timetables)
    return City(index.footways, timetable, index.links(timetable.stop_points))


def _merged(parts: Sequence[Timetable]) -> Timetable:
    """Merges timetables. Each feed's items are numbered after the last feed's, so equal ids never clash."""
    whole = parts[0]
    for part in parts[1:]:
        stops, services, shapes = len(whole.stop_ids), len(whole.calendar), len(whole.first_shape_point) - 1
        trips = part.trips + np.array(
            [len(whole.feeds), len(whole.route_names), services, shapes, 0], np.int32
        )
        trips[part.trips[:, 3] < 0, 3] = -1
        moved: dict[str, Array] = {
            "transfers": part.transfers + np.array([stops, stops, 0], np.int32),
            "trips": trips,
            "runs": part.runs + np.array([len(whole.trips), 0, 0], np.int32),
            "first_call": part.first_call[1:] + whole.first_call[-1],
            "call_stops": part.call_stops + stops,
            "exceptions": part.exceptions + np.array([services, 0, 0], np.int32),
            "first_shape_point": part.first_shape_point[1:] + whole.first_shape_point[-1],
        }
        fields = {}
        for name in Timetable.__struct_fields__:
            held, more = getattr(whole, name), moved[name] if name in moved else getattr(part, name)
            fields[name] = [*held, *more] if isinstance(held, list) else np.concatenate((held, more))
        whole = Timetable(**fields)
    return whole
