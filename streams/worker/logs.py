"""Looks at Kafka's partitions from outside the consumer group: where they end, and what they hold."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition

from ..connection import Connection
from ..pacing import FETCH_WAIT_MS
from .event_store import Partition

_PATIENCE = 10


class Logs:
    def __init__(self, connection: Connection) -> None:
        self._options = connection.kafka_options() | {
            "enable_auto_commit": False,
            "auto_offset_reset": "earliest",
            "isolation_level": "read_committed",
            "fetch_max_wait_ms": FETCH_WAIT_MS,
            "request_timeout_ms": _PATIENCE * 1000,
        }
        self._asker: Any = None

    async def start(self) -> None:
        self._asker = AIOKafkaConsumer(**self._options)
        await self._asker.start()

    async def ends(self, partitions: Iterable[Partition]) -> dict[Partition, int]:
        return await self._ask(self._asker.end_offsets, partitions)

    async def beginnings(self, partitions: Iterable[Partition]) -> dict[Partition, int]:
        return await self._ask(self._asker.beginning_offsets, partitions)

    async def read(self, partition: Partition, first: int, end: int) -> AsyncIterator[list[Any]]:
        """The records from one offset up to another, a page at a time."""
        at = TopicPartition(*partition)
        async with AIOKafkaConsumer(**self._options) as reader:
            reader.assign([at])
            reader.seek(at, first)
            async with asyncio.timeout(None) as limit:
                while True:
                    limit.reschedule(asyncio.get_running_loop().time() + 3 * _PATIENCE)
                    while not (page := await reader.getmany(timeout_ms=200, max_records=500)):
                        if await reader.position(at) >= end:
                            return
                    yield page[at]
                    if page[at][-1].offset + 1 >= end:
                        return

    async def _ask(self, question: Any, partitions: Iterable[Partition]) -> dict[Partition, int]:
        async with asyncio.timeout(_PATIENCE):
            asked = [TopicPartition(*partition) for partition in partitions]
            return await question(asked) if asked else {}
