"""Prints the itinerary of `retour plan`."""

import math
import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from ..files.exports import EXPORTS, to_icalendar
from ..files.text import printable_json, read_bytes
from ..models.errors import InputError
from ..models.events import Event
from ..models.events.regional import AvailabilityEvent
from ..models.events.visitor import ProgressEvent, TourEvent
from ..models.itinerary import DroppedVisit, Itinerary
from ..planner.single import region_state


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
    events = [event for event in events if event.region == wishes.region]
    skipped = [
        event.poi
        for event in events
        if isinstance(event, ProgressEvent) and (event.tour, event.action) == (wishes.tour, "skipped")
    ]
    visits = Counter(stop.poi for stop in itinerary.stops)
    reported = {event.poi for event in events if isinstance(event, AvailabilityEvent)}
    shut = [entry.poi for entry in itinerary.unplanned if entry.reason == "closed" and entry.poi in reported]
    # A ride that shuts after its first visit is not among the unplanned.
    shut += [poi for poi, most in wishes.repeats.items() if poi in reported and 0 < visits[poi] < most]
    dropped = tuple(dict.fromkeys(poi for poi in (*wishes.exclude, *skipped, *shut) if poi))
    names = {poi.poi: poi.name for poi in region_state(events, wishes.region, -math.inf).pois.values()}
    reservations = Counter(reservation.poi for reservation in wishes.reservations)
    dropped_visits = tuple(
        DroppedVisit(poi, names.get(poi) or poi, visit)
        for poi in dropped
        for visit in range(visits[poi] + 1, max(wishes.repeats.get(poi, 1), reservations[poi]) + 1)
    )
    revision = itinerary.revision + len(dropped)
    return replace(itinerary, dropped=dropped, dropped_visits=dropped_visits, revision=revision)
