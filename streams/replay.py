"""Replays a recorded event log into the topics."""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ..files.event_log import EventRecord
from ..models.errors import InvalidEvent
from ..models.events import Event, decode_event
from .producer import EventProducer
from .topics import route

_LARGEST_RECORD = 1_000_000  # bytes; Kafka's default


class ReplayedRecord(NamedTuple):
    line: int
    event: Event | None
    error: str | None = None


def replay(
    producer: EventProducer,
    records: Iterable[EventRecord],
    speed: float | None,
    wait: Callable[[float], None] = time.sleep,
) -> Iterator[ReplayedRecord]:
    """Sends each record as written, `speed` times as fast as the events' times pass, or at once for None.

    An invalid record is sent too, so that it ends in the `rejected` topic like any other.
    """
    first: tuple[float, float] | None = None
    for record in records:
        try:
            event = decode_event(record.data)
        except InvalidEvent as fault:
            if len(record.data) <= _LARGEST_RECORD:
                producer.send_record("catalog", record.data)
            yield ReplayedRecord(record.line, None, str(fault))
            continue
        first = first or (time.monotonic(), event.time)
        if speed and (pause := first[0] + (event.time - first[1]) / speed - time.monotonic()) > 0:
            wait(pause)
        topic, key = route(event)
        producer.send_record(topic, record.data, key)
        yield ReplayedRecord(record.line, event)
    producer.flush()
