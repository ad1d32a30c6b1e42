"""The Redis client, with the scripts, and what the whole deployment has agreed on."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple, cast

from redis.asyncio import RedisCluster
from redis.exceptions import AuthenticationError, ResponseError

from ..models.errors import InputError
from ..models.events.time_jumps import TimeExtent
from .clients.async_redis import REDIS_FAULTS, cluster_client, sentinel_client, server_client
from .connection import Connection, Unreachable
from .layout import FORMAT, Clock, Keys

_CLIENTS = {"server": server_client, "sentinel": sentinel_client, "cluster": cluster_client}
# Each tour is migrated when it is loaded (migrations.py), so a worker has only to raise the number.
_READABLE = [b"%d" % number for number in range(1, FORMAT + 1)]


class Deployment(NamedTuple):
    shards: int
    clock: Clock


class Database:
    """`deployment` comes before any other use, as it may find a cluster and exchange `redis`."""

    def __init__(self, connection: Connection) -> None:
        self.keys = Keys(connection.prefix)
        url = connection.redis_url()
        self._connection, self._address = connection, url.shown
        self._may_be_cluster = url.kind == "server" and bool(url.hosts)
        self.redis: Any = _CLIENTS[url.kind](connection)

    @property
    def is_cluster(self) -> bool:
        return isinstance(self.redis, RedisCluster)

    @contextmanager
    def faults(self) -> Iterator[None]:
        """Turns redis-py's errors into one line."""
        try:
            yield
        except (*REDIS_FAULTS, OSError) as fault:
            if isinstance(fault, Unreachable):
                raise
            refused = isinstance(fault, AuthenticationError)
            cause = "the password is missing or wrong" if refused else " ".join(str(fault).split())[-200:]
            raise Unreachable(f"cannot use Redis at {self._address}: {cause}") from None

    async def deployment(self) -> Deployment | None:
        """None until a worker has run."""
        if self._may_be_cluster:
            await self._look_for_cluster()
        found, shards, clock = await self.redis.hmget(self.keys.settings, "format", "shards", "clock")
        if found is None:
            return None
        if found not in _READABLE:
            raise InputError(
                f"Redis at {self._address} holds data of format {found.decode()}, and this retour reads "
                f"formats 1 to {FORMAT}: use the retour that wrote it, or an empty database to rebuild in"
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
        await self.set_fields(self.keys.settings, format=FORMAT, **ours._asdict())

    async def set_fields(self, key: str, **fields: str | int) -> None:
        """HSET, even when Redis is full."""
        await self.redis.eval(script("set_fields"), 1, key, *(part for it in fields.items() for part in it))

    async def extent(self, region: str) -> TimeExtent:
        stored = await self.redis.hmget(self.keys.region(region).head, "time", "horizon")
        return TimeExtent(*(float(seconds or 0) for seconds in stored))

    async def reconnect(self) -> None:
        """After a failover, open connections lead to a read-only replica, and new ones to the primary."""
        if not self.is_cluster:  # whose nodes redirect
            await self.redis.connection_pool.disconnect(inuse_connections=False)

    async def close(self) -> None:
        await self.redis.aclose()
        if sentinels := getattr(getattr(self.redis, "connection_pool", None), "sentinel_manager", None):
            await sentinels.aclose()

    async def _look_for_cluster(self) -> None:
        """A managed cluster has one address, which looks like a server's."""
        server = self.redis
        with suppress(ResponseError):
            await server.execute_command("CLUSTER", "MYID")
            if not self.is_cluster:
                self.redis = cluster_client(self._connection)
                await server.connection_pool.disconnect(inuse_connections=False)
        self._may_be_cluster = False


@cache
def script(name: str) -> str:
    """A script's text. It is sent whole with each batch, so a server that forgets its scripts is no case."""
    text = files("retour.streams").joinpath("scripts", f"{name}.lua").read_text()
    return re.sub(r"(?m)^-- include (\w+)$", lambda line: script(line[1]), text)
