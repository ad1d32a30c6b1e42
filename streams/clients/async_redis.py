"""Creates redis-py's asyncio client for a server, Sentinel or a cluster. All take the same commands."""

from typing import Any

from redis.asyncio import BlockingConnectionPool, Redis, RedisCluster, Sentinel
from redis.asyncio.cluster import ClusterNode
from redis.asyncio.connection import parse_url
from redis.asyncio.retry import Retry
from redis.asyncio.sentinel import SentinelConnectionPool
from redis.backoff import NoBackoff
from redis.exceptions import RedisClusterException, RedisError

from ..connection import Connection

REDIS_FAULTS = (RedisError, RedisClusterException)

_WAITS: dict[str, Any] = {"protocol": 2, "socket_connect_timeout": 3, "socket_timeout": 10}
# Where another server can take over, a frozen one is given up sooner.
_SHORT_WAITS: dict[str, Any] = _WAITS | {"socket_connect_timeout": 2, "socket_timeout": 4}


class _WaitingSentinelPool(SentinelConnectionPool, BlockingConnectionPool):  # pyright: ignore
    """Sentinel's own pool raises when all its connections are in use."""


def server_client(connection: Connection) -> Any:
    pool = BlockingConnectionPool.from_url(**connection.redis_options(), **_WAITS, retry=_once_more())
    return Redis.from_pool(pool)


def sentinel_client(connection: Connection) -> Any:
    url, options = connection.redis_url(), _without_address(connection)
    own = {name: value for name, value in options.items() if name.startswith("ssl")}
    own |= _WAITS | {"socket_connect_timeout": 1, "socket_timeout": 1}
    own |= {
        "username": connection.redis_sentinel_username or None,
        "password": connection.redis_sentinel_password or None,
    }
    return Sentinel(url.hosts, sentinel_kwargs=own).master_for(
        url.service, connection_pool_class=_WaitingSentinelPool, retry=_once_more(), **_SHORT_WAITS | options
    )


def cluster_client(connection: Connection) -> Any:
    return RedisCluster(
        startup_nodes=[ClusterNode(host, port) for host, port in connection.redis_url().hosts],
        dynamic_startup_nodes=False,  # the given names outlast the nodes' addresses
        max_connections=1000,
        # It would repeat half of a pipeline on a new primary, and so hide that the other half is lost.
        retry=Retry(NoBackoff(), 0),
        **_SHORT_WAITS | _without_address(connection),
    )


def _once_more() -> Retry:
    """Allows one retry, for a stale connection. The scripts are safe to repeat."""
    return Retry(NoBackoff(), 1)


def _without_address(connection: Connection) -> dict[str, Any]:
    options = connection.redis_options()
    options |= parse_url(options.pop("url"))
    for name in ("host", "port", "connection_class"):
        options.pop(name, None)
    return options | {"ssl": connection.redis_url().has_tls}
