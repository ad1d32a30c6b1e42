"""Builds the Faust app: an ingest agent for each input topic, and the plan agent on `replans`."""

from collections.abc import Collection
from contextlib import suppress
from typing import Any

import faust
import msgspec

from ..connection import Connection
from ..topics import INPUTS, REPLANS
from .ingest.ingester import Ingester
from .kafka.membership import CLIENT, Membership, group_name
from .kafka.transport import Transport
from .planning.loop import Planning


class _Hint(msgspec.Struct):
    region: str


class _App(faust.App):
    def _create_directories(self) -> None:
        """Creates none: Faust's directories are for tables, and the worker has no tables."""


def create_app(connection: Connection, token: str, session_seconds: float = 6) -> Any:
    """Creates the Faust app. It must be called inside the running event loop."""
    app: Any = _App(
        group_name(connection),
        broker=[f"kafka://{address}" for address in connection.brokers()],
        broker_client_id=CLIENT + token,
        web_enabled=False,
        topic_disable_leader=True,
        topic_allow_declare=False,
        broker_session_timeout=session_seconds,
        broker_request_timeout=session_seconds + 60,  # Faust only checks that it is the longer
        broker_heartbeat_interval=1,
        broker_commit_interval=2,
        stream_recovery_delay=0,
        producer_linger=0,
        producer_acks=-1,
        producer_max_batch_size=256 * 1024,
    )
    app.finalize()
    app.transport = app.producer_transport = Transport(app.conf.broker, app, loop=app.loop)
    app.transport.connection = connection
    return app


def add_agents(
    app: Any, connection: Connection, ingester: Ingester, planning: Planning, membership: Membership
) -> None:
    def topic(name: str) -> Any:
        # Raw bytes: Faust would drop what it cannot decode.
        return app.topic(
            connection.topic(name), key_serializer="raw", value_serializer="raw", allow_empty=True
        )

    async def ingest(stream: Any) -> None:
        ingester.fetched.append(stream.channel.queue)
        async for _ in stream:
            await ingester.take(stream.current_event.message)

    async def plan(stream: Any) -> None:
        async for hint in stream:
            with suppress(msgspec.DecodeError, UnicodeError):
                planning.hint(msgspec.json.decode(hint or b"", type=_Hint).region)

    async def on_revoked(*_: Any, **__: Any) -> None:
        membership.on_revoked()
        await planning.suspend()

    async def on_assigned(_: Any, assigned: Collection[Any], **__: Any) -> None:
        membership.on_assigned()
        planning.assign({at.partition for at in assigned if at.topic == connection.topic(REPLANS)})

    for name in INPUTS:
        app.agent(topic(name), name=f"ingest-{name}")(ingest)
    app.agent(topic(REPLANS), name="plan")(plan)
    app.on_partitions_revoked.connect(on_revoked)
    app.on_partitions_assigned.connect(on_assigned)
