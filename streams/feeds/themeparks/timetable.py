"""Turns a park's schedule, and a place's own times, into dated opening hours and showtimes."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from ....files.places.normalize import tidy
from ....models.events.limits import MAX_SHOWTIMES, MAX_TEXT_LENGTH
from ....models.hours.free_text.phrases import MONTHS
from ....models.hours.opening_hours_py import DAY_MINUTES
from ....models.hours.periods import joined
from ....models.times import Moment
from ..batch import objects

DailyHours = dict[date, list[tuple[float, float]]]
"""Each day's spans, in minutes from its midnight."""

_LONGEST_PERFORMANCE = 90  # minutes; a longer "performance" is a time to drop in
_NIGHT_ENDS = timedelta(hours=4)  # an earlier show belongs to the evening before
_NOT_FOR_ALL = re.compile(r"early|extended|extra|ticket|private|event|closed|refurb", re.IGNORECASE)


class Slot(NamedTuple):
    """One opening span, or one performance."""

    day: date
    begin: int
    """Minutes from that day's midnight."""
    length: int
    is_opening: bool


def park_days(schedule: Any, zone: ZoneInfo) -> DailyHours:
    """Returns the hours of a day ticket. Early entry and ticketed evenings are not for everybody."""
    entries = (entry for entry in objects(schedule) if entry.get("type") == "OPERATING")
    slots = (_slot(entry.get("openingTime"), entry.get("closingTime"), True, zone) for entry in entries)
    return opening_days(slot for slot in slots if slot)


def own_slots(entry: dict[str, Any], zone: ZoneInfo) -> Iterator[Slot]:
    """Yields a place's performances and opening spans. Either list may hold both, whatever `type` says."""
    for item in (*objects(entry.get("showtimes")), *objects(entry.get("operatingHours"))):
        kind = tidy(item.get("type"))
        slot = _slot(item.get("startTime"), item.get("endTime"), kind.lower() == "operating", zone)
        if slot and not _NOT_FOR_ALL.search(kind):
            yield slot


def opening_days(slots: Iterable[Slot]) -> DailyHours:
    days: DailyHours = {}
    for slot in slots:
        if slot.is_opening:
            days.setdefault(slot.day, []).append((slot.begin, slot.begin + slot.length))
    return days


def show_fields(slots: Iterable[Slot], today: date, usual_minutes: float) -> dict[str, Any]:
    """Returns the fields for the next day with performances, if there is one.

    Showtimes have no date, so the opening hours tie them to that day.
    """
    shows = sorted(slot for slot in slots if not slot.is_opening and slot.day >= today)
    if not (shows := [slot for slot in shows if slot.day == shows[0].day][:MAX_SHOWTIMES]):
        return {}
    minutes = max(slot.length for slot in shows) or usual_minutes
    # From well before the first, to leave time for the queue.
    span = max(shows[0].begin - 120, 0), shows[-1].begin + minutes
    return {
        "showtimes": list(dict.fromkeys(_clock(slot.begin % DAY_MINUTES) for slot in shows)),
        "visit_minutes": minutes,
        "opening_hours": write_hours({shows[0].day: [span]}),
    }


def show_day(seconds: float, zone: ZoneInfo) -> date:
    return (datetime.fromtimestamp(seconds, zone) - _NIGHT_ENDS).date()


def write_hours(days: DailyHours, state: str = "") -> str:
    """Writes opening hours for as many days as fit in an event. A day that is not named is closed."""
    texts = [
        (day, ",".join(f"{_clock(a)}-{_clock(min(b, 2 * DAY_MINUTES))}" for a, b in joined(spans)))
        for day, spans in sorted(days.items())
    ]
    hours = ""
    for (_, spans), run in groupby(
        enumerate(texts), lambda item: (item[1][0].toordinal() - item[0], item[1][1])
    ):
        dates = [f"{day.year} {MONTHS[day.month - 1]} {day.day:02}" for _, (day, _) in run]
        rule = f"{'-'.join(dict.fromkeys((dates[0], dates[-1])))} {spans} {state}".strip()
        if len(hours) + len(rule) + 2 > MAX_TEXT_LENGTH:
            break
        hours += f"; {rule}" if hours else rule
    return hours or "off"


def seconds_of(value: Any, zone: ZoneInfo) -> float | None:
    try:
        return Moment(value).at(zone) if isinstance(value, str) else None
    except (ValueError, OverflowError):
        return None


def _slot(begin: Any, end: Any, is_opening: bool, zone: ZoneInfo) -> Slot | None:
    if (first := seconds_of(begin, zone)) is None:
        return None
    opens, closes = (
        datetime.fromtimestamp(moment, zone).replace(tzinfo=None)
        for moment in (first, seconds_of(end, zone) or first)
    )
    length = (closes - opens) // timedelta(minutes=1)
    if length < 0:  # a closing time after midnight, with the date of the evening
        length %= DAY_MINUTES
    is_opening = length > (0 if is_opening else _LONGEST_PERFORMANCE)
    day = opens.date() if is_opening else show_day(first, zone)
    return Slot(day, (opens - datetime.combine(day, time())) // timedelta(minutes=1), length, is_opening)


def _clock(minutes: float) -> str:
    return f"{int(minutes) // 60:02}:{int(minutes) % 60:02}"
