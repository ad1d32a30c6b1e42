"""Collects recent rejections for the console, from the rejected topic and from the operator's posts here."""

import asyncio
import re
import time
from collections import deque
from contextlib import suppress
from datetime import UTC, datetime

import msgspec
from aiokafka import TopicPartition
from aiokafka.errors import KafkaError

from ....models.events.rejection import Rejection
from ...clients.async_kafka import Consumer
from ...connection import Connection
from ...topics import REJECTED
from ..responses import RecentRejection

MOST_SHOWN = 30
_EXCERPT, _FRESH_SECONDS, _TIMEOUT = 300, 3, 3
_REGION = re.compile(r'"region"\s*:\s*("(?:[^"\\]|\\.){0,1200}"|\d+)')


class Rejections:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._own: deque[RecentRejection] = deque(maxlen=10 * MOST_SHOWN)
        self._read: dict[int, deque[RecentRejection]] = {}  # by partition
        self._ends: dict[TopicPartition, int] = {}
        self._reading: asyncio.Task[bool] | None = None
        self._read_at = 0.0

    def note(self, error: str, record: bytes) -> None:
        self._own.append(_recent(time.time(), error, "POST /events", record.decode(errors="replace")))

    async def latest(self, region: str, regions: list[str]) -> tuple[list[RecentRejection], bool]:
        """Returns a region's rejections, newest first, and whether the topic could be read.

        Rejections that name no known region are included.
        """
        if self._reading is None or (
            self._reading.done() and time.monotonic() > self._read_at + _FRESH_SECONDS
        ):
            self._reading = asyncio.create_task(self._read_topic())
        is_whole, others = await asyncio.shield(self._reading), set(regions) - {region}
        found = [it for each in (self._own, *self._read.values()) for it in each if it.region not in others]
        return sorted(found, key=lambda it: it.time, reverse=True)[:MOST_SHOWN], is_whole

    async def _read_topic(self) -> bool:
        """Reads on demand with its own consumer, so that a flood cannot delay itineraries."""
        consumer = Consumer(**self._connection.aiokafka_options(), enable_auto_commit=False)
        try:
            async with asyncio.timeout(_TIMEOUT):
                await consumer.start()
                await self._read_ends(consumer, self._connection.topic(REJECTED))
            return True
        except (KafkaError, TimeoutError, LookupError):
            return False
        finally:
            self._read_at = time.monotonic()
            with suppress(TimeoutError):
                await asyncio.wait_for(consumer.stop(), 1)

    async def _read_ends(self, consumer: Consumer, topic: str) -> None:
        numbers = (await consumer._client.fetch_all_metadata()).partitions_for_topic(topic)
        if not numbers:
            raise LookupError(topic)
        partitions = [TopicPartition(topic, number) for number in numbers]
        consumer.assign(partitions)
        firsts, ends = await consumer.beginning_offsets(partitions), await consumer.end_offsets(partitions)
        starts = {
            at: max(firsts[at], ends[at] - MOST_SHOWN, min(ends[at], self._ends.get(at, 0))) for at in ends
        }
        for at, start in starts.items():
            consumer.seek(at, start)
            self._ends[at] = start
        while due := [at for at in partitions if self._ends[at] < ends[at]]:
            for at, records in (await consumer.getmany(*due, timeout_ms=200, max_records=MOST_SHOWN)).items():
                kept = self._read.setdefault(at.partition, deque(maxlen=MOST_SHOWN))
                for record in records:
                    self._ends[at] = record.offset + 1
                    with suppress(ValueError):
                        it = msgspec.json.decode(record.value or b"", type=Rejection)
                        kept.append(_recent(record.timestamp / 1000, it.error, it.topic, it.value or ""))


def _recent(when: float, error: str, source: str, text: str) -> RecentRejection:
    region = None
    if named := _REGION.search(text[:10_000]):
        with suppress(ValueError):
            region = str(msgspec.json.decode(named[1]))
    return RecentRejection(datetime.fromtimestamp(when, UTC), error, source, region, text[:_EXCERPT])
