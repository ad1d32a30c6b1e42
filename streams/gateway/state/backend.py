"""Gives the routes access to Kafka and Redis. While one is down, a request that needs it gets a 503."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Iterable, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any, TypeVar

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import KafkaError
from cachetools import FIFOCache

from ....models.errors import InputError
from ....models.events import Event, VisitorEvent
from ....models.events.time_jumps import TimeExtent
from ....models.region.state import TourState
from ...clients.async_kafka import Consumer, Producer
from ...clients.fetch_pacing import pace
from ...connection import Connection, Unreachable
from ...layout import Clock
from ...ledgers import StoredLedger
from ...reader import StateReader, StoredRegion
from ...topics import ITINERARIES, create_topics, route
from ...validation import HOLD_CLOCK, TimeJumpGuard
from ..access.revocations import Revocations
from ..responses import Refusal
from .poi_limit import PoiLimit
from .rejections import Rejections
from .subscribers import TOMBSTONE, Subscribers

log = logging.getLogger(__name__)

_TIMEOUT = 10  # seconds
_MOST_SENT = 20_000  # tours

Answer = TypeVar("Answer")


class Backend:
    def __init__(self, connection: Connection) -> None:
        self.topic_prefix = connection.topic("")
        self.clock: Clock = "wall"
        self.connection, self._reader = connection, StateReader(connection)
        self.time_jumps, self.poi_limit = TimeJumpGuard(self.extent), PoiLimit(self.lacking_pois)
        self.revocations, self.rejections = Revocations(connection), Rejections(connection)
        # By region and tour: the latest time among the events that this gateway has sent.
        self._sent: FIFOCache[tuple[str, str], float] = FIFOCache(_MOST_SENT)
        self._producer: Any = None
        self._expect_plans: Callable[[], None] = lambda: None

    @asynccontextmanager
    async def connected(self, subscribers: Subscribers) -> AsyncIterator[None]:
        """Connects for the length of the block, and passes each new itinerary to `subscribers`."""
        await self._reader.clock()
        shards = (await asyncio.to_thread(create_topics, self.connection, [ITINERARIES]))[ITINERARIES]
        options = self.connection.aiokafka_options()
        self._producer = Producer(**options, acks="all")
        consumer = Consumer(**options, enable_auto_commit=False, auto_offset_reset="latest")
        await self._producer.start()
        await consumer.start()
        partitions = [TopicPartition(self.connection.topic(ITINERARIES), number) for number in range(shards)]
        consumer.assign(partitions)
        await asyncio.gather(*map(consumer.position, partitions))
        self._expect_plans = pace(consumer, subscribers.any)
        following = asyncio.create_task(_follow(consumer, subscribers))
        try:
            async with self.revocations.followed():
                yield
        finally:
            following.cancel()
            with suppress(TimeoutError):
                async with asyncio.timeout(2):
                    await asyncio.gather(consumer.stop(), self._producer.stop(), self._reader.close())

    async def learn_clock(self) -> Clock:
        """Reads which clock the workers use. If Redis is down, the last known one is returned."""
        self.clock = await _if_it_answers(self._reader.clock()) or self.clock
        return self.clock

    async def extent(self, region: str) -> TimeExtent:
        return await _if_it_answers(self._reader.extent(region)) or TimeExtent()

    async def lacking_pois(self, region: str, pois: Iterable[str]) -> tuple[int, set[str]]:
        """Returns the number of stored POIs, and which of `pois` are not among them.

        If Redis is down it reports none, and the workers alone enforce the limit.
        """
        return await _if_it_answers(self._reader.lacking_pois(region, pois)) or (0, set())

    async def publish(self, events: Sequence[tuple[Event, bytes]], moves_time: bool = True) -> None:
        """Sends the events' records, and returns once Kafka has them all."""
        deliveries, headers = [], None if moves_time else [HOLD_CLOCK]
        async with self._kafka():
            for event, record in events:
                topic, key = route(event)
                self._note_sent(event)
                name = self.connection.topic(topic)
                deliveries.append(await self._producer.send(name, record, key.encode(), headers=headers))
            await asyncio.gather(*deliveries)
        self._expect_plans()

    async def revoke(self, link: str) -> None:
        if (topic := self.revocations.topic) is None:
            raise Refusal(503, "links cannot be revoked: this gateway has no right to Kafka's links topic")
        async with self._kafka():
            await self._producer.send_and_wait(topic, b"{}", link.encode(), partition=0)
        self.revocations.ids.add(link)

    async def latest_time(self, region: str, tour: str) -> float:
        """Returns the time of a tour's latest event, counting those in flight from this gateway."""
        state = await self.tour(region, tour)
        stored = [event.time for event in (state.wishes, *state.reports.values()) if event] if state else []
        return max([self._sent.get((region, tour), 0), *stored])

    def _note_sent(self, event: Event) -> None:
        if isinstance(event, VisitorEvent):
            tour = event.region, event.tour
            self._sent[tour] = max(event.time, self._sent.get(tour, 0))

    async def check_redis(self) -> None:
        with _redis():
            await self._reader.clock()

    async def check_kafka(self) -> None:
        async with self._kafka():
            await self._producer.client.fetch_all_metadata()

    async def regions(self) -> list[str]:
        with _redis():
            return await self._reader.regions()

    async def region(self, region: str) -> StoredRegion | None:
        with _redis():
            return await self._reader.region(region)

    async def has_region(self, region: str) -> bool:
        with _redis():
            return await self._reader.has_region(region)

    async def absent_pois(self, region: str, pois: Collection[str]) -> set[str]:
        with _redis():
            return (await self._reader.lacking_pois(region, pois))[1] if pois else set()

    async def ledger(self, region: str) -> StoredLedger:
        with _redis():
            return await self._reader.ledger(region)

    async def tours(self, region: str, limit: int, after: str = "") -> list[str]:
        """Returns a page of tour ids, including tours that have progress but no wishes."""
        with _redis():
            return await self._reader.tours(region, limit, after)

    async def wished(self, region: str, tours: Collection[str]) -> list[str]:
        """Returns those of the tours that have had their `tour` event."""
        with _redis():
            return await self._reader.wished(region, list(tours)) if tours else []

    async def itineraries(self, region: str, tours: Sequence[str]) -> list[bytes | None]:
        with _redis():
            return await self._reader.itineraries_json(region, tours)

    async def tour(self, region: str, tour: str) -> TourState | None:
        with _redis():
            stored = await self._reader.tour(region, tour)
        return stored.state if stored else None

    async def itinerary(self, region: str, tour: str) -> bytes | None:
        with _redis():
            return await self._reader.itinerary_json(region, tour)

    @asynccontextmanager
    async def _kafka(self) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(_TIMEOUT):
                yield
        except (KafkaError, TimeoutError) as fault:
            log.warning("Kafka does not answer: %r", fault)
            raise Refusal(503, "Kafka does not answer; try again, as a repeat changes nothing") from None


async def _if_it_answers(question: Awaitable[Answer]) -> Answer | None:
    """Returns Redis's answer, or None if it is down or slow. A post must work with Kafka alone."""
    with suppress(Unreachable, InputError, TimeoutError):
        return await asyncio.wait_for(question, 1)
    return None


@contextmanager
def _redis() -> Iterator[None]:
    try:
        yield
    except (Unreachable, InputError) as fault:
        log.warning("%s", fault)
        raise Refusal(503, "Redis cannot be read; try again") from None


async def _follow(consumer: AIOKafkaConsumer, subscribers: Subscribers) -> None:
    while True:
        try:
            async for record in consumer:
                if record.key:
                    subscribers.deliver(record.key, record.value or TOMBSTONE)
        except KafkaError as fault:
            log.warning("cannot read itineraries; trying again: %r", fault)
            await asyncio.sleep(1)
