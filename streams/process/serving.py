"""Listens on a port and handles stop signals, for both the worker and the gateway."""

import asyncio
import signal

from aiohttp import web

from ...models.errors import InputError


def stop_on_signals() -> asyncio.Event:
    """Returns an event that SIGTERM or SIGINT sets."""
    stopping = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    return stopping


async def listen(runner: web.AppRunner, host: str, port: int) -> str:
    """Starts serving, and returns the URL that is served."""
    try:
        await web.TCPSite(runner, host, port).start()
    except (OSError, OverflowError) as fault:
        raise InputError(f"cannot listen on {host}:{port}: {getattr(fault, 'strerror', fault)}") from None
    return f"http://{f'[{host}]' if ':' in host else host}:{runner.addresses[0][1]}"
