"""Sorts a worker's faults into outages, which it retries, and those that need a restart."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import TypeVar

from aiokafka.errors import KafkaError
from faust.exceptions import ProducerSendError

from ..clients.async_redis import REDIS_FAULTS

log = logging.getLogger(__name__)

Result = TypeVar("Result")

KAFKA_FAULTS = (KafkaError, ProducerSendError)
OUTAGES = (*REDIS_FAULTS, *KAFKA_FAULTS, OSError)  # the last includes time-outs


class RestartRequired(Exception):
    """What the worker holds in memory can no longer be trusted. A new process recovers from the stores."""


class Fenced(Exception):
    """Another worker has taken a shard over, or Redis no longer knows that this one had."""


async def with_retries(what: str, attempt: Callable[[], Awaitable[Result]]) -> Result:
    """Repeats the attempt until Kafka and Redis answer. Every write of a worker is safe to repeat."""
    pause = 0.1
    while True:
        try:
            return await attempt()
        except OUTAGES as fault:
            log.warning("cannot %s; trying again: %s", what, in_words(fault))
            await asyncio.sleep(pause)
            pause = min(2 * pause, 1)


def in_words(fault: BaseException) -> str:
    """Describes a fault in one short line."""
    return " ".join(f"{type(fault).__name__}: {fault}".split())[:300]
