"""The plan agent's loop: finds what has changed in this worker's shards, has it planned, and publishes."""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection, Sequence

from ....models.events.rejection import encode_rejection
from ....planner.tour_planner import TourPlanner
from ...topics import REPLANS
from .. import metrics
from ..faults import OUTAGES, Fenced, in_words
from ..parts import Parts
from ..store.plan_store import Shard, StoredPlan
from .endings import Endings
from .ledger_exchange import LedgerExchange
from .outbox import Outbox
from .recovery import await_ingestion, reconcile
from .region_tours import Outcome
from .regions import Changed, Regions

log = logging.getLogger(__name__)

_TICK = 1.0  # seconds between looks at everything, which make up for any lost hint
_TIDY_EVERY = 5.0


class Planning:
    def __init__(self, parts: Parts, planner: TourPlanner) -> None:
        self._parts = parts
        self._outbox = Outbox(parts.database, parts.publisher)
        self._woken, self._turn_lock = asyncio.Event(), asyncio.Lock()
        endings = Endings(self._outbox, parts.settings.expiry_leaves_tombstones)
        self._regions = Regions(parts, planner, endings, self._woken.set)
        self.by_region, self._scheduler = self._regions.by_region, self._regions.scheduler
        self._exchange = LedgerExchange(parts.database)
        self._assigned: set[int] | None = None  # None while the group rebalances
        self._shards: dict[int, Shard] = {}
        self._hinted: set[str] = set()
        self._has_more = False  # some changes are still unread
        self._ticked_at = self._tidied_at = 0.0
        self.turned_at = time.monotonic()

    @property
    def is_settled(self) -> bool:
        """Whether the group has given this worker its partitions."""
        return self._assigned is not None

    @property
    def is_ready(self) -> bool:
        return self._assigned == self._shards.keys()

    @property
    def shards(self) -> list[Shard]:
        return list(self._shards.values())

    def measure(self) -> None:
        self._regions.measure()

    def assign(self, shards: set[int]) -> None:
        # Partitions that have been added to the topics since are no shards.
        self._assigned = {shard for shard in shards if shard < self._parts.events.shards}
        self._woken.set()

    async def suspend(self) -> None:
        """Returns once nothing of this worker's is on its way to Kafka, so that another can take over."""
        self._assigned, self._scheduler.is_paused = None, True
        async with self._turn_lock:
            pass

    def hint(self, region: str) -> None:
        self._hinted.add(region)
        self._woken.set()

    async def announce(self, region: str, shards: Collection[int]) -> None:
        """This worker's own shards are spared the way through Kafka."""
        own = self._assigned or set()
        if not own.isdisjoint(shards):
            self.hint(region)
        await self._parts.publisher.send_hint(region, [shard for shard in shards if shard not in own])

    async def run(self, give_way: Callable[[], Awaitable[None]], is_behind: Callable[[], bool]) -> None:
        """`give_way` is awaited between turns, and returns once no backlog of events is coming in."""
        loop, self._scheduler.is_ingestion_behind = asyncio.get_running_loop(), is_behind
        while True:
            alarm = loop.call_later(_TICK, self._woken.set)
            await self._woken.wait()
            alarm.cancel()
            with self._scheduler.giving_way():
                await give_way()
            try:
                async with self._turn_lock:
                    await self._turn()
            except (Fenced, *OUTAGES) as fault:
                # Memory may now be ahead of Redis, or behind it. Redis is right.
                log.warning("planning starts again from Redis: %s", in_words(fault))
                self._shards, self._scheduler.is_paused = {}, True
                self._regions.forget_all()
                await asyncio.sleep(_TICK)
                self._woken.set()
            self._note_progress()

    async def _turn(self) -> None:
        """All writes to the shards are made here, one after another. The threads plan meanwhile."""
        is_tick = time.monotonic() >= self._ticked_at + _TICK * 0.9
        self._woken.clear()
        if self._assigned is not None and not self.is_ready:
            await self._change_shards(self._assigned)
            is_tick = True
        self._scheduler.is_paused = not self.is_ready
        if not self.is_ready:
            return
        self._scheduler.start_slices()
        if is_tick or self._hinted or self._has_more:
            hinted, self._hinted = self._hinted, set()
            hinted.update(self._regions.due_for_a_poll() if is_tick else ())
            await self._regions.take_changes(await self._take_changes(), hinted)
            self._has_more |= bool(self._regions.unread)
            if self._has_more:
                self._woken.set()
        await self._deliver(self._scheduler.take_outcomes())
        if is_tick:
            await self._exchange.run(list(self.by_region.values()), self._shards)
            self._ticked_at = time.monotonic()
            if self._ticked_at >= self._tidied_at + _TIDY_EVERY:
                self._tidied_at = self._ticked_at
                await self._regions.expire()

    async def _change_shards(self, assigned: set[int]) -> None:
        parts, self._scheduler.is_paused = self._parts, True
        self._regions.hand_over([self._shards.pop(number) for number in self._shards.keys() - assigned])

        def is_wanted() -> bool:
            self._note_progress()
            return self._assigned == assigned

        if assigned - self._shards.keys():
            await await_ingestion(parts, is_wanted)
        for number in sorted(assigned - self._shards.keys()):
            if not is_wanted():
                return
            shard = Shard(parts.database, number)
            await reconcile(shard, parts, self._note_progress)
            async for keys in shard.pages():
                await self._regions.catch_up({shard: dict.fromkeys(keys)}, ())
            self._shards[number] = shard
        tours = sum(len(region_tours.tours) for region_tours in self.by_region.values())
        log.info("planning", extra={"shards": sorted(self._shards), "tours": tours})

    async def _take_changes(self) -> Changed:
        """Finds out which tours have changed. Empties the outboxes too."""
        reads, checked_at = self._parts.database.redis.pipeline(transaction=False), time.monotonic()
        for shard in self._shards.values():
            shard.ask_for_changes(reads)
        replies = zip(self._shards.values(), await reads.execute(), strict=True)
        changes = {shard: shard.read_changes(reply) for shard, reply in replies}
        unpublished = {}
        for shard, own in changes.items():
            if own.unpublished and (plans := await shard.stored_plans(own.unpublished)):
                unpublished[shard] = plans
        if unpublished:
            await self._outbox.publish(unpublished, checked_at)
        self._has_more = any(own.has_more for own in changes.values())
        return {shard: own.since for shard, own in changes.items()}

    async def _deliver(self, outcomes: Sequence[Outcome]) -> None:
        plans: dict[Shard, list[StoredPlan]] = defaultdict(list)
        failures, topic = [], self._parts.connection.topic(REPLANS)
        for tour, plan, _, error in outcomes:
            if plan:
                plans[tour.shard].append(plan)
            if error:
                failures.append(encode_rejection(error, topic, tour.shard.number, -1, tour.key.encode()))
        if plans:
            await self._outbox.deliver(plans)
        await self._parts.publisher.reject(failures)
        metrics.ITINERARIES.inc(sum(map(len, plans.values())))
        for outcome in outcomes:
            if outcome.since:
                metrics.LATENCY.observe(max(0, time.time() - outcome.since))

    def _note_progress(self) -> None:
        self.turned_at = time.monotonic()
