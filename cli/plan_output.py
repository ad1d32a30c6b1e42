"""Prints the itinerary of `retour plan`."""

import sys
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from ..files.exports import EXPORTS, to_icalendar
from ..files.text import printable_json, read_bytes
from ..models.errors import InputError
from ..models.events import Event
from ..models.events.regional import AvailabilityEvent
from ..models.events.visitor import ProgressEvent, TourEvent
from ..models.itinerary import Itinerary


def print_plan(itinerary: Itinerary, form: str, replaces: Path | None) -> None:
    if form == "json":
        sys.stdout.buffer.write(printable_json(itinerary.to_json()) + b"\n")
    elif replaces:
        try:
            sys.stdout.buffer.write(to_icalendar(itinerary, read_bytes(replaces)).encode())
        except InputError as mistake:
            raise InputError(f"--replaces {replaces}: {mistake}") from None
    elif form in EXPORTS:
        sys.stdout.buffer.write(EXPORTS[form].write(itinerary).encode())
    else:
        from rich.console import Console

        from .render import render_itinerary

        Console(highlight=False).print(render_itinerary(itinerary))


def with_dropped(itinerary: Itinerary, wishes: TourEvent, events: Sequence[Event]) -> Itinerary:
    """One plan has no earlier revision, but a calendar may hold what is now excluded, skipped or shut."""
    skipped = [
        event.poi
        for event in events
        if isinstance(event, ProgressEvent) and (event.tour, event.action) == (wishes.tour, "skipped")
    ]
    reported = {event.poi for event in events if isinstance(event, AvailabilityEvent)}
    shut = [entry.poi for entry in itinerary.unplanned if entry.reason == "closed" and entry.poi in reported]
    dropped = tuple(dict.fromkeys(poi for poi in (*wishes.exclude, *skipped, *shut) if poi))
    return replace(itinerary, dropped=dropped, revision=itinerary.revision + len(dropped))
