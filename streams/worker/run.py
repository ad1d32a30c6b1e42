"""Puts a worker together, runs it until it is told to stop, and stops it within a deadline."""

import asyncio
import gc
import logging
import secrets
from collections.abc import Awaitable, Callable
from typing import Any

from aiohttp import web

from ...models.errors import InputError
from ...planner.tour_planner import TourPlanner
from ..connection import Connection
from ..database import Database, Deployment
from ..process.serving import listen, stop_on_signals
from ..topic_settings import check_topics
from ..topics import CONFIGS, ITINERARIES, REPLANS, create_topics
from .agents import add_agents, create_app
from .faults import OUTAGES, RestartRequired, in_words
from .health import HealthMonitor
from .ingest.ingester import Ingester
from .kafka.group_requests import check_group
from .kafka.log_reader import LogReader
from .kafka.membership import Membership
from .kafka.publisher import Publisher
from .parts import Parts
from .planning.loop import Planning
from .settings import WorkerSettings
from .store.checkpoint_store import CheckpointStore
from .store.event_store import EventStore

log = logging.getLogger(__name__)

_STOP_SECONDS = 5


async def run_worker(
    connection: Connection, settings: WorkerSettings, make_planner: Callable[[], TourPlanner]
) -> None:
    """Runs a worker until SIGTERM or SIGINT, or raises RestartRequired.

    Faust's threads may linger, so the caller must end the process.
    """
    connection.brokers()  # with neither address given, Kafka's is the one to ask for
    database = Database(connection)
    counts = await _check_servers(connection, database)
    planner = make_planner()  # which may compile: after a wrong address is told, and before joining the group
    stopping, token = stop_on_signals(), secrets.token_hex(8)
    app = create_app(connection, token, settings.session_seconds)
    parts = await _begin(connection, settings, database, counts[REPLANS], token, app.producer)
    planning = Planning(parts, planner)
    ingester = Ingester(parts, planning.announce)
    app.transport.make_durable, app.transport.resume_points = ingester.flush, ingester.resume_points
    membership = Membership(connection, parts.checkpoints, lambda: app.consumer.member_id)
    add_agents(app, connection, ingester, planning, membership)
    health = HealthMonitor(parts, ingester, planning)
    await _serve(health, settings)
    log.info("starting", extra={"worker": token, "kafka": connection.kafka, "clock": settings.clock})
    gc.freeze()  # numba's many objects would slow every full collection
    gc.set_threshold(20_000, 20, 50)  # a re-plan makes many objects, and few cycles
    loops = (
        stopping.wait(),
        _run_faust(app),
        ingester.run(),
        planning.run(ingester.wait_for_backlog, ingester.is_behind),
        health.watch(),
        *([membership.evict_dead_members()] if parts.is_embedded_broker else []),
    )
    tasks = [asyncio.create_task(loop) for loop in loops]
    ended, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    if not stopping.is_set():
        for task in tasks:
            task.cancel()
        await _try_for(1, app.consumer.leave_group())  # or the group would wait until its session ends
        if (task := ended.pop()).cancelled():
            raise RestartRequired(f"Faust has stopped: {app.crash_reason!r}")
        task.result()
    await _try_for(_STOP_SECONDS, _stop(app, ingester, planning))
    log.info("stopped")


async def _check_servers(connection: Connection, database: Database) -> dict[str, int]:
    """Checks Redis and Kafka, creates missing topics, and returns each topic's number of partitions."""
    with database.faults():
        await database.deployment()  # data of another format is left as it is
    counts = await asyncio.to_thread(create_topics, connection)
    if counts[ITINERARIES] != counts[REPLANS]:
        names = " and ".join(map(connection.topic, (ITINERARIES, REPLANS)))
        raise InputError(f"the topics {names} must have the same number of partitions")
    await asyncio.to_thread(check_topics, connection)
    await check_group(connection)
    return counts


async def _begin(
    connection: Connection,
    settings: WorkerSettings,
    database: Database,
    shards: int,
    token: str,
    producer: Any,
) -> Parts:
    checkpoints, logs = CheckpointStore(database, token), LogReader(connection)
    with database.faults():
        await checkpoints.cover_primaries()
        await checkpoints.store({})  # from here on, a loss of data shows
        await database.agree(Deployment(shards, settings.clock))
    try:
        await logs.start()
        epochs = await logs.epochs()
    except OUTAGES as fault:
        raise RestartRequired(f"Kafka has gone away: {in_words(fault)}") from None
    if {topic for topic, _ in epochs} != set(map(connection.topic, CONFIGS)):
        raise RestartRequired("a new topic has not reached every broker yet")
    return Parts(
        connection=connection,
        settings=settings,
        epochs=epochs,
        database=database,
        events=EventStore(database, shards, checkpoints),
        checkpoints=checkpoints,
        logs=logs,
        publisher=Publisher(producer, connection),
    )


async def _serve(health: HealthMonitor, settings: WorkerSettings) -> None:
    if settings.port is None:
        return
    site = web.Application()
    site.add_routes(health.routes())
    runner = web.AppRunner(site, access_log=None)
    await runner.setup()
    await listen(runner, settings.host, settings.port)


async def _run_faust(app: Any) -> None:
    try:
        await app.start()
        while not (app.crashed or app.should_stop):
            await asyncio.sleep(1)
    except OUTAGES as fault:
        raise RestartRequired(f"Faust could not start: {in_words(fault)}") from None
    raise RestartRequired(f"Faust has stopped: {app.crash_reason!r}")


async def _stop(app: Any, ingester: Ingester, planning: Planning) -> None:
    """Finishes the work in hand and leaves the group. The next owner does whatever misses the deadline."""
    app.consumer.stop_flow()
    await planning.suspend()
    await ingester.flush()
    await app.consumer.commit()
    await app.consumer.leave_group()


async def _try_for(seconds: float, work: Awaitable[None]) -> None:
    """Waits for the work for some seconds, and ignores any failure. A crashed Faust cancels every call."""
    await asyncio.wait([asyncio.gather(work, return_exceptions=True)], timeout=seconds)
