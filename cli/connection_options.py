"""The flags that say where Kafka and Redis are. Secrets come from the environment alone."""

import os
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..streams.connection import Connection

_OR_UP = "[default: that of a running `retour up`]"

Kafka = Annotated[
    str | None,
    typer.Option("--kafka", metavar="HOST:PORT", envvar="RETOUR_KAFKA", help=f"Kafka's address. {_OR_UP}"),
]
Redis = Annotated[
    str | None, typer.Option("--redis", metavar="URL", envvar="RETOUR_REDIS", help=f"Redis's URL. {_OR_UP}")
]
Prefix = Annotated[
    str | None,
    typer.Option(
        "--prefix", metavar="NAME", envvar="RETOUR_PREFIX", help="Of topics and keys. [default: retour]"
    ),
]


def connect(kafka: str | None = None, redis: str | None = None, prefix: str | None = None) -> "Connection":
    """The settings from the flags, then the environment, then a running `retour up`."""
    import logging
    from dataclasses import replace

    from ..streams.connection import Connection

    # Its failures reach us as exceptions, which become one line.
    logging.getLogger("kafka").setLevel(logging.CRITICAL + 1)
    connection = Connection.from_environment(kafka=kafka, redis=redis, prefix=prefix)
    if local := local_addresses(connection):
        prefix = prefix or os.environ.get("RETOUR_PREFIX") or local.get("prefix", connection.prefix)
        return replace(connection, kafka=local["kafka"], redis=local["redis"], prefix=prefix)
    return connection


def local_addresses(connection: "Connection") -> dict[str, str]:
    """What the latest `retour up` has announced, unless the settings name other servers."""
    from ..streams.process.discovery import running

    for local in running():
        if connection.kafka in ("", local["kafka"]) and connection.redis in ("", local["redis"]):
            return local
    return {}
