"""`retour worker`: one stream processor."""

import os
import sys
from typing import Annotated

import typer

from ..connection_options import Kafka, Prefix, Redis, connect, local_addresses
from ..flags import Clock, LogLevel, Method, flag

_RESTARTED = "RETOUR_RESTARTED"


def register(app: typer.Typer) -> None:
    app.command(epilog="Example: retour worker --kafka localhost:9092 --redis redis://localhost:6379/0")(
        worker
    )


def worker(
    kafka: Kafka = None,
    redis: Redis = None,
    prefix: Prefix = None,
    clock: Clock = None,
    method: Method = None,
    host: Annotated[
        str, flag("host", "Where metrics and health are served.", "HOST", "metrics-host")
    ] = "127.0.0.1",
    port: Annotated[
        int | None, flag("port", "Serve /metrics, /health and /alive on this port.", "PORT", "metrics-port")
    ] = None,
    session_timeout: Annotated[
        float,
        typer.Option(
            min=6,
            max=1800,
            metavar="SECONDS",
            envvar="RETOUR_SESSION_TIMEOUT",
            help="The silence after which Kafka gives this worker's partitions to others.",
        ),
    ] = 6,
    tombstone_expired: Annotated[
        bool,
        typer.Option(
            "--tombstone-expired",
            envvar="RETOUR_TOMBSTONE_EXPIRED",
            help="Publish a record with no value for each tour that expires.",
        ),
    ] = False,
    log_level: LogLevel = "info",
) -> None:
    """Run one stream processor against Kafka and Redis. Run more to scale.

    TLS, SASL, passwords and the planner's settings come from RETOUR_* variables; see docs/servers.md.
    Beside a running `retour up`, it takes that one's servers and clock.
    """
    import logging
    import time

    from ...streams.connection import Unreachable
    from ...streams.process.log_format import configure_logging
    from ...streams.worker.event_loop import new_event_loop
    from ...streams.worker.faults import RestartRequired
    from ...streams.worker.run import run_worker
    from ...streams.worker.settings import WorkerSettings
    from ..planning import ready_planner

    connection = connect(kafka, redis, prefix)
    configure_logging(log_level, connection.secrets())
    log = logging.getLogger("retour.worker")
    clock = clock or ("event" if local_addresses(connection).get("clock") == "event" else "wall")
    settings = WorkerSettings(
        clock=clock,
        host=host,
        port=port,
        session_seconds=session_timeout,
        expiry_leaves_tombstones=tombstone_expired,
    )
    try:
        running = run_worker(connection, settings, lambda: ready_planner(log.info, method=method))
        # Not asyncio.run, which would wait for Faust's tasks to end.
        new_event_loop().run_until_complete(running)
    except (RestartRequired, Unreachable) as cause:
        if isinstance(cause, Unreachable) and not os.environ.get(_RESTARTED):
            raise
        log.warning("starting over: %s", cause)
        time.sleep(isinstance(cause, Unreachable))
        os.execve(sys.executable, sys.orig_argv, os.environ | {_RESTARTED: "1"})
    os._exit(0)
