"""Reads the regions and tours that the workers keep in Redis. It never writes."""

import asyncio
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from cachetools import LRUCache

from ..models.events.time_jumps import TimeExtent
from ..models.itinerary import itinerary_key
from ..models.region.state import RegionState
from .connection import Connection
from .database import Database, script
from .layout import Clock, StoredTour, shard_of, split_key, unpack_tour
from .ledgers import StoredLedger
from .mirror import RegionMirror

_MOST_MIRRORS = 64


class StoredRegion(NamedTuple):
    state: (
        RegionState  # the reader's own copy, which a later call may change: take a snapshot before any await
    )
    now: float  # the region's time, by the workers' clock


class StateReader:
    """For one event loop. Each method raises `Unreachable` when Redis fails it."""

    def __init__(self, connection: Connection) -> None:
        self._database = Database(connection)
        self._mirrors: LRUCache[str, RegionMirror] = LRUCache(_MOST_MIRRORS)
        self._refreshing = asyncio.Lock()

    async def clock(self) -> Clock | None:
        """The workers' clock; None until one has run."""
        with self._database.faults():
            deployment = await self._database.deployment()
        return deployment.clock if deployment else None

    async def regions(self) -> list[str]:
        """Those that have had their `region` event, in order."""
        with self._database.faults():
            await self._database.deployment()
            found = await self._database.redis.smembers(self._database.keys.regions)
        return sorted(region.decode() for region in found)

    async def region(self, region: str) -> StoredRegion | None:
        """None until its `region` event. Only what has changed since the last call is fetched."""
        clock = await self.clock() or "wall"
        async with self._refreshing:
            mirror = self._mirrors.pop(region, None) or RegionMirror(region)
            with self._database.faults():
                await mirror.refresh(self._database, clock)
            if mirror.state.region is None:
                return None
            self._mirrors[region] = mirror
            return StoredRegion(mirror.state, mirror.now(clock))

    async def ledger(self, region: str) -> StoredLedger:
        """What the workers have added up of the region's visitors."""
        reads, keys = self._database.redis.pipeline(transaction=False), self._database.keys
        reads.hgetall(keys.arrivals(region))
        reads.hgetall(keys.timings(region))
        with self._database.faults():
            return StoredLedger(*await reads.execute())

    async def tours(self, region: str, limit: int = 1000, after: str = "") -> list[str]:
        """The ids of the region's first tours that sort after `after`."""
        # "0" is the character after the "/" that ends the region in a key.
        span = f"({itinerary_key(region, after)}", f"({itinerary_key(region, '')[:-1]}0"
        with self._database.faults():
            deployment = await self._database.deployment()
            batch = self._database.redis.pipeline(transaction=False)
            for shard in range(deployment.shards if deployment else 0):
                batch.zrangebylex(self._database.keys.shard(shard).tours, *span, 0, limit)
            keys = sorted(key for found in await batch.execute() for key in found)
        return [split_key(key.decode())[1] for key in keys[:limit]]

    async def tour(self, region: str, tour: str) -> StoredTour | None:
        """Its wishes and progress, and its latest itinerary. None if nothing is known of it."""
        with self._database.faults():
            name = await self._tour_key(region, tour)
            fields = name and await self._database.redis.hgetall(name)
        stored = unpack_tour(tour, fields or {})
        return None if stored.is_empty else stored

    async def itinerary_json(self, region: str, tour: str) -> bytes | None:
        """A tour's latest itinerary, byte for byte as it is published."""
        with self._database.faults():
            name = await self._tour_key(region, tour)
            if name is None:
                return None
            plan, erased, buried = await self._database.redis.hmget(name, "plan", "erased", "buried")
        return plan if erased == buried else None

    async def itineraries_json(self, region: str, tours: Sequence[str]) -> list[bytes | None]:
        found = await self._ask_each(region, tours, "HMGET", "plan", "erased", "buried")
        return [plan if erased == buried else None for plan, erased, buried in found]

    async def wished(self, region: str, tours: Sequence[str]) -> list[str]:
        """Those of the tours that have wishes. Progress alone may name a tour that never comes."""
        found = await self._ask_each(region, tours, "HEXISTS", "wishes")
        return [tour for tour, has_wishes in zip(tours, found, strict=False) if has_wishes]

    async def has_region(self, region: str) -> bool:
        with self._database.faults():
            await self._database.deployment()
            return bool(await self._database.redis.sismember(self._database.keys.regions, region))

    async def extent(self, region: str) -> TimeExtent:
        with self._database.faults():
            await self._database.deployment()
            return await self._database.extent(region)

    async def lacking_pois(self, region: str, pois: Iterable[str]) -> tuple[int, set[str]]:
        """How many POIs the region has, and which of these are not among them."""
        keys, subjects = self._database.keys.region(region)[:2], [f"poi/{poi}" for poi in pois]
        with self._database.faults():
            await self._database.deployment()
            count, *lacking = await self._database.redis.eval(script("find_pois"), 2, *keys, *subjects)
        return int(count), {subject.decode().removeprefix("poi/") for subject in lacking}

    async def _ask_each(self, region: str, tours: Sequence[str], command: str, *fields: str) -> list[Any]:
        with self._database.faults():
            if (deployment := await self._database.deployment()) is None:
                return []
            batch = self._database.redis.pipeline(transaction=False)
            for key in (itinerary_key(region, tour) for tour in tours):
                batch.execute_command(
                    command, self._database.keys.tour(shard_of(key, deployment.shards), key), *fields
                )
            return await batch.execute()

    async def _tour_key(self, region: str, tour: str) -> str | None:
        key, deployment = itinerary_key(region, tour), await self._database.deployment()
        return self._database.keys.tour(shard_of(key, deployment.shards), key) if deployment else None

    async def close(self) -> None:
        await self._database.close()
