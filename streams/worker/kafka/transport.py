"""Patches Faust's Kafka transport where its defaults would cost time or data.

It uses private names of faust-streaming 0.15 and aiokafka 0.14, to which pyproject.toml holds them.
"""

from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition
from faust.transport.drivers import aiokafka as driver

from ...clients.async_kafka import Consumer, Producer
from ...clients.fetch_pacing import pace
from ...connection import Connection
from ..store.checkpoints import Partition
from .group_requests import patch_group_requests


class _Thread(driver.AIOKafkaConsumerThread):
    def _create_worker_consumer(self, transport: Any) -> AIOKafkaConsumer:
        settings, self._assignor = self.app.conf, self.app.assignor
        return Consumer(
            **transport.connection.aiokafka_options(),
            client_id=settings.broker_client_id,
            group_id=settings.id,
            partition_assignment_strategy=[self._assignor],
            enable_auto_commit=False,
            auto_offset_reset="earliest",
            isolation_level="read_committed",  # an event of an aborted transaction never happened
            max_poll_records=500,
            session_timeout_ms=int(settings.broker_session_timeout * 1000),
            heartbeat_interval_ms=int(settings.broker_heartbeat_interval * 1000),
            rebalance_timeout_ms=30_000,
            fetch_max_bytes=4 << 20,  # little enough to arrive within a request's time
        )

    async def on_start(self) -> None:
        await super().on_start()
        pace(self._consumer)
        patch_group_requests(self._consumer)

    async def seek_all(self, offsets: Mapping[Partition, int]) -> None:
        consumer = self._ensure_consumer()
        for partition, offset in offsets.items():
            if TopicPartition(*partition) in consumer.assignment():
                consumer.seek(TopicPartition(*partition), offset)

    async def leave_group(self) -> None:
        coordinator: Any = self._ensure_consumer()._coordinator
        coordinator._coordination_task.cancel()  # or it would join again at once
        await coordinator._maybe_leave_group()


class _Consumer(driver.Consumer):
    transport: Any
    _thread: Any

    def _new_consumer_thread(self) -> _Thread:
        return _Thread(self, loop=self.loop, beacon=self.beacon)

    async def seek_to_committed(self) -> Mapping[Any, int]:
        """Seeks the input topics to Redis's checkpoints, instead of the group's offsets."""
        committed = dict(await super().seek_to_committed())
        offsets = await self.transport.resume_points([tuple(partition) for partition in self.assignment()])
        await self._thread.call_thread(self._thread.seek_all, offsets)
        return committed | {TopicPartition(*partition): offset for partition, offset in offsets.items()}

    async def wait_first(self, *coros: Any, **options: Any) -> Any:
        """Faust races each record's delivery against a rebalance, in two tasks. Few deliveries can block."""
        app: Any = self.app
        is_flowing = self.flow_active and app.flow_control.is_active()
        is_delivery = len(coros) == 2 and not options  # its other waits are for one thing
        if not (is_delivery and is_flowing) or any(topic.queue.full() for topic in app.topics):
            return await super().wait_first(*coros, **options)
        delivery, rebalance = coros
        rebalance.close()
        return await delivery

    def _new_offset(self, tp: Any) -> int | None:
        """The offset after the last record taken, as a partition's one agent takes them in order.

        Faust's own waits for ever at some gaps, which transactions leave, and remembers all that follows.
        """
        self._acked_index.pop(tp, None)
        taken = self._acked.pop(tp, None)
        return max(taken) + 1 if taken else None

    async def _add_gap(self, tp: Any, offset_from: int, offset_to: int) -> None:
        """Does nothing: only Faust's own `_new_offset` has to know of gaps."""

    async def _commit(self, offsets: Mapping[Any, int]) -> bool:
        """Makes the records durable first, since Faust acknowledges one as soon as its agent takes it."""
        await self.transport.make_durable()
        return await super()._commit(offsets)

    @property
    def member_id(self) -> str:
        return self._thread._consumer._coordinator.member_id

    async def leave_group(self) -> None:
        await self._thread.call_thread(self._thread.leave_group)


class _Producer(driver.Producer):
    transport: Any

    @property
    def _producer_type(self) -> Any:
        return Producer

    def _settings_default(self) -> Mapping[str, Any]:
        return {**super()._settings_default(), **self.transport.connection.aiokafka_options()}

    def _settings_auth(self) -> Mapping[str, Any]:
        return {}


class Transport(driver.Transport):
    Consumer = _Consumer
    Producer = _Producer

    connection: Connection
    make_durable: Callable[[], Awaitable[None]]
    resume_points: Callable[[list[Partition]], Awaitable[Mapping[Partition, int]]]
