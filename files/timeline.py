"""An itinerary's stops and breaks in one order, by day. The exports and the terminal all show this."""

from collections import Counter, deque
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from ..models.itinerary import Break, Day, Itinerary, Leg, Point, Stop
from ..models.terms import State


class Entry(NamedTuple):
    """A stop or a break."""

    item: Stop | Break
    number: int  # from 1: which of its POI's visits, or which of the tour's breaks
    state: State
    position: Point | None  # a break that has none of its own is had where the visitor is
    place: str | None  # the name of the POI where it is
    is_on_route: bool  # False for a break that is had without going anywhere

    @property
    def kind(self) -> str:
        return "stop" if isinstance(self.item, Stop) else "break"

    @property
    def arrive(self) -> datetime:
        return _arrival(self.item)

    @property
    def title(self) -> str:
        item = self.item
        return f"{item.name} at {item.place}" if isinstance(item, Break) and item.place else item.name


class TimelineDay(NamedTuple):
    day: Day | None  # None in an itinerary that lists no days
    entries: list[Entry]

    @property
    def legs(self) -> list[Leg]:
        """All the day's walks and rides, where the streets are known."""
        last = self.day.legs if self.day else ()
        return [*(leg for entry in self.entries for leg in entry.item.legs), *last]


def timeline(itinerary: Itinerary) -> list[TimelineDay]:
    """A break during a stop, such as the lunch at a reserved table, follows that stop."""
    days, items, visits = itinerary.days, deque(_in_order(itinerary)), Counter[str]()
    result = []
    for index, day in enumerate(days or [None]):
        # Timestamps, because times of one zone compare by their wall clocks, which can go back.
        next_begin = days[index + 1].begin.timestamp() if index + 1 < len(days) else float("inf")
        entries: list[Entry] = []
        here, last_stop = day.start if day else None, None
        while items and _arrival(items[0][0]).timestamp() < next_begin:
            item, number = items.popleft()
            if isinstance(item, Stop):
                visits[item.poi] += 1
                entry = Entry(item, visits[item.poi], item.state, Point(item.lat, item.lon), item.name, True)
                last_stop = item
            else:
                entry = _break_entry(item, number, itinerary, here, last_stop)
            entries.append(entry)
            here = entry.position
        result.append(TimelineDay(day, entries))
    return result


def all_entries(itinerary: Itinerary) -> list[Entry]:
    """The entries of all days."""
    return [entry for day in timeline(itinerary) for entry in day.entries]


def _in_order(itinerary: Itinerary) -> Iterator[tuple[Stop | Break, int]]:
    """The stops in their own order, with the breaks between them. A break comes with its number."""
    numbered = [(item, number) for number, item in enumerate(itinerary.breaks, 1)]
    breaks = deque(sorted(numbered, key=lambda pair: pair[0].start.timestamp()))
    for stop in itinerary.stops:
        while breaks and breaks[0][0].start.timestamp() < stop.start.timestamp():
            yield breaks.popleft()
        yield stop, 0
    yield from breaks


def _arrival(item: Stop | Break) -> datetime:
    return item.arrive if isinstance(item, Stop) else item.start


def _break_entry(
    item: Break, number: int, itinerary: Itinerary, here: Point | None, last_stop: Stop | None
) -> Entry:
    now, start = itinerary.time.timestamp(), item.start.timestamp()
    state = "planned" if start >= now else "done" if item.leave.timestamp() <= now else "current"
    position = here if item.lat is None or item.lon is None else Point(item.lat, item.lon)
    is_in_place = position == here and not item.legs
    if is_in_place and last_stop and item.poi in (None, last_stop.poi):
        if start < last_stop.leave.timestamp():
            return Entry(item, number, state, position, item.place or last_stop.name, False)
    return Entry(item, number, state, position, item.place, item.poi is not None or not is_in_place)
