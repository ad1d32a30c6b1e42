"""Decides which event replaces which: per subject the latest time wins, whatever the order of arrival.

A region, and each of its tours, is wholly described by a map from subject to its winning event. The
Replanner keeps these maps in memory and the workers keep them in Redis, so the names and the ranking
here are part of the stored format.
"""

import hashlib
from collections.abc import Iterable
from datetime import date

from msgspec.structs import replace

from ..times import DAY, MINUTE
from .codec import Event, encode_event
from .limits import MAX_DAYS_PER_TOUR
from .regional import STANDBY, AvailabilityEvent, PoiEvent, QueueEvent, RegionEvent, TravelEvent, WeatherEvent
from .streets import StreetsEvent, TripEvent
from .visitor import EraseEvent, ProgressEvent, TourEvent

# The last reading of each half hour is kept: the standby line's for today and the 28 days before it.
READING_SLOT = 30 * MINUTE
PAST_DAYS = 28
READING_MEMORY = (PAST_DAYS + 1) * DAY
_OTHER_LINES_MEMORY = 8 * DAY
# How long a span is kept after its end. It covers any zone, since a local time is held as UTC.
KEPT_AFTER_END = 2 * DAY
ERASURE_MEMORY = 90 * DAY  # as long as the tours topic keeps what was erased


def subject(event: Event) -> str:
    """Returns the key of what an event is about. A later event with the same key replaces it.

    It is unique within the region, or within the tour for a visitor's event. Users' text comes last.
    """
    match event:
        case QueueEvent():
            slot = reading_slot(event)
            # Format 1 had a shorter ring under "queue/". Its readings stay there until they expire.
            standby = "wait" if slot is not None else "queue"
            kind = standby if event.line == STANDBY else f"line/{_digest(event.line.encode())}"
            return f"{kind}/{'unknown' if slot is None else slot}/{event.poi}"
        case AvailabilityEvent(hold=True):
            return f"status/hold/{event.poi}"
        case AvailabilityEvent():
            # An announced closure has its own subject, so that a feed's next `open` does not erase it.
            return f"status/{event.from_.to_json() if event.from_ else 'now'}/{event.poi}"
        case WeatherEvent():
            given = (event.rain_mm_per_hour, event.rain_probability, event.temperature_c, event.wind_kmh)
            fields = "".join("-" if value is None else "x" for value in given)
            return f"weather/{event.from_.to_json()}/{event.until.to_json()}/{fields}"
        case PoiEvent():
            return f"poi/{event.poi}"
        case TravelEvent():
            # A long row may come in several parts.
            return f"travel/{_digest(repr(sorted(event.minutes)).encode())}/{event.origin}"
        case RegionEvent():
            return "region"
        case StreetsEvent():
            return f"streets/{event.part}"
        case TripEvent():
            feed = _digest((event.feed or "").encode())
            return f"trip/{event.date}/{event.start_time}/{feed}/{event.trip_id}"
        case TourEvent():
            return "wishes"
        case EraseEvent():
            return "erased"
        case ProgressEvent(action="position"):
            return "position"
        case ProgressEvent(poi=None):
            return f"{event.action}-at/{event.lat},{event.lon}"
        case ProgressEvent(action="undo"):
            return f"undo/{event.poi}"
        case ProgressEvent():
            # A POI may be visited again, so one report is kept for each minute of the day.
            return f"{event.action}-in/{int(event.time % DAY // MINUTE)}/{event.poi}"


def reading_slot(reading: QueueEvent) -> int | None:
    """The reading's half hour in its line's ring of days. None if it gives no wait."""
    if reading.wait_minutes is None or reading.is_code:
        return None
    return int(reading.time % line_memory(reading.line) // READING_SLOT)


def format_1_subject(event: Event) -> str:
    """Returns the key under which Redis format 1 stored the event. Such entries are still read."""
    match event:
        case QueueEvent() if event.wait_minutes is not None:
            return f"queue/{int(event.time % (8 * DAY) // READING_SLOT)}/{event.poi}"
        case ProgressEvent() if event.action != "position" and event.poi is not None:
            return f"{event.action}/{event.poi}"
        case _:
            return subject(event)


def precedence(event: Event) -> str:
    """Returns an event's rank as 32 hexadecimal digits. Within a subject, the highest wins."""
    content = encode_event(event if event.meta is None else replace(event, meta=None))
    return f"{round(event.time * 1e6):016x}{_digest(content)}"


def supersedes(event: Event, held: Event | None) -> bool:
    """Says whether the event replaces the one that is held for its subject."""
    if held is None or abs(event.time - held.time) > 1e-5:
        return held is None or event.time > held.time
    return precedence(event) > precedence(held)


def expiry(event: Event) -> float | None:
    """Returns the region's time after which the event can be dropped; for a `tour`, the whole tour can."""
    match event:
        case QueueEvent():
            return event.time + line_memory(event.line)
        case WeatherEvent():
            return event.until.seconds + KEPT_AFTER_END
        case AvailabilityEvent() if event.from_:
            return (event.until or event.from_).seconds + KEPT_AFTER_END
        case TripEvent():
            day = (event.date - date(1970, 1, 1)).days * DAY if event.date else 0
            return max(event.time, day) + KEPT_AFTER_END
        case TourEvent():
            return max(event.time, event.all_days()[-1].until.seconds) + KEPT_AFTER_END
        case _:
            return None


def line_memory(line: str) -> float:
    """The seconds for which a line's readings are kept."""
    return READING_MEMORY if line == STANDBY else _OTHER_LINES_MEMORY


def _digest(content: bytes) -> str:
    return hashlib.blake2b(content, digest_size=8).hexdigest()


def tour_expiry(wishes: TourEvent | None, reports: Iterable[ProgressEvent]) -> float:
    """Progress may come before its tour, so without wishes it is kept for as long as a tour can last."""
    if wishes:
        return expiry(wishes) or 0
    return max([report.time + MAX_DAYS_PER_TOUR * DAY for report in reports], default=0) + KEPT_AFTER_END
