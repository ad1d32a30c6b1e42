"""Monitors a worker's progress, and serves its health checks and metrics."""

import asyncio
import logging
import time
from contextlib import suppress

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from ...models.region.state import RegionState
from ..clients.async_redis import REDIS_FAULTS
from . import metrics
from .audit import LogAudit
from .faults import OUTAGES, RestartRequired, in_words
from .ingest.ingester import Ingester
from .parts import Parts
from .planning.loop import Planning

log = logging.getLogger(__name__)

_PROBE_EVERY = 2.0
_UNREADY_AFTER = 10.0  # seconds without a write to Redis
_STUCK_AFTER = 120.0  # seconds without a turn of the planning loop, or without partitions


class HealthMonitor:
    def __init__(self, parts: Parts, ingester: Ingester, planning: Planning) -> None:
        self._parts, self._ingester, self._planning = parts, ingester, planning
        self._audit = LogAudit(parts, ingester)
        self._probed_at = self._ready_at = self._heard_at = time.monotonic()
        self._kafka_is_away = False

    def why_not_ready(self) -> str | None:
        """Returns why the worker is not ready, or None if it is."""
        if self._kafka_is_away:
            return "Kafka does not answer"
        if time.monotonic() - self._ingester.written_at > _UNREADY_AFTER:
            return "events cannot be stored"
        return None if self._planning.is_ready else "joining the group, or catching up"

    async def watch(self) -> None:
        """Probes Kafka and Redis for ever. Raises RestartRequired where waiting would not help."""
        while True:
            await asyncio.sleep(_PROBE_EVERY)
            now = self._probed_at = time.monotonic()
            if now - self._ingester.written_at > _PROBE_EVERY or not self._planning.is_settled:
                self._audit.forget_waits()
            with suppress(*OUTAGES):  # the ingester says so, as it meets the same fault
                if now - self._ingester.written_at > _PROBE_EVERY:
                    await self._parts.database.reconnect()
                else:
                    await self._parts.checkpoints.cover_primaries()
            await self._probe()
            if self._planning.is_settled or self._kafka_is_away:
                self._ready_at = now
            if now - min(self._planning.turned_at, self._ready_at) > _STUCK_AFTER:
                raise RestartRequired("the worker has made no progress")

    async def _probe(self) -> None:
        try:
            await self._audit.check(self._planning.shards)
        except REDIS_FAULTS:
            return
        except OUTAGES as fault:
            log.warning("Kafka does not answer: %s", in_words(fault))
            self._audit.forget_waits()
            self._kafka_is_away = (
                self._parts.is_embedded_broker or time.monotonic() - self._heard_at > _UNREADY_AFTER
            )
            return
        if self._kafka_is_away and self._parts.is_embedded_broker:
            raise RestartRequired("Kafka is back")  # and has forgotten the group, without telling its members
        self._kafka_is_away, self._heard_at = False, time.monotonic()

    def routes(self) -> list[web.RouteDef]:
        async def alive(_: web.Request) -> web.Response:
            is_alive = time.monotonic() - self._probed_at < _STUCK_AFTER
            return web.Response(text="alive\n" if is_alive else "stalled\n", status=200 if is_alive else 503)

        async def ready(_: web.Request) -> web.Response:
            reason = self.why_not_ready()
            return web.Response(text=f"{reason or 'ready'}\n", status=503 if reason else 200)

        async def scrape(_: web.Request) -> web.Response:
            self._measure()
            return web.Response(
                body=generate_latest(metrics.REGISTRY), headers={"Content-Type": CONTENT_TYPE_LATEST}
            )

        return [web.get("/alive", alive), web.get("/health", ready), web.get("/metrics", scrape)]

    def _measure(self) -> None:
        by_region = self._planning.by_region
        metrics.TOURS.set(sum(len(held.tours) for held in by_region.values()))
        self._planning.measure()
        metrics.FEED_AGE.clear()
        for region, held in by_region.items():
            for feed, latest in _last_heard(held.mirror.state).items():
                if latest:
                    metrics.FEED_AGE.labels(region, feed).set(held.now - latest)


def _last_heard(state: RegionState) -> dict[str, float]:
    """The time of each feed's latest event, or 0."""
    statuses = (event for events in state.statuses.values() for event in events.values())
    return {
        "queues": max((max(readings.times) for readings in state.readings.values()), default=0),
        "availability": max((event.time for event in statuses), default=0),
        "weather": max((event.time for event in state.weather.values()), default=0),
    }
