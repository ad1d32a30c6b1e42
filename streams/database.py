"""The Redis client, with the scripts, and what the whole deployment has agreed on."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple, cast

from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff
from redis.exceptions import AuthenticationError, RedisError

from ..models.errors import InputError
from .connection import Connection, Unreachable
from .layout import FORMAT, Clock, Keys


class Deployment(NamedTuple):
    shards: int
    clock: Clock


class Database:
    def __init__(self, connection: Connection) -> None:
        self.keys = Keys(connection.prefix)
        self._address = connection.redis_address()
        pool = BlockingConnectionPool.from_url(
            **connection.redis_options(),
            protocol=2,
            socket_connect_timeout=3,
            socket_timeout=10,
            retry=Retry(NoBackoff(), 1),  # for a stale connection; the scripts allow for a repeat
        )
        self.redis: Any = Redis.from_pool(pool)

    @contextmanager
    def faults(self) -> Iterator[None]:
        """Turns redis-py's errors into one line."""
        try:
            yield
        except (RedisError, OSError) as fault:
            if isinstance(fault, Unreachable):
                raise
            refused = isinstance(fault, AuthenticationError)
            cause = "the password is missing or wrong" if refused else " ".join(str(fault).split())[-200:]
            raise Unreachable(f"cannot use Redis at {self._address}: {cause}") from None

    async def deployment(self) -> Deployment | None:
        """None until a worker has run."""
        found, shards, clock = await self.redis.hmget(self.keys.settings, "format", "shards", "clock")
        if found is None:
            return None
        if found != b"%d" % FORMAT:
            raise InputError(
                f"Redis at {self._address} holds data of format {found.decode()}, and this retour reads "
                f"format {FORMAT}: use the retour that wrote it, or an empty database to rebuild in"
            )
        return Deployment(int(shards), cast(Clock, clock.decode()))

    async def agree(self, ours: Deployment) -> None:
        """Records a starting worker's deployment. The clock may change between runs, and the shards not."""
        held = await self.deployment()
        if held and held.shards != ours.shards:
            raise InputError(
                f"Redis at {self._address} holds tours for {held.shards} partitions, and the itineraries "
                f"topic has {ours.shards}: give the workers an empty database to rebuild in"
            )
        await self.redis.hset(self.keys.settings, mapping={"format": FORMAT, **ours._asdict()})

    async def reconnect(self) -> None:
        """After a failover, open connections lead to a read-only replica, and new ones to the primary."""
        await self.redis.connection_pool.disconnect(inuse_connections=False)

    async def close(self) -> None:
        await self.redis.aclose()


@cache
def script(name: str) -> str:
    """A script's text. It is sent whole with each batch, so a server that forgets its scripts is no case."""
    text = files("retour.streams").joinpath("scripts", f"{name}.lua").read_text()
    return re.sub(r"(?m)^-- include (\w+)$", lambda line: script(line[1]), text)
