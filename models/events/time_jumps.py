"""Detects an event with a wrong date, which would end every tour if events set the region's time.

A recorded or simulated day may lie anywhere in time, and the next one months later. So a jump in time is not
enough: an event is rejected only if there is a second sign of a mistake.
"""

import math
from datetime import UTC, datetime
from typing import NamedTuple

from ..errors import InvalidEvent
from ..times import DAY
from .codec import Event
from .streets import StreetsEvent
from .visitor import EraseEvent, ProgressEvent, TourEvent

_MONTH, _YEAR = 31 * DAY, 300 * DAY  # a wrong year is still one after some weeks of silence
_TIMELESS = EraseEvent, StreetsEvent  # they are stamped when sent, and say nothing of the region's time


class TimeExtent(NamedTuple):
    """The time of a region's latest event, and the end of its last tour. 0 is unknown."""

    time: float = 0  # of the latest
    horizon: float = 0  # the end of the last tour

    @staticmethod
    def of(event: Event, moves_time: bool = True) -> "TimeExtent":
        time = event.time if moves_time and not isinstance(event, _TIMELESS) else 0
        return TimeExtent(time, event.all_days()[-1].until.seconds if isinstance(event, TourEvent) else 0)

    def joined(self, other: "TimeExtent") -> "TimeExtent":
        return TimeExtent(max(self.time, other.time), max(self.horizon, other.horizon))

    def covers(self, event: Event) -> bool:
        """Says whether the event is near enough to these times to need no further check."""
        return event.time <= max(self) + _MONTH or isinstance(event, _TIMELESS)


def check_time_jump(event: Event, extent: TimeExtent, today: float = math.inf) -> None:
    """Raises InvalidEvent if the event's date looks wrong. `today` is the real time, if known."""
    if not extent.covers(event) and _is_mistaken(event, extent, event.time - today):
        raise InvalidEvent(
            f"time: {_date(event.time)} is far past the region's time and its tours"
            f"{f', which reach {_date(max(extent))}' if max(extent) else ''}; is the date wrong?"
        )


def _is_mistaken(event: Event, extent: TimeExtent, in_future: float) -> bool:
    if isinstance(event, ProgressEvent) and (extent.horizon or in_future > 20 * _YEAR):
        return True  # no tour is near enough for it to report on
    if isinstance(event, TourEvent) and extent.time and event.time > TimeExtent.of(event).horizon + _MONTH:
        return True  # issued long after its own end
    if not extent.time or event.time < max(extent) + _YEAR:
        return False
    has_tours_to_end = extent.horizon >= extent.time
    return in_future > (0 if has_tours_to_end else _YEAR)


def _date(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%d}"
