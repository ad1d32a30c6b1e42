"""Tells the other workers where this one's visitors will queue, and hears the same of theirs.

It is all derived from the plans, so nothing here has to arrive: the next round makes up for a lost one.
"""

import time
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from ....planner.crowd.ledger import slowest_queue
from ... import ledgers
from ...database import Database
from .region_tours import RegionTours

_EVERY, _TIMINGS_EVERY = 1.8, 60.0  # seconds


@dataclass
class _Heard:
    at: float = -_EVERY
    timings_at: float = -_TIMINGS_EVERY
    others: list[bytes] = field(default_factory=list)


class LedgerExchange:
    def __init__(self, database: Database) -> None:
        self._redis, self._keys = database.redis, database.keys
        self._heard: WeakKeyDictionary[RegionTours, _Heard] = WeakKeyDictionary()

    async def run(self, by_region: Iterable[RegionTours], shards: Collection[int]) -> None:
        now, own = time.monotonic(), ledgers.field_of(shards)
        due = [
            region_tours
            for region_tours in by_region
            if slowest_queue(region_tours.mirror.state, region_tours.ledger.settings)
            and now >= self._heard.setdefault(region_tours, _Heard()).at + _EVERY
        ]
        if not due:
            return
        reads, writes = (self._redis.pipeline(transaction=False) for _ in range(2))
        timed = [
            region_tours
            for region_tours in due
            if now >= self._heard[region_tours].timings_at + _TIMINGS_EVERY
        ]
        for region_tours in due:
            reads.hgetall(self._keys.arrivals(region_tours.mirror.state.id))
        for region_tours in timed:
            reads.hgetall(self._keys.timings(region_tours.mirror.state.id))
        replies = await reads.execute()
        for region_tours, stored in zip(timed, replies[len(due) :], strict=True):
            self._heard[region_tours].timings_at = now
            region_tours.ledger.timings.add(ledgers.unpack_timings(stored))

        for region_tours, stored in zip(due, replies, strict=False):
            heard, state = self._heard[region_tours], region_tours.mirror.state
            others = [sums for name, sums in sorted(stored.items()) if not ledgers.overlaps(name, own)]
            if others != heard.others:
                region_tours.ledger.hear(list(map(ledgers.unpack_sums, others)))
            heard.at, heard.others, key = now, others, self._keys.arrivals(state.id)
            if stored.get(own) != (
                sums := ledgers.pack_sums(region_tours.ledger.sums(state, region_tours.now))
            ):
                writes.hset(key, mapping={own: sums})
                writes.expire(key, ledgers.SUMS_KEPT)
            # Those of a worker that has died, or of this one before its shards changed.
            if replaced := [name for name in stored if name != own and ledgers.overlaps(name, own)]:
                writes.hdel(key, *replaced)
            if timings := region_tours.take_timings():
                writes.hset(self._keys.timings(state.id), mapping=ledgers.pack_timings(timings))
                writes.expire(self._keys.timings(state.id), ledgers.TIMINGS_KEPT)
        await writes.execute(raise_on_error=False)  # a full Redis must not stop the planning
