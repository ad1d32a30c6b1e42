"""An itinerary as an iCalendar file, whose entries update those of the tour's earlier revisions."""

import json
import uuid
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import icalendar
from icalendar.prop import vInline

from ...models.errors import InputError
from ...models.itinerary import Itinerary, Leg, Stop
from ..directions import directions, in_words
from ..timeline import Entry, all_entries
from .labels import description, tour_title, writable

_TO_THE_END = "To the day's end"


def to_icalendar(itinerary: Itinerary, earlier: bytes | None = None) -> str:
    """An event for each stop, break and known way. Each keeps its UID, so a later revision updates it.

    What has been dropped comes as cancelled, and so does what only the `earlier` export has.
    """
    entries = all_entries(itinerary)
    events = dict(_present_events(itinerary, entries))
    for key, name in _earlier_events(itinerary, entries):
        if key not in events:
            events[key] = _cancelled_event(itinerary, key, name)
    written = list(events.values()) if earlier is None else _replacing(earlier, list(events.values()))
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//retour//itinerary//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", writable(tour_title(itinerary)))
    # A file must hold something. It is cancelled, or it would outlast the next revision's stops.
    for event in written or [_cancelled_event(itinerary, "end", "No stops")]:
        calendar.add_component(event)
    return calendar.to_ical().decode()


# UIDs are made from these keys, and people's calendars hold them, so a key never changes.
def _visit_key(poi: str, visit: int) -> str:
    return f"stop/{poi}" if visit == 1 else f"visit/{visit}/{poi}"


def _break_key(number: int) -> str:
    return f"break/{number - 1}"


def _end_key(day: int) -> str:
    return f"end/{day - 1}"


def _way_key(goal: str) -> str:
    return f"way/{goal}"


def _entry_key(entry: Entry) -> str:
    item = entry.item
    return _visit_key(item.poi, entry.number) if isinstance(item, Stop) else _break_key(entry.number)


def _present_events(itinerary: Itinerary, entries: Sequence[Entry]) -> Iterator[tuple[str, icalendar.Event]]:
    for entry in entries:
        key, item = _entry_key(entry), entry.item
        # From joining the queue: someone who turns up at `start` is late.
        event = _event(itinerary, key, entry.title, entry.arrive, item.leave)
        if entry.place is not None:
            event.add("location", writable(entry.place))
        if entry.position:
            event["geo"] = vInline(f"{_decimal(entry.position.lat)};{_decimal(entry.position.lon)}")
        warnings = [writable(it.message) for it in itinerary.warnings if item.poi and it.poi == item.poi]
        event.add("description", " ".join([description(item), *warnings]))
        yield key, event
        yield from _way_event(itinerary, key, f"To {entry.title}", item.legs)
    for number, day in enumerate(itinerary.days, 1):
        yield from _way_event(itinerary, _end_key(number), _TO_THE_END, day.legs)


def _way_event(
    itinerary: Itinerary, goal: str, name: str, legs: Sequence[Leg]
) -> Iterator[tuple[str, icalendar.Event]]:
    """A walk has an event too, so that it replaces the one of a ride that is no longer taken."""
    if legs:
        event = _event(itinerary, _way_key(goal), name, legs[0].depart, legs[-1].arrive)
        event.add("description", "\n".join(map(writable, [*directions(legs)] or [in_words(legs[0])])))
        yield _way_key(goal), event


def _earlier_events(itinerary: Itinerary, entries: Sequence[Entry]) -> Iterator[tuple[str, str]]:
    """The key and the name of each event that an earlier revision's export may have had."""
    earlier, breaks, is_revised = itinerary.earlier, len(itinerary.breaks), itinerary.revision > 1
    # Itineraries that older releases wrote have no `dropped_visits` or `earlier`, only these hints.
    names = {_visit_key(poi, 1): poi for poi in itinerary.dropped}
    unmet = [wish.subject for wish in itinerary.unmet if wish.wish == "break" and is_revised]
    has_legs = any(it.legs for it in (*itinerary.stops, *itinerary.breaks, *itinerary.days))

    names |= {_visit_key(visit.poi, visit.visit): visit.name for visit in itinerary.dropped_visits}
    names |= {_break_key(number): "break" for number in range(breaks + 1, earlier.breaks + 1)}
    names |= {_break_key(number): name for number, name in enumerate(unmet, breaks + 1)}
    yield from names.items()
    if earlier.had_legs or (is_revised and has_legs):
        yield from ((_way_key(key), f"To {name}") for key, name in names.items())
    if earlier.had_legs:
        yield from ((_way_key(_entry_key(entry)), f"To {entry.title}") for entry in entries)
        yield from ((_way_key(_end_key(number)), _TO_THE_END) for number in range(1, earlier.days + 1))


def _replacing(earlier: bytes, events: list[icalendar.Event]) -> list[icalendar.Event]:
    """A calendar takes an event for news only if its sequence number has risen."""
    try:
        ours = [e for e in icalendar.Calendar.from_ical(earlier).events if str(e["uid"]).endswith("@retour")]
        sequence = max(int(str(event["sequence"])) for event in [*ours[:1], *events[:1]]) + 1
    except Exception:  # the library has no error type of its own
        ours, sequence = [], 0
    if not ours:
        raise InputError("it is not a calendar that retour wrote")
    for event in ours:
        event["status"] = "CANCELLED"
    merged = {event["uid"]: event for event in ours}
    merged |= {e["uid"]: e for e in events if e["status"] != "CANCELLED"}
    for event in merged.values():
        event["sequence"] = sequence
    return list(merged.values())


def _event(itinerary: Itinerary, key: str, name: str, start: datetime, end: datetime) -> icalendar.Event:
    event, start, end = icalendar.Event(), start.astimezone(UTC), end.astimezone(UTC)
    identity = json.dumps([itinerary.region, itinerary.tour, f"{_begin(itinerary):%Y-%m-%d}", key])
    event.add("uid", f"{uuid.uuid5(uuid.NAMESPACE_URL, identity)}@retour")
    event.add("sequence", itinerary.revision % 2**31)
    event.add("dtstamp", itinerary.time.astimezone(UTC))
    event.add("dtstart", start)
    if end > start:
        event.add("dtend", end)
    event.add("summary", writable(name))
    event.add("status", "CANCELLED" if itinerary.status == "cancelled" else "CONFIRMED")
    return event


def _cancelled_event(itinerary: Itinerary, key: str, name: str) -> icalendar.Event:
    event = _event(itinerary, key, name, _begin(itinerary), _begin(itinerary))
    event["status"] = "CANCELLED"
    return event


def _begin(itinerary: Itinerary) -> datetime:
    return itinerary.days[0].begin if itinerary.days else itinerary.finish


def _decimal(degrees: float) -> str:
    """iCalendar takes no exponent."""
    return f"{degrees:.7f}".rstrip("0").removesuffix(".")
