"""Validates and batches the input topics' records, and writes their effects in a crash-safe order."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, Collection, Iterable
from typing import Any

from redis.exceptions import OutOfMemoryError

from ....models.errors import InvalidEvent
from ....models.events.limits import REGION_IS_FULL
from ....models.events.rejection import encode_rejection
from ...layout import shard_of
from ...validation import TimeJumpGuard, moves_time, validate_record
from .. import metrics
from ..faults import in_words, with_retries
from ..parts import Parts
from ..store.checkpoints import Checkpoint, LogPosition, Partition
from ..store.event_store import EventBatch
from .resuming import resume

log = logging.getLogger(__name__)

_MOST_RECORDS, _MOST_BYTES = 2000, 8_000_000
_LINGER, _BUSY_LINGER = 0.002, 0.03  # seconds for which a batch gathers records
_CHECK_EVERY = 1.0
_FAR_BEHIND = 100  # records
_BACKLOG, _MOST_YIELDS = 50, 5  # records since the last check; checks

# Tells the owners of some shards that a region, or its tours there, changed.
Announce = Callable[[str, Collection[int]], Awaitable[None]]


class Ingester:
    """Stores the records of this worker's partitions, and keeps each partition's checkpoint."""

    def __init__(self, parts: Parts, announce: Announce) -> None:
        self._parts, self._store, self._announce = parts, parts.events, announce
        self._time_jumps = TimeJumpGuard(
            lambda region: with_retries("read Redis", lambda: parts.database.extent(region))
        )
        self._batch = EventBatch()
        self._arrived, self._writing = asyncio.Event(), asyncio.Lock()
        self.checkpoints: dict[Partition, Checkpoint] = {}  # of this worker's partitions; Redis's follow them
        self._unsaved: set[Partition] = set()
        self._expected: dict[Partition, int] = {}  # the offset after the last record taken
        self._gaps: dict[Partition, tuple[int, int]] = {}
        self.taken = self._taken_at_yield = 0
        self.written_at = time.monotonic()
        self.fetched: list[asyncio.Queue[Any]] = []  # each agent's records that it has yet to take

    def is_behind(self) -> bool:
        return sum([queue.qsize() for queue in self.fetched]) > _FAR_BEHIND

    async def take(self, record: Any) -> None:
        """Adds a record to the batch. A bad one never raises: Faust would acknowledge it, and so lose it."""
        batch, partition = await self._add(record), (record.topic, record.partition)
        expected = self._expected.get(partition)
        if expected is not None and record.offset > expected:
            self._gaps.setdefault(partition, (expected, record.offset))
        self._expected[partition], batch.last_records[partition] = record.offset + 1, record
        while self._batch is batch and (batch.size >= _MOST_RECORDS or batch.bytes >= _MOST_BYTES):
            await asyncio.sleep(_LINGER)

    async def take_again(self, records: Iterable[Any]) -> None:
        """Stores records that lie before the checkpoints, without moving those."""
        for record in records:
            await self._add(record)
        await self.flush()

    async def _add(self, record: Any) -> EventBatch:
        try:
            event = validate_record(record.value, self._parts.clock, record.headers)
            if self._parts.clock == "event":
                await self._time_jumps.check(event, moves_time(record.headers))
            self._batch.add(event, record)
        except InvalidEvent as fault:
            _reject(self._batch, record, str(fault))
        except Exception as fault:
            log.exception("failed on record %s of %s/%s", record.offset, record.topic, record.partition)
            _reject(self._batch, record, f"retour could not read the record: {in_words(fault)}")
        self._batch.size += 1
        self._batch.bytes += len(record.value or b"")
        self.taken += 1
        self._arrived.set()
        return self._batch

    async def run(self) -> None:
        """Writes batches for ever. An empty one is written now and then, to detect data that Redis lost."""
        loop = asyncio.get_running_loop()
        while True:
            alarm = loop.call_later(_CHECK_EVERY, self._arrived.set)
            is_busy = self._arrived.is_set()
            await self._arrived.wait()
            alarm.cancel()
            await asyncio.sleep(_BUSY_LINGER if is_busy else _LINGER)
            self._arrived.clear()
            await self.flush()

    async def wait_for_backlog(self) -> None:
        """Waits a bounded time while a burst arrives, so that planning takes it in at one turn."""
        for _ in range(_MOST_YIELDS):
            if self.taken - self._taken_at_yield < _BACKLOG:
                break
            self._taken_at_yield = self.taken
            await asyncio.sleep(_BUSY_LINGER)
        self._taken_at_yield = self.taken

    async def flush(self) -> None:
        """Returns once all that has been taken is durable."""
        # A batch that has been begun must be finished, even if whoever asked for it stops waiting.
        await asyncio.shield(self._flush())

    async def _flush(self) -> None:
        async with self._writing:
            batch, self._batch = self._batch, EventBatch()
            await with_retries("store events", lambda: self._write(batch))
            self.written_at = time.monotonic()

    async def _write(self, batch: EventBatch) -> None:
        """Writes a batch. A crash at any step loses nothing, as its records are read again harmlessly."""
        # 1. The events, with a note of each tour that changed.
        try:
            over_limit = await self._store.store_events(batch)
        except OutOfMemoryError:
            await self._store.free_memory(self._batch)
            raise
        # 2. A hint to the shards' owners. Without it, they find the change within a second.
        shards = {region: set[int]() for region in batch.extents}
        for (key, _), (event, _) in batch.tours.items():
            shards[event.region].add(shard_of(key, self._store.shards))
        for region, touched in shards.items():
            await self._announce(region, range(self._store.shards) if region in batch.regions else touched)
        # 3. The refused records.
        rejections = [*batch.rejections, *(_rejection(record, REGION_IS_FULL) for _, record in over_limit)]
        await self._parts.publisher.reject([rejection for _, rejection in rejections])
        # 4. The checkpoints, from which the next owner of these partitions reads on.
        for partition, record in batch.last_records.items():
            if held := self.checkpoints.get(partition):
                self.checkpoints[partition] = held.moved_to(LogPosition.after(record))
        due = {*batch.last_records, *self._unsaved} & self.checkpoints.keys()
        await self._parts.checkpoints.store({partition: self.checkpoints[partition] for partition in due})
        self._unsaved -= due
        for name, count in batch.types.items():
            metrics.EVENTS.labels(name).inc(count)
        for topic, _ in rejections:
            metrics.REJECTIONS.labels(topic).inc()

    async def resume_points(self, assigned: Iterable[Partition]) -> dict[Partition, int]:
        """Takes over the assigned partitions, and returns the offset to read each from."""
        await self.flush()
        self.checkpoints, own = {}, sorted(set(assigned) & set(self._parts.inputs))
        self.checkpoints = await with_retries("find where to read on", lambda: resume(self._parts, own))
        self._expected = {partition: it.reached.offset for partition, it in self.checkpoints.items()}
        self._unsaved, self._gaps, points = set(own), {}, dict(self._expected)
        await self.flush()
        return points

    def amend(self, partition: Partition, seen: Checkpoint, **fields: Any) -> None:
        """Changes a checkpoint's fields, unless its partition was resumed since it was `seen`.

        Storing the checkpoint also undoes a former owner's late write.
        """
        if (held := self.checkpoints.get(partition)) and held.checked is seen.checked:
            self.checkpoints[partition] = held._replace(**fields)
            self._unsaved.add(partition)

    def skip_offsets(self, partition: Partition, start: LogPosition, end: LogPosition) -> bool:
        """Moves a checkpoint over offsets that hold no record, unless one was taken meanwhile."""
        held = self.checkpoints.get(partition)
        if not held or held.reached != start or self._expected[partition] != start.offset:
            return False
        self._expected[partition] = end.offset
        self.amend(partition, held, reached=end)
        return True

    def take_gaps(self) -> dict[Partition, tuple[int, int]]:
        """Returns each partition's first span of offsets without a record, since the last call."""
        gaps, self._gaps = self._gaps, {}
        return gaps


def _rejection(record: Any, error: str) -> tuple[str, bytes]:
    return record.topic, encode_rejection(error, record.topic, record.partition, record.offset, record.value)


def _reject(batch: EventBatch, record: Any, error: str) -> None:
    batch.rejections.append(_rejection(record, error))
