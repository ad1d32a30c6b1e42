"""Sends a worker's records with Faust's producer, and waits for Kafka to have them."""

import asyncio
from collections.abc import Iterable, Sequence
from typing import Any

import msgspec

from ..connection import Connection
from ..topics import ITINERARIES, REJECTED, REPLANS

_PATIENCE = 30  # seconds; the producer itself waits for ever for a broker that is down


class Publisher:
    def __init__(self, producer: Any, connection: Connection) -> None:
        self._producer, self._topic = producer, connection.topic

    async def publish(self, plans: Sequence[tuple[int, str, bytes]]) -> list[int]:
        """Takes each plan's shard, key and JSON, and gives its offset."""
        return await self._deliver(ITINERARIES, [(shard, key.encode(), plan) for shard, key, plan in plans])

    async def reject(self, rejections: Sequence[bytes]) -> None:
        await self._deliver(REJECTED, [(None, None, rejection) for rejection in rejections])

    async def nudge(self, region: str, shards: Iterable[int]) -> None:
        hint = msgspec.json.encode({"region": region})
        await self._deliver(REPLANS, [(shard, None, hint) for shard in shards])

    async def _deliver(
        self, topic: str, records: Sequence[tuple[int | None, bytes | None, bytes]]
    ) -> list[int]:
        if not records:
            return []
        name = self._topic(topic)
        async with asyncio.timeout(_PATIENCE):
            # `send` only queues a record. What it returns is the delivery.
            deliveries = [
                await self._producer.send(name, key, value, at, None, None) for at, key, value in records
            ]
            return [(await delivery).offset for delivery in deliveries]
