"""Builds the fields of a park's `poi` events.

The service has no scores or visit lengths, so they are estimated.
"""

from datetime import date, datetime, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from ..batch import is_number, is_wait, objects
from .timetable import DailyHours, opening_days, own_slots, seconds_of, show_fields, write_hours


class KindDefaults(NamedTuple):
    score: float
    minutes: float


KINDS = {
    "ATTRACTION": KindDefaults(1, 10),
    "SHOW": KindDefaults(1, 20),
    "RESTAURANT": KindDefaults(0, 45),
    "HOTEL": KindDefaults(0, 5),
}
_MINUTES_A_POINT, _BEST_SCORE = 15, 6


def estimated_fields(kind: str, longest_wait: float) -> dict[str, Any]:
    """Estimates a place's score and visit length. A longer queue gives a higher score."""
    usual = KINDS[kind]
    score = usual.score and min(usual.score + longest_wait // _MINUTES_A_POINT, _BEST_SCORE)
    admission = {"admission": "join_by_close"} if kind == "ATTRACTION" else {}
    return {"score": score, "visit_minutes": usual.minutes, "tags": [kind.lower()]} | admission


def hours_fields(
    kind: str, entry: dict[str, Any], park: DailyHours, today: date, zone: ZoneInfo
) -> dict[str, Any]:
    """Returns a place's hours or showtimes. `entry` is its live data, and empty if there is none."""
    if kind == "HOTEL":
        return {}
    if entry.get("status") == "REFURBISHMENT":
        return {"opening_hours": "off"}
    slots = list(own_slots(entry, zone))
    if show := show_fields(slots, today, KINDS[kind].minutes):
        return show
    own = opening_days(slot for slot in slots if slot.day >= today)
    queues = entry.get("queue")
    has_a_line = isinstance(queues, dict) and "STANDBY" in queues and not slots
    if (kind == "SHOW" and not has_a_line) or any(not slot.is_opening for slot in slots):
        return {"opening_hours": write_hours(own)}  # it plays only at the times that are published
    if not park:
        return {"opening_hours": write_hours(own) if own else "unknown"}
    days = {day: spans for day, spans in park.items() if day >= today - timedelta(days=1)} | own
    return {"opening_hours": write_hours(days, "" if entry else "unknown")}


def typical_waits(entry: dict[str, Any], today: date, zone: ZoneInfo) -> dict[str, float]:
    """Returns the park's own forecast of the wait for the day, by time of day."""
    waits = {}
    for item in objects(entry.get("forecast")):
        seconds = seconds_of(item.get("time"), zone)
        if seconds and is_wait(item.get("waitTime")):
            if (moment := datetime.fromtimestamp(seconds, zone)).date() == today:
                waits[f"{moment:%H:%M}"] = item["waitTime"]
    return waits


def position(child: dict[str, Any]) -> dict[str, Any]:
    where = child.get("location")
    lat, lon = (where.get("latitude"), where.get("longitude")) if isinstance(where, dict) else (None, None)
    return {"lat": lat, "lon": lon} if is_number(lat) and is_number(lon) and (lat or lon) else {}
