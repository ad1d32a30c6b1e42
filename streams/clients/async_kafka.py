"""Patches aiokafka's clients, so that a frozen broker blocks only its own partitions.

aiokafka 0.14 opens all connections under one lock, and waits a whole request's time for each. While it tries
a frozen broker, it can neither learn who leads now nor reach that one. This uses its private names.
"""

import asyncio
import time
from contextlib import nullcontext
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer
from aiokafka.client import AIOKafkaClient, ConnectionGroup

_CONNECT_WAIT = 0.7  # seconds for which callers wait for a broker that has answered before


class _Client(AIOKafkaClient):
    _get_conn_lock: Any = nullcontext()  # pyright: ignore[reportIncompatibleMethodOverride]
    attempts: dict[Any, tuple[asyncio.Task[Any], float]]  # the latest of each connection, and when it began
    reached: set[Any]

    async def _get_conn(
        self, node_id: Any, *, group: Any = ConnectionGroup.DEFAULT, no_hint: bool = False
    ) -> Any:
        """Returns None if connecting is slow, so that the caller retries or tries another broker.

        The attempt to connect goes on meanwhile.
        """
        key = node_id, group
        if (link := self._conns.get(key)) and link.connected():
            return link
        if key not in self.attempts or self.attempts[key][0].done():
            self.attempts[key] = (
                asyncio.create_task(super()._get_conn(node_id, group=group)),
                time.monotonic(),
            )
        attempt, began = self.attempts[key]
        timeout = max(0.05, began + _CONNECT_WAIT - time.monotonic()) if node_id in self.reached else None
        await asyncio.wait([attempt], timeout=timeout)
        if link := attempt.result() if attempt.done() and not attempt.cancelled() else None:
            self.reached.add(node_id)
        else:
            self.force_metadata_update()
        return link

    async def close(self) -> None:
        for attempt, _ in self.attempts.values():
            attempt.cancel()
        await super().close()


def _patch(client: Any) -> None:
    client.__class__, client.attempts, client.reached = _Client, {}, set()


class Consumer(AIOKafkaConsumer):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        _patch(self._client)

    def live_brokers(self) -> list[str]:
        """Returns the addresses of the brokers that the cluster still lists."""
        brokers = self._client.cluster.brokers()
        return [f"[{it.host}]:{it.port}" if ":" in it.host else f"{it.host}:{it.port}" for it in brokers]

    async def learn_leaders(self) -> None:
        await self._client.force_metadata_update()


class Producer(AIOKafkaProducer):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        _patch(self.client)
