"""Reads itineraries from their topic, with kafka-python."""

import logging
import time
from collections.abc import Callable, Iterator
from typing import Any, Self

import msgspec
from cachetools import FIFOCache

from ..models.itinerary import Itinerary
from .clients.fetch_pacing import FETCH_WAIT_MS, Pacing
from .connection import Connection
from .layout import split_key
from .topics import CONNECT_TIMEOUT_MS, ITINERARIES, create_topics, kafka, kafka_faults

log = logging.getLogger(__name__)

_MOST_REMEMBERED = 200_000  # tours; a repeat follows its original closely


class _PacedConsumer(kafka.KafkaConsumer):
    def __init__(self, **options: Any) -> None:
        super().__init__(fetch_max_wait_ms=FETCH_WAIT_MS, **options)
        self._pacing = Pacing(longest=0.02)

    def _poll_once(self, timer: Any, *arguments: Any, **options: Any) -> Any:
        asked_at = time.monotonic()
        if records := super()._poll_once(timer, *arguments, **options):
            self._pacing.expect_records()
        else:
            time.sleep(self._pacing.pause(asked_at))
        return records


class ItineraryConsumer:
    """Yields each tour's revisions once each, in order. It joins no group, and belongs to one thread.

        with ItineraryConsumer("localhost:9092") as itineraries:
            for itinerary in itineraries:
                print(itinerary.tour, itinerary.revision)

    With `history=False` it gives only what is published once it has been made. `on_erased` is called with
    the region and the tour of each tombstone: drop what you hold of it. A later itinerary is of a new tour.
    """

    def __init__(
        self,
        connection: Connection | str,
        history: bool = True,
        on_erased: Callable[[str, str], object] | None = None,
    ) -> None:
        if isinstance(connection, str):
            connection = Connection.from_environment(kafka=connection)
        self._connection, self._on_erased = connection, on_erased
        self._revisions: FIFOCache[tuple[str, str], int] = FIFOCache(_MOST_REMEMBERED)
        count = create_topics(connection, [ITINERARIES])[ITINERARIES]
        partitions = [kafka.TopicPartition(connection.topic(ITINERARIES), number) for number in range(count)]
        with kafka_faults(connection):
            self._kafka = _PacedConsumer(
                **connection.kafka_options(),
                enable_auto_commit=False,
                auto_offset_reset="earliest",
                allow_auto_create_topics=False,
                bootstrap_timeout_ms=CONNECT_TIMEOUT_MS,
                reconnect_backoff_max_ms=1000,
                metrics_enabled=False,
            )
            self._kafka.assign(partitions)
            self._ends = self._kafka.end_offsets(partitions, timeout_ms=10_000)
            if not history:
                for partition, end in self._ends.items():
                    self._kafka.seek(partition, end)

    @property
    def caught_up(self) -> bool:
        """Whether it has returned everything that was published before it was created."""
        self._ends = {
            partition: end
            for partition, end in self._ends.items()
            if (self._kafka.position(partition, timeout_ms=100) or 0) < end
        }
        return not self._ends

    def poll(self, timeout: float = 1.0) -> list[Itinerary]:
        """Returns the next itineraries as soon as there are some, or none after `timeout` seconds."""
        deadline = time.monotonic() + timeout
        while True:
            with kafka_faults(self._connection):
                batches = self._kafka.poll(timeout_ms=max(0, deadline - time.monotonic()) * 1000)
            revisions = self._new_revisions([record for batch in batches.values() for record in batch])
            if revisions or time.monotonic() >= deadline:
                return revisions

    def close(self) -> None:
        self._kafka.close(timeout_ms=1000)

    def __iter__(self) -> Iterator[Itinerary]:
        while True:
            yield from self.poll()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _new_revisions(self, records: list[Any]) -> list[Itinerary]:
        """Skips a plan that a tombstone follows, as it would be returned after `on_erased`."""
        tombstone_at = {record.key: number for number, record in enumerate(records) if record.value is None}
        revisions = []
        for number, record in enumerate(records):
            if record.value is None and record.key:
                tour = split_key(record.key.decode(errors="replace"))
                self._revisions.pop(tour, None)
                if self._on_erased:
                    self._on_erased(*tour)
            elif (
                record.value
                and number > tombstone_at.get(record.key, -1)
                and (new := self._if_new(record.value))
            ):
                revisions.append(new)
        return revisions

    def _if_new(self, value: bytes) -> Itinerary | None:
        try:
            itinerary = Itinerary.from_json(value)
        except (msgspec.DecodeError, UnicodeError) as fault:
            log.warning("skipped a record that is not an itinerary: %s", fault)
            return None
        tour = itinerary.region, itinerary.tour
        if itinerary.revision <= self._revisions.get(tour, 0):
            return None
        self._revisions[tour] = itinerary.revision
        return itinerary
