"""Serves the gateway until SIGTERM or SIGINT."""

from collections.abc import Callable

from aiohttp import web

from ..connection import Connection
from ..serving import listen, stop_on_signals
from .app import create_app
from .backend import Backend
from .settings import GatewaySettings


async def run_gateway(
    connection: Connection, settings: GatewaySettings, on_ready: Callable[[str], None]
) -> None:
    stopping = stop_on_signals()
    app = create_app(settings, Backend(connection))
    # No access log: a link's token travels in the address of its stream.
    runner = web.AppRunner(app, access_log=None, handler_cancellation=True, shutdown_timeout=2)
    await runner.setup()
    try:
        on_ready(await listen(runner, settings.host, settings.port))
        await stopping.wait()
    finally:
        await runner.cleanup()
