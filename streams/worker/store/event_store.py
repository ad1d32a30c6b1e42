"""Writes events to Redis."""

import math
import secrets
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import chain
from typing import Any, NamedTuple

from ....models.events import Event, VisitorEvent, type_name
from ....models.events.limits import MAX_POIS_PER_REGION
from ....models.events.regional import RegionEvent
from ....models.events.subjects import expiry, format_1_subject, precedence, subject, supersedes
from ....models.events.time_jumps import TimeExtent
from ....models.events.visitor import EraseEvent
from ....models.itinerary import itinerary_key
from ...database import Database, script
from ...layout import pack, shard_of
from ...validation import moves_time
from .checkpoint_store import CheckpointStore
from .checkpoints import Partition


class Received(NamedTuple):
    event: Event
    record: Any  # Faust's message


class EventBatch:
    """The events for one write to Redis. Of several about one subject, it keeps only the winner."""

    def __init__(self) -> None:
        self.regions: dict[str, dict[str, Received]] = defaultdict(dict)
        self.tours: dict[tuple[str, str], Received] = {}  # by key and subject
        self.extents: dict[str, TimeExtent] = defaultdict(TimeExtent)  # by region
        self.types: Counter[str] = Counter()
        self.rejections: list[tuple[str, bytes]] = []  # with their topics
        self.last_records: dict[Partition, Any] = {}
        self.size = 0
        self.bytes = 0

    def add(self, event: Event, record: Any) -> None:
        winners: dict[Any, Received]
        if isinstance(event, VisitorEvent):
            winners, name = self.tours, (itinerary_key(event.region, event.tour), subject(event))
        else:
            winners, name = self.regions[event.region], subject(event)
        if name not in winners or supersedes(event, winners[name].event):
            winners[name] = Received(event, record)
        extent = TimeExtent.of(event, moves_time(record.headers))
        self.extents[event.region] = self.extents[event.region].joined(extent)
        self.types[type_name(event)] += 1


class EventStore:
    def __init__(self, database: Database, shards: int, checkpoints: CheckpointStore) -> None:
        self._redis, self._keys, self.shards = database.redis, database.keys, shards
        self._checkpoints = checkpoints

    async def store_events(self, batch: EventBatch) -> list[Received]:
        """Writes a batch, and returns the POIs that were refused because their region is full."""
        writes = self._redis.pipeline(transaction=False)
        for region, extent in batch.extents.items():
            winners = batch.regions.get(region, {})
            received = min((item.record.timestamp for item in winners.values()), default=0)
            events = chain(
                *((name, pack(event), expiry(event) or "") for name, (event, _) in winners.items())
            )
            arguments = secrets.token_hex(8), *extent, received, MAX_POIS_PER_REGION, *events
            writes.eval(script("store_region"), 4, *self._keys.region(region), *arguments)
        for region, winners in batch.regions.items():
            if "region" in winners and isinstance(winners["region"].event, RegionEvent):
                writes.sadd(self._keys.regions, region)
        self._erase(writes, batch)
        by_shard = defaultdict(list)
        for (key, name), (event, record) in batch.tours.items():
            if not isinstance(event, EraseEvent):
                by_shard[shard_of(key, self.shards)].append((key, name, pack(event), record.timestamp))
        for shard, events in by_shard.items():
            own = self._keys.shard(shard)
            keys = own.tours, own.changed, *(self._keys.tour(shard, key) for key, *_ in events)
            writes.eval(script("store_tours"), len(keys), *keys, *chain(*events))
        replies = await self._checkpoints.write_counted(writes) if batch.extents else []
        refusals = zip(batch.extents, replies, strict=False)
        return [batch.regions[region][name.decode()] for region, names in refusals for name in names]

    async def free_memory(self, waiting: EventBatch) -> None:
        """Applies only the erasures and expiries of a batch that a full Redis cannot store yet."""
        writes = self._redis.pipeline(transaction=False)
        self._erase(writes, waiting)
        for region, extent in waiting.extents.items():
            arguments = secrets.token_hex(8), *extent, 0, MAX_POIS_PER_REGION
            writes.eval(script("store_region"), 4, *self._keys.region(region), *arguments)
        await writes.execute(raise_on_error=False)

    async def holds(self, events: Sequence[Event]) -> bool:
        """Whether each event is stored, has been superseded or has expired."""
        reads = self._redis.pipeline(transaction=False)
        for event in events:
            region, names = self._keys.region(event.region), (subject(event), format_1_subject(event))
            if isinstance(event, VisitorEvent):
                key = itinerary_key(event.region, event.tour)
                reads.hmget(self._keys.tour(shard_of(key, self.shards), key), names)
            else:
                reads.hmget(region.events, names)
            reads.hget(region.head, "time")
        replies = await reads.execute()
        return all(
            max(it or b"" for it in stored) >= precedence(event).encode()
            or (expiry(event) or math.inf) < float(now or 0)
            for event, stored, now in zip(events, replies[::2], replies[1::2], strict=True)
        )

    def _erase(self, writes: Any, batch: EventBatch) -> None:
        for (key, _), (event, record) in batch.tours.items():
            if isinstance(event, EraseEvent):
                own = self._keys.shard(shard := shard_of(key, self.shards))
                keys = self._keys.tour(shard, key), own.tours, own.changed
                writes.eval(script("erase_tour"), 3, *keys, key, precedence(event), record.timestamp)
