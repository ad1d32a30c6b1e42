"""Keeps the set of revoked links up to date from Kafka.

They are kept in a compacted topic, which each gateway reads whole before it serves. In Redis they could be
lost, and a revoked link would open again for as long as a rebuild takes.
"""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing, suppress

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import KafkaError
from kafka import errors

from ...clients.async_kafka import Consumer
from ...clients.fetch_pacing import pace
from ...connection import Connection, Unreachable
from ...topics import CONNECT_TIMEOUT_MS, kafka, kafka_faults

log = logging.getLogger(__name__)

LINKS = "links"
_TIMEOUT = 30  # seconds


class Revocations:
    def __init__(self, connection: Connection) -> None:
        self.ids: set[str] = set()
        self.topic: str | None = None  # None where Kafka's ACLs keep it from this gateway
        self._connection = connection

    @asynccontextmanager
    async def followed(self) -> AsyncIterator[None]:
        """Reads the whole topic, and then follows it until the block ends."""
        topic = self._connection.topic(LINKS)
        if not await asyncio.to_thread(_provide, self._connection, topic):
            log.warning("links cannot be revoked: Kafka lets this gateway neither see nor create %s", topic)
            yield
            return
        options = self._connection.aiokafka_options()
        consumer = Consumer(**options, enable_auto_commit=False, auto_offset_reset="earliest")
        await consumer.start()
        following = None
        try:
            await self._catch_up(consumer, TopicPartition(topic, 0))
            pace(consumer, lambda: False)
            self.topic, following = topic, asyncio.create_task(self._follow(consumer))
            yield
        finally:
            if following:
                following.cancel()
            with suppress(TimeoutError):
                await asyncio.wait_for(consumer.stop(), 1)

    async def _catch_up(self, consumer: AIOKafkaConsumer, partition: TopicPartition) -> None:
        consumer.assign([partition])
        try:
            async with asyncio.timeout(_TIMEOUT):
                end = (await consumer.end_offsets([partition]))[partition]
                while await consumer.position(partition) < end:
                    await self._read(consumer)
        except (KafkaError, TimeoutError) as fault:
            raise Unreachable(f"cannot read the revoked links in {partition.topic}: {fault!r}") from None

    async def _follow(self, consumer: AIOKafkaConsumer) -> None:
        while True:
            try:
                await self._read(consumer)
            except KafkaError as fault:
                log.warning("cannot read the revoked links; trying again: %r", fault)
                await asyncio.sleep(1)

    async def _read(self, consumer: AIOKafkaConsumer) -> None:
        for records in (await consumer.getmany(timeout_ms=1000)).values():
            self.ids.update(record.key.decode(errors="replace") for record in records if record.key)


def _provide(connection: Connection, topic: str) -> bool:
    """Creates the topic if it is missing, and says whether it is there."""
    options = connection.kafka_options() | {"bootstrap_timeout_ms": CONNECT_TIMEOUT_MS}
    with kafka_faults(connection), closing(kafka.KafkaAdminClient(**options)) as admin:
        if any(found["name"] == topic for found in admin.describe_topics()):
            return True
        wanted = {
            "num_partitions": 1,
            "replication_factor": connection.replication,
            "configs": {"cleanup.policy": "compact"},
        }
        (result,) = admin.create_topics({topic: wanted}, raise_errors=False)["topics"]
    refusal = errors.for_code(result["error_code"])
    if refusal in (errors.TopicAuthorizationFailedError, errors.ClusterAuthorizationFailedError):
        return False
    if refusal not in (errors.NoError, errors.TopicAlreadyExistsError):
        cause = result.get("error_message") or refusal.__name__
        raise Unreachable(f"Kafka will not create the topic {topic}: {cause}")
    return True
