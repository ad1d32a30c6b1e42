"""Takes dead workers out of the consumer group, so that their partitions move.

This is for noida-db alone, which never times a member out. Apache Kafka does, and there a worker may be
silent through a broker's failover and be none the worse. A worker that is taken out by mistake joins again.
"""

import asyncio
import logging
from collections import deque
from collections.abc import Callable
from typing import Any

from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.protocol.group import LeaveGroupRequest

from ...connection import Connection
from ..faults import in_words
from ..store.checkpoint_store import CheckpointStore

log = logging.getLogger(__name__)

CLIENT = "retour-worker-"  # and the worker's token
_AT_START, _LATER = 2.5, 8.0  # seconds without a write to Redis, of which a worker makes one a second
_LOOK_EVERY = 3.0


def group_name(connection: Connection) -> str:
    return connection.topic("workers")


class Membership:
    def __init__(self, connection: Connection, store: CheckpointStore, member_id: Callable[[], str]) -> None:
        self._connection, self._store, self._member_id = connection, store, member_id
        self._own_ids: deque[str] = deque(maxlen=10)
        self._is_rebalancing = True

    def on_revoked(self) -> None:
        self._is_rebalancing = True

    def on_assigned(self) -> None:
        self._own_ids.append(self._member_id())
        self._is_rebalancing = False

    async def evict_dead_members(self) -> None:
        admin: Any = None
        while True:
            try:
                async with asyncio.timeout(10):
                    if admin is None:
                        admin = AIOKafkaAdminClient(**self._connection.kafka_options())
                        await admin.start()
                    await self._evict(admin)
            except Exception as fault:  # such as no right to describe the group: time-outs still work
                log.debug("cannot look for dead workers: %s", in_words(fault))
                if admin:
                    await admin.close()
                admin = None
                await asyncio.sleep(_LOOK_EVERY)
            await asyncio.sleep(0.3 if self._is_rebalancing else _LOOK_EVERY)

    async def _evict(self, admin: Any) -> None:
        group = group_name(self._connection)
        (described,) = await admin.describe_consumer_groups([group])
        for member, client, *_ in described.groups[0][5]:
            token = client.removeprefix(CLIENT)
            if token == self._store.token:
                # After some errors aiokafka joins under a new id, and leaves its old one behind.
                is_dead = member in self._own_ids and member != self._member_id()
            else:
                limit = _LATER if self._own_ids else _AT_START
                is_dead = token != client and await self._store.silent_for(token) > limit
            if is_dead:
                log.info("taking a silent member out of the group", extra={"worker": token})
                await admin._client.send(
                    await admin.find_coordinator(group), LeaveGroupRequest(group, member)
                )
