"""Judges a record as a worker does."""

import time
from datetime import UTC, datetime

from ..models.errors import InvalidEvent
from ..models.events import Event, decode_event
from ..models.times import MINUTE
from .layout import Clock

# The latest time wins, so an event from the future would outrank every true one until then.
MOST_AHEAD = 10 * MINUTE


def admit(record: bytes | None, clock: Clock) -> Event:
    """The event in a record. Raises InvalidEvent."""
    event = decode_event(record)
    if clock == "wall" and event.time > time.time() + MOST_AHEAD:
        raise InvalidEvent(
            f"time: {datetime.fromtimestamp(event.time, UTC):%Y-%m-%dT%H:%M:%SZ} is more than "
            f"{MOST_AHEAD / MINUTE:.0f} minutes in the future; `time` says when the event was issued"
        )
    return event
