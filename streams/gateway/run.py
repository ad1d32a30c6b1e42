"""Serves the gateway until SIGTERM or SIGINT."""

from collections.abc import Callable
from contextlib import suppress

from aiohttp import web

from ..connection import Connection
from ..process.serving import listen, stop_on_signals
from .app import create_app
from .settings import GatewaySettings
from .state.backend import Backend

_MOST_FILES = 65_536


async def run_gateway(
    connection: Connection, settings: GatewaySettings, on_ready: Callable[[str], None]
) -> None:
    _allow_many_connections()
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


def _allow_many_connections() -> None:
    """Each stream is an open file, and a shell's usual limit is 1,024 of them, or 256."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        most = _MOST_FILES if hard == resource.RLIM_INFINITY else min(hard, _MOST_FILES)
        if 0 <= soft < most:
            resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))
