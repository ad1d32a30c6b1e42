"""Judges a worker by its progress, and serves that with its metrics."""

import asyncio
import logging
import time
from collections import Counter
from typing import Any

from aiohttp import web
from aiokafka import TopicPartition
from aiokafka.errors import IllegalStateError
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from . import metrics
from .event_store import Partition
from .faults import OUTAGES, StartOver, in_words
from .intake import Intake
from .parts import Parts
from .planning import Planning
from .roster import QUEUES

log = logging.getLogger(__name__)

_PROBE_EVERY = 2.0
_UNREADY_AFTER = 10.0  # seconds without a write to Redis
_STALLED_AFTER = 30.0  # seconds in which records wait and none is taken
_STUCK_AFTER = 120.0  # seconds without a turn of the planning loop, or without partitions


class Health:
    def __init__(self, parts: Parts, intake: Intake, planning: Planning, consumer: Any) -> None:
        self._parts, self._intake, self._planning, self._consumer = parts, intake, planning, consumer
        self._kafka_is_away = False
        self._probed_at = self._ready_at = time.monotonic()
        self._waiting: dict[Partition, tuple[int, float]] = {}  # the position, and since when

    def hindrance(self) -> str | None:
        """Why the worker is not ready, if it is not."""
        if self._kafka_is_away:
            return "Kafka does not answer"
        if time.monotonic() - self._intake.written_at > _UNREADY_AFTER:
            return "events cannot be stored"
        return None if self._planning.is_ready else "joining the group, or catching up"

    async def watch(self) -> None:
        """Raises StartOver where waiting would not help."""
        while True:
            await asyncio.sleep(_PROBE_EVERY)
            now = self._probed_at = time.monotonic()
            try:
                if now - self._intake.written_at > _PROBE_EVERY:
                    await self._parts.database.reconnect()
                await self._probe()
            except OUTAGES:
                self._waiting.clear()  # the intake says so, as it meets the same fault
            if self._planning.is_settled or self._kafka_is_away:
                self._ready_at = now
            if now - min(self._planning.turned_at, self._ready_at) > _STUCK_AFTER:
                raise StartOver("the worker has made no progress")

    async def _probe(self) -> None:
        assigned = self._consumer.assignment() if self._planning.is_settled else ()
        partitions = [at for at in self._parts.inputs if at in assigned]
        positions = await self._parts.events.positions(partitions)
        try:
            ends = await self._parts.logs.ends(partitions or self._parts.inputs[:1])
        except OUTAGES as fault:
            log.warning("Kafka does not answer: %s", in_words(fault))
            self._kafka_is_away = True
            return
        if self._kafka_is_away:
            # Faust's consumers are known to stay silent after an outage.
            raise StartOver("Kafka is back")
        if any(ends[at] < positions[at] for at in partitions) and self._planning.is_ready:
            raise StartOver("Kafka has lost records")
        # Aborted transactions and their markers take up offsets, and are read past without being stored.
        behind = [
            at for at in partitions if ends[at] > positions[at] and ends[at] > await self._read_up_to(at)
        ]
        firsts, now = await self._parts.logs.beginnings(behind), time.monotonic()
        lag: Counter[str] = Counter()
        for at in behind:
            lag[at[0]] += ends[at] - max(positions[at], firsts[at])
        for topic in {topic for topic, _ in self._parts.inputs}:
            metrics.LAG.labels(topic).set(lag[topic])
        waiting = {at: self._waiting.get(at, (-1, now)) for at in behind if ends[at] > firsts[at]}
        self._waiting = {
            at: held if held[0] == positions[at] else (positions[at], now) for at, held in waiting.items()
        }
        is_writing = now - self._intake.written_at < _UNREADY_AFTER
        if is_writing and any(now - since > _STALLED_AFTER for _, since in self._waiting.values()):
            raise StartOver("records wait in Kafka, and none arrives")

    async def _read_up_to(self, partition: Partition) -> int:
        try:
            async with asyncio.timeout(_PROBE_EVERY):
                return await self._consumer.position(TopicPartition(*partition)) or 0
        except (IllegalStateError, TimeoutError):  # it has just been revoked
            return 0

    def routes(self) -> list[web.RouteDef]:
        async def alive(_: web.Request) -> web.Response:
            is_alive = time.monotonic() - self._probed_at < _STUCK_AFTER
            return web.Response(text="alive\n" if is_alive else "stalled\n", status=200 if is_alive else 503)

        async def ready(_: web.Request) -> web.Response:
            hindrance = self.hindrance()
            return web.Response(text=f"{hindrance or 'ready'}\n", status=503 if hindrance else 200)

        async def scrape(_: web.Request) -> web.Response:
            self._measure()
            return web.Response(
                body=generate_latest(metrics.REGISTRY), headers={"Content-Type": CONTENT_TYPE_LATEST}
            )

        return [web.get("/alive", alive), web.get("/health", ready), web.get("/metrics", scrape)]

    def _measure(self) -> None:
        rosters = self._planning.rosters
        metrics.TOURS.set(sum(len(roster.tours) for roster in rosters.values()))
        for queue in QUEUES:
            metrics.WAITING.labels(queue).set(sum(len(roster.queues[queue]) for roster in rosters.values()))
        metrics.FEED_AGE.clear()
        for region, roster in rosters.items():
            state = roster.mirror.state
            feeds = {"queues": state.readings.values(), "availability": state.statuses.values()}
            for feed, shelves in (feeds | {"weather": [state.weather]}).items():
                if latest := max((event.time for shelf in shelves for event in shelf.values()), default=None):
                    metrics.FEED_AGE.labels(region, feed).set(roster.now - latest)
