"""Sends itineraries, rejections and re-plan hints with Faust's producer."""

import asyncio
import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import msgspec

from ...connection import Connection
from ...topics import ITINERARIES, REJECTED, REPLANS, REVISION_HEADER
from ..faults import KAFKA_FAULTS, in_words
from ..store.plan_store import StoredPlan

log = logging.getLogger(__name__)

_TIMEOUT = 30.0  # seconds, which outlast a broker's failover

_Record = tuple[int | None, bytes | None, bytes | None, Any]  # partition, key, value, headers


class Publisher:
    def __init__(self, producer: Any, connection: Connection, timeout: float = _TIMEOUT) -> None:
        self._producer, self._topic, self._timeout = producer, connection.topic, timeout

    async def publish(self, plans: Sequence[tuple[int, StoredPlan]]) -> list[int]:
        """Sends each plan to its shard's partition, and returns the offsets once Kafka has them."""

        def headers(plan: StoredPlan) -> Any:
            return None if plan.json else [(REVISION_HEADER, b"%d" % plan.revision)]

        records = [(shard, plan.key.encode(), plan.json, headers(plan)) for shard, plan in plans]
        return await self._deliver(ITINERARIES, records)

    async def reject(self, rejections: Sequence[bytes]) -> None:
        """Sends records to the rejected topic, and returns once Kafka has them."""
        await self._deliver(REJECTED, [(None, None, rejection, None) for rejection in rejections])

    async def send_hint(self, region: str, shards: Iterable[int]) -> None:
        """Tells the shards' owners that a region changed. It does not wait: a lost hint costs a second."""
        hint = msgspec.json.encode({"region": region})
        with suppress(*KAFKA_FAULTS):
            await self._send(REPLANS, [(shard, None, hint, None) for shard in shards])

    async def _deliver(self, topic: str, records: Sequence[_Record]) -> list[int]:
        if not records:
            return []
        async with asyncio.timeout(self._timeout):
            while True:
                try:
                    return [(await asyncio.shield(sent)).offset for sent in await self._send(topic, records)]
                except KAFKA_FAULTS as fault:
                    log.warning("cannot send to %s; trying again: %s", self._topic(topic), in_words(fault))
                    await asyncio.sleep(0.2)

    async def _send(self, topic: str, records: Sequence[_Record]) -> list[asyncio.Future[Any]]:
        """Only queues the records, and gives their deliveries."""
        name, deliveries = self._topic(topic), []
        for partition, key, value, headers in records:
            deliveries.append(await self._producer.send(name, key, value, partition, None, headers))
            deliveries[-1].add_done_callback(_take_note)
        return deliveries


def _take_note(delivery: asyncio.Future[Any]) -> None:
    """Retrieves a delivery's exception, or asyncio would log each failure that nobody waits for."""
    if not delivery.cancelled():
        delivery.exception()
