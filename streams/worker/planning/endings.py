"""Ends erased and expired tours. It runs between a shard's other writes, never beside them."""

import time
from collections.abc import Mapping, Sequence

from ...layout import StoredTour
from ..store.plan_store import Loaded, Shard
from .outbox import Outbox


class Endings:
    def __init__(self, outbox: Outbox, expiry_leaves_tombstones: bool) -> None:
        self._outbox, self.expiry_leaves_tombstones = outbox, expiry_leaves_tombstones

    async def bury_erased(self, shard: Shard, tours: Sequence[Loaded]) -> list[Loaded]:
        """The tours as they stand once the erased ones' plans are gone. Those may have no events left."""
        erasures = {loaded.key: loaded.tour.erasure for loaded in tours if loaded.tour.erasure}
        revisions = await self._bury(shard, erasures)
        return [
            Loaded(it.key, StoredTour(it.tour.state), revisions[it.key]) if it.key in erasures else it
            for it in tours
        ]

    async def expire(self, shard: Shard, keys: Sequence[str]) -> None:
        if self.expiry_leaves_tombstones:
            await self._bury(shard, dict.fromkeys(keys, b""))
        await shard.forget(keys)

    async def _bury(self, shard: Shard, erasures: Mapping[str, bytes]) -> dict[str, int]:
        checked_at = time.monotonic()
        if tombstones := await shard.bury(erasures):
            await self._outbox.publish({shard: tombstones}, checked_at)
        return {tombstone.key: tombstone.revision for tombstone in tombstones}
