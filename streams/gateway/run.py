"""Serves the gateway until SIGTERM or SIGINT."""

import asyncio
import signal
from collections.abc import Callable

from aiohttp import web

from ...models.errors import InputError
from ..connection import Connection
from .app import create_app
from .backend import Backend
from .settings import GatewaySettings


async def run_gateway(
    connection: Connection, settings: GatewaySettings, on_ready: Callable[[str], None]
) -> None:
    stopping = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    app = create_app(settings, Backend(connection))
    # No access log: a link's token travels in the address of its stream.
    runner = web.AppRunner(app, access_log=None, handler_cancellation=True, shutdown_timeout=2)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, settings.host, settings.port).start()
        except OSError as fault:
            raise InputError(f"cannot listen on {settings.host}:{settings.port}: {fault.strerror}") from None
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        on_ready(f"http://{host}:{runner.addresses[0][1]}")
        await stopping.wait()
    finally:
        await runner.cleanup()
