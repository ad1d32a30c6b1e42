"""Reads Kafka's partitions from outside the consumer group: their offsets, epochs and records."""

import asyncio
from collections.abc import AsyncIterator, Iterable, Mapping
from typing import Any, NamedTuple

from aiokafka import TopicPartition

from ...clients.async_kafka import Consumer
from ...clients.fetch_pacing import FETCH_WAIT_MS
from ...connection import Connection, Unreachable
from ...topics import CONFIGS, kafka, kafka_faults
from ..store.checkpoints import LogEpoch, LogPosition, Partition

_TIMEOUT, _SECOND_LOOK = 10, 1.0  # seconds
_SMALL_FETCH = 16_384  # bytes; a broker still hands out a record that is larger


class KafkaRecord(NamedTuple):
    """A record with the same fields as Faust's messages."""

    topic: str
    partition: int
    offset: int
    timestamp: float  # seconds
    key: bytes | None
    value: bytes | None
    headers: Any


class LogReader:
    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._options: dict[str, Any] = connection.aiokafka_options() | {
            "enable_auto_commit": False,
            "auto_offset_reset": "earliest",
            "isolation_level": "read_committed",
            "fetch_max_wait_ms": FETCH_WAIT_MS,
        }
        self._asker: Any = None
        self._admin: Any = None

    async def start(self) -> None:
        self._asker = Consumer(**self._options)
        await self._asker.start()

    async def epochs(self) -> dict[Partition, LogEpoch]:
        """Returns the epoch of every partition that the deployment's topics have now."""
        async with asyncio.timeout(_TIMEOUT):
            topics = await asyncio.to_thread(self._describe)
        return {
            (topic["name"], it["partition_index"]): LogEpoch(str(topic["topic_id"] or ""), it["leader_epoch"])
            for topic in topics
            for it in topic["partitions"]
        }

    async def ends(self, partitions: Iterable[Partition]) -> dict[Partition, int]:
        return await self._ask(self._asker.end_offsets, partitions)

    async def ends_from(self, expected: Mapping[Partition, int]) -> dict[Partition, int]:
        """Returns the end offsets, and asks again if one is below what is expected.

        A broker that has just woken may not know that it is behind.
        """
        ends = await self.ends(expected)
        if any(ends[at] < least for at, least in expected.items()):
            await asyncio.sleep(_SECOND_LOOK)
            await self._asker.learn_leaders()
            ends = await self.ends(expected)
        return ends

    async def beginnings(self, partitions: Iterable[Partition]) -> dict[Partition, int]:
        return await self._ask(self._asker.beginning_offsets, partitions)

    async def read(self, partition: Partition, first: int, end: int) -> AsyncIterator[list[KafkaRecord]]:
        """Yields the records from one offset up to another, a page at a time."""
        if first >= end:
            return
        at = TopicPartition(*partition)
        async with self._reader() as reader:
            reader.assign([at])
            reader.seek(at, first)
            while True:
                async with asyncio.timeout(3 * _TIMEOUT):
                    while not (page := await reader.getmany(timeout_ms=50, max_records=500)):
                        if await reader.position(at) >= end:
                            return
                yield [_plain(record) for record in page[at] if record.offset < end]
                if page[at][-1].offset + 1 >= end:
                    return

    async def first_records(self, spans: Mapping[Partition, tuple[int, int]]) -> dict[Partition, KafkaRecord]:
        """Returns each span's first record. One of aborted records and transaction markers has none."""
        waiting = {TopicPartition(*at): end for at, (first, end) in spans.items() if first < end}
        found: dict[Partition, KafkaRecord] = {}
        if not waiting:
            return found
        is_short = all(end - first == 1 for first, end in spans.values())
        options = {"max_partition_fetch_bytes": _SMALL_FETCH} if is_short else {}
        async with asyncio.timeout(3 * _TIMEOUT), self._reader(**options) as reader:
            reader.assign(list(waiting))
            for at in waiting:
                reader.seek(at, spans[at][0])
            while waiting:
                pages = await reader.getmany(*waiting, timeout_ms=20)
                for at, end in list(waiting.items()):
                    if (page := pages.get(at)) and page[0].offset < end:
                        found[at] = _plain(page[0])
                    if page or await reader.position(at) >= end:
                        reader.pause(at)
                        del waiting[at]
        return found

    async def intact(self, positions: Mapping[Partition, LogPosition]) -> set[Partition]:
        """Returns the partitions whose position still follows the same record, or one that has expired."""
        ends = await self.ends_from({at: position.offset for at, position in positions.items()})
        beginnings = await self.beginnings(positions)
        within = {at: position for at, position in positions.items() if position.offset <= ends[at]}
        marked = {at: (it.last, it.last + 1) for at, it in within.items() if it.last >= beginnings[at]}
        found = await self.first_records(marked)
        return {
            at
            for at, position in within.items()
            if at not in marked
            or (at in found and LogPosition.after(found[at]).fingerprint == position.fingerprint)
        }

    def _reader(self, **options: Any) -> Consumer:
        brokers = self._asker.live_brokers() or self._connection.brokers()
        return Consumer(**self._options | {"bootstrap_servers": brokers} | options)

    def _describe(self) -> list[Any]:
        """Describes the topics with kafka-python, as aiokafka's requests are too old for ids and epochs."""
        admin, self._admin = self._admin, None  # a call that has been given up keeps its own
        try:
            with kafka_faults(self._connection):
                waits = {"request_timeout_ms": 2000, "bootstrap_timeout_ms": 5000}
                admin = admin or kafka.KafkaAdminClient(**self._connection.kafka_options(), **waits)
                topics = admin.describe_topics([self._connection.topic(name) for name in CONFIGS])
        except Unreachable:
            if admin:
                admin.close()
            raise
        admin, self._admin = self._admin, admin
        if admin:
            admin.close()
        return topics

    async def _ask(self, question: Any, partitions: Iterable[Partition]) -> dict[Partition, int]:
        async with asyncio.timeout(_TIMEOUT):
            asked = [TopicPartition(*partition) for partition in partitions]
            return await question(asked) if asked else {}


def _plain(record: Any) -> KafkaRecord:
    seconds = (record.timestamp or 0) / 1000
    return KafkaRecord(
        record.topic, record.partition, record.offset, seconds, record.key, record.value, record.headers
    )
