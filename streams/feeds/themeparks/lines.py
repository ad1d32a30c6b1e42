"""Reads the wait in each of a place's lines from its live entry."""

from collections.abc import Iterator
from typing import Any
from zoneinfo import ZoneInfo

from ....models.times import MINUTE
from .timetable import seconds_of


def line_waits(entry: dict[str, Any], now: float, zone: ZoneInfo) -> Iterator[tuple[str, Any]]:
    """Yields each line's name and minutes, which are None where the wait is unknown."""
    queues = entry.get("queue")
    for name, queue in queues.items() if isinstance(queues, dict) else ():
        yield name.lower(), _wait(name, queue if isinstance(queue, dict) else {}, now, zone)


def _wait(name: str, queue: dict[str, Any], now: float, zone: ZoneInfo) -> Any:
    if name == "BOARDING_GROUP":
        return (
            queue.get("estimatedWait") if queue.get("allocationStatus") not in ("PAUSED", "CLOSED") else None
        )
    if not name.endswith("RETURN_TIME"):
        return queue.get("waitTime")
    # A visitor who books now boards when the window opens.
    opens = seconds_of(queue.get("returnStart"), zone) if queue.get("state") == "AVAILABLE" else None
    return None if opens is None else max(round((opens - now) / MINUTE), 0)
