"""Sends events to their topics, with kafka-python."""

import threading
from collections.abc import Iterable, Mapping
from typing import Any, Self

from ..models.events import Event, encode_event, parse_event
from .connection import Connection
from .topics import CONNECT_TIMEOUT_MS, create_topics, kafka, kafka_faults, route

_MOST_UNDELIVERED = 5000


class EventProducer:
    """Checks each event and sends it to the topic of its type. Threads may share one.

        with EventProducer("localhost:9092") as producer:
            producer.send({"type": "queue", "region": "paris", "time": time.time(),
                           "poi": "louvre", "wait_minutes": 45})

    It creates the topics that are missing. When Kafka fails it, it raises `Unreachable`.
    """

    def __init__(self, connection: Connection | str) -> None:
        if isinstance(connection, str):
            connection = Connection.from_environment(kafka=connection)
        self._connection = connection
        self._own = threading.local()
        create_topics(connection, needed=())
        with kafka_faults(connection):
            self._kafka = kafka.KafkaProducer(
                **connection.kafka_options(),
                acks="all",
                enable_idempotence=False,  # a repeat changes nothing, and order does not matter
                allow_auto_create_topics=False,
                bootstrap_timeout_ms=CONNECT_TIMEOUT_MS,
                max_block_ms=10_000,
                request_timeout_ms=10_000,
                delivery_timeout_ms=20_000,
                reconnect_backoff_max_ms=1000,
                metrics_enabled=False,
            )

    def send(self, event: Event | Mapping[str, Any]) -> None:
        """Starts to send the event. Raises `InvalidEvent`, a ValueError, if a worker would refuse it."""
        event = _checked(event)
        topic, key = route(event)
        self.send_record(topic, encode_event(event), key)

    def send_all(self, events: Iterable[Event | Mapping[str, Any]]) -> None:
        """Sends none of the events unless all are valid, and returns once Kafka has them."""
        for event in [_checked(event) for event in events]:
            self.send(event)
        self.flush()

    def send_record(self, topic: str, value: bytes, key: str | None = None) -> None:
        """Starts to send bytes, unchecked, to a topic named without its prefix."""
        undelivered = self._undelivered()
        with kafka_faults(self._connection):
            key_bytes = None if key is None else key.encode()
            undelivered.append(self._kafka.send(self._connection.topic(topic), value, key_bytes))
        if len(undelivered) >= _MOST_UNDELIVERED:
            self.flush()

    def flush(self) -> None:
        """Returns once Kafka has all that this thread has sent."""
        undelivered, self._own.undelivered = self._undelivered(), []
        with kafka_faults(self._connection):
            for delivery in undelivered:
                delivery.get(timeout=25)

    def close(self) -> None:
        try:
            self.flush()
        finally:
            self._kafka.close(timeout=1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        if failure is not None and not issubclass(failure, ValueError):
            self._own.undelivered = []  # an interrupt does not wait for a broker that is down
        self.close()

    def _undelivered(self) -> list[Any]:
        return vars(self._own).setdefault("undelivered", [])


def _checked(event: Event | Mapping[str, Any]) -> Event:
    return event if isinstance(event, Event) else parse_event(event)
