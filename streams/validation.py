"""Validates incoming records. The gateway and the workers apply the same checks."""

import time
from collections.abc import Awaitable, Callable, Iterable
from datetime import UTC, datetime

from cachetools import FIFOCache

from ..models.errors import InvalidEvent
from ..models.events import Event, decode_event
from ..models.events.time_jumps import TimeExtent, check_time_jump
from ..models.times import MINUTE
from .layout import Clock

Headers = Iterable[tuple[str, bytes | None]] | None

# The latest time wins, so an event from the future would outrank every true one until then.
MOST_AHEAD = 10 * MINUTE
# A record with this header counts like any other, and leaves its region's time where it is.
HOLD_CLOCK = ("retour-clock", b"hold")
_MOST_REGIONS = 10_000


def validate_record(record: bytes | None, clock: Clock, headers: Headers = None) -> Event:
    """Returns the event in a record, or raises InvalidEvent."""
    event = decode_event(record, _cloud_attributes(headers) if headers else None)
    if clock == "wall" and event.time > time.time() + MOST_AHEAD:
        raise InvalidEvent(
            f"time: {datetime.fromtimestamp(event.time, UTC):%Y-%m-%dT%H:%M:%SZ} is more than "
            f"{MOST_AHEAD / MINUTE:.0f} minutes in the future; `time` says when the event was issued"
        )
    return event


def moves_time(headers: Headers) -> bool:
    """Says whether a record with these headers may advance its region's clock."""
    return not headers or HOLD_CLOCK not in headers


def _cloud_attributes(headers: Headers) -> dict[str, str]:
    """A CloudEvent in binary mode has its envelope in the headers."""
    found = ((name.lower(), value) for name, value in headers or ())
    return {name[3:]: value.decode(errors="replace") for name, value in found if name[:3] == "ce_" and value}


class TimeJumpGuard:
    """Under the event clock, rejects an event whose wrong date would end its region's day."""

    def __init__(self, stored_extent: Callable[[str], Awaitable[TimeExtent]]) -> None:
        self._stored_extent = stored_extent
        # These cover the events that have passed the check, and may not be stored yet.
        self._extents: FIFOCache[str, TimeExtent] = FIFOCache(_MOST_REGIONS)

    async def extent(self, region: str) -> TimeExtent:
        stored = await self._stored_extent(region)
        return self._extents.get(region, TimeExtent()).joined(stored)

    async def check(self, event: Event, moves_time: bool = True) -> None:
        """Raises InvalidEvent for a mistaken date, and otherwise records the event's times."""
        extent = self._extents.get(event.region, TimeExtent())
        if not extent.covers(event):
            extent = await self.extent(event.region)
            check_time_jump(event, extent, time.time())
        self._extents[event.region] = extent.joined(TimeExtent.of(event, moves_time))
