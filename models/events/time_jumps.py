"""Where events set a region's time, one with a wrong date would end every tour. This tells such a one.

A recorded or simulated day may lie anywhere in time, and the next one months later, so a leap alone is no
fault. It takes a second sign.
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


class Reach(NamedTuple):
    """How far a region's events go. 0 is unknown."""

    time: float = 0  # of the latest
    horizon: float = 0  # the end of the last tour

    @staticmethod
    def of(event: Event, moves_time: bool = True) -> "Reach":
        time = event.time if moves_time and not isinstance(event, _TIMELESS) else 0
        return Reach(time, event.all_days()[-1].until.seconds if isinstance(event, TourEvent) else 0)

    def joined(self, other: "Reach") -> "Reach":
        return Reach(max(self.time, other.time), max(self.horizon, other.horizon))

    def covers(self, event: Event) -> bool:
        return event.time <= max(self) + _MONTH or isinstance(event, _TIMELESS)


def check_leap(event: Event, reach: Reach, today: float = math.inf) -> None:
    """Raises InvalidEvent for a leap. `today` is the real time, where that is known."""
    if not reach.covers(event) and _is_mistaken(event, reach, event.time - today):
        raise InvalidEvent(
            f"time: {_date(event.time)} is far past the region's time and its tours"
            f"{f', which reach {_date(max(reach))}' if max(reach) else ''}; is the date wrong?"
        )


def _is_mistaken(event: Event, reach: Reach, in_future: float) -> bool:
    if isinstance(event, ProgressEvent) and (reach.horizon or in_future > 20 * _YEAR):
        return True  # no tour is near enough for it to report on
    if isinstance(event, TourEvent) and reach.time and event.time > Reach.of(event).horizon + _MONTH:
        return True  # issued long after its own end
    if not reach.time or event.time < max(reach) + _YEAR:
        return False
    has_tours_to_end = reach.horizon >= reach.time
    return in_future > (0 if has_tours_to_end else _YEAR)


def _date(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%d}"
