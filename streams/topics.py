"""Defines the topics and their settings, and creates the missing ones. Names here have no prefix."""

import time
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from typing import Any

import kafka as kafka_python
from kafka import errors

from ..models.events import TOPIC_OF_TYPE, Event, type_name
from .connection import Connection, Unreachable

kafka: Any = kafka_python  # the type checker's stubs are for version 2

INPUTS = tuple(dict.fromkeys(TOPIC_OF_TYPE.values()))
REPLANS, ITINERARIES, REJECTED = "replans", "itineraries", "rejected"
REVISION_HEADER = "retour-revision"  # of a tombstone, which has no value to hold it
CONNECT_TIMEOUT_MS = 5000
_CREATION_SECONDS = 15


def _kept(days: float) -> dict[str, str]:
    return {"cleanup.policy": "delete", "retention.ms": str(round(days * 86_400_000))}


_FOR_EVER = {"cleanup.policy": "delete", "retention.ms": "-1"}
# The inputs are kept long enough to rebuild Redis from; docs/servers.md gives the reasons.
CONFIGS = {
    "catalog": _FOR_EVER,
    "availability": _kept(90),
    "queues": _kept(30),
    "weather": _kept(21),
    "tours": _kept(90),
    REPLANS: _kept(0.25),
    ITINERARIES: {"cleanup.policy": "compact"},
    REJECTED: _kept(14),
}


def route(event: Event) -> tuple[str, str]:
    """Returns an event's topic, and a key that spreads a region over the partitions.

    Workers depend on neither.
    """
    about = getattr(event, "tour", None) or getattr(event, "poi", None) or ""
    return TOPIC_OF_TYPE[type_name(event)], f"{event.region}/{about}"


def create_topics(connection: Connection, needed: Collection[str] = tuple(CONFIGS)) -> dict[str, int]:
    """Creates the topics that are missing, and gives each topic's number of partitions.

    Under ACLs a client sees its own topics alone, so only the refusal of a `needed` one is an error.
    """
    options = connection.kafka_options() | {"bootstrap_timeout_ms": CONNECT_TIMEOUT_MS}
    with kafka_faults(connection), closing(kafka.KafkaAdminClient(**options)) as admin:
        counts = _partition_counts(admin, connection)
        if len(counts) == len(CONFIGS):
            return counts
        refusals = _create_missing(admin, connection, counts)
        if name := next((name for name in needed if name in refusals), None):
            raise Unreachable(f"Kafka will not create the topic {connection.topic(name)}: {refusals[name]}")
        # A new topic takes a while to reach every broker, and any of them may answer.
        deadline, expected = time.monotonic() + _CREATION_SECONDS, CONFIGS.keys() - refusals.keys()
        while late := expected - (counts := _partition_counts(admin, connection)).keys():
            if time.monotonic() > deadline:
                raise Unreachable(f"Kafka does not list the new topic {connection.topic(min(late))}")
            time.sleep(0.1)
        return counts


def _create_missing(admin: Any, connection: Connection, counts: dict[str, int]) -> dict[str, str]:
    """Returns the cause of each refusal."""
    # The two must match, since one worker serves the same partition of both.
    shards = counts.get(ITINERARIES) or counts.get(REPLANS) or connection.partitions
    missing = {connection.topic(name): name for name in CONFIGS if name not in counts}
    wanted = {
        topic: {
            "num_partitions": shards if name in (ITINERARIES, REPLANS) else connection.partitions,
            "replication_factor": connection.replication,
            "configs": CONFIGS[name],
        }
        for topic, name in missing.items()
    }
    refusals = {}
    for result in admin.create_topics(wanted, raise_errors=False)["topics"]:
        refusal = errors.for_code(result["error_code"])
        if refusal not in (errors.NoError, errors.TopicAlreadyExistsError):
            refusals[missing[result["name"]]] = result.get("error_message") or refusal.__name__
    return refusals


def _partition_counts(admin: Any, connection: Connection) -> dict[str, int]:
    # Asking for all topics never makes a broker create one with its own defaults.
    found = {topic["name"]: len(topic["partitions"]) for topic in admin.describe_topics()}
    return {name: count for name in CONFIGS if (count := found.get(connection.topic(name)))}


@contextmanager
def kafka_faults(connection: Connection) -> Iterator[None]:
    """Turns kafka-python's errors into `Unreachable`, with a one-line message."""
    try:
        yield
    except errors.KafkaError as fault:
        if isinstance(fault, errors.KafkaTimeoutError | errors.KafkaConnectionError):
            cause = "no answer; check the address, and the TLS and SASL settings"
        else:
            cause = " ".join(str(fault).split())[:300]
        raise Unreachable(f"cannot use Kafka at {','.join(connection.brokers())}: {cause}") from None
