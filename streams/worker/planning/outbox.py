"""Owns the order in which a new revision becomes durable and public."""

import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ...database import Database
from ..faults import Fenced
from ..kafka.publisher import Publisher
from ..store.plan_store import Shard, StoredPlan

# Seconds. A worker that was held up longer may have lost its shards, which takes the group 6 s at least.
_LEASE = 3.0

Plans = Mapping[Shard, Sequence[StoredPlan]]


class Outbox:
    def __init__(self, database: Database, publisher: Publisher) -> None:
        self._redis, self._publisher = database.redis, publisher

    async def deliver(self, plans: Plans) -> None:
        """Stores plans and publishes them. After a crash, the next owner finds them in the outbox."""
        checked_at = time.monotonic()
        # 1. The plans and their outbox entries, by compare-and-set: one revision has one content.
        await self.save(plans)
        await self.publish(plans, checked_at)

    async def publish(self, plans: Plans, checked_at: float) -> None:
        """`checked_at` is a time before Redis last confirmed that this worker owns the shards."""
        if time.monotonic() - checked_at > _LEASE:
            raise Fenced("this worker was held up, and may have lost its shards")
        # 2. The itineraries topic. A crash after this step publishes the same revisions once more.
        offsets = iter(
            await self._publisher.publish([(it.number, plan) for it in plans for plan in plans[it]])
        )
        for shard, own in plans.items():
            taken = [next(offsets) for _ in own]
            shard.note_published(taken[0], taken[-1] + 1)
        # 3. The outbox entries go.
        await self.confirm(plans)

    async def save(self, plans: Plans) -> None:
        await self._as_owner(plans, lambda writes, shard: shard.save(writes, plans[shard]))

    async def confirm(self, plans: Plans) -> None:
        await self._as_owner(plans, lambda writes, shard: shard.confirm(writes, plans[shard]))

    async def _as_owner(self, plans: Plans, write: Callable[[Any, Shard], None]) -> None:
        writes = self._redis.pipeline(transaction=False)
        for shard in plans:
            write(writes, shard)
        if not all(await writes.execute()):
            raise Fenced("another worker has taken a shard over, or a write is lost")
