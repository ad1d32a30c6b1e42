"""What a worker does before it plans a shard: makes Redis and Kafka agree, and lets ingestion catch up."""

import asyncio
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime

import msgspec

from ....models.events.subjects import KEPT_AFTER_END
from ....models.itinerary import itinerary_key
from ...topics import ITINERARIES, REVISION_HEADER
from .. import metrics
from ..kafka.log_reader import KafkaRecord, LogReader
from ..parts import Parts
from ..store.checkpoints import Partition, fingerprint
from ..store.plan_store import Shard, StoredPlan

log = logging.getLogger(__name__)

_GIVE_UP_AFTER = 15.0  # seconds in which ingestion has not moved
_LOOK_CLOSER_AFTER = 0.3


class _Heading(msgspec.Struct):
    region: str
    tour: str
    revision: int
    finish: datetime


async def reconcile(shard: Shard, parts: Parts, on_progress: Callable[[], None]) -> None:
    """Claims the shard. Afterwards Redis holds every published revision, so none is given out twice."""
    partition = parts.connection.topic(ITINERARIES), shard.number
    position, last = await shard.claim()
    end = (await parts.logs.ends_from({partition: position}))[partition]
    if position and not await _is_last_published(shard, parts.logs, partition, position, end, last):
        log.warning("Kafka has lost itineraries of partition %d, which are published again", shard.number)
        metrics.REWRITTEN.labels(partition[0]).inc()
        async for keys in shard.pages():
            await shard.publish_again(keys)
        position = 0
        await shard.rewind()
    # With tombstones, tours that ended long ago are left to expire, so that they get theirs.
    drops_old = parts.clock == "wall" and not parts.settings.expiry_leaves_tombstones
    long_ago = time.time() - 2 * KEPT_AFTER_END if drops_old else 0
    async for records in parts.logs.read(partition, position, end):
        published = [found for record in records if (found := _published(record))]
        await shard.restore([plan for plan, _ in published])
        finishes = {plan.key: finish for plan, finish in published}
        await shard.forget_bare([key for key, finish in finishes.items() if finish < long_ago])
        on_progress()
    shard.position = end


async def _is_last_published(
    shard: Shard, logs: LogReader, partition: Partition, position: int, end: int, last: str | None
) -> bool:
    """Whether the record before `position` is the one that this shard published there."""
    found = await logs.first_records({partition: (position - 1, min(position, end))})
    if (record := found.get(partition)) is None:
        return False
    if last:
        return fingerprint(record.key, record.value) == last
    # Format 1 kept no fingerprint. But the plan is still the stored one, unless a later one is on its way.
    stored = await shard.stored_plans([(record.key or b"").decode(errors="replace")])
    return [plan.json for plan in stored] == [record.value]


def _published(record: KafkaRecord) -> tuple[StoredPlan, float] | None:
    """A record's plan or tombstone, and when its tour ends. None for what someone else has put there."""
    with suppress(ValueError, KeyError):
        if record.value is None and record.key:
            revision = int(dict(record.headers or ())[REVISION_HEADER])
            return StoredPlan(record.key.decode(), revision, None), time.time()
        heading = msgspec.json.decode(record.value or b"", type=_Heading)
        plan = StoredPlan(itinerary_key(heading.region, heading.tour), heading.revision, record.value)
        return plan, heading.finish.timestamp()
    return None


async def await_ingestion(parts: Parts, carry_on: Callable[[], bool]) -> None:
    """Waits until what the input topics hold now is in Redis, so that no plan is made on half of it."""
    beginnings, ends = await parts.logs.beginnings(parts.inputs), await parts.logs.ends(parts.inputs)
    last, moved_at, has_looked = None, time.monotonic(), False
    while carry_on():
        bookmarks = await parts.checkpoints.read(ends)
        spans = {at: (max(it.reached.offset, beginnings[at]), ends[at]) for at, it in bookmarks.items()}
        if not (behind := {at: span for at, span in spans.items() if span[0] < span[1]}):
            return
        if behind != last:
            last, moved_at, has_looked = behind, time.monotonic(), False
        still_for = time.monotonic() - moved_at
        if still_for > _LOOK_CLOSER_AFTER and not has_looked:
            # Aborted records and transactions' markers take up offsets, and are never stored.
            ends, has_looked = {at: ends[at] for at in await parts.logs.first_records(behind)}, True
        elif still_for > _GIVE_UP_AFTER:
            count = sum(end - first for first, end in behind.values())
            log.warning("planning although %d records are not stored yet", count)
            return
        else:
            await asyncio.sleep(0.05)
