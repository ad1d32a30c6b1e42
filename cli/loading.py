"""The events in a file, be it an event log or a list of places."""

import re
import time
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from ..files.event_log import is_event_log, parse_log
from ..files.places import ListedPlace, PlaceList, ReadOptions, timezone_at
from ..files.text import display_name, read_bytes
from ..models.errors import InputError, InvalidEvent
from ..models.events import Event, decode_event, parse_event
from ..models.events.regional import PoiEvent, RegionEvent
from ..models.events.visitor import TourEvent
from ..models.region.travel import distance_km
from .place_options import check_country_flag, joined, load_places
from .terminal import MOST_WARNINGS, warn

_MOVED_KM = 0.5


def load_events(
    path: Path,
    region: str | None = None,
    timezone: str | None = None,
    stamp: float | None = None,
    options: ReadOptions | None = None,
) -> list[Event]:
    """A list's places are put in `region`, or one named after the file."""
    return load_together([path], region, timezone, time.time() if stamp is None else stamp, options)


def load_together(
    paths: Sequence[Path],
    region: str | None,
    timezone: str | None,
    stamp: float,
    options: ReadOptions | None,
    keep_doubles: bool = True,
) -> list[Event]:
    """The lists' places join `region`, or else the first file's, and none takes another's id."""
    events: list[Event] = []
    lists: list[tuple[str, PlaceList]] = []
    logged: dict[tuple[str, str], ListedPlace] = {}
    for path in paths:
        data, name = read_bytes(path), display_name(path)
        if is_event_log(data):
            events += (log := parse_events(name, data, options and options.encoding))
            _note_places(log, name, logged)
            region = region or log[0].region
        else:
            lists.append((name, load_places(path, data, options, MOST_WARNINGS)))
            region = region or re.sub(r"\W+", "-", Path(path).name.split(".")[0].lower()).strip("-")[:100]
            region = region or "places"
    if not lists or region is None:
        return events
    zone = timezone or timezone_at([place for _, found in lists for place in found.places])
    known = [place for (its_region, _), place in logged.items() if its_region == region]
    places = [
        place for place in joined(lists, known, MOST_WARNINGS) if keep_doubles or not place.is_duplicate
    ]
    head = {"type": "region", "region": region, "time": stamp, "timezone": zone}
    listed = [parse_event(event) for event in (head, *(place.event(region, stamp) for place in places))]
    # Where a list comes first, its region is the one to plan.
    return listed + events if lists[0][0] == display_name(paths[0]) else events + listed


def in_country(events: Sequence[Event], country: str) -> list[Event]:
    check_country_flag(country)
    return [replace(event, country=country) if isinstance(event, RegionEvent) else event for event in events]


def _note_places(log: Sequence[Event], name: str, logged: dict[tuple[str, str], ListedPlace]) -> None:
    """Warns where two logs seem to mean different places by one id."""
    clashes = []
    for event in log:
        if isinstance(event, PoiEvent):
            place = ListedPlace(event.poi, event.name, event.lat, event.lon, where=name)
            held = logged.get((event.region, event.poi))
            if held and held.where != name and distance_km(held.spot, place.spot) > _MOVED_KM:
                clashes.append(f"{event.poi!r} in {held.where}")
            logged[event.region, event.poi] = place
    if clashes:
        warn(
            f"{name} has another position for {', '.join(clashes[:3])}, and the later event wins; "
            "if they are different places, import their lists together or with --id-prefix"
        )


def parse_events(name: str, data: bytes, encoding: str | None = None) -> list[Event]:
    """A log's valid events. The others are reported."""
    events, refused, has_lost_a_tour = [], 0, False
    for record in parse_log(data, encoding, lambda text: warn(f"{name}: {text}")):
        try:
            events.append(decode_event(record.data))
        except InvalidEvent as fault:
            refused += 1
            has_lost_a_tour |= re.search(rb'"type"\s*:\s*"tour"', record.data) is not None
            if refused <= MOST_WARNINGS:
                warn(f"{name}, line {record.line} is refused: {fault}")
    if refused > MOST_WARNINGS:
        warn(f"{name}: {refused - MOST_WARNINGS:,} more lines are refused")
    if not events:
        raise InputError(f"{name} holds no valid event")
    if has_lost_a_tour and not any(isinstance(event, TourEvent) for event in events):
        raise InputError(f"{name} holds no valid `tour` event")
    return events
